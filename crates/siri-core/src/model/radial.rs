//! Sums of Gaussian bumps, for effects that involve many variables at once.

use ndarray::ArrayView1;
use serde::{Deserialize, Serialize};

use super::Factor;

/// Scores of the form intercept + Σ weight · exp(−‖u − centre‖²), where u holds a row's inputs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Radial {
    /// The coordinates of a row, scaled to the width of a bump.
    pub inputs: Vec<Factor>,
    /// The coordinates of each bump. They may be those of training rows.
    pub centres: Vec<Vec<f64>>,
    /// For each bump, one weight for each score.
    pub weights: Vec<Vec<f64>>,
    /// One for each score.
    pub intercepts: Vec<f64>,
}

impl Radial {
    /// A model with all its fields.
    pub fn new(
        inputs: Vec<Factor>,
        centres: Vec<Vec<f64>>,
        weights: Vec<Vec<f64>>,
        intercepts: Vec<f64>,
    ) -> Self {
        Self { inputs, centres, weights, intercepts }
    }

    pub(super) fn scores(&self, row: ArrayView1<f64>) -> Vec<f64> {
        let at: Vec<f64> = self.inputs.iter().map(|input| input.at(row[input.column()])).collect();
        // The exponential would take a missing value for a row far from every bump.
        if !at.iter().all(|value| value.is_finite()) {
            return vec![f64::NAN; self.intercepts.len()];
        }
        let mut scores = self.intercepts.clone();
        for (centre, weights) in self.centres.iter().zip(&self.weights) {
            let distance = siri_math::vector::sum_pairs(&at, centre, |a, b| (a - b) * (a - b));
            let height = siri_math::elementary::exp(-distance);
            siri_math::vector::add_scaled(&mut scores, height, weights);
        }
        scores
    }

    pub(super) fn has_scores(&self, count: usize) -> bool {
        self.intercepts.len() == count
            && self.inputs.iter().all(Factor::is_sound)
            && self.centres.len() == self.weights.len()
            && self.centres.iter().all(|centre| centre.len() == self.inputs.len())
            && self.weights.iter().all(|weights| weights.len() == count)
    }
}
