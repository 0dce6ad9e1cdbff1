//! A response of classes.

use siri_math::concordance::concordance;

use super::{Derivatives, Errors, Outcome, Outputs};
use crate::Loss;

/// A probability counts as at least this, so that one sure mistake leaves the log loss finite.
const LEAST_PROBABILITY: f64 = 1e-15;

pub(super) struct Classes {
    pub codes: Vec<usize>,
    pub count: usize,
}

impl Outcome for Classes {
    fn loss(&self) -> Loss {
        Loss::WrongClasses
    }

    fn errors(&self, outputs: &Outputs) -> Errors {
        let rows = self.codes.len();
        let likeliest = |row| {
            (0..self.count).rev().max_by(|&a, &b| outputs[[row, a]].total_cmp(&outputs[[row, b]]))
        };
        let wrong = (0..rows).filter(|&row| likeliest(row) != Some(self.codes[row])).count();
        let mut errors = Errors { error: Some(wrong as f64 / rows as f64), ..Errors::default() };
        if self.count == 2 && self.codes.iter().all(|&code| code < 2) {
            let seconds: Vec<bool> = self.codes.iter().map(|&code| code == 1).collect();
            errors.auc = concordance(&vec![0.0; rows], &seconds, &outputs.column(1).to_vec());
            let loss =
                |(row, &code): (usize, &usize)| -outputs[[row, code]].max(LEAST_PROBABILITY).ln();
            errors.log_loss =
                Some(self.codes.iter().enumerate().map(loss).sum::<f64>() / rows as f64);
        }
        errors
    }

    /// The Brier score, which suits a least-squares score as well as a probability.
    fn deviance(&self, outputs: &Outputs) -> f64 {
        let square = |((row, code), output): ((usize, usize), &f64)| {
            (f64::from(self.codes[row] == code) - output).powi(2)
        };
        outputs.indexed_iter().map(square).sum()
    }

    fn uninformed(&self, rows: usize) -> Outputs {
        let mut counts = vec![0.0; self.count];
        self.codes.iter().for_each(|&code| counts[code] += 1.0);
        Outputs::from_shape_fn((rows, self.count), |(_, code)| {
            counts[code] / self.codes.len() as f64
        })
    }

    /// The log odds of the second of two classes.
    fn linear_scores(&self, outputs: &Outputs) -> Option<Vec<f64>> {
        let log = |row, code| f64::max(outputs[[row, code]], f64::MIN_POSITIVE).ln();
        (self.count == 2)
            .then(|| (0..outputs.nrows()).map(|row| log(row, 1) - log(row, 0)).collect())
    }

    fn worth(&self) -> usize {
        let firsts = self.codes.iter().filter(|&&code| code == 0).count();
        2 * firsts.min(self.codes.len() - firsts)
    }

    fn derivatives(&self, scores: &[f64], features: &[Vec<f64>]) -> Derivatives {
        let (mut log_likelihood, mut residuals, mut weights) = (0.0, Vec::new(), Vec::new());
        for (&score, &code) in scores.iter().zip(&self.codes) {
            let (probability, y) = (1.0 / (1.0 + (-score).exp()), code as f64);
            log_likelihood += y * score - score.max(0.0) - (-score.abs()).exp().ln_1p();
            residuals.push(y - probability);
            weights.push(probability * (1.0 - probability));
        }
        Derivatives::of_glm(log_likelihood, &residuals, &weights, features)
    }
}
