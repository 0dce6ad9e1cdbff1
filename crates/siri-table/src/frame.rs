//! A file's cells as samples by variables, whichever way round the file has them.

use std::collections::HashSet;

use ndarray::Array2;

use crate::cell::resembles_number;
use crate::grid::{Cell, Grid};
use crate::text::{find_name, hint, quote};
use crate::{Error, ErrorKind, Notice, Options, Source, footer, limits};

pub(crate) struct Frame {
    grid: Grid,
    /// A name for each variable, empty where the file has none.
    pub names: Vec<String>,
    /// With variables in rows: the file's column of each sample.
    sample_columns: Option<Vec<usize>>,
    pub samples: usize,
}

/// How many of a variable's cells are not numbers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub missing: u32,
    pub texts: u32,
}

impl Frame {
    pub fn read<'a>(
        source: Source<'a>,
        options: &Options<'a>,
        known: &[&str],
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Error> {
        let known = if options.variables_in_rows { &[] } else { known };
        let mut grid = Grid::read(source, options, known, notices)?;
        footer::drop_summary_rows(&mut grid, options.variables_in_rows, notices);
        if options.variables_in_rows {
            return Ok(Self::transposed(grid, notices));
        }
        check_row_names(&grid)?;
        let names = grid.layout.names.take().unwrap_or_else(|| numbered(grid.layout.width));
        Ok(Self { names, sample_columns: None, samples: grid.rows(), grid })
    }

    fn transposed(grid: Grid, notices: &mut Vec<Notice>) -> Self {
        let (rows, width) = (grid.rows(), grid.layout.width);
        let mut tallies = vec![Tally::default(); width];
        tally(&grid, |_, column| Some(column), &mut tallies);
        let header = |column: usize| grid.layout.names.as_ref().map(|names| names[column].as_str());
        let is_text = |column: usize| {
            let Tally { missing, texts } = tallies[column];
            let has_no_number = (missing + texts) as usize == rows;
            (has_no_number && texts > 0) || (texts > 1 && 2 * texts as usize > rows)
        };
        let is_filler =
            |column| header(column) == Some("") && tallies[column].missing as usize == rows;
        let measured = |row| matches!(grid.cell(row, 0), Cell::Number(v) if v.fract() != 0.0);
        let starts_with_sample = header(0).is_none()
            || (header(0) != Some("") && 2 * (0..rows).filter(|&row| measured(row)).count() > rows);
        // Whole numbers in the first column are names, unless the names come after the samples.
        let name_column = match (0..width).find(|&column| is_text(column)) {
            Some(text) if starts_with_sample || (text > 1 && text + 1 == width) => Some(text),
            _ => (!starts_with_sample).then_some(0),
        };
        let (annotations, samples): (Vec<_>, Vec<_>) = (0..width)
            .filter(|&column| Some(column) != name_column && !is_filler(column))
            .partition(|&column| is_text(column));
        if !annotations.is_empty() {
            let name = |j: usize| header(j).map_or_else(|| format!("column {}", j + 1), Into::into);
            notices.push(Notice::Annotations(annotations.into_iter().map(name).collect()));
        }
        let names = match name_column {
            Some(column) => {
                (0..rows).map(|row| grid.label(row, column).unwrap_or_default()).collect()
            }
            None => numbered(rows),
        };
        Self { grid, names, samples: samples.len(), sample_columns: Some(samples) }
    }

    fn position(&self, sample: usize, variable: usize) -> (usize, usize) {
        match &self.sample_columns {
            Some(columns) => (variable, columns[sample]),
            None => (sample, variable),
        }
    }

