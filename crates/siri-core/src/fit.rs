//! What a method returns.

use std::borrow::Cow;
use std::fmt;

use serde::Serialize;

use crate::model::Model;

/// The result of a method. Columns count from 0. Only `selected` is required.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The selected columns, in order of entry.
    pub selected: Vec<usize>,
    /// The leading columns, best first: at least [`crate::default_screen_size`] of them where so
    /// many are usable. Empty if the method does not rank.
    pub ranking: Vec<usize>,
    /// How SIRI's two searches share `selected`.
    pub sets: Option<Sets>,
    /// Each addition and deletion, in order.
    pub trace: Vec<Step>,
    /// The grid that was tried.
    pub tuning: Option<Tuning>,
    /// Predicts the response of new rows.
    pub model: Option<Model>,
    /// What a user should know about this fit.
    pub warnings: Vec<Warning>,
    /// The fit's own measure of its time, for a program whose start-up should not count.
    pub seconds: Option<f64>,
}

impl Fit {
    /// A fit with these columns and nothing else.
    pub fn new(selected: Vec<usize>) -> Self {
        Self { selected, ..Self::default() }
    }
}

/// The first-order set F and the second-order set G, each in order of entry.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sets {
    /// F: variables that shift the slice means along a few directions.
    pub first_order: Vec<usize>,
    /// G: variables whose law given F differs between slices in any way.
    pub second_order: Vec<usize>,
    /// q: the number of SIR directions.
    pub directions: usize,
}

impl Sets {
    /// F, G and q.
    pub fn new(first_order: Vec<usize>, second_order: Vec<usize>, directions: usize) -> Self {
        Self { first_order, second_order, directions }
    }

    /// F, then G.
    pub fn columns(&self) -> Vec<usize> {
        [self.first_order.as_slice(), &self.second_order].concat()
    }
}

/// Whether a variable came or went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// It entered.
    Add,
    /// It left.
    Delete,
}

/// One addition or deletion.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The part of the search that took it, such as `first order`.
    pub stage: Cow<'static, str>,
    /// Addition or deletion.
    pub action: Action,
    /// The variable.
    pub column: usize,
    /// The evidence for the variable: larger is stronger.
    pub statistic: f64,
    /// What the statistic was compared with, if anything.
    pub threshold: Option<f64>,
}

impl Step {
    /// A step with all its fields.
    pub fn new(
        stage: impl Into<Cow<'static, str>>,
        action: Action,
        column: usize,
        statistic: f64,
        threshold: Option<f64>,
    ) -> Self {
        Self { stage: stage.into(), action, column, statistic, threshold }
    }
}

/// A grid of tuning values and the error of each.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tuning {
    /// What was minimised, in words.
    pub criterion: &'static str,
    /// The names of the tuned parameters.
    pub parameters: Vec<&'static str>,
    /// The cells, in the order tried.
    pub cells: Vec<Cell>,
    /// The place of the winning cell, unless all were skipped.
    pub winner: Option<usize>,
}

impl Tuning {
    /// A grid with all its fields.
    pub fn new(
        criterion: &'static str,
        parameters: Vec<&'static str>,
        cells: Vec<Cell>,
        winner: Option<usize>,
    ) -> Self {
        Self { criterion, parameters, cells, winner }
    }
}

/// One cell of a [`Tuning`] grid.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cell {
    /// The value of each tuned parameter.
    pub values: Vec<f64>,
    /// How many variables the cell selected.
    pub size: usize,
    /// Its score, unless it was skipped. It ranks cells, and is no estimate of prediction error.
    pub score: Option<f64>,
}

impl Cell {
    /// A cell with all its fields.
    pub fn new(values: Vec<f64>, size: usize, score: Option<f64>) -> Self {
        Self { values, size, score }
    }
}

/// Something that did not stop a fit, but bears on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Columns with one value, which were never candidates.
    ConstantColumns(Vec<usize>),
    /// Columns that the selected ones explain exactly, which could not enter after them.
    ExplainedColumns(Vec<usize>),
    /// The smallest slice has only this many rows.
    SmallSlice(usize),
    /// The first-order search found fewer variables than this many directions.
    Void(usize),
    /// The named solver stopped before it converged.
    NotConverged(String),
    /// Anything else, with what to try.
    Other(String),
}

impl Warning {
    /// The warning in words, with `name` naming each column.
    pub fn describe(&self, name: impl Fn(usize) -> String) -> String {
        const SHOWN: usize = 5;
        let list = |columns: &[usize]| {
            let names: Vec<String> = columns.iter().take(SHOWN).map(|&j| name(j)).collect();
            match columns.len().saturating_sub(SHOWN) {
                0 => names.join(", "),
                more => format!("{} and {more} more", names.join(", ")),
            }
        };
        match self {
            Self::ConstantColumns(columns) => {
                format!("constant, so never a candidate: {}", list(columns))
            }
            Self::ExplainedColumns(columns) => format!(
                "explained exactly by the selected variables, so not a candidate: {}",
                list(columns)
            ),
            Self::SmallSlice(rows @ ..3) => format!(
                "a slice or class has only {rows} of the 3 rows that the second-order step needs, \
                 so that step was skipped; merge or drop rare classes"
            ),
            Self::SmallSlice(rows) => format!(
                "the smallest slice has {rows} rows, and the tests are unreliable below about 10 \
                 (40 is advised); lower `slices`, or merge rare classes"
            ),
            Self::Void(directions) => format!(
                "the selection is void: the first-order step found fewer variables than \
                 `directions` = {directions}; the second-order step ran all the same"
            ),
            Self::NotConverged(solver) => {
                format!("{solver} did not converge, so the selection may be inexact")
            }
            Self::Other(text) => text.clone(),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.describe(|column| format!("x{}", column + 1)))
    }
}
