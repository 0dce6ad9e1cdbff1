//! Fitted models that predict the response of new rows.

mod forward;
mod indicators;
mod inverse;
mod margin;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

pub use forward::{Factor, Forward, Term};
pub use indicators::Expansion;
pub use inverse::Inverse;
pub(crate) use inverse::{BATCH, Batch};
pub use margin::Margin;

use crate::statistics::Pool;
use crate::{Error, Response, Scanner, Sets};

/// What the probabilities of a model are about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Groups {
    /// Slices of a numeric response. The prediction is Σ probability · mean.
    Slices {
        /// The mean response of each slice.
        means: Vec<f64>,
    },
    /// Classes. The prediction is the most probable one.
    Classes {
        /// The code of each class.
        codes: Vec<usize>,
    },
}

impl Groups {
    /// The number of slices or classes.
    pub fn count(&self) -> usize {
        match self {
            Self::Slices { means } => means.len(),
            Self::Classes { codes } => codes.len(),
        }
    }
}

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
}

/// Predictions for new rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The predicted number or class of each row.
    pub response: Response,
    /// Rows by [`Model::groups`], where the model has probabilities.
    pub probabilities: Option<Array2<f64>>,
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
        }
    }

    /// Predicts each row of `x`.
    pub fn predict(&self, x: ArrayView2<f64>) -> Result<Prediction, Error> {
        self.check(x.ncols())?;
        let mut scores = Array2::zeros((x.nrows(), self.groups().map_or(1, Groups::count)));
        match self {
            Self::Regression { score }
            | Self::Indicator { score, .. }
            | Self::Softmax { scores: score, .. } => {
                for (mut scores, values) in scores.rows_mut().into_iter().zip(x.rows()) {
                    scores.assign(&ndarray::aview1(&score.scores(values)));
                }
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
        if let Some(((row, _), _)) = scores.indexed_iter().find(|(_, score)| !score.is_finite()) {
            return Err(Error::Unsuitable(format!(
                "row {} cannot be predicted: a value in it is not finite, or is far too large",
                row + 1
            )));
        }
        if let Some(groups) = self.groups() {
            return Ok(from_log_weights(scores, groups));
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

fn from_log_weights(mut weights: Array2<f64>, groups: &Groups) -> Prediction {
    let mut likeliest = Vec::with_capacity(weights.nrows());
    for mut row in weights.rows_mut() {
        let best = (0..row.len()).fold(0, |best, h| if row[h] > row[best] { h } else { best });
        let largest = row[best];
        row.mapv_inplace(|weight| (weight - largest).exp());
        row /= row.sum();
        likeliest.push(best);
    }
    let response = match groups {
        Groups::Slices { means } => {
            Response::Numeric(weights.dot(&ndarray::aview1(means)).to_vec())
        }
        Groups::Classes { codes } => {
            Response::Classes(likeliest.iter().map(|&h| codes[h]).collect())
        }
    };
    Prediction { response, probabilities: Some(weights) }
}
