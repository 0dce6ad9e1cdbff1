//! A response of numbers.

use siri_math::vector::mean;

use super::{Derivatives, Errors, Outcome, Outputs};
use crate::Loss;

pub(super) struct Numbers(pub Vec<f64>);

impl Numbers {
    fn mean_miss(&self, outputs: &Outputs, size: fn(f64) -> f64) -> f64 {
        let misses = outputs.iter().zip(&self.0).map(|(output, y)| size(y - output));
        misses.sum::<f64>() / self.0.len() as f64
    }
}

impl Outcome for Numbers {
    fn loss(&self) -> Loss {
        Loss::MeanAbsolute
    }

    fn errors(&self, outputs: &Outputs) -> Errors {
        Errors { error: Some(self.mean_miss(outputs, f64::abs)), ..Errors::default() }
    }

    fn deviance(&self, outputs: &Outputs) -> f64 {
        self.mean_miss(outputs, |miss| miss * miss)
    }

    /// The median, since the error is absolute.
    fn uninformed(&self, rows: usize) -> Outputs {
        Outputs::from_elem(
            (rows, 1),
            siri_table::median(self.0.iter().copied()).unwrap_or_default(),
        )
    }

    fn null_deviance(&self, rows: usize) -> f64 {
        self.deviance(&Outputs::from_elem((rows, 1), mean(&self.0)))
    }

    fn worth(&self) -> usize {
        self.0.len()
    }

    fn derivatives(&self, scores: &[f64], features: &[Vec<f64>]) -> Derivatives {
        // Centred, so that the refit's slight penalty costs nothing however large the mean is.
        let centre = mean(&self.0);
        let residuals: Vec<f64> = self.0.iter().zip(scores).map(|(y, s)| y - centre - s).collect();
        let log_likelihood = -0.5 * siri_math::vector::dot(&residuals, &residuals);
        Derivatives::of_glm(log_likelihood, &residuals, &vec![1.0; scores.len()], features)
    }
}
