//! Grids of penalties, and the choice among them by cross-validation.

use serde::{Deserialize, Serialize};
use siri_core::{Cell, Error, Folds, Tuning};

/// What a [`Curve`] measures.
pub(crate) const CRITERION: &str = "cross-validated mean squared error";

/// How a penalty is chosen from its cross-validation curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// The least error.
    Minimum,
    /// The largest penalty whose error is within one standard error of the least.
    OneStandardError,
}

/// `count` log-spaced values, falling from `largest` to `ratio` times it.
pub(crate) fn log_grid(largest: f64, ratio: f64, count: usize) -> Vec<f64> {
    let last = count.saturating_sub(1).max(1) as f64;
    (0..count).map(|step| largest * ratio.powf(step as f64 / last)).collect()
}

/// Has a falling grid end at this penalty.
pub(crate) fn end_at(grid: &mut Vec<f64>, lambda: f64) {
    grid.retain(|&larger| larger > lambda);
    grid.push(lambda);
}

/// Checks the parameters `steps` and `min_ratio` of a [`log_grid`].
pub(crate) fn check_grid(steps: usize, min_ratio: Option<f64>) -> Result<(), Error> {
    Error::check_range("steps", steps, 2..=10_000)?;
    match min_ratio {
        Some(ratio) if !(1e-8..1.0).contains(&ratio) => {
            Err(Error::parameter("min_ratio", ratio, "at least 1e-8 and below 1"))
        }
        _ => Ok(()),
    }
}

/// Checks a parameter `lambda` that fixes the penalty.
pub(crate) fn check_lambda(lambda: Option<f64>) -> Result<(), Error> {
    match lambda {
        Some(lambda) if !(lambda > 0.0 && lambda.is_finite()) => {
            Err(Error::parameter("lambda", lambda, "positive and finite"))
        }
        _ => Ok(()),
    }
}

/// Checks a parameter that counts the variables to keep.
pub(crate) fn check_kept(name: &'static str, size: Option<usize>) -> Result<(), Error> {
    if size == Some(0) { Err(Error::parameter(name, 0, "at least 1")) } else { Ok(()) }
}

/// The cross-validated error at each step of a falling grid of penalties.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// The mean loss of the held-out rows.
    pub errors: Vec<f64>,
    /// The standard error of each, from the spread of the folds' means.
    pub standard_errors: Vec<f64>,
}

impl Curve {
    /// From each fold's loss, summed over its held-out rows, at each step. The curve ends where
    /// the shortest of them does.
    pub fn new(folds: &Folds, losses: &[Vec<f64>]) -> Self {
        let mut sizes = vec![0.0; folds.count()];
        folds.of_row().iter().for_each(|&fold| sizes[fold] += 1.0);
        let n = folds.of_row().len() as f64;
        let steps = losses.iter().map(Vec::len).min().unwrap_or(0);
        let at = |step: usize| {
            let error = losses.iter().map(|loss| loss[step]).sum::<f64>() / n;
            // Relative to the error, so that a response of 1e100 does not overflow.
            let unit = error.max(f64::MIN_POSITIVE);
            let spread: f64 = (losses.iter().zip(&sizes))
                .map(|(loss, size)| size * ((loss[step] / size - error) / unit).powi(2))
                .sum();
            (error, unit * (spread / n / (sizes.len() - 1) as f64).sqrt())
        };
        let (errors, standard_errors) = (0..steps).map(at).unzip();
        Self { errors, standard_errors }
    }

    /// The step that a rule picks. Ties go to the larger penalty.
    pub fn choose(&self, rule: Rule) -> usize {
        let least = first_minimum(&self.errors);
        match rule {
            Rule::Minimum => least,
            Rule::OneStandardError => {
                let bar = self.near_least();
                self.errors.iter().position(|&error| error <= bar).unwrap_or(least)
            }
        }
    }

    /// The least error plus its standard error.
    pub fn near_least(&self) -> f64 {
        let least = first_minimum(&self.errors);
        self.errors[least] + self.standard_errors[least]
    }

    /// The curve as a grid over `lambda`, with the number of variables selected at each step.
    pub fn tuning(&self, lambdas: &[f64], sizes: &[usize], winner: usize) -> Tuning {
        let cells = cells(lambdas, sizes, &self.errors);
        Tuning::new(CRITERION, vec!["lambda"], cells, Some(winner))
    }
}

/// The cells of a grid over one parameter, as many as the shortest list allows.
pub(crate) fn cells(values: &[f64], sizes: &[usize], scores: &[f64]) -> Vec<Cell> {
    (values.iter().zip(sizes).zip(scores))
        .map(|((&value, &size), &score)| Cell::new(vec![value], size, Some(score)))
        .collect()
}

/// The first place of the least score. Scores that differ only by rounding count as tied.
pub(crate) fn first_minimum(scores: &[f64]) -> usize {
    let least = scores.iter().copied().fold(f64::INFINITY, f64::min);
    scores.iter().position(|&score| score <= least + 1e-10 * least.abs()).unwrap_or(0)
}
