//! A table from columns that are already typed, such as a data frame's.

use ndarray::ArrayView1;

use crate::cells::grid::{GAP, Grid};
use crate::cells::hints::{Declared, Hints};
use crate::names::{count, quote, tidy};
use crate::table::from_grid;
use crate::{Error, ErrorKind, Options, Table, limits};

/// The values of one variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Column<'a> {
    /// Measurements, with NaN for a missing value. They are never taken for an identifier.
    Numbers(ArrayView1<'a, f64>),
    /// Levels, classes or other text, with `None` for a missing value.
    Labels(Vec<Option<String>>),
}

/// Makes a table of named columns, by the rules that [`read`](crate::read) has for gaps, levels and
/// picks. The response is one of the columns. Options about a file's layout have no effect.
///
/// ```
/// use siri_table::{Column, Options};
///
/// let (dose, y) = ([1.5, 2.0, 4.0], [0.3, 0.1, 0.9]);
/// let columns = [
///     ("dose".into(), Column::Numbers((&dose).into())),
///     ("smoker".into(), Column::Labels(vec![Some("yes".into()), None, Some("no".into())])),
///     ("y".into(), Column::Numbers((&y).into())),
/// ];
/// let mut options = Options::default();
/// options.categories = true;
/// let table = siri_table::from_columns(&columns, &options)?;
/// assert_eq!(table.levels[&1], ["no", "yes", "(missing)"]);
/// assert_eq!(table.x.column(1).to_vec(), [1.0, 2.0, 0.0]);
/// # Ok::<(), siri_table::Error>(())
/// ```
pub fn from_columns(columns: &[(String, Column)], options: &Options) -> Result<Table, Error> {
    let rows = shared_length(columns)?;
    limits::check(rows.saturating_mul(columns.len()), limits::CELLS, "cells")?;
    let declared =
        |column: &Column| matches!(column, Column::Labels(_)).then_some(Declared::Labels);
    let declared = columns.iter().map(|(_, column)| declared(column)).collect();
    let hints = Hints { declared, typed: true, fixed_names: true, ..Hints::default() };
    let names = columns.iter().map(|(name, _)| tidy(name.as_bytes())).collect();
    let mut grid = Grid::new(Some(names), columns.len(), hints, options);
    for row in 0..rows {
        grid.begin_row(row + 1)?;
        for (_, column) in columns {
            match column {
                Column::Labels(labels) => {
                    grid.push_text(labels[row].as_deref().unwrap_or_default().as_bytes())?;
                }
                // As in a file, an infinity is refused only if its column is used.
                Column::Numbers(values) if values[row].is_infinite() => {
                    grid.push_text(values[row].to_string().as_bytes())?;
                }
                Column::Numbers(values) if values[row].is_nan() => grid.values.push(GAP),
                Column::Numbers(values) => grid.values.push(values[row]),
            }
        }
    }
    from_grid(grid, options, Vec::new())?.into_dense()
}

fn shared_length(columns: &[(String, Column)]) -> Result<usize, Error> {
    let length = |column: &Column| match column {
        Column::Numbers(values) => values.len(),
        Column::Labels(labels) => labels.len(),
    };
    let rows = columns.first().map_or(0, |(_, column)| length(column));
    let message = match columns.iter().find(|(_, column)| length(column) != rows) {
        Some((name, column)) => format!(
            "{} has {}, but {} has {rows}",
            quote(name),
            count(length(column), "row"),
            quote(&columns[0].0)
        ),
        None if rows == 0 => "there are no rows of data".into(),
        None => return Ok(rows),
    };
    Err(Error::new(ErrorKind::Shape, message))
}
