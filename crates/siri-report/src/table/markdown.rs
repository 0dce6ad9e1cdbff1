//! Pipe tables.

use siri_runner::Verdict;

use super::layout::Layout;
use super::{Cell, Row, Table};
use crate::escape::markdown;

/// A rendered page holds more than a terminal does.
const LINE: usize = 140;

fn cell(cell: &Cell) -> String {
    match cell.verdict {
        Some(Verdict::Better | Verdict::Worse) => format!("{} **{}**", cell.text, cell.aside),
        _ if cell.is_best => format!("**{}** {}", markdown(&cell.text), markdown(&cell.aside)),
        _ => markdown(&cell.joined()),
    }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "))
}

pub fn render(table: &Table) -> String {
    let layout = Layout::new(table, LINE, |text| text.chars().count());
    let (headings, mut parts) = (table.full_headings(), Vec::new());
    if !table.title.is_empty() {
        parts.push(format!("### {}\n", markdown(&table.title)));
    }
    for block in &layout.blocks {
        let mut lines = line(block.columns().map(|column| markdown(&headings[column])));
        let side = |column: usize| if table.columns[column].prose { ":--" } else { "--:" };
        lines += &line(block.columns().map(side).map(String::from));
        for row in layout.rows(block) {
            lines += &line(block.columns().map(|column| match (row, column) {
                (Row::Section(heading), 0) => format!("**{}**", markdown(heading.trim())),
                (Row::Section(_), _) => String::new(),
                (Row::Detail(cells), 0) => format!("&emsp;{}", cell(&cells[0])),
                (Row::Main(cells) | Row::Detail(cells), _) => cell(&cells[column]),
            }));
        }
        parts.push(lines);
    }
    parts.extend(table.notes.iter().map(|note| markdown(note) + "\n"));
    parts.join("\n")
}
