//! Fitted models that predict the response of new rows.

mod forward;
mod groups;
mod indicators;
mod inverse;
mod margin;
mod radial;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

pub use forward::{Factor, Forward, Term};
pub use groups::{Groups, Prediction};
pub use indicators::Expansion;
pub use inverse::Inverse;
pub(crate) use inverse::{BATCH, Batch};
pub use margin::Margin;
pub use radial::Radial;

use crate::statistics::Pool;
use crate::{Columns, Error, Response, Scanner, Sets};

/// A fitted model. Its columns are those of the training matrix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// The single score is the predicted response.
    Regression {
        /// One score.
        score: Forward,
    },
    /// The single score estimates 0 for the first class and 1 for the second, and is cut at ½.
    Indicator {
        /// One score.
        score: Forward,
        /// The codes of the two classes.
        codes: [usize; 2],
    },
    /// The probability of each group is proportional to the exponential of its score.
    Softmax {
        /// One score for each group.
        scores: Forward,
        /// The groups.
        groups: Groups,
    },
    /// SIRI's model of the selected variables given the slice.
    Inverse {
        /// The law within each group.
        laws: Inverse,
        /// The groups.
        groups: Groups,
    },
    /// Another model, on transformed columns.
    Transformed {
        /// The transform of each column that `model` reads.
        margins: Vec<Margin>,
        /// Fitted to the transformed columns.
        model: Box<Model>,
    },
    /// Another model, on a matrix in which categories have become indicator columns.
    Expanded {
        /// The source of each column of that matrix.
        expansions: Vec<Expansion>,
        /// Its columns are places in `expansions`.
        model: Box<Model>,
    },
    /// Bumps, whose scores are read as a softmax's if there are groups, or else as a regression's.
    Radial {
        /// One score for each group, or a single one.
        scores: Radial,
        /// The groups.
        groups: Option<Groups>,
    },
    /// The weighted mean of other models' probabilities if they have the same groups, or else of
    /// the numbers that they predict.
    Blend {
        /// Each model, after its positive weight.
        parts: Vec<(f64, Model)>,
    },
}

impl Model {
    /// SIRI's prediction model for the sets F and G, fitted to the scanner's data.
    pub fn inverse(scanner: &Scanner, sets: &Sets) -> Result<Self, Error> {
        scanner.check_columns(&sets.columns())?;
        let laws = Inverse::fit(&Pool::complete(*scanner, sets.columns()), sets);
        Ok(Self::Inverse { laws, groups: scanner.slicing.groups().clone() })
    }

    /// The slices or classes that the model gives probabilities for.
    pub fn groups(&self) -> Option<&Groups> {
        match self {
            Self::Regression { .. } | Self::Indicator { .. } => None,
            Self::Softmax { groups, .. } | Self::Inverse { groups, .. } => Some(groups),
            Self::Transformed { model, .. } | Self::Expanded { model, .. } => model.groups(),
            Self::Radial { groups, .. } => groups.as_ref(),
            Self::Blend { parts } => {
                let first = parts.first()?.1.groups();
                first.filter(|_| parts[1..].iter().all(|part| part.1.groups() == first))
            }
        }
    }

