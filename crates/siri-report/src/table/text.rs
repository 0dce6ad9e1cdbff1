//! Tables for a terminal.

use siri_runner::Verdict;
use unicode_width::UnicodeWidthStr;

use super::layout::{Block, GAP, INDENT, LINE, Layout, Span};
use super::{Cell, Row, Table};
use crate::escape::plain;

const BOLD: &str = "1";
const FAINT: &str = "2";

/// Terminals differ on whether joined emoji are one glyph, so this takes the wider view.
fn width(text: &str) -> usize {
    let text = plain(text);
    text.width().max(textwrap::core::display_width(&text))
}

fn wrap(text: &str, room: usize) -> Vec<String> {
    let text = plain(text);
    if width(&text) <= room {
        return vec![text];
    }
    let at = |columns| {
        let options =
            textwrap::Options::new(columns).word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::wrap(&text, options).into_iter().map(String::from).collect::<Vec<_>>()
    };
    // textwrap counts an emoji that a variation selector widens as one column.
    let lines = at(room);
    if lines.iter().all(|line| width(line) <= room) { lines } else { at(room / 2) }
}

/// Prose as lines that fit.
pub fn paragraph(text: &str) -> String {
    wrap(text, LINE).join("\n") + "\n"
}

/// One line of a cell, padded to its column.
fn pad(content: &str, left: usize, room: usize, visible: usize) -> String {
    let spare = room.saturating_sub(visible);
    let left = left.min(spare);
    format!("{}{content}{}", " ".repeat(left), " ".repeat(spare - left))
}

struct Printer<'a> {
    table: &'a Table,
    layout: &'a Layout<'a>,
    colour: bool,
    output: String,
}

impl Printer<'_> {
    fn paint(&self, text: &str, code: &str) -> String {
        match self.colour && !code.is_empty() && !text.is_empty() {
            true => format!("\x1B[{code}m{text}\x1B[0m"),
            false => text.into(),
        }
    }

    fn heading(&mut self, text: &str) {
        for line in wrap(text, LINE) {
            self.output += &(self.paint(&line, BOLD) + "\n");
        }
    }

    /// Sets cells of several lines side by side. Each comes with its width.
    fn side_by_side(&mut self, cells: Vec<(usize, Vec<String>)>) {
        for number in 0..cells.iter().map(|cell| cell.1.len()).max().unwrap_or(0) {
            let piece = |(room, lines): &(usize, Vec<String>)| {
                lines.get(number).cloned().unwrap_or_else(|| " ".repeat(*room))
            };
            let pieces: Vec<String> = cells.iter().map(piece).collect();
            self.output += pieces.join(&" ".repeat(GAP)).trim_end();
            self.output.push('\n');
        }
    }

    fn centred(text: &str, room: usize) -> (usize, Vec<String>) {
        let centre =
            |line: &String| pad(line, room.saturating_sub(width(line)) / 2, room, width(line));
        (room, wrap(text, room).iter().map(centre).collect())
    }

    fn cell(&self, cell: &Cell, column: usize, detail: bool) -> (usize, Vec<String>) {
        let (room, aside) = (self.layout.widths[column], self.layout.asides[column]);
        let indent = if detail && column == 0 { INDENT } else { 0 };
        let shade = if detail { FAINT } else { "" };
        let tone = match cell.verdict {
            Some(Verdict::Agrees) => "32",
            Some(Verdict::Better) => "1;36",
            Some(Verdict::Worse) => "1;31",
            None => shade,
        };
        let line = |text: &String| {
            let weight = if cell.is_best { BOLD } else { shade };
            let (mut content, mut visible) = (self.paint(text, weight), width(text));
            let left = match self.table.columns[column].prose {
                true => indent,
                false => room.saturating_sub(aside + visible),
            };
            if !cell.aside.is_empty() {
                content = format!("{content} {}", self.paint(&cell.aside, tone));
                visible += 1 + width(&cell.aside);
            }
            pad(&content, left, room, visible)
        };
        (room, wrap(&cell.text, room.saturating_sub(aside + indent)).iter().map(line).collect())
    }

    fn block(&mut self, block: &Block) {
        let (table, layout) = (self.table, self.layout);
        for tier in block.tiers() {
            let titles =
                tier.iter().map(|span| Self::centred(span.title, layout.span(&span.columns)));
            self.side_by_side(titles.collect());
            if tier.len() < block.0.len() {
                let rule = |span: &Span| {
                    let room = layout.span(&span.columns);
                    let stroke = if span.title.is_empty() { " " } else { "─" };
                    (room, vec![self.paint(&stroke.repeat(room), FAINT)])
                };
                self.side_by_side(tier.iter().map(rule).collect());
            }
        }
        if block.columns().any(|column| !table.columns[column].heading.is_empty()) {
            let heading = |column: usize| {
                let text = table.columns[column].heading.as_str();
                match layout.asides[column] {
                    0 => self.cell(&text.into(), column, false),
                    _ => Self::centred(text, layout.widths[column]),
                }
            };
            self.side_by_side(block.columns().map(heading).collect());
            let rules = block.0.iter().map(|span| layout.span(&span.columns));
            let rules = rules.map(|room| (room, vec![self.paint(&"─".repeat(room), FAINT)]));
            self.side_by_side(rules.collect());
        }
        for row in layout.rows(block) {
            match row {
                Row::Section(heading) => self.heading(heading),
                Row::Main(cells) | Row::Detail(cells) => {
                    let detail = matches!(row, Row::Detail(_));
                    let cell = |column: usize| self.cell(&cells[column], column, detail);
                    self.side_by_side(block.columns().map(cell).collect());
                }
            }
        }
    }
}

pub fn render(table: &Table, colour: bool) -> String {
    let layout = Layout::new(table, LINE, width);
    let mut printer = Printer { table, layout: &layout, colour, output: String::new() };
    if !table.title.is_empty() {
        printer.heading(&table.title);
    }
    for (number, block) in layout.blocks.iter().enumerate() {
        if number > 0 {
            printer.output.push('\n');
        }
        printer.block(block);
    }
    printer.output.extend(table.notes.iter().map(|note| paragraph(note)));
    printer.output
}
