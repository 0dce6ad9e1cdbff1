//! The choice of output.

use std::str::FromStr;

/// A way of writing a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal of 100 columns.
    Text,
    /// Pipe tables.
    Markdown,
    /// One table with every digit, safe to open in a spreadsheet.
    Csv,
    /// One object with every digit.
    Json,
    /// Tables to paste into a document that loads booktabs.
    Latex,
    /// A whole page in one file.
    Html,
}

const NAMES: [(&str, Format); 6] = [
    ("text", Format::Text),
    ("markdown", Format::Markdown),
    ("csv", Format::Csv),
    ("json", Format::Json),
    ("latex", Format::Latex),
    ("html", Format::Html),
];

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = NAMES.iter().find(|known| known.0.eq_ignore_ascii_case(name));
        found.map(|known| known.1).ok_or_else(|| {
            let valid = NAMES.map(|known| known.0).join(", ");
            format!("there is no format `{name}`; choose one of {valid}")
        })
    }
}

/// A format, and whether it may use a terminal's colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    /// The format.
    pub format: Format,
    /// Affects only [`Format::Text`], and adds nothing that the words do not say.
    pub colour: bool,
}
