//! What a fit says about each variable that it selected.

use serde::{Deserialize, Serialize};

use super::stored::any_number;

/// The case for one selected variable, given all the others that were selected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// The variable.
    pub column: usize,
    /// On the method's own scale: larger is stronger.
    #[serde(with = "any_number")]
    pub statistic: f64,
    /// The chance of as much from one irrelevant column, with no allowance for the search.
    pub p_value: Option<f64>,
    /// How the variable acts, strongest first. Empty if the method does not say.
    pub effects: Vec<Effect>,
}

impl Evidence {
    /// Evidence that names no effect.
    pub fn new(column: usize, statistic: f64, p_value: Option<f64>) -> Self {
        Self { column, statistic, p_value, effects: Vec::new() }
    }
}

/// One way in which a variable bears on the response. Its partners are in
/// [`crate::Fit::interactions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Effect {
    /// The mean, or the odds of a class, moves one way with it.
    Trend,
    /// The mean, or the odds of a class, is curved in it.
    Curve,
    /// The mean, or the odds of a class, differs between its categories.
    Levels,
    /// The spread of the response changes with it.
    Spread,
    /// Its effect depends on other variables.
    Interaction,
}

/// A selected variable, and the columns that could stand in for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signal {
    /// The selected variable.
    pub column: usize,
    /// The fewest columns that hold the true one with probability 0.95, each with its
    /// probability, likeliest first.
    pub candidates: Vec<(usize, f64)>,
}

impl Signal {
    /// A signal with all its fields.
    pub fn new(column: usize, candidates: Vec<(usize, f64)>) -> Self {
        Self { column, candidates }
    }
}
