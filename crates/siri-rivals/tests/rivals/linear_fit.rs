//! Reading a linear fit through its predictions, and checking it from the definitions.

use approx::assert_abs_diff_eq;
use ndarray::{Array1, Array2, Axis};
use serde::de::DeserializeOwned;
use serde_json::Value;
use siri_core::{Fit, Folds, Response};

use crate::fixtures::{Table, predictions, regression};

/// A method with these parameters, and defaults for the rest.
pub fn configured<M: DeserializeOwned>(parameters: Value) -> M {
    serde_json::from_value(parameters).unwrap()
}

/// The intercept and the slope of each raw column.
pub fn coefficients(fit: &Fit, p: usize) -> (f64, Vec<f64>) {
    let intercept = predictions(fit, &Array2::zeros((1, p)))[0];
    (intercept, predictions(fit, &Array2::eye(p)).iter().map(|at| at - intercept).collect())
}

/// Checks the fit at each λ of a stored path to 1e-7.
pub fn assert_path(name: &str, fit_at: impl Fn(f64) -> Fit) {
    let path = Table::load(name);
    let (intercepts, slopes) = (path.numbers("intercept"), path.matrix(30));
    for (step, lambda) in path.numbers("lambda").into_iter().enumerate() {
        let (intercept, found) = coefficients(&fit_at(lambda), 30);
        assert_abs_diff_eq!(intercept, intercepts[step], epsilon = 1e-7);
        assert_abs_diff_eq!(found[..], slopes.row(step).to_vec()[..], epsilon = 1e-7);
    }
}

/// The reference data, reordered so that the folds of seed 1 are the reference's cyclic ones.
pub fn in_reference_folds() -> (Array2<f64>, Response) {
    let (x, y) = regression();
    let mut next: Vec<usize> = (0..10).collect();
    let take = |&fold: &usize| {
        next[fold] += 10;
        next[fold] - 10
    };
    let rows: Vec<usize> = Folds::random(&y, 10, 1).unwrap().of_row().iter().map(take).collect();
    (x.select(Axis(0), &rows), y.subset(&rows))
}

/// Checks a fit's tuning against the stored curve `column` to 1e-7, as far as it goes.
pub fn assert_curve(fit: &Fit, column: &str) {
    let stored = Table::load("cv_curves");
    let (lambdas, errors) = (stored.numbers("lambda"), stored.numbers(column));
    let cells = &fit.tuning.as_ref().unwrap().cells;
    assert!(cells.len() >= 90);
    for (step, cell) in cells.iter().enumerate() {
        assert_abs_diff_eq!(cell.values[0], lambdas[step], epsilon = 1e-9);
        assert_abs_diff_eq!(cell.score.unwrap(), errors[step], epsilon = 1e-7);
    }
}

/// Checks that zero is a subgradient, where `slope(j, size)` is the slope of the penalty at a
/// standardised coefficient of that size.
pub fn assert_stationary(
    fit: &Fit,
    (x, y): (&Array2<f64>, &Response),
    slope: impl Fn(usize, f64) -> f64,
) {
    assert_eq!(fit.warnings, []);
    let residual = Array1::from(y.to_numbers()) - Array1::from(predictions(fit, x));
    assert_abs_diff_eq!(residual.mean().unwrap(), 0.0, epsilon = 1e-9);
    let (_, slopes) = coefficients(fit, x.ncols());
    for (j, column) in x.columns().into_iter().enumerate() {
        let gradient = column.dot(&residual) / (x.nrows() as f64 * column.std(0.0));
        let coefficient = slopes[j] * column.std(0.0);
        if fit.selected.contains(&j) {
            let pull = slope(j, coefficient.abs()).copysign(coefficient);
            assert_abs_diff_eq!(gradient, pull, epsilon = 1e-8);
        } else {
            assert!(gradient.abs() <= slope(j, 0.0) + 1e-8, "column {j} should be selected");
        }
    }
}
