//! The slices or classes that a model gives probabilities for.

use ndarray::{Array2, ArrayView1};
use serde::{Deserialize, Serialize};

use crate::Response;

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

/// Predictions for new rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The predicted number or class of each row.
    pub response: Response,
    /// Rows by [`Model::groups`](super::Model::groups), where the model has probabilities.
    pub probabilities: Option<Array2<f64>>,
}

impl Prediction {
    /// From the logarithm of each row's weight for each group.
    pub(super) fn from_log_weights(mut weights: Array2<f64>, groups: &Groups) -> Self {
        for mut row in weights.rows_mut() {
            let largest = row.fold(f64::MIN, |largest, &weight| largest.max(weight));
            row.mapv_inplace(|weight| (weight - largest).exp());
            row /= row.sum();
        }
        Self::from_probabilities(weights, groups)
    }

    fn from_probabilities(probabilities: Array2<f64>, groups: &Groups) -> Self {
        let response = match groups {
            Groups::Slices { means } => {
                let mean = |row: ArrayView1<f64>| row.iter().zip(means).map(|(a, b)| a * b).sum();
                Response::Numeric(probabilities.rows().into_iter().map(mean).collect())
            }
            Groups::Classes { codes } => {
                let likeliest = probabilities.rows().into_iter().map(|row| {
                    (0..row.len()).fold(0, |best, h| if row[h] > row[best] { h } else { best })
                });
                Response::Classes(likeliest.map(|h| codes[h]).collect())
            }
        };
        Self { response, probabilities: Some(probabilities) }
    }

    /// The weighted mean of probabilities for these groups, or else of predicted numbers.
    pub(super) fn mean(parts: &[(f64, Self)], rows: usize, groups: Option<&Groups>) -> Self {
        let total: f64 = parts.iter().map(|part| part.0).sum();
        let Some(groups) = groups else {
            let mut mean = vec![0.0; rows];
            for (weight, part) in parts {
                siri_math::vector::add_scaled(
                    &mut mean,
                    weight / total,
                    &part.response.to_numbers(),
                );
            }
            return Self { response: Response::Numeric(mean), probabilities: None };
        };
        let mut mean = Array2::zeros((rows, groups.count()));
        for (weight, part) in parts {
            part.probabilities.iter().for_each(|own| mean.scaled_add(weight / total, own));
        }
        Self::from_probabilities(mean, groups)
    }
}
