//! Which numbers keep their spelling. As labels, `1.1` and `1.10` differ, and so do `7` and `007`;
//! but to keep the spelling of every number would slow the reader and double its memory.

use std::collections::HashSet;

use crate::cells::cell::STORED_NUMBER;
use crate::names::{fold, tidy};
use crate::{Options, ResponseColumn};

/// The variables that may be read as labels.
pub(crate) struct Spelled {
    /// In rising order.
    columns: Vec<usize>,
    /// With variables in rows: their folded names, or their numbers.
    rows: HashSet<String>,
    /// The labels are in the last row, and any row may turn out to be that.
    every_row: bool,
}

impl Spelled {
    pub fn new(header: Option<&[String]>, width: usize, in_rows: bool, options: &Options) -> Self {
        let picks = options.pick.iter().flatten().enumerate();
        let picks = picks.filter(|(k, _)| options.pick_levels.contains_key(k));
        let classes = options.categorical && options.response_file.is_none();
        let response = match &options.response {
            ResponseColumn::Named(name) if classes => Some(name),
            _ => None,
        };
        let wanted = picks.map(|(_, pick)| &pick.name).chain(&options.factors).chain(response);
        let wanted = folded(wanted.map(String::as_str).chain(options.design_names()));
        let last = classes && options.response == ResponseColumn::Last;
        if in_rows {
            return Self { columns: vec![0], rows: wanted, every_row: last };
        }
        let name =
            |j: usize| header.map_or_else(|| format!("x{}", j + 1), |names| names[j].clone());
        let mut spelled = Self { columns: Vec::new(), rows: HashSet::new(), every_row: false };
        if !wanted.is_empty() {
            spelled.columns.extend((0..width).filter(|&j| holds(&wanted, &name(j), j)));
        }
        if last {
            // The response is the second from the end if an identifier or an empty column follows.
            let dropped =
                folded(options.drop.iter().map(String::as_str).chain(options.design_names()));
            let kept = (0..width).rev().filter(|&j| !holds(&dropped, &name(j), j));
            spelled.add_columns(&kept.take(2).collect::<Vec<_>>());
        }
        spelled
    }

    pub fn add_columns(&mut self, columns: &[usize]) {
        self.columns.extend(columns);
        self.columns.sort_unstable();
    }

    /// The first such column from `column` on, or else `width`.
    pub fn next_column(&self, column: usize, width: usize) -> usize {
        let next = self.columns.get(self.columns.partition_point(|&j| j < column));
        next.map_or(width, |&j| j.min(width))
    }

    pub fn has_rows(&self) -> bool {
        self.every_row || !self.rows.is_empty()
    }

    /// Whether the row at this position, which starts with this cell, may be read as labels.
    pub fn row(&self, first: &[u8], row: usize) -> bool {
        self.every_row || holds(&self.rows, &tidy(first), row)
    }
}

fn folded<'a>(names: impl Iterator<Item = &'a str>) -> HashSet<String> {
    names.map(|name| fold(&tidy(name.as_bytes()))).collect()
}

fn holds(names: &HashSet<String>, name: &str, position: usize) -> bool {
    names.contains(&fold(name)) || names.contains(&(position + 1).to_string())
}

/// A double holds this many digits exactly.
const EXACT_DIGITS: usize = 15;

/// Whether a cell is a whole number that prints otherwise than it is written: `007`.
pub(crate) fn loses_digits(cell: &[u8]) -> bool {
    cell.iter().all(u8::is_ascii_digit)
        && (cell.len() > EXACT_DIGITS || matches!(cell, [b'0', _, ..]))
}

/// Whether a cell's value gives back its spelling.
pub(crate) fn is_regular(cell: &[u8]) -> bool {
    let digits = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    let mut parts = cell.strip_prefix(b"-").unwrap_or(cell).splitn(2, |&byte| byte == b'.');
    let (whole, fraction) = (parts.next().unwrap_or_default(), parts.next());
    matches!(cell, [] | [STORED_NUMBER, ..])
        || (cell.len() <= EXACT_DIGITS
            && digits(whole)
            && !loses_digits(whole)
            && fraction.is_none_or(|fraction| digits(fraction) && !fraction.ends_with(b"0")))
}
