//! The SCAD solvers, through an ISIS whose one round takes every column.

use serde_json::json;
use siri_rivals::Isis;

use crate::fixtures::{fit, regression, simulate};
use crate::linear_fit::{
    assert_curve, assert_path, assert_stationary, coefficients, configured, in_reference_folds,
};

fn scad(solver: &str, lambda: Option<f64>) -> Isis {
    configured(json!({
        "solver": solver, "lambda": lambda, "criterion": "cv",
        "screen_size": 30, "rounds": 1, "closing_fit": false,
    }))
}

fn slope(size: f64, lambda: f64) -> f64 {
    if size <= lambda { lambda } else { (3.7 * lambda - size).max(0.0) / 2.7 }
}

#[test]
fn the_path_matches_ncvreg() {
    let (x, y) = regression();
    assert_path("scad_path", |lambda| fit(&scad("path", Some(lambda)), &x, &y));
}

#[test]
fn the_curve_and_its_minimum_match_ncvreg() {
    let (x, y) = in_reference_folds();
    let fit = fit(&scad("path", None), &x, &y);
    assert_curve(&fit, "scad_cv");
    assert_eq!(fit.tuning.unwrap().winner, Some(32));
}

#[test]
fn the_path_is_stationary_even_on_nearly_collinear_columns() {
    for seed in 0..15 {
        let rho = [0.0, 0.8, 0.999][seed as usize % 3];
        let (x, y) = simulate((45, 25), rho, seed, |x, noise| 2.0 * x[0] - x[7] + noise);
        for lambda in [0.4, 0.1, 0.005] {
            let fit = fit(&scad("path", Some(lambda)), &x, &y);
            assert_stationary(&fit, (&x, &y), |_, size| slope(size, lambda));
        }
    }
}

#[test]
fn the_one_step_fit_is_the_lasso_weighted_by_least_squares() {
    for seed in 0..10 {
        let (x, y) = simulate((60, 20), 0.6, seed, |x, noise| 2.0 * x[0] - x[7] + noise);
        let unpenalised = fit(&scad("one-step", Some(1e-12)), &x, &y);
        assert_stationary(&unpenalised, (&x, &y), |_, _| 0.0);
        let (_, start) = coefficients(&unpenalised, 20);
        for lambda in [0.4, 0.1, 0.02] {
            let weight = |j: usize, _| slope(start[j].abs() * x.column(j).std(0.0), lambda);
            assert_stationary(&fit(&scad("one-step", Some(lambda)), &x, &y), (&x, &y), weight);
        }
    }
}