    /// The columns that the model reads, rising.
    pub fn columns(&self) -> Vec<usize> {
        let mut columns: Vec<usize> =
            self.clone().column_slots().into_iter().map(|slot| *slot).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Moves the model to a matrix whose columns are laid out differently.
    pub fn renumber(&mut self, mut new_column: impl FnMut(usize) -> usize) {
        self.column_slots().into_iter().for_each(|slot| *slot = new_column(*slot));
    }

    fn column_slots(&mut self) -> Vec<&mut usize> {
        match self {
            Self::Regression { score }
            | Self::Indicator { score, .. }
            | Self::Softmax { scores: score, .. } => score
                .terms
                .iter_mut()
                .flat_map(|term| &mut term.factors)
                .map(Factor::column_mut)
                .collect(),
            Self::Inverse { laws, .. } => laws.columns.iter_mut().collect(),
            Self::Transformed { margins, model } => margins
                .iter_mut()
                .map(|margin| &mut margin.column)
                .chain(model.column_slots())
                .collect(),
            Self::Expanded { expansions, .. } => {
                expansions.iter_mut().map(|source| &mut source.column).collect()
            }
            Self::Radial { scores, .. } => {
                scores.inputs.iter_mut().map(Factor::column_mut).collect()
            }
            Self::Blend { parts } => {
                parts.iter_mut().flat_map(|part| part.1.column_slots()).collect()
            }
        }
    }

    /// Checks that the parts of a model fit together, and that it reads no column past `width`.
    pub fn check(&self, width: usize) -> Result<(), Error> {
        if !self.is_sound() {
            return Err(Error::Unsuitable("the parts of the model do not fit together".into()));
        }
        match self.columns().last() {
            Some(&last) if last >= width => Err(Error::Unsuitable(format!(
                "the model reads column {}, but there are only {width}",
                last.saturating_add(1)
            ))),
            _ => Ok(()),
        }
    }

    fn is_sound(&self) -> bool {
        match self {
            _ if self.groups().is_some_and(|groups| groups.count() == 0) => false,
            Self::Regression { score } | Self::Indicator { score, .. } => score.has_scores(1),
            Self::Softmax { scores, groups } => scores.has_scores(groups.count()),
            Self::Inverse { laws, groups } => laws.has_slices(groups.count()),
            Self::Transformed { margins, model } => {
                margins.iter().all(Margin::is_sound) && model.is_sound()
            }
            Self::Expanded { expansions, model } => model.check(expansions.len()).is_ok(),
            Self::Radial { scores, groups } => {
                scores.has_scores(groups.as_ref().map_or(1, Groups::count))
            }
            Self::Blend { parts } => {
                let has_groups = self.groups().is_some();
                let is_sound = |(weight, model): &(f64, Model)| {
                    let can_blend = has_groups || model.predicts_numbers();
                    weight.is_normal() && *weight > 0.0 && model.is_sound() && can_blend
                };
                !parts.is_empty() && parts.iter().all(is_sound)
            }
        }
    }

    fn predicts_numbers(&self) -> bool {
        match self {
            Self::Indicator { .. } => false,
            Self::Transformed { model, .. } | Self::Expanded { model, .. } => {
                model.predicts_numbers()
            }
            _ => !matches!(self.groups(), Some(Groups::Classes { .. })),
        }
    }

    /// [`Self::predict`] for predictors in any form. It copies only the columns that it reads.
    pub fn predict_columns(&self, x: Columns) -> Result<Prediction, Error> {
        if let Some(x) = x.as_dense() {
            return self.predict(x);
        }
        self.check(x.ncols())?;
        let (columns, mut model) = (self.columns(), self.clone());
        model.renumber(|column| columns.partition_point(|&other| other < column));
        model.predict(x.select(&columns).view())
    }

    /// Predicts each row of `x`.
    pub fn predict(&self, x: ArrayView2<f64>) -> Result<Prediction, Error> {
        self.check(x.ncols())?;
        let mut scores = Array2::zeros((x.nrows(), self.groups().map_or(1, Groups::count)));
        match self {
            Self::Regression { score }
            | Self::Indicator { score, .. }
            | Self::Softmax { scores: score, .. } => scores = score.scores(x),
            Self::Radial { scores: radial, .. } => {
                for (mut scores, values) in scores.rows_mut().into_iter().zip(x.rows()) {
                    scores.assign(&ndarray::aview1(&radial.scores(values)));
                }
            }
            Self::Blend { parts } => {
                let parts = parts.iter().map(|(weight, model)| Ok((*weight, model.predict(x)?)));
                let parts = parts.collect::<Result<Vec<_>, Error>>()?;
                return Ok(Prediction::mean(&parts, x.nrows(), self.groups()));
            }
            Self::Inverse { laws, .. } => {
                laws.log_weights(
                    pulp::Scalar,
                    x,
                    &Vec::from_iter(0..x.nrows()),
                    |first, weights| {
                        for (h, weights) in weights.iter().enumerate() {
                            (first..x.nrows())
                                .zip(weights)
                                .for_each(|(row, &weight)| scores[[row, h]] = weight);
                        }
                    },
                );
            }
            Self::Transformed { margins, model } => {
                let columns = self.columns();
                let place = |column| columns.partition_point(|&other| other < column);
                let mut read = x.select(ndarray::Axis(1), &columns);
                for margin in margins {
                    read.column_mut(place(margin.column)).mapv_inplace(|value| margin.at(value));
                }
                let mut model = model.clone();
                model.renumber(place);
                return model.predict(read.view());
            }
            Self::Expanded { expansions, model } => {
                return model.predict(Expansion::apply(expansions, x).view());
            }
        }
        self.prediction(scores)
    }

    /// [`Self::predict`] with a column set to each of some values in turn. A sum of terms works out
    /// the others only once.
    pub fn predict_at(
        &self,
        x: ArrayView2<f64>,
        column: usize,
        values: &[f64],
    ) -> Result<Vec<Prediction>, Error> {
        self.check(x.ncols())?;
        Error::check_range("column", column + 1, 1..=x.ncols())?;
        let mut changed = x.to_owned();
        let mut each = |predict: &dyn Fn(ArrayView2<f64>) -> Result<Prediction, Error>| {
            let at = |&value: &f64| {
                changed.column_mut(column).fill(value);
                predict(changed.view())
            };
            values.iter().map(at).collect()
        };
        match self {
            Self::Regression { score }
            | Self::Indicator { score, .. }
            | Self::Softmax { scores: score, .. } => {
                let [own, rest] = score.split(column);
                let rest = rest.scores(x);
                each(&|x| self.prediction(own.scores(x) + &rest))
            }
            Self::Blend { parts } => {
                let mut by_value = vec![Vec::new(); values.len()];
                for (weight, model) in parts {
                    let own = by_value.iter_mut().zip(model.predict_at(x, column, values)?);
                    own.for_each(|(all, own)| all.push((*weight, own)));
                }
                Ok(by_value
                    .iter()
                    .map(|all| Prediction::mean(all, x.nrows(), self.groups()))
                    .collect())
            }
            _ => each(&|x| self.predict(x)),
        }
    }

    fn prediction(&self, scores: Array2<f64>) -> Result<Prediction, Error> {
        if let Some(((row, _), _)) = scores.indexed_iter().find(|(_, score)| !score.is_finite()) {
            return Err(Error::Unsuitable(format!(
                "row {} cannot be predicted: a value in it is not finite, or is far too large",
                row + 1
            )));
        }
        if let Some(groups) = self.groups() {
            return Ok(Prediction::from_log_weights(scores, groups));
        }
        let scores = scores.into_iter();
        let response = match self {
            Self::Indicator { codes, .. } => {
                Response::Classes(scores.map(|score| codes[usize::from(score > 0.5)]).collect())
            }
            _ => Response::Numeric(scores.collect()),
        };
        Ok(Prediction { response, probabilities: None })
    }
}
