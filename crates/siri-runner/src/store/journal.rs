//! `replicates.jsonl`: one line a record, each appended by a single write.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, Write};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use crate::{Record, Results};

/// Most lines fit in so many bytes.
const USUAL_LINE: usize = 256;

#[derive(Serialize, Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    setting: Cow<'a, str>,
    #[serde(borrow)]
    method: Cow<'a, str>,
    replicate: u64,
    #[serde(flatten)]
    record: Cow<'a, Record>,
}

pub fn encode(setting: &str, method: &str, replicate: u64, record: &Record) -> io::Result<Vec<u8>> {
    let line = Line {
        setting: setting.into(),
        method: method.into(),
        replicate,
        record: Cow::Borrowed(record),
    };
    let mut bytes = Vec::with_capacity(USUAL_LINE);
    serde_json::to_writer(&mut bytes, &line)?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// Adds every sound line to `results`. Returns whether the file is tidy: no line torn, damaged or
/// repeated, so that it can be appended to as it is.
pub fn read(mut reader: impl BufRead, results: &mut Results) -> io::Result<bool> {
    let (mut tidy, mut bytes) = (true, Vec::new());
    for number in 1.. {
        bytes.clear();
        if reader.read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
        let complete = bytes.ends_with(b"\n");
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii();
        tidy &= complete;
        match serde_json::from_slice::<Line>(text) {
            Ok(line) => {
                tidy &= results.insert(
                    &line.setting,
                    &line.method,
                    line.replicate,
                    line.record.into_owned(),
                )
            }
            Err(_) if text.is_empty() || !complete => {}
            Err(_) => {
                results.damaged_lines.push(number);
                tidy = false;
            }
        }
    }
    Ok(tidy)
}

/// Writes one line for each record.
pub fn write_all(results: &Results, writer: &mut dyn Write) -> io::Result<()> {
    results.all_records().try_for_each(|(setting, method, replicate, record)| {
        writer.write_all(&encode(setting, method, replicate, record)?)
    })
}

/// The open file. After one failed write it takes no more, so a torn line is always the last.
pub struct Journal(Mutex<Result<File, io::ErrorKind>>);

impl Journal {
    pub fn new(file: File) -> Self {
        Self(Mutex::new(Ok(file)))
    }

    pub fn closed() -> Self {
        Self(Mutex::new(Err(io::ErrorKind::BrokenPipe)))
    }

    pub fn append(&self, line: &[u8]) -> io::Result<()> {
        let mut state = self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let written = state.as_mut().map_err(|kind| *kind)?.write_all(line);
        written.inspect_err(|error| *state = Err(error.kind()))
    }
}
