//! Any program as a method: data in as CSV, one line of JSON out.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{self, Child, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ndarray::ArrayView2;
use serde::Deserialize;
use siri_core::{Context, Data, Fit, Method, Response};

use crate::{Command, Parameters, show_value};

const MAX_OUTPUT: u64 = 64 << 20;
/// So much of the end of a program's own message is kept.
const MESSAGE_BYTES: u64 = 1000;
const REPLY_FORM: &str = r#"its last line must be like {"selected": ["x1", "x7"]}"#;

/// Writes columns `x1` … `xp` and `y` as CSV, with every digit that reading them back needs.
pub fn write_data(x: ArrayView2<f64>, y: &[f64], writer: impl Write) -> io::Result<()> {
    let mut writer = BufWriter::new(writer);
    (1..=x.ncols()).try_for_each(|column| write!(writer, "x{column},"))?;
    writeln!(writer, "y")?;
    for (row, y) in x.rows().into_iter().zip(y) {
        row.iter().try_for_each(|value| write!(writer, "{value:?},"))?;
        writeln!(writer, "{y:?}")?;
    }
    writer.flush()
}

#[derive(Deserialize)]
struct Reply {
    selected: Vec<String>,
    #[serde(default)]
    ranking: Vec<String>,
    seconds: Option<f64>,
}

pub(crate) struct External {
    command: Command,
    parameters: Parameters,
    stop: Arc<AtomicBool>,
}

impl Method for External {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, siri_core::Error> {
        let program = self.command.arguments.first().map_or("", String::as_str);
        let outcome = self
            .call(program, data, context)
            .unwrap_or_else(|error| Err(format!("could not be run: {error}")));
        outcome.map_err(|problem| siri_core::Error::Failed(format!("`{program}` {problem}")))
    }
}

impl External {
    pub fn new(command: &Command, parameters: &Parameters, stop: Arc<AtomicBool>) -> Self {
        Self { command: command.clone(), parameters: parameters.clone(), stop }
    }

    /// Nameless files stand in for pipes, so no program can block on one, and none is left behind.
    fn call(
        &self,
        program: &str,
        data: &Data,
        context: &Context,
    ) -> io::Result<Result<Fit, String>> {
        let (mut input, mut output, mut errors) =
            (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
        write_data(data.x(), &data.y().to_numbers(), &input)?;
        input.rewind()?;

        let folder = &self.command.folder;
        let is_path = Path::new(program).components().count() > 1;
        let mut command =
            process::Command::new(if is_path { folder.join(program) } else { program.into() });
        command.args(self.command.arguments.iter().skip(1)).current_dir(folder);
        command.stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        // R takes only seeds that fit a signed 32-bit integer.
        command.env("SIRI_SEED", (context.seed >> 33).to_string());
        command.env(
            "SIRI_RESPONSE",
            if matches!(data.y(), Response::Classes(_)) { "classes" } else { "numeric" },
        );
        command.envs(
            self.parameters
                .iter()
                .map(|(key, value)| (format!("SIRI_PARAM_{key}"), show_value(value))),
        );
        command.envs(
            ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"].map(|name| (name, "1")),
        );
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);

        let start = Instant::now();
        let mut child = command.spawn()?;
        let ended = self.wait(&mut child, start, [&output, &errors]);
        if !matches!(ended, Ok(Ok(_))) {
            kill(&mut child);
        }
        let seconds = start.elapsed().as_secs_f64();
        let outcome = match ended? {
            Ok(status) if status.success() => {
                parse_reply(&tail(&mut output, MAX_OUTPUT)?, data.p(), seconds)
            }
            Ok(status) => Err(format!("ended with {status}")),
            Err(problem) => Err(problem),
        };
        let mut said = tail(&mut errors, MESSAGE_BYTES)?;
        if said.is_empty() {
            said = tail(&mut output, MESSAGE_BYTES)?;
        }
        let said = said.replace(char::is_control, " ");
        Ok(outcome.map_err(|problem| {
            if said.is_empty() { problem } else { format!("{problem}; it said: {said}") }
        }))
    }

    fn wait(
        &self,
        child: &mut Child,
        start: Instant,
        written: [&File; 2],
    ) -> io::Result<Result<ExitStatus, String>> {
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(Ok(status));
            }
            if start.elapsed().as_secs_f64() > self.command.timeout {
                return Ok(Err(format!(
                    "timed out after {} s; raise `timeout` if it needs longer",
                    self.command.timeout
                )));
            }
            if written[0].metadata()?.len() + written[1].metadata()?.len() > MAX_OUTPUT {
                return Ok(Err(format!("printed more than {} MB", MAX_OUTPUT >> 20)));
            }
            if self.stop.load(Ordering::Relaxed) {
                return Ok(Err("was interrupted".into()));
            }
            std::thread::sleep(
                (start.elapsed() / 50).clamp(Duration::from_micros(200), Duration::from_millis(20)),
            );
        }
    }
}

/// Ends the program and what it started. Either may have ended already, so errors are expected.
fn kill(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill();
    let _ = child.wait();
}

fn tail(file: &mut File, bytes: u64) -> io::Result<String> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(bytes)))?;
    let mut text = Vec::new();
    file.take(bytes).read_to_end(&mut text)?;
    Ok(String::from_utf8_lossy(&text).trim().trim_start_matches('\u{feff}').to_owned())
}

fn parse_reply(output: &str, p: usize, elapsed: f64) -> Result<Fit, String> {
    let last = output.lines().next_back().filter(|line| line.trim_start().starts_with('{'));
    let last = last.ok_or_else(|| format!("gave no reply: {REPLY_FORM}"))?;
    let reply: Reply = serde_json::from_str(last)
        .map_err(|error| format!("gave a bad reply ({error}): {REPLY_FORM}"))?;
    let column = |name: &String| match name
        .strip_prefix('x')
        .and_then(|digits| digits.parse::<usize>().ok())
    {
        Some(variable) if (1..=p).contains(&variable) => Ok(variable - 1),
        _ => Err(format!("named {:.40?}, but the variables are x1 … x{p}", name)),
    };
    let mut fit = Fit::new(reply.selected.iter().map(column).collect::<Result<_, _>>()?);
    fit.ranking = reply.ranking.iter().map(column).collect::<Result<_, _>>()?;
    fit.seconds = Some(reply.seconds.filter(|&seconds| seconds >= 0.0).unwrap_or(elapsed));
    Ok(fit)
}
