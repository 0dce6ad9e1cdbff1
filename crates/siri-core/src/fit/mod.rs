//! What a method returns.

mod finding;
mod stored;
mod warning;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Deserializer, Serialize};

pub use self::finding::{Effect, Evidence, Signal};
use self::stored::any_number;
pub use self::warning::Warning;
use crate::model::Model;

/// The result of a method. Columns count from 0. Only `selected` is required.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Fit {
    /// The selected columns, in order of entry.
    pub selected: Vec<usize>,
    /// The leading columns, best first: at least [`crate::default_screen_size`] of them where so
    /// many are usable. Empty if the method does not rank.
    pub ranking: Vec<usize>,
    /// The final evidence for each of `selected`, in that order. Empty if the method has none.
    pub evidence: Vec<Evidence>,
    /// The stand-ins for each of `selected`, in that order. Empty if the method seeks none.
    pub signals: Vec<Signal>,
    /// The groups of columns that act together, strongest first, if the method names them.
    pub interactions: Vec<Vec<usize>>,
    /// The columns with a term of their own, if the method tells those from its products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub main_effects: Option<Vec<usize>>,
    /// The slope of every column, in the data's units. Empty unless the fit is linear.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub coefficients: Vec<f64>,
    /// A 95% interval for each of `coefficients`. Empty if the method gives none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub intervals: Vec<[f64; 2]>,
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
    /// Any numbers of its own that the method reports, by name.
    pub metrics: BTreeMap<String, f64>,
    /// The fit's own measure of its time, for a program whose start-up should not count.
    pub seconds: Option<f64>,
}

impl Fit {
    /// A fit with these columns and nothing else.
    pub fn new(selected: Vec<usize>) -> Self {
        Self { selected, ..Self::default() }
    }

    /// Whether each of the first `width` columns is selected.
    pub fn support(&self, width: usize) -> Vec<bool> {
        let mut mask = vec![false; width];
        self.selected.iter().filter(|&&j| j < width).for_each(|&j| mask[j] = true);
        mask
    }

    /// Each pair of columns that share one of `interactions`: once, the smaller first, and rising.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let mut pairs = BTreeSet::new();
        for group in &self.interactions {
            for (place, &a) in group.iter().enumerate() {
                pairs.extend(group[..place].iter().map(|&b| [a.min(b), a.max(b)]));
            }
        }
        pairs.into_iter().collect()
    }
}

/// The first-order set F and the second-order set G, each in order of entry.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// It entered.
    Add,
    /// It left.
    Delete,
}

/// One addition or deletion.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The part of the search that took it, such as `first order`.
    pub stage: Cow<'static, str>,
    /// Addition or deletion.
    pub action: Action,
    /// The variable.
    pub column: usize,
    /// The evidence for the variable: larger is stronger.
    #[serde(with = "any_number")]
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

impl<'de> Deserialize<'de> for Tuning {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Owned {
            criterion: String,
            parameters: Vec<String>,
            cells: Vec<Cell>,
            winner: Option<usize>,
        }
        let Owned { criterion, parameters, cells, winner } = Owned::deserialize(from)?;
        let too_many = || serde::de::Error::custom("the tuning's labels are too long or too many");
        let label =
            |text: &String| siri_math::names::lasting_within_limits(text).ok_or_else(too_many);
        let parameters = parameters.iter().map(label).collect::<Result<_, _>>()?;
        Ok(Self::new(label(&criterion)?, parameters, cells, winner))
    }
}

/// One cell of a [`Tuning`] grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
