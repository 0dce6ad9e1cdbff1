//! A table of text, and its six renderings.

mod data;
mod html;
mod latex;
mod layout;
mod markdown;
mod text;

use std::ops::Range;

pub(crate) use latex::flushed;
use siri_runner::Verdict;
pub(crate) use text::paragraph;

use crate::{Format, Style, escape, shell};

/// A title, columns that may be grouped, rows of text, and notes. Add the columns first.
#[derive(Clone, Debug, Default)]
pub struct Table {
    title: String,
    /// What follows the title in LaTeX, where a table must stand without the text around it.
    caption: String,
    /// What `\ref` takes after `tab:`, if not the title's words.
    label: Option<String>,
    columns: Vec<Column>,
    groups: Vec<Group>,
    /// The leading columns that name a row, repeated when a wide table is split.
    keys: usize,
    rows: Vec<Row>,
    /// The places of the rows that start a set, which LaTeX sets a little apart.
    gaps: Vec<usize>,
    /// What the cells that are best have in common.
    best: String,
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
struct Column {
    heading: String,
    /// Prose is set left and may wrap; numbers are set right.
    prose: bool,
}

/// Every column is in one. A lone column's has no title.
#[derive(Clone, Debug)]
struct Group {
    title: String,
    /// The titles over that one, outermost first. Neighbours share those that are the same.
    above: Vec<String>,
    columns: Range<usize>,
}

#[derive(Clone, Debug)]
enum Row {
    Section(String),
    Main(Vec<Cell>),
    /// Belongs to the main row above.
    Detail(Vec<Cell>),
}

/// A value, then its standard error or its verdict. Both parts line up down a column.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub text: String,
    pub aside: String,
    pub verdict: Option<Verdict>,
    /// From 0 to 1: how dark its ground is on a page.
    pub shade: Option<f64>,
    /// Set in bold, or marked in plain text.
    pub is_best: bool,
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Cell {
    fn joined(&self) -> String {
        match self.aside.is_empty() {
            true => self.text.clone(),
            false => format!("{} {}", self.text, self.aside),
        }
    }
}

impl Row {
    fn cells(&self) -> Option<&[Cell]> {
        match self {
            Self::Section(_) => None,
            Self::Main(cells) | Self::Detail(cells) => Some(cells),
        }
    }
}

impl Table {
    /// No columns yet. The title may be empty.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), keys: 1, ..Self::default() }
    }

    /// Adds a column of names or prose, set left and wrapped where it must be.
    pub fn left(self, heading: impl Into<String>) -> Self {
        let mut table = self.right(heading);
        table.columns.last_mut().expect("it was just added").prose = true;
        table
    }

    /// Adds a column of numbers, set right.
    pub fn right(self, heading: impl Into<String>) -> Self {
        self.group("", [heading])
    }

    /// Adds columns of numbers under one title.
    pub fn group(
        mut self,
        title: impl Into<String>,
        headings: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let start = self.columns.len();
        let column = |heading: String| Column { heading, prose: false };
        self.columns.extend(headings.into_iter().map(Into::into).map(column));
        if self.columns.len() > start {
            self.groups.push(Group {
                title: title.into(),
                above: Vec::new(),
                columns: start..self.columns.len(),
            });
        }
        self
    }

    /// Adds one column or more under several titles, outermost first.
    pub(crate) fn nested(self, titles: &[String], headings: impl Iterator<Item = String>) -> Self {
        let (title, above) = titles.split_last().map_or(("", titles), |(last, rest)| (last, rest));
        let mut table = self.group(title, headings);
        table.groups.last_mut().into_iter().for_each(|group| group.above = above.into());
        table
    }

    /// The title, the caption and the notes alone.
    pub(crate) fn emptied(self) -> Self {
        Self { columns: Vec::new(), groups: Vec::new(), rows: Vec::new(), ..self }
    }

