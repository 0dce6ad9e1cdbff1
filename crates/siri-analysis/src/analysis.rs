//! The result of a selection on a table.

use ndarray::Array2;
use serde::Serialize;
use serde_json::{Map, Value};
use siri_core::{Action, Effect, Transform, Tuning};

use crate::sizes::refit::Refit;
use crate::{CrossValidated, Pair, SavedModel, Screening, Size, Stability, Variable};

/// A selection, with all that a summary or a page shows. Its serialised form is what
/// `siri select --json` prints, and leaves out the values of single rows.
///
/// The summaries by slice describe the predictors as the method saw them, after any transform.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The method's id.
    pub method: String,
    /// Its parameters, defaults included.
    pub parameters: Map<String, Value>,
    /// What was done to the predictors first.
    #[serde(skip)]
    pub transform: Transform,
    /// The seed of its folds and subsamples.
    pub seed: u64,
    /// Where the data come from, if that is known.
    #[serde(skip)]
    pub source: Option<String>,
    /// Rows.
    pub n: usize,
    /// Predictors.
    pub p: usize,
    /// The response's name.
    pub response: String,
    /// The class labels, or none for a numeric response.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<String>,
    /// Each row's response, or its position in `classes`.
    #[serde(skip)]
    pub response_values: Vec<f64>,
    /// How many groups of dependent rows there are, if any were marked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub groups: Option<usize>,
    /// Whether the rows were marked as in order of time.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub series: bool,
    /// Whether each row's response was observed, if it is a censored time.
    #[serde(skip)]
    pub events: Option<Vec<bool>>,
    /// The covariates that were adjusted for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub given: Vec<String>,
    /// The selected variables, in order of entry.
    pub selected: Vec<String>,
    /// Their columns, from 0.
    #[serde(skip)]
    pub columns: Vec<usize>,
    /// The evidence for each, given the others. Empty if the method has none.
    pub evidence: Vec<Finding>,
    /// The effect of each of the first 200. Empty if the method does not predict.
    pub sizes: Vec<Size>,
    /// The columns that could stand in for each. Empty if the method seeks none.
    pub signals: Vec<StandIns>,
    /// The groups of variables that act together, if the method names them.
    pub interactions: Vec<Vec<String>>,
    /// What else the data show, such as that another goal suits them better.
    pub advice: Vec<String>,
    /// SIRI's first-order set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_order: Option<Vec<String>>,
    /// SIRI's second-order set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub second_order: Option<Vec<String>>,
    /// Each addition and deletion.
    pub path: Vec<PathStep>,
    /// The grid that was tried. Its scores are no estimate of prediction error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    /// The slices of the response, or its classes. Empty if it cannot be sliced.
    pub slices: Vec<Slice>,
    /// Each row's position in `slices`.
    #[serde(skip)]
    pub slice_of_row: Vec<usize>,
    /// The SIR directions, unless nothing or too much was selected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sir: Option<Directions>,
    /// The selected variables, in the order of `selected`.
    pub variables: Vec<Variable>,
    /// The pairs among the first [`Pair::VARIABLES`] selected variables, smallest p-value first.
    pub pairs: Vec<Pair>,
    /// The top of the marginal screening.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub screening: Option<Screening>,
    /// How often each variable is selected in subsamples, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stability: Option<Stability>,
    /// The errors of the method's predictions, if it makes any.
    #[serde(flatten)]
    pub performance: Option<Performance>,
    /// The errors of the whole fit on held-out rows, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<CrossValidated>,
    /// What the reader left out or assumed.
    pub notices: Vec<String>,
    /// What bears on the result, and what to try.
    pub warnings: Vec<String>,
    /// The model, if the method predicts.
    #[serde(skip)]
    pub model: Option<SavedModel>,
    /// The training values of the model's predictors.
    #[serde(skip)]
    pub(crate) model_inputs: Array2<f64>,
    #[serde(skip)]
    pub(crate) refit: Option<Refit>,
}

/// The case for one selected variable, given all the others.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The variable.
    pub variable: String,
    /// On the method's own scale: larger is stronger.
    pub statistic: f64,
    /// The chance of as much from one irrelevant column, with no allowance for the search.
    pub p_value: Option<f64>,
    /// How it acts, strongest first. Empty if the method does not say.
    pub effects: Vec<Effect>,
}

/// A selected variable, and the columns that could stand in for it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StandIns {
    /// The selected variable.
    pub variable: String,
    /// The fewest columns that hold the true one with probability 0.95, likeliest first.
    pub candidates: Vec<Candidate>,
}

/// One column of [`StandIns`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// Its name.
    pub name: String,
    /// The probability that it is the true one.
    pub probability: f64,
}

/// One addition or deletion.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PathStep {
    /// The variable.
    pub name: String,
    /// The part of the search that took the step, such as `first order`.
    pub stage: String,
    /// Addition or deletion.
    pub action: Action,
    /// The evidence for the variable: larger is stronger.
    pub statistic: f64,
    /// What the statistic was compared with, if anything.
    pub threshold: Option<f64>,
}

/// A slice of a numeric response, or a class.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Slice {
    /// The class label, or the slice's number from 1.
    pub label: String,
    /// Its rows.
    pub rows: usize,
    /// The least and the greatest response, for a numeric one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<(f64, f64)>,
}

/// The sliced inverse regression of SIRI's first-order set or, without one, of all that is selected.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Directions {
    /// The variables that the loadings belong to.
    pub variables: Vec<String>,
    /// Strongest first.
    pub directions: Vec<Direction>,
}

/// One SIR direction.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Direction {
    /// The share of the projection's variance that lies between slices.
    pub profile_r_squared: f64,
    /// The weights of the standardised variables: of length 1, with the largest positive.
    pub loadings: Vec<f64>,
    /// Each row's projection on them.
    #[serde(skip)]
    pub projections: Vec<f64>,
}

/// How prediction errors are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Loss {
    /// The number of rows put in the wrong class.
    WrongClasses,
    /// The mean absolute error.
    MeanAbsolute,
    /// One less Harrell's concordance: the share of the pairs of times that the risks put in the
    /// wrong order.
    Discordance,
}

/// The errors of a model's predictions.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Performance {
    /// The measure.
    pub loss: Loss,
    /// On the rows that chose and fitted the model, so optimistic.
    #[serde(serialize_with = "whole_if_possible")]
    pub train_error: f64,
    /// On the test rows.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "optional_whole")]
    pub test_error: Option<f64>,
    /// The number of test rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_rows: Option<usize>,
    /// The training error with no predictors: of the median or the commonest class, or a half.
    #[serde(serialize_with = "whole_if_possible")]
    pub train_baseline: f64,
    /// The error of that same prediction on the test rows.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "optional_whole")]
    pub test_baseline: Option<f64>,
    /// The area under the ROC curve of the training rows, for two classes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub train_auc: Option<f64>,
    /// That of the test rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_auc: Option<f64>,
    /// Minus the mean log probability of the true one of two classes, in training.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub train_log_loss: Option<f64>,
    /// That of the test rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_log_loss: Option<f64>,
}

/// A count of wrong classes reads as `2`, not `2.0`.
fn whole_if_possible<S: serde::Serializer>(value: &f64, to: S) -> Result<S::Ok, S::Error> {
    let whole = *value as u32;
    if f64::from(whole) == *value { to.serialize_u32(whole) } else { to.serialize_f64(*value) }
}

fn optional_whole<S: serde::Serializer>(value: &Option<f64>, to: S) -> Result<S::Ok, S::Error> {
    whole_if_possible(&value.unwrap_or(f64::NAN), to)
}
