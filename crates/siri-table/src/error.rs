//! Why a table could not be read.

use std::fmt;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be opened or read.
    Io,
    /// The bytes are not text or a workbook, or are damaged.
    Format,
    /// The rows do not form a table.
    Shape,
    /// A name is absent or repeated.
    Name,
    /// A cell is not a finite number.
    Cell,
    /// Values are missing.
    Missing,
    /// The file can be read in two ways, and an option must choose.
    Ambiguous,
    /// The input is past a stated limit.
    Limit,
}

/// A problem with a file. Its text names the file, the place and the cure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, file: None, message: message.into() }
    }

    pub(crate) fn followed_by(mut self, more: &str) -> Self {
        self.message += more;
        self
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// The kind of problem.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{file}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::{InvalidData, InvalidInput, NotFound, UnexpectedEof};
        match error.kind() {
            NotFound => Self::new(ErrorKind::Io, "there is no such file"),
            InvalidData | InvalidInput | UnexpectedEof => Self::new(
                ErrorKind::Format,
                format!("the file is damaged or cut short ({error}): copy or save it again"),
            ),
            _ => Self::new(ErrorKind::Io, format!("cannot read it: {error}")),
        }
    }
}
