//! A file's cells as samples by variables, whichever way round the file has them.

use std::borrow::Cow;
use std::collections::HashSet;

use ndarray::{Array1, Array2, Axis};
use siri_math::columns::{Column, Picks, StoredColumns};

use crate::advice::VARIABLES_IN_ROWS;
use crate::cells::cell::{any_number, resembles_number};
use crate::cells::grid::{Cell, GAP, Grid, MARKED_GAP, NA_GAP};
use crate::cells::hints::{Declared, Hints};
use crate::cells::transposed::{self, numbered};
use crate::names::{find_name, hint, number_repeats, quote};
use crate::{Error, ErrorKind, Notice, Options};

pub(crate) struct Frame {
    pub grid: Grid,
    /// A name for each variable, empty where the file has none.
    pub names: Vec<String>,
    /// The file has no header, and the names were made up.
    pub numbered_columns: bool,
    /// Each variable whose name was numbered, and the first of that name.
    pub repeats: Vec<(usize, usize)>,
    /// With variables in rows: the file's column of each sample.
    sample_columns: Option<Vec<usize>>,
    pub samples: usize,
    pub tallies: Vec<Tally>,
    /// How many of the variables are the file's own. The rest are `joined`.
    own: usize,
    joined: Option<Box<Joined>>,
}

/// Some variables of a second table.
pub(crate) struct Joined {
    pub file: String,
    pub frame: Frame,
    /// Each sample's place in that table, if it has one.
    pub samples: Vec<Option<usize>>,
    pub variables: Vec<usize>,
}

/// How many of a variable's cells are not numbers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub missing: u32,
    /// Those of the missing values that are marks such as `?`.
    pub marks: u32,
    pub texts: u32,
}

impl Frame {
    pub fn new(mut grid: Grid, options: &Options, notices: &mut Vec<Notice>) -> Self {
        let numbered_columns = grid.header.is_none() && !grid.hints.variables_in_rows;
        let (mut names, sample_columns) = if grid.hints.variables_in_rows {
            let (names, columns) = transposed::names_and_samples(&grid, options, notices);
            (names, Some(columns))
        } else {
            (grid.header.take().unwrap_or_else(|| numbered(grid.width)), None)
        };
        let repeats = match grid.hints.fixed_names {
            true => Vec::new(),
            false => number_repeats(&mut names, notices),
        };
        let samples = sample_columns.as_ref().map_or(grid.rows(), Vec::len);
        let mut frame = Self {
            grid,
            own: names.len(),
            joined: None,
            names,
            numbered_columns,
            repeats,
            sample_columns,
            samples,
            tallies: Vec::new(),
        };
        frame.tally();
        frame
    }

    /// Adds variables after the file's own.
    pub fn join(&mut self, joined: Joined) {
        self.names.extend(joined.variables.iter().map(|&j| joined.frame.title(j)));
        self.joined = Some(joined.into());
        self.tallies.resize(self.names.len(), Tally::default());
        (self.own..self.names.len()).for_each(|variable| self.tally_one(variable));
    }

    /// The second table and a variable's place in it, if it is from there.
    fn origin(&self, variable: usize) -> Option<(&Joined, usize)> {
        let joined = self.joined.as_deref()?;
        Some((joined, joined.variables[variable.checked_sub(self.own)?]))
    }

    pub fn is_joined(&self, variable: usize) -> bool {
        variable >= self.own
    }

    fn tally_one(&mut self, variable: usize) {
        let count = |test: fn(&Cell) -> bool| self.cells(variable).filter(test).count() as u32;
        let missing = count(|cell| *cell == Cell::Missing);
        let texts = count(|cell| matches!(cell, Cell::Text(_)));
        self.tallies[variable] = Tally { missing, texts, ..self.tallies[variable] };
    }