    pub fn cell(&self, sample: usize, variable: usize) -> Cell<'_> {
        let (row, column) = self.position(sample, variable);
        self.grid.cell(row, column)
    }

    pub fn cells(&self, variable: usize) -> impl Iterator<Item = Cell<'_>> {
        (0..self.samples).map(move |sample| self.cell(sample, variable))
    }

    pub fn label(&self, sample: usize, variable: usize) -> Option<String> {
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
        match self.sample_columns {
            Some(_) => format!("row {}", self.grid.row_number(variable)),
            None => format!("column {}", variable + 1),
        }
    }

    /// Where a cell is in the file.
    pub fn place(&self, sample: usize, variable: usize) -> String {
        let (row, column) = self.position(sample, variable);
        let place = format!("row {}, column {}", self.grid.row_number(row), column + 1);
        match self.names[variable].as_str() {
            "" => place,
            name => format!("{place} ({})", quote(name)),
        }
    }

    /// The names that the header gives the samples, with variables in rows.
    pub fn header_samples(&self) -> Option<Vec<String>> {
        let (columns, names) = (self.sample_columns.as_ref()?, self.grid.layout.names.as_ref()?);
        Some(columns.iter().map(|&column| names[column].clone()).collect())
    }

    pub fn variables_in_rows(&self) -> bool {
        self.sample_columns.is_some()
    }

    /// The variable of this name, or else of this number.
    pub fn find(&self, name: &str, purpose: &str) -> Result<usize, Error> {
        let numbered = || name.parse().ok().filter(|j| (1..=self.names.len()).contains(j));
        find_name(name, &self.names)
            .or_else(|| numbered().map(|number: usize| number - 1))
            .ok_or_else(|| self.absent(name, purpose))
    }

    pub fn absent(&self, name: &str, purpose: &str) -> Error {
        let what = if self.variables_in_rows() { "row" } else { "column" };
        let in_first_column = |sample| self.cell(sample, 0) == Cell::Text(name);
        let hint = match !self.variables_in_rows() && (0..self.samples).any(in_first_column) {
            true => "a row has that name; if rows are variables, pass --variables-in-rows".into(),
            false => hint(name, &self.names),
        };
        Error::new(ErrorKind::Name, format!("there is no {what} {} {purpose}: {hint}", quote(name)))
    }

    pub fn tally(&self, variable: usize) -> Tally {
        let missing = self.cells(variable).filter(|&cell| cell == Cell::Missing).count() as u32;
        let texts =
            self.cells(variable).filter(|cell| matches!(cell, Cell::Text(_))).count() as u32;
        Tally { missing, texts }
    }

    /// Refuses a number that is too large in one of these variables.
    pub fn check_sizes(&self, variables: impl Iterator<Item = usize>) -> Result<(), Error> {
        let too_large = |value: f64| value.abs() > limits::VALUE;
        if !self.grid.values.iter().any(|&value| too_large(value)) {
            return Ok(());
        }
        for variable in variables {
            let found =
                self.cells(variable).position(|c| matches!(c, Cell::Number(v) if too_large(v)));
            if let Some(sample) = found {
                let (place, limit) = (self.place(sample, variable), limits::VALUE);
                let message = format!("{place}: the number is larger than {limit:e}: rescale it");
                return Err(Error::new(ErrorKind::Limit, message));
            }
        }
        Ok(())
    }

    pub fn tallies(&self) -> Vec<Tally> {
        let mut tallies = vec![Tally::default(); self.names.len()];
        match &self.sample_columns {
            Some(columns) => {
                let variable = |row, column| columns.binary_search(&column).ok().map(|_| row);
                tally(&self.grid, variable, &mut tallies);
            }
            None => tally(&self.grid, |_, column| Some(column), &mut tallies),
        }
        tallies
    }

    /// Whether most of a variable's values are numbers, or were meant as numbers.
    pub fn is_meant_numeric(&self, variable: usize, tally: Tally) -> bool {
        let words = |cell: &Cell| matches!(cell, Cell::Text(text) if !resembles_number(text));
        tally.texts == 0
            || 2 * self.cells(variable).filter(words).count()
                <= self.samples - tally.missing as usize
            || self.is_censored(variable)
    }

    /// Whether a variable has many different numbers and only a code or two, such as `ND`.
    fn is_censored(&self, variable: usize) -> bool {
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

    /// The matrix of these samples and variables, both rising, in the grid's own memory. Cells
    /// that are not numbers are NaN.
    pub fn into_matrix(self, samples: &[usize], variables: &[usize]) -> Array2<f64> {
        let in_file: Option<Vec<_>> =
            self.sample_columns.map(|columns| samples.iter().map(|&i| columns[i]).collect());
        let (rows, columns) = in_file.as_deref().map_or((samples, variables), |c| (variables, c));
        let (mut values, width) = (self.grid.values, self.grid.layout.width);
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
        if in_file.is_some() { matrix.reversed_axes() } else { matrix }
    }
}

fn numbered(variables: usize) -> Vec<String> {
    (1..=variables).map(|number| format!("x{number}")).collect()
}

fn tally(grid: &Grid, variable: impl Fn(usize, usize) -> Option<usize>, tallies: &mut [Tally]) {
    for (row, values) in grid.values.chunks_exact(grid.layout.width).enumerate() {
        for (column, _) in values.iter().enumerate().filter(|(_, value)| value.is_nan()) {
            let Some(variable) = variable(row, column) else { continue };
            match grid.cell(row, column) {
                Cell::Missing => tallies[variable].missing += 1,
                _ => tallies[variable].texts += 1,
            }
        }
    }
}

/// A header that is one name short means row names only if the first column could be names.
fn check_row_names(grid: &Grid) -> Result<(), Error> {
    let mut seen = HashSet::new();
    let mut is_name = |row| {
        // R numbers the repeats of row 7 as 7.1, 7.2 and so on.
        let measured = matches!(grid.cell(row, 0), Cell::Number(v) if v < 0.0 || (row == 0 && v.fract() != 0.0));
        !measured && seen.insert(grid.label(row, 0))
    };
    if !grid.layout.short_header || (0..grid.rows()).all(&mut is_name) {
        return Ok(());
    }
    let message = format!(
        "the header has {} names, but the rows have {} cells and do not start with row names: \
         add the missing name",
        grid.layout.width - 1,
        grid.layout.width
    );
    Err(Error::new(ErrorKind::Shape, message))
}
