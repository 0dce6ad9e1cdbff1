//! Files that a command writes, and the one guard against losing what is there.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::Outcome;

/// Which existing file a command may write over.
#[derive(Clone, Copy)]
pub enum Replace<'a> {
    Nothing,
    /// Only the command's own earlier output, known by how it starts, which these inputs may too.
    Starting(&'static str, &'a [&'a Path]),
    /// Any but these inputs.
    AllBut(&'a [&'a Path]),
}

/// A file that may be written.
pub struct Output<'a>(&'a Path);

impl<'a> Output<'a> {
    /// Refuses, before any work, a file that could not or must not be written.
    pub fn claim(path: &'a Path, replace: Replace) -> Outcome<Self> {
        let name = path.display();
        if let Some(folder) = path.parent().filter(|f| !f.as_os_str().is_empty() && !f.is_dir()) {
            return Err(format!("there is no folder {}; make it first", folder.display()).into());
        }
        let refusal = match replace {
            _ if path.is_dir() => "is a folder; name a file",
            Replace::Nothing if path.symlink_metadata().is_ok() => {
                "exists already; choose another name"
            }
            Replace::AllBut(inputs) | Replace::Starting(_, inputs)
                if inputs.iter().any(|input| located(input) == located(path)) =>
            {
                "holds the data; write to another file"
            }
            Replace::Starting(start, _) if path.is_file() && !starts_with(path, start) => {
                "exists and is not this command's output; choose another name"
            }
            _ => return Ok(Self(path)),
        };
        Err(format!("{name} {refusal}").into())
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        located(self.0) == located(other.0)
    }

    pub fn name(&self) -> std::path::Display<'_> {
        self.0.display()
    }

    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
        Ok(siri_runner::replace_file(self.0, fill)
            .map_err(|e| format!("cannot write {}: {e}", self.name()))?)
    }

    pub fn write_text(&self, text: &str) -> Outcome<()> {
        self.write(|file| file.write_all(text.as_bytes()))
    }
}

/// An empty file counts: it holds nothing to lose.
fn starts_with(path: &Path, start: &str) -> bool {
    let mut head = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(start.len() as u64).read_to_end(&mut head));
    read.is_ok() && (head.is_empty() || head == start.as_bytes())
}

/// One spelling of a path whose folder exists, though the file may not yet.
fn located(path: &Path) -> PathBuf {
    let folder = Path::new(".").join(path).parent().and_then(|folder| folder.canonicalize().ok());
    let beside = folder.unwrap_or_default().join(path.file_name().unwrap_or_default());
    path.canonicalize().unwrap_or(beside)
}
