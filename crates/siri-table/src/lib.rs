//! Reads numeric tables as people save them.

mod encoding;
mod error;
mod text;

pub use encoding::decode_text;
pub use error::{Error, ErrorKind};
pub use text::{nearest, spreadsheet_text};