    pub(crate) fn gap(&mut self) {
        self.gaps.push(self.rows.len());
    }

    /// Says what the best cells are, if there are any.
    pub(crate) fn mark_best(&mut self, meaning: &str) {
        if self.rows.iter().filter_map(Row::cells).flatten().any(|cell| cell.is_best) {
            self.best = meaning.into();
        }
    }

    /// Repeats the columns added so far in each block of a table that is too wide for one.
    /// By default only the first is repeated.
    pub fn repeat_columns(mut self) -> Self {
        self.keys = self.columns.len();
        self
    }

    /// Adds a row. Cells beyond the last column are dropped, and missing ones are empty.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.main_row(cells.into_iter().map(Cell::from).collect());
    }

    /// Adds a heading for the rows that follow.
    pub fn section(&mut self, heading: impl Into<String>) {
        self.rows.push(Row::Section(heading.into()));
    }

    /// Adds a paragraph below the table.
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Adds a sentence to the caption in LaTeX, where a table must be read on its own.
    pub fn caption(&mut self, sentence: &str) {
        self.caption = format!("{} {sentence}", self.caption);
    }

    /// Has LaTeX label the table `tab:` and then these words, in place of those of its title.
    pub fn label(&mut self, words: &str) {
        self.label = Some(words.into());
    }

    /// The table, ending in a newline. CSV has the headings and rows alone.
    pub fn render(&self, style: Style) -> String {
        match style.format {
            Format::Html => {
                let title = if self.title.is_empty() { "Table" } else { &self.title };
                shell::page(&escape::html(title), &self.clone().untitled().fragment(style), &[])
            }
            Format::Latex => flushed(&self.fragment(style)),
            _ => self.fragment(style),
        }
    }

    /// As [`Self::render`], but as one part of a longer report.
    pub(crate) fn fragment(&self, style: Style) -> String {
        if !self.best.is_empty() {
            return self.with_best_explained(style.format == Format::Text).fragment(style);
        }
        match style.format {
            Format::Text => text::render(self, style.colour),
            Format::Markdown => markdown::render(self),
            Format::Csv => data::csv(self),
            Format::Json => data::json(self),
            Format::Latex => latex::render(self),
            Format::Html => html::render(self),
        }
    }

    /// A terminal may have no bold, so there the best cells get a dot.
    fn with_best_explained(&self, has_dots: bool) -> Self {
        let mut table = self.clone();
        let meaning = std::mem::take(&mut table.best);
        table.notes.insert(0, format!("{} {meaning}", if has_dots { "•" } else { "Bold:" }));
        for row in table.rows.iter_mut().filter(|_| has_dots) {
            let Row::Main(cells) = row else { continue };
            for cell in cells.iter_mut().filter(|cell| cell.is_best) {
                cell.aside = format!("{} •", cell.aside).trim().into();
            }
        }
        table
    }

    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    pub(crate) fn untitled(self) -> Self {
        Self { title: String::new(), ..self }
    }

    pub(crate) fn main_row(&mut self, mut cells: Vec<Cell>) {
        cells.resize(self.columns.len(), Cell::default());
        self.rows.push(Row::Main(cells));
    }

    pub(crate) fn detail_row(&mut self, mut cells: Vec<Cell>) {
        cells.resize(self.columns.len(), Cell::default());
        self.rows.push(Row::Detail(cells));
    }

    /// Each column's heading after its group's title, for formats with one line of headings.
    fn full_headings(&self) -> Vec<String> {
        let of_group = |group: &Group| -> Vec<String> {
            let titles = group.above.iter().chain([&group.title]).filter(|title| !title.is_empty());
            let titles: String = titles.map(|title| format!("{title} ")).collect();
            let full = |column: &Column| format!("{titles}{}", column.heading).trim().into();
            self.columns[group.columns.clone()].iter().map(full).collect()
        };
        self.groups.iter().flat_map(of_group).collect()
    }
}