    /// Counts the cells again, after a change to the grid.
    pub fn tally(&mut self) {
        self.tallies = vec![Tally::default(); self.names.len()];
        for (row, values) in self.grid.values.chunks_exact(self.grid.width.max(1)).enumerate() {
            if !any(values, f64::is_nan) {
                continue;
            }
            for (column, value) in values.iter().enumerate().filter(|(_, value)| value.is_nan()) {
                let tally = match &self.sample_columns {
                    None => &mut self.tallies[column],
                    Some(columns) if columns.binary_search(&column).is_ok() => {
                        &mut self.tallies[row]
                    }
                    Some(_) => continue,
                };
                match self.grid.cell(row, column) {
                    Cell::Missing => tally.missing += 1,
                    _ => tally.texts += 1,
                }
                tally.marks += u32::from(value.to_bits() == MARKED_GAP.to_bits());
            }
        }
        let is_sample = |row: &&usize| {
            let is_listed = |all: &Vec<usize>| all.binary_search(&(**row + 1)).is_ok();
            self.samples + 1 == self.grid.width || self.sample_columns.iter().any(is_listed)
        };
        let packed = self.tallies[..self.own].iter_mut().rev().zip(self.grid.packed.iter().rev());
        for (tally, (_, calls)) in packed {
            tally.missing = calls.gaps().iter().filter(is_sample).count() as u32;
        }
        (self.own..self.names.len()).for_each(|variable| self.tally_one(variable));
    }

    /// Makes gaps of the numbers that are among `codes`.
    pub fn blank(&mut self, codes: &[String]) {
        let codes: Vec<_> = codes.iter().filter_map(|c| any_number(c.trim().as_bytes())).collect();
        if codes.is_empty() {
            return;
        }
        let packed = self.grid.packed.iter_mut().flat_map(|(_, calls)| &mut calls.values);
        let values = self.grid.values.iter_mut().chain(packed);
        values.filter(|value| codes.contains(value)).for_each(|value| *value = GAP);
        self.tally();
    }

    /// Where the cells of one of the file's own variables are in the grid.
    pub fn places(&self, variable: usize) -> Vec<usize> {
        let positions = (0..self.samples).map(|sample| self.position(sample, variable));
        positions.map(|(row, column)| row * self.grid.width + column).collect()
    }

    /// Whether some of a variable's gaps are spelled `NA`. If `as_label`, they are gaps no longer.
    pub fn find_na(&mut self, variable: usize, as_label: bool) -> Result<bool, Error> {
        let found = if let Some(joined) = self.joined.as_mut().filter(|_| variable >= self.own) {
            joined.frame.find_na(joined.variables[variable - self.own], as_label)?
        } else {
            let mut places = self.places(variable);
            let is_na = |value: &f64| value.to_bits() == NA_GAP.to_bits();
            places.retain(|&place| self.grid.values.get(place).is_some_and(is_na));
            if as_label {
                let label = self.grid.text_value("NA")?;
                places.iter().for_each(|&place| self.grid.values[place] = label);
            }
            !places.is_empty()
        };
        self.tally_one(variable);
        Ok(found)
    }

    pub fn hints(&self) -> &Hints {
        &self.grid.hints
    }

    pub fn declared(&self, variable: usize) -> Option<Declared> {
        match self.origin(variable) {
            Some((joined, variable)) => joined.frame.declared(variable),
            None => self.grid.hints.declared.get(variable).copied().flatten(),
        }
    }

    /// Whether a variable has neither a value nor a name, as after a separator that ends each row.
    pub fn is_padding(&self, variable: usize) -> bool {
        self.present(variable) == 0 && (self.numbered_columns || self.names[variable].is_empty())
    }

    /// How many of a variable's cells have a value.
    pub fn present(&self, variable: usize) -> usize {
        self.samples - self.tallies[variable].missing as usize
    }

    fn position(&self, sample: usize, variable: usize) -> (usize, usize) {
        match &self.sample_columns {
            Some(columns) => (variable, columns[sample]),
            None => (sample, variable),
        }
    }

