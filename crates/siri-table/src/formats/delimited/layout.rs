//! Where the header and the data are, told from the first rows.

use super::head::{Head, Row};
use super::separator::declared;
use crate::cells::cell::Kind;
use crate::cells::decimal::{self, Marks};
use crate::cells::records::Cells;
use crate::{Error, ErrorKind, Header, Notice, Options};

pub(crate) struct Layout {
    /// A name for each column, empty where the header has none.
    pub names: Option<Vec<String>>,
    /// The header lacks a cell for the first column, as R writes row names.
    pub short_header: bool,
    pub width: usize,
    /// How many rows of the file are above the data.
    pub above: usize,
    /// The columns that hold both numbers and texts.
    pub mixed: Vec<usize>,
    pub marks: Marks,
}

impl Layout {
    pub fn detect(
        head: &[u8],
        separator: u8,
        options: &Options,
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Error> {
        let declares_separator = declared(head).is_some();
        let head = Head::new(head, separator, options)?;
        let known = if options.variables_in_rows { Vec::new() } else { options.known_names() };
        let first_numbers = head.rows.iter().position(|row| head.is_data(row));
        let header = match options.header {
            Header::Absent => None,
            Header::Row(number) => {
                Some(head.rows.iter().position(|row| row.number == number).ok_or_else(|| {
                    Error::new(ErrorKind::Shape, format!("row {number} is empty: it has no names"))
                })?)
            }
            Header::Detect => head.find_header(first_numbers, options, &known, notices),
        };
        let is_heading = |row: &Row| match header {
            Some(_) if options.every_row && head.is_commented_data(row) => false,
            Some(_) => row.is_comment() || (!options.variables_in_rows && head.is_units(row)),
            None => row.is_comment() || (first_numbers.is_some() && head.is_title(row)),
        };
        let below = header.map_or(0, |header| header + 1);
        let first = (below..head.rows.len()).find(|&i| !is_heading(&head.rows[i]));
        let Some(first) = first.or(options.every_row.then_some(head.rows.len())) else {
            return Err(Error::new(ErrorKind::Shape, "there is a header but no data below it"));
        };
        let skipped: Vec<_> =
            (0..first).filter(|&i| Some(i) != header).map(|i| head.rows[i].number).collect();
        if !skipped.is_empty() {
            notices.push(Notice::SkippedRows(skipped));
        }
        if header.is_none() && options.header == Header::Detect {
            notices.push(Notice::NoHeader);
        }
        let data = &head.rows[first..];
        let mut layout = Self {
            names: None,
            short_header: false,
            width: head.usual.len(),
            above: match first.checked_sub(1) {
                Some(heading) => head.rows[heading].number,
                // Only the line that declares the separator can be above the data.
                None => usize::from(declares_separator),
            },
            mixed: head.mixed.clone(),
            marks: marks(data, separator, options),
        };
        if let Some(header) = header {
            layout.name_columns(head.names(&head.rows[header]), data);
        }
        Ok(layout)
    }

    /// Separators at the end of the header or of the rows add no columns.
    fn name_columns(&mut self, mut names: Vec<String>, data: &[Row]) {
        let used =
            |row: &Row| row.kinds.iter().rposition(|&k| k != Kind::Empty).map_or(0, |j| j + 1);
        let usual = data.iter().filter(|row| row.kinds.len() == self.width);
        let used = usual.map(used).max().unwrap_or(0);
        while names.len() > used && names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        let all_longer = data.iter().all(|row| row.is_comment() || row.kinds.len() != names.len());
        if names.len() + 1 == used && all_longer {
            self.short_header = true;
            names.insert(0, String::new());
        }
        self.width = names.len();
        self.names = Some(names);
    }
}

/// The decimal marks that the options give, or else that these rows show.
fn marks(rows: &[Row], separator: u8, options: &Options) -> Marks {
    const COLUMNS: usize = 2000;
    if options.decimal.is_some() {
        return Marks { file: options.decimal, own: Vec::new() };
    }
    let cells = |row| Cells::new(row, separator).take(COLUMNS).collect();
    let rows: Vec<Vec<_>> = rows.iter().map(|row| cells(&row.record)).collect();
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let column = |j: usize| rows.iter().filter_map(|row| Some(row.get(j)?.as_ref())).collect();
    let lists = options.categories && options.pick.is_none() && !options.variables_in_rows;
    decimal::detect(&Vec::from_iter((0..width).map(column)), separator, lists)
}
