//! Rows of totals, means and the like at the foot of a sheet.

use crate::Notice;
use crate::cells::grid::{Cell, Grid};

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
