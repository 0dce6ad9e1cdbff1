//! Reads numeric tables as people save them.
//!
//! CSV, TSV and space-separated text in the common encodings, gzip and xlsx all come out as one
//! matrix with named columns. Whatever is left out or assumed on the way is reported as a
//! [`Notice`], and a file that can be read in two ways is an [`Error`] that names the option of
//! the `siri` command that settles it.
//!
//! ```
//! use siri_table::{Options, Source, Values};
//!
//! let text = "Trial 3\n\nid;dose;outcome\na;1,5;well\nb;2,25;ill\n";
//! let table = siri_table::read(Source::bytes("trial.csv", text.as_bytes()), &Options::default())?;
//! assert_eq!(table.names, ["dose"]);
//! assert_eq!(table.x.column(0).to_vec(), [1.5, 2.25]);
//! assert!(matches!(table.response.unwrap().values, Values::Classes { .. }));
//! # Ok::<(), siri_table::Error>(())
//! ```

mod cell;
mod columns;
mod decimal;
mod encoding;
mod error;
mod footer;
mod frame;
mod grid;
mod layout;
pub mod limits;
mod notice;
mod options;
mod records;
mod response;
mod separator;
mod source;
mod table;
mod text;
mod workbook;

pub use encoding::decode_text;
pub use error::{Error, ErrorKind};
pub use notice::Notice;
pub use options::{Decimal, Header, Missing, Options, Pick, Progress, ResponseColumn};
pub use response::{Response, Values};
pub use source::Source;
pub use table::{Table, median, read};
pub use text::{find_name, list_names, nearest, spreadsheet_text};
