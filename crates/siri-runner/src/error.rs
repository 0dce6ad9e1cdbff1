//! What can stop a study.

use std::io;
use std::path::{Path, PathBuf};

use siri_math::words::option;

pub(crate) use siri_math::names::unknown;
pub(crate) use siri_methods::Error as KeyFault;

/// Why a study could not be read, run or stored. Every message gives the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault in a file that the user wrote or stored.
    #[error("{}{}: {problem}", file.display(), line.map_or(String::new(), |line| format!(", line {line}")))]
    File {
        /// The file or folder.
        file: PathBuf,
        /// The line, from 1, where one is known.
        line: Option<usize>,
        /// The fault and its cure.
        problem: String,
    },
    /// Stored results that the study may not be mixed with.
    #[error(
        "{} holds results that differ from this run:\n  {}\nUse {fresh} to discard them, or {out} to keep both.",
        folder.display(),
        differences.join("\n  "),
        fresh = option("fresh"),
        out = option("out")
    )]
    Conflict {
        /// The results folder.
        folder: PathBuf,
        /// One line for each difference.
        differences: Vec<String>,
    },
    /// The system refused to read or write.
    #[error("cannot {action} {}: {source}{}", path.display(), cure(source))]
    Io {
        /// What was being done.
        action: &'static str,
        /// To what.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A request that cannot be met.
    #[error("{0}")]
    Request(String),
    /// The plan's stop flag was set before a question had its answer.
    #[error("stopped before there was an answer")]
    Stopped,
}

impl Error {
    /// For `map_err` on a file operation.
    pub fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, path: path.into(), source }
    }

    pub(crate) fn file(file: &Path, problem: impl Into<String>) -> Self {
        Self::File { file: file.into(), line: None, problem: problem.into() }
    }
}

fn cure(error: &io::Error) -> &'static str {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
            "; free some space and run the same command again: what was stored is kept"
        }
        io::ErrorKind::NotFound => "; check the path",
        _ => "",
    }
}