    pub fn cell(&self, sample: usize, variable: usize) -> Cell<'_> {
        if let Some((joined, variable)) = self.origin(variable) {
            return joined.samples[sample]
                .map_or(Cell::Missing, |i| joined.frame.cell(i, variable));
        }
        let (row, column) = self.position(sample, variable);
        self.grid.cell(row, column)
    }

    pub fn cells(&self, variable: usize) -> impl Iterator<Item = Cell<'_>> {
        (0..self.samples).map(move |sample| self.cell(sample, variable))
    }

    pub fn label(&self, sample: usize, variable: usize) -> Option<Cow<'_, str>> {
        if let Some((joined, variable)) = self.origin(variable) {
            return joined.frame.label(joined.samples[sample]?, variable);
        }
        let (row, column) = self.position(sample, variable);
        self.grid.label(row, column)
    }

    /// The variable's name, or its place if it has none.
    pub fn title(&self, variable: usize) -> String {
        match self.names[variable].as_str() {
            "" => self.place_of_variable(variable),
            name => name.to_owned(),
        }
    }

    /// As `title`, without a copy: a million names weigh as much as seven rows.
    pub fn take_title(&mut self, variable: usize) -> String {
        match self.names[variable].is_empty() {
            true => self.place_of_variable(variable),
            false => std::mem::take(&mut self.names[variable]),
        }
    }

    pub fn place_of_variable(&self, variable: usize) -> String {
        if let Some((joined, variable)) = self.origin(variable) {
            return joined.frame.place_of_variable(variable);
        }
        match self.sample_columns {
            Some(_) => format!("row {}", self.grid.row_number(variable)),
            None => format!("column {}", variable + 1),
        }
    }

    /// Where a cell is in the file.
    pub fn place(&self, sample: usize, variable: usize) -> String {
        if let Some((Joined { file, frame, samples, .. }, variable)) = self.origin(variable) {
            let place = |sample| format!("{} of {file}", frame.place(sample, variable));
            return samples[sample].map_or_else(|| format!("a sample that {file} lacks"), place);
        }
        let (row, column) = self.position(sample, variable);
        let place = format!("row {}, column {}", self.grid.row_number(row), column + 1);
        let sample = self.grid.header.as_ref().filter(|_| self.variables_in_rows());
        match (self.names[variable].as_str(), sample) {
            ("", _) => place,
            (name, None) => format!("{place} ({})", quote(name)),
            (name, Some(samples)) => {
                format!("{place} ({} of {})", quote(name), quote(&samples[column]))
            }
        }
    }

    /// The names that the header gives the samples, with variables in rows.
    pub fn header_samples(&self) -> Option<Vec<String>> {
        let (columns, names) = (self.sample_columns.as_ref()?, self.grid.header.as_ref()?);
        Some(columns.iter().map(|&column| names[column].clone()).collect())
    }

    /// Whether, with variables in rows, a name is that of a column of the file and of no row.
    pub fn is_across(&self, name: &str) -> bool {
        self.grid.header.as_ref().is_some_and(|header| find_name(name, header).is_some())
            && find_name(name, &self.names).is_none()
    }

    pub fn variables_in_rows(&self) -> bool {
        self.sample_columns.is_some()
    }

    /// The variable of this name, or else of this number.
    pub fn find(&self, name: &str, purpose: &str) -> Result<usize, Error> {
        let numbered = || name.parse().ok().filter(|j| (1..=self.own).contains(j));
        let is_titled = |&j: &usize| self.names[j].is_empty() && self.title(j) == name;
        find_name(name, &self.names)
            .or_else(|| (0..self.names.len()).find(is_titled))
            .or_else(|| numbered().map(|number: usize| number - 1))
            .ok_or_else(|| self.absent(name, purpose))
    }

    pub fn absent(&self, name: &str, purpose: &str) -> Error {
        let what = if self.variables_in_rows() { "row" } else { "column" };
        let in_first_column = |sample| self.cell(sample, 0) == Cell::Text(name);
        let hint = match !self.variables_in_rows() && (0..self.samples).any(in_first_column) {
            true => {
                format!("a row has that name; if rows are variables, pass {VARIABLES_IN_ROWS}")
            }
            false => {
                let others = self.joined.iter().flat_map(|joined| &joined.frame.names);
                hint(name, &Vec::from_iter(self.names[..self.own].iter().chain(others).cloned()))
            }
        };
        Error::new(ErrorKind::Name, format!("there is no {what} {} {purpose}: {hint}", quote(name)))
    }

    /// Whether most of a variable's values are numbers, or were meant as numbers.
    pub fn is_meant_numeric(&self, variable: usize) -> bool {
        !matches!(self.declared(variable), Some(Declared::Nominal | Declared::Labels))
            && (2 * self.words(variable) <= self.present(variable) || self.is_censored(variable))
    }

    /// How many of a variable's cells are texts that were not meant as numbers.
    pub fn words(&self, variable: usize) -> usize {
        let is_word = |cell: &Cell| matches!(cell, Cell::Text(text) if !resembles_number(text));
        match self.tallies[variable].texts {
            0 => 0,
            _ => self.cells(variable).filter(is_word).count(),
        }
    }

    /// Whether a variable has many different numbers and only a code or two, such as `ND`.
    pub fn is_censored(&self, variable: usize) -> bool {
        let (mut numbers, mut words) = (HashSet::new(), HashSet::new());
        for cell in self.cells(variable) {
            match cell {
                Cell::Number(value) => _ = numbers.insert(value.to_bits()),
                Cell::Text(text) => _ = words.insert(text),
                _ => {}
            }
            if words.len() > 2 {
                return false;
            }
        }
        numbers.len() >= 10
    }

    /// Whether any of the file's own cells passes a test.
    pub fn any(&self, test: impl Fn(f64) -> bool) -> bool {
        any(&self.grid.values, test)
    }

    /// The columns of these rising samples and these variables, in the grid's own memory. Cells
    /// that are not numbers are NaN.
    pub fn into_columns(
        mut self,
        samples: &[usize],
        variables: &[usize],
    ) -> StoredColumns<'static> {
        if self.grid.packed.is_empty() && variables.is_sorted() {
            return self.into_matrix(samples, variables).into();
        } else if self.grid.packed.is_empty() {
            let rising = siri_math::order::sorted(variables);
            let order = Vec::from_iter(variables.iter().map(|j| rising.partition_point(|k| k < j)));
            return self.into_matrix(samples, &rising).select(Axis(1), &order).into();
        }
        let rows = Vec::from_iter(samples.iter().map(|&i| self.position(i, 0).1 - 1));
        let people = self.grid.width - 1;
        let picks = (rows.len() < people).then(|| Picks::new(&rows, people));
        let column = |&j: &usize| match self.grid.packed_place(j).filter(|_| j < self.own) {
            Some(place) => {
                let all = Column::TwoBit(std::mem::take(&mut self.grid.packed[place].1));
                picks.as_ref().map(|picks| all.pick(picks)).unwrap_or(all)
            }
            None => Vec::from_iter(samples.iter().map(|&i| self.cell(i, j).number())).into(),
        };
        StoredColumns::new(samples.len(), variables.iter().map(column).collect())
    }

    fn into_matrix(self, samples: &[usize], variables: &[usize]) -> Array2<f64> {
        let (variables, joined) = variables.split_at(variables.partition_point(|&j| j < self.own));
        let column = |&j: &usize| samples.iter().map(|&i| self.cell(i, j).number()).collect();
        let joined: Vec<Array1<f64>> = joined.iter().map(column).collect();
        let in_file: Option<Vec<_>> =
            self.sample_columns.map(|columns| samples.iter().map(|&i| columns[i]).collect());
        let (rows, columns) = in_file.as_deref().map_or((samples, variables), |c| (variables, c));
        let (mut values, width) = (self.grid.values, self.grid.width);
        let mut kept = 0;
        for &row in rows {
            for &column in columns {
                values[kept] = values[row * width + column];
                kept += 1;
            }
        }
        values.truncate(kept);
        values.shrink_to_fit();
        let matrix = Array2::from_shape_vec((rows.len(), columns.len()), values)
            .expect("one value was kept for each row and column");
        let mut matrix = if in_file.is_some() { matrix.reversed_axes() } else { matrix };
        for column in joined {
            matrix.push_column(column.view()).expect("it has a value for each sample");
        }
        matrix
    }
}

/// With no early exit, so that it runs in vector instructions.
fn any(values: &[f64], test: impl Fn(f64) -> bool) -> bool {
    values.iter().fold(false, |found, &value| found | test(value))
}
