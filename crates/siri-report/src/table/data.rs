//! Tables for programs: CSV and JSON.

use serde_json::json;

use super::{Cell, Row, Table};
use crate::escape::csv_lines;

/// The headings and the rows. Sections, if there are any, become a first column.
fn flatten(table: &Table) -> (Vec<String>, Vec<Vec<String>>) {
    let sectioned = table.rows.iter().any(|row| row.cells().is_none());
    let lead = |text: &str| sectioned.then(|| text.to_owned()).into_iter();
    let (mut section, mut rows) = ("", Vec::new());
    for row in &table.rows {
        match row {
            Row::Section(heading) => section = heading,
            Row::Main(cells) | Row::Detail(cells) => {
                rows.push(lead(section).chain(cells.iter().map(Cell::joined)).collect());
            }
        }
    }
    (lead("Section").chain(table.full_headings()).collect(), rows)
}

pub fn csv(table: &Table) -> String {
    let (headings, rows) = flatten(table);
    csv_lines([headings].into_iter().chain(rows))
}

pub fn json(table: &Table) -> String {
    let (columns, rows) = flatten(table);
    let object =
        json!({"title": table.title, "columns": columns, "rows": rows, "notes": table.notes});
    format!("{object:#}\n")
}
