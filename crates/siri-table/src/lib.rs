//! Reads tables as people save them.
//!
//! Delimited text in the common encodings, workbooks, GEO, GCT, featureCounts, ARFF and PLINK
//! files, plain or compressed, all come out as one matrix with named columns.
//! Whatever is left out or assumed on the way is reported as a
//! [`Notice`], and a file that can be read in two ways is an [`Error`] that names the option
//! that settles it.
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

mod advice;
mod cells;
mod columns;
mod encoding;
mod error;
mod formats;
mod in_memory;
pub mod limits;
mod names;
mod notice;
mod options;
mod source;
mod table;
mod values;

pub use encoding::decode_text;
pub use error::{Error, ErrorKind};
pub use in_memory::{Column, from_columns};
pub use names::{find_name, list_names, nearest, spreadsheet_text};
pub use notice::Notice;
pub use options::{Decimal, Header, Missing, Options, Pick, ResponseColumn};
pub use source::{Progress, Source};
pub use table::{Table, read, read_columns};
pub use values::categories::{MISSING_LEVEL, commonest};
pub use values::design::{Events, Groups};
pub use values::gaps::median;
pub use values::labels::find_label;
pub use values::response::{Response, Values};
