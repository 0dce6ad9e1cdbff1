//! What the reader left out or assumed.

use std::fmt;

use crate::text::{count, list_names, quote};

/// Something that the reader left out or assumed, which the user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The worksheet that was read, of several.
    Sheet(String),
    /// Rows above the data, counted from 1, that are neither names nor data.
    SkippedRows(Vec<usize>),
    /// This row is the first that is not UTF-8, and was read as Windows-1252.
    Windows1252(usize),
    /// This many rows among the data start with `#`, and were skipped.
    Comments(usize),
    /// The file has no names.
    NoHeader,
    /// This row was taken for the names although it holds numbers.
    NumericHeader(usize),
    /// Numbers such as `1,234` were read as thousands, though nothing in the file confirms it.
    ThousandsCommas(String),
    /// A last row with this label was left out.
    SummaryRow(String),
    /// Columns of row names, identifiers or dates were left out.
    Identifiers(Vec<String>),
    /// Columns of text were left out.
    TextColumns(Vec<String>),
    /// Columns without a value were left out.
    EmptyColumns(Vec<String>),
    /// In a file of variables in rows, columns of text were left out.
    Annotations(Vec<String>),
    /// A predictor counts the rows.
    RowCounter(String),
    /// These spellings were joined with a class that differs only in letter case or a full stop.
    JoinedLabels(Vec<String>),
    /// This many samples of the response file are not in the data.
    UnusedResponses(usize),
    /// This many rows with missing values were left out.
    DroppedRows(usize),
    /// This many missing values were replaced by medians.
    Imputed(usize),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut left_out = |names: &[String], what: &str| {
            write!(f, "left out {} {what}: {}", count(names.len(), "column"), list_names(names))
        };
        match self {
            Self::Identifiers(names) => left_out(names, "of row names, identifiers or dates"),
            Self::TextColumns(names) => left_out(names, "of text (predictors must be numbers)"),
            Self::EmptyColumns(names) => left_out(names, "without values"),
            Self::Annotations(names) => left_out(names, "of text beside the samples"),
            Self::Sheet(name) => {
                write!(f, "read the worksheet {}; --sheet chooses another", quote(name))
            }
            Self::SkippedRows(rows) => write!(
                f,
                "skipped {} of titles, comments or units above the data, from row {}",
                count(rows.len(), "row"),
                rows.first().unwrap_or(&1)
            ),
            Self::Windows1252(row) => write!(
                f,
                "row {row} is not UTF-8, so it was read as Windows-1252; if names look wrong, save \
                 the file as UTF-8"
            ),
            Self::Comments(rows) => write!(f, "skipped {} starting with #", count(*rows, "row")),
            Self::NoHeader => f.write_str(
                "found no header, so the columns are called x1, x2, ...; if the first row holds \
                 names, pass --header-row 1",
            ),
            Self::NumericHeader(row) => write!(
                f,
                "took row {row} for the header although it holds numbers; if it is data, pass \
                 --no-header"
            ),
            Self::ThousandsCommas(cell) => write!(
                f,
                "read the comma in {} as a thousands separator; if it is the decimal mark, pass \
                 --decimal comma",
                quote(cell)
            ),
            Self::SummaryRow(label) => {
                write!(f, "left out the last row labelled {}, as a summary", quote(label))
            }
            Self::RowCounter(name) => write!(
                f,
                "the predictor {} counts the rows; if it is an identifier, leave it out with --drop",
                quote(name)
            ),
            Self::JoinedLabels(labels) => write!(
                f,
                "joined {} with the class that differs only in letter case or a full stop",
                list_names(labels)
            ),
            Self::UnusedResponses(samples) => {
                write!(f, "the response file has {} that the data lack", count(*samples, "sample"))
            }
            Self::DroppedRows(rows) => {
                write!(f, "left out {} with missing values", count(*rows, "row"))
            }
            Self::Imputed(cells) => {
                write!(f, "filled in the median for {}", count(*cells, "missing value"))
            }
        }
    }
}
