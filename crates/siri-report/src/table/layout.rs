//! Fitting a table to a width: prose wraps first, and then the columns are split into blocks.

use std::ops::Range;

use super::{Row, Table};

pub const LINE: usize = 100;
pub const GAP: usize = 2;
/// Of a row that belongs to the one above.
pub const INDENT: usize = 2;
/// Wrapping stops here, and blocks take over.
const NARROWEST_PROSE: usize = 18;
const WIDEST_HEADING: usize = 24;
const WIDEST_KEYS: usize = 48;

/// Neighbouring columns of one group.
#[derive(Clone)]
pub struct Span<'a> {
    pub title: &'a str,
    above: &'a [String],
    pub columns: Range<usize>,
}

/// Columns that are printed side by side.
pub struct Block<'a>(pub Vec<Span<'a>>);

impl<'a> Block<'a> {
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|span| span.columns.clone())
    }

    /// The lines of titles over the headings, from the top.
    pub fn tiers(&self) -> Vec<Vec<Span<'a>>> {
        let depth = self.0.iter().map(|span| span.above.len()).max().unwrap_or(0);
        let tier = |level: usize| {
            let is_shared = |a: &Span, b: &Span| {
                a.above.len() > level && a.above.get(..=level) == b.above.get(..=level)
            };
            let joined = |spans: &[Span<'a>]| Span {
                title: spans[0].above.get(level).map_or("", String::as_str),
                above: &[],
                columns: spans[0].columns.start..spans[spans.len() - 1].columns.end,
            };
            self.0.chunk_by(is_shared).map(joined).collect()
        };
        let mut tiers = Vec::from_iter((0..depth).map(tier).chain([self.0.clone()]));
        tiers.retain(|spans: &Vec<Span>| spans.iter().any(|span| !span.title.is_empty()));
        tiers
    }
}

/// Widths in characters, by column.
pub struct Layout<'a> {
    table: &'a Table,
    pub widths: Vec<usize>,
    /// The part of each width that standard errors and verdicts take, with their space.
    pub asides: Vec<usize>,
    /// Whether a cell is wider than its column.
    pub wraps: Vec<bool>,
    pub blocks: Vec<Block<'a>>,
}

impl<'a> Layout<'a> {
    pub fn new(table: &'a Table, line: usize, measure: fn(&str) -> usize) -> Self {
        let count = table.columns.len();
        let (mut needed, mut asides) = (vec![1; count], vec![0; count]);
        for row in &table.rows {
            for (column, cell) in row.cells().unwrap_or_default().iter().enumerate() {
                let indent = if column == 0 && matches!(row, Row::Detail(_)) { INDENT } else { 0 };
                needed[column] = needed[column].max(indent + measure(&cell.text));
                if !cell.aside.is_empty() {
                    asides[column] = asides[column].max(1 + measure(&cell.aside));
                }
            }
        }
        needed.iter_mut().zip(&asides).for_each(|(width, aside)| *width += aside);
        let headings = table.columns.iter().map(|column| measure(&column.heading));
        let widths = needed.iter().zip(headings).map(|(&a, b)| a.max(b.min(WIDEST_HEADING)));
        let mut layout =
            Self { table, widths: widths.collect(), asides, wraps: Vec::new(), blocks: Vec::new() };
        for group in &table.groups {
            let wanted = measure(&group.title).min(WIDEST_HEADING);
            layout.widths[group.columns.start] +=
                wanted.saturating_sub(layout.span(&group.columns));
        }
        layout.narrow(line);
        layout.wraps = needed.iter().zip(&layout.widths).map(|(a, b)| a > b).collect();
        layout.blocks = layout.split(line);
        layout
    }

    /// The width of some columns and the gaps between them.
    pub fn span(&self, columns: &Range<usize>) -> usize {
        (self.widths[columns.clone()].iter().sum::<usize>() + GAP * columns.len())
            .saturating_sub(GAP)
    }

    fn keys(&self) -> Range<usize> {
        0..self.table.keys.min(self.widths.len().saturating_sub(1)).min(4)
    }

    /// Wraps the widest prose until all fits, or else until any one column fits beside the keys.
    fn narrow(&mut self, line: usize) {
        let (all, keys) = (0..self.widths.len(), self.keys());
        self.widths.iter_mut().for_each(|width| *width = line.min(*width));
        let prose: Vec<usize> = all.clone().filter(|&c| self.table.columns[c].prose).collect();
        let slack: usize =
            prose.iter().map(|&c| self.widths[c].saturating_sub(NARROWEST_PROSE)).sum();
        if self.span(&all) <= line + slack {
            self.shave(&prose, self.span(&all).saturating_sub(line));
            return;
        }
        self.shave(&keys.clone().collect::<Vec<_>>(), self.span(&keys).saturating_sub(WIDEST_KEYS));
        let room = line - self.span(&keys) - GAP;
        self.widths[keys.end..].iter_mut().for_each(|width| *width = room.min(*width));
    }

    fn shave(&mut self, columns: &[usize], excess: usize) {
        for _ in 0..excess {
            if let Some(&widest) = columns.iter().max_by_key(|&&column| self.widths[column]) {
                self.widths[widest] -= 1;
            }
        }
    }

    /// Keeps each group in one block if any block could hold it.
    fn split(&self, line: usize) -> Vec<Block<'a>> {
        let keys = self.keys();
        let room = line + GAP - keys.clone().map(|column| self.widths[column] + GAP).sum::<usize>();
        let (mut leading, mut spans) = (Vec::new(), Vec::new());
        for group in &self.table.groups {
            let (title, Range { mut start, end }) = (group.title.as_str(), group.columns.clone());
            if start < keys.end {
                leading.push(Span {
                    title,
                    above: &group.above,
                    columns: start..end.min(keys.end),
                });
                start = keys.end;
            }
            while start < end {
                let fitting =
                    (start + 2..=end).take_while(|&to| self.span(&(start..to)) + GAP <= room);
                let stop = fitting.last().unwrap_or(start + 1);
                spans.push(Span { title, above: &group.above, columns: start..stop });
                start = stop;
            }
        }
        let (mut blocks, mut used) = (Vec::<Block>::new(), 0);
        for span in spans {
            let width = self.span(&span.columns) + GAP;
            if blocks.is_empty() || used + width > room {
                blocks.push(Block(leading.clone()));
                used = 0;
            }
            used += width;
            blocks.last_mut().expect("one was just added").0.push(span);
        }
        blocks
    }

    /// The rows of a block, less those that are empty in it.
    pub fn rows(&self, block: &Block) -> Vec<&'a Row> {
        let values: Vec<usize> = block.columns().skip(self.keys().end).collect();
        let shown = |row: &&Row| {
            let filled = |cells: &[super::Cell]| values.iter().any(|&c| !cells[c].text.is_empty());
            self.blocks.len() == 1 || row.cells().is_none_or(filled)
        };
        self.table.rows.iter().filter(shown).collect()
    }
}
