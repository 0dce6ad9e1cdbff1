//! Any program as a method: data in as CSV, JSON out.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{self, Child, ExitStatus};
use std::time::Duration;

use ndarray::ArrayView2;
use serde_json::{Deserializer, Map, Value};
use siri_core::{Data, Fit, Response};

use super::group::{self, Group};
use super::patience::{MESSAGE_BYTES, POLL, Patience, quoting};
use super::pool::Pool;
use super::reply::{self, Columns};
use crate::{Command, Parameters, show_value};

const MAX_OUTPUT: usize = 64 << 20;
/// A reply is looked for at so many of the last opening braces.
const BRACES_TRIED: usize = 200;
const REPLY_FORM: &str = r#"its last line must be like {"selected": ["x1", "x7"]}"#;

/// Writes columns `x1` … `xp` and `y` as CSV, with every digit that reading them back needs.
pub fn write_data(x: ArrayView2<f64>, y: &[f64], writer: impl Write) -> io::Result<()> {
    write_rows(x, y, None, None, writer)
}

/// The same, with a column `group` from 1 and a column `event` of 0 and 1 before `y`, where the
/// rows have those.
pub fn write_rows(
    x: ArrayView2<f64>,
    y: &[f64],
    groups: Option<&[usize]>,
    events: Option<&[bool]>,
    writer: impl Write,
) -> io::Result<()> {
    let mut writer = BufWriter::new(writer);
    (1..=x.ncols()).try_for_each(|column| write!(writer, "x{column},"))?;
    writeln!(writer, "{}{}y", groups.map_or("", |_| "group,"), events.map_or("", |_| "event,"))?;
    for (place, (row, y)) in x.rows().into_iter().zip(y).enumerate() {
        row.iter().try_for_each(|value| write!(writer, "{value:?},"))?;
        let marks = [groups.map(|codes| codes[place] + 1), events.map(|seen| seen[place].into())];
        marks.iter().flatten().try_for_each(|mark| write!(writer, "{mark},"))?;
        writeln!(writer, "{y:?}")?;
    }
    writer.flush()
}

/// The groups that a program runs in. Each is kept until a fit has to be cut short.
pub type Groups = Pool<Group>;

/// The process for one fit, less its channels.
pub fn process(
    command: &Command,
    parameters: &Parameters,
    data: &Data,
    seed: u32,
) -> process::Command {
    let program = command.arguments.first().map_or("", String::as_str);
    let is_path = Path::new(program).components().count() > 1;
    let mut process =
        process::Command::new(if is_path { command.folder.join(program) } else { program.into() });
    process.args(command.arguments.iter().skip(1)).current_dir(&command.folder);
    let is_classes = matches!(data.y(), Response::Classes(_));
    process.env("SIRI_SEED", seed.to_string());
    process.env("SIRI_RESPONSE", if is_classes { "classes" } else { "numeric" });
    for (variable, columns) in [("SIRI_CATEGORIES", data.factors()), ("SIRI_GIVEN", data.given())] {
        let names = Vec::from_iter(columns.iter().map(|column| format!("x{}", column + 1)));
        process.env(variable, names.join(","));
    }
    process.envs(
        parameters.iter().map(|(key, value)| (format!("SIRI_PARAM_{key}"), show_value(value))),
    );
    process
}

/// Nameless files stand in for pipes, so no program can block on one, and none is left behind.
pub fn call<'a>(
    groups: &Groups,
    mut process: process::Command,
    data: &Data,
    patience: impl FnOnce() -> Patience<'a>,
) -> io::Result<Result<Fit, String>> {
    let (mut input, mut output, mut errors) =
        (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    write_data(data.x(), &data.y().to_numbers(), &input)?;
    input.rewind()?;
    process.stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?);

    let group = groups.take().map_or_else(|| Group::new(None), Ok)?;
    let patience = patience();
    let mut child = group.spawn(process)?;
    let ended = wait(&mut child, &patience, [&output, &errors]);
    let seconds = patience.start.elapsed().as_secs_f64();
    match ended {
        // A signal may have been meant for the whole group, its leader included.
        Ok(Ok(status)) if status.code().is_some() => groups.put(group),
        _ => {
            group::kill(&mut child);
            drop(group);
        }
    }
    let complaints = tail(&mut errors, MESSAGE_BYTES)?;
    let outcome = match ended? {
        Ok(status) if status.success() => {
            find_reply(&tail(&mut output, MAX_OUTPUT)?).and_then(|reply| {
                let columns = Columns { p: data.p(), first: None };
                let said = (!complaints.is_empty()).then(|| complaints.clone());
                reply::read(&reply, columns, seconds, said)
                    .map_err(|problem| format!("gave a bad reply: {problem}"))
            })
        }
        Ok(status) => Err(format!("ended with {status}")),
        Err(problem) => Err(problem),
    };
    let said = if complaints.is_empty() { tail(&mut output, MESSAGE_BYTES)? } else { complaints };
    Ok(outcome.map_err(|problem| quoting(problem, &said)))
}

fn wait(
    child: &mut Child,
    patience: &Patience,
    written: [&File; 2],
) -> io::Result<Result<ExitStatus, String>> {
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Ok(status));
        }
        if let Err(problem) = patience.check() {
            return Ok(Err(problem));
        }
        if written[0].metadata()?.len() + written[1].metadata()?.len() > MAX_OUTPUT as u64 {
            return Ok(Err(format!("printed more than {} MB", MAX_OUTPUT >> 20)));
        }
        std::thread::sleep((patience.start.elapsed() / 50).clamp(Duration::from_micros(200), POLL));
    }
}

fn tail(file: &mut File, bytes: usize) -> io::Result<String> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(bytes as u64)))?;
    let mut text = Vec::new();
    file.take(bytes as u64).read_to_end(&mut text)?;
    Ok(String::from_utf8_lossy(&text).trim().into())
}

/// The last JSON object in the output. It may span lines, and have chatter on either side.
fn find_reply(output: &str) -> Result<Map<String, Value>, String> {
    let mut starts = output.rmatch_indices('{').map(|(at, _)| at).take(BRACES_TRIED).peekable();
    let &last = starts.peek().ok_or_else(|| format!("gave no reply: {REPLY_FORM}"))?;
    let (mut widest, mut fault) = (None, None);
    for start in starts {
        let mut objects =
            Deserializer::from_str(&output[start..]).into_iter::<Map<String, Value>>();
        match objects.next() {
            // An object that ends before the last brace is an earlier message, and not the reply.
            Some(Ok(_)) if start + objects.byte_offset() <= last => {}
            Some(Ok(object)) if object.contains_key("selected") => return Ok(object),
            Some(Ok(object)) => widest = Some(object),
            Some(Err(error)) => fault = fault.or(Some(error.to_string())),
            None => {}
        }
    }
    match fault {
        Some(fault) => Err(format!("gave a bad reply ({fault}): {REPLY_FORM}")),
        None => Ok(widest.unwrap_or_default()),
    }
}
