//! Rows of totals, means and the like, and notes, at the foot of a sheet.

use crate::Notice;
use crate::cells::cell::{Kind, kind};
use crate::cells::grid::{Cell, Grid};
use crate::cells::records::Cells;

const CLEAR_LABELS: [&str; 8] =
    ["total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt"];
/// These could name a sample, so they count only beside a clear label.
const COMPANION_LABELS: [&str; 16] = [
    "sd",
    "std",
    "stdev",
    "std dev",
    "standard deviation",
    "se",
    "sem",
    "var",
    "variance",
    "median",
    "min",
    "max",
    "minimum",
    "maximum",
    "n",
    "count",
];

/// A longer run of such rows is more likely a damaged table.
pub(crate) const MOST_NOTES: usize = 50;

/// Whether a row could be a note: a phrase alone in its row, or words that are set `apart` by an
/// empty row and do not fill the table's `width`.
pub(crate) fn is_note(record: &[u8], separator: u8, width: usize, apart: bool) -> bool {
    let mut filled = Cells::new(record, separator).filter(|cell| !cell.is_empty());
    let Some(first) = filled.next().filter(|_| width > 1) else { return false };
    if apart {
        let rest: Vec<_> = filled.take(width).collect();
        let is_words = rest.iter().chain([&first]).all(|cell| kind(cell) == Kind::Text);
        return is_words && (rest.is_empty() || Cells::new(record, separator).count() != width);
    }
    first.contains(&b' ') && filled.next().is_none() && kind(&first) == Kind::Text
}

pub(crate) fn drop_summary_rows(grid: &mut Grid, notices: &mut Vec<Notice>) {
    let rows = (1..grid.rows()).rev();
    let footer: Vec<_> = rows.map_while(|row| summary_label(grid, row)).collect();
    if footer.iter().any(|&(_, clear)| clear) {
        grid.values.truncate((grid.rows() - footer.len()) * grid.width);
        notices.extend(footer.into_iter().rev().map(|(label, _)| Notice::SummaryRow(label)));
    }
}

/// The label of a row that may be a summary, and whether it clearly is one. A variable may be
/// called `total`, so with variables in rows the numbers must add up too.
fn summary_label(grid: &Grid, row: usize) -> Option<(String, bool)> {
    let width = grid.width;
    let column = (0..width).find(|&j| matches!(grid.cell(row, j), Cell::Text(_)))?;
    let label = grid.label(row, column)?.into_owned();
    let word = label.trim_end_matches([':', '.']).to_lowercase();
    let clear = CLEAR_LABELS.contains(&word.as_str());
    let is_class = || (0..row).any(|above| grid.cell(above, column) == Cell::Text(&label));
    let adds_up = |column: usize| {
        let values = grid.values[column..].iter().step_by(width);
        let (sum, size) = (values.take(row).filter(|value| !value.is_nan()))
            .fold((0.0, 0.0), |(sum, size), value| (sum + value, size + value.abs()));
        (grid.values[row * width + column] - sum).abs() <= 1e-4 * size
    };
    let is_total = || 2 * (0..width).filter(|&column| adds_up(column)).count() >= width;
    let is_summary = (clear || COMPANION_LABELS.contains(&word.as_str()))
        && !is_class()
        && (!grid.hints.variables_in_rows || is_total());
    is_summary.then_some((label, clear))
}
