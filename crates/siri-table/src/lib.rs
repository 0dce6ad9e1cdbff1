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

mod categories;
mod cell;
mod columns;
mod decimal;
mod encoding;
mod error;
mod far_codes;
mod footer;
mod formats;
mod frame;
mod gaps;
mod grid;
mod head;
mod header;
mod hints;
mod identifier;
mod in_memory;
mod labels;
mod layout;
pub mod limits;
mod notice;
mod options;
mod records;
mod response;
mod response_file;
mod roles;
mod sample_names;
mod separator;
mod source;
mod spelling;
mod table;
mod text;
mod transposed;

pub use categories::{MISSING_LEVEL, commonest};
pub use encoding::decode_text;
pub use error::{Error, ErrorKind};
pub use gaps::median;
pub use in_memory::{Column, from_columns};
pub use labels::find_label;
pub use notice::Notice;
pub use options::{Decimal, Header, Missing, Options, Pick, ResponseColumn};
pub use response::{Response, Values};
pub use source::{Progress, Source};
pub use table::{Table, read};
pub use text::{find_name, list_names, nearest, spreadsheet_text};
