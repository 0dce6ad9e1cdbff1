//! Models of the response given the predictors: sums of weighted terms.

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

/// One function of one column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Factor {
    /// (x − centre) / scale.
    Linear {
        /// The column.
        column: usize,
        /// Subtracted first.
        centre: f64,
        /// Positive.
        scale: f64,
    },
    /// A piecewise polynomial of x, with x clamped to the outer knots.
    Spline {
        /// The column.
        column: usize,
        /// At least two, strictly rising.
        knots: Vec<f64>,
        /// For each interval, the coefficients of 1, t, t², …, where t runs from 0 to 1 across it.
        pieces: Vec<Vec<f64>>,
    },
}

impl Factor {
    /// The column that this factor reads.
    pub fn column(&self) -> usize {
        let (Self::Linear { column, .. } | Self::Spline { column, .. }) = self;
        *column
    }

    pub(super) fn column_mut(&mut self) -> &mut usize {
        let (Self::Linear { column, .. } | Self::Spline { column, .. }) = self;
        column
    }

    /// The factor's value where its column is `x`.
    pub fn at(&self, x: f64) -> f64 {
        match self {
            Self::Linear { centre, scale, .. } => (x - centre) / scale,
            Self::Spline { knots, pieces, .. } => {
                let piece = knots[1..knots.len() - 1].partition_point(|&knot| knot <= x);
                let t = ((x - knots[piece]) / (knots[piece + 1] - knots[piece])).clamp(0.0, 1.0);
                pieces[piece].iter().rev().fold(0.0, |sum, coefficient| sum * t + coefficient)
            }
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        match self {
            Self::Linear { scale, .. } => *scale > 0.0,
            Self::Spline { knots, pieces, .. } => {
                !pieces.is_empty()
                    && knots.len() == pieces.len() + 1
                    && knots.is_sorted_by(|a, b| a < b)
            }
        }
    }
}

/// A product of factors, with one weight for each score of the model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Term {
    /// Multiplied together.
    pub factors: Vec<Factor>,
    /// One for each score.
    pub weights: Vec<f64>,
}

/// Scores that are linear in terms: one score for a regression, or one for each slice or class.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forward {
    /// One for each score.
    pub intercepts: Vec<f64>,
    /// Added to the intercepts.
    pub terms: Vec<Term>,
}

impl Forward {
    /// The scores of each row.
    pub(super) fn scores(&self, x: ArrayView2<f64>) -> Array2<f64> {
        let mut all = Array2::zeros((x.nrows(), self.intercepts.len()));
        for (mut own, row) in all.rows_mut().into_iter().zip(x.rows()) {
            let scores = own.as_slice_mut().unwrap_or_default();
            scores.copy_from_slice(&self.intercepts);
            for term in &self.terms {
                let value = term.factors.iter().map(|f| f.at(row[f.column()])).product();
                siri_math::vector::add_scaled(scores, value, &term.weights);
            }
        }
        all
    }

    /// The terms that read a column, and the rest with the intercepts.
    pub(super) fn split(&self, column: usize) -> [Self; 2] {
        let reads = |term: &Term| term.factors.iter().any(|factor| factor.column() == column);
        let (own, rest) = self.terms.iter().cloned().partition(reads);
        let zeros = vec![0.0; self.intercepts.len()];
        [
            Self { intercepts: zeros, terms: own },
            Self { intercepts: self.intercepts.clone(), terms: rest },
        ]
    }

    pub(super) fn has_scores(&self, count: usize) -> bool {
        let sound =
            |term: &Term| term.weights.len() == count && term.factors.iter().all(Factor::is_sound);
        self.intercepts.len() == count && self.terms.iter().all(sound)
    }
}
