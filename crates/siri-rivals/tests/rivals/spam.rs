//! SpAM against the R package, and against its optimality conditions.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::{Array1, Array2, ArrayView1, Axis};
use siri_core::model::Model;
use siri_core::{Fit, Folds};
use siri_math::order::quantile;
use siri_rivals::Spam;

use crate::fixtures::{Table, columns, fit, predictions, regression, simulate, sorted};

fn precise(lambda: Option<f64>) -> Spam {
    let mut method = Spam::default();
    (method.lambda, method.tolerance) = (lambda, 1e-10);
    method
}

fn length(vector: &Array1<f64>) -> f64 {
    vector.dot(vector).sqrt()
}

/// Each column's fitted function at the rows of `x`.
fn components(fit: &Fit, x: &Array2<f64>) -> Vec<Array1<f64>> {
    let Some(Model::Regression { score }) = &fit.model else { panic!("not a regression") };
    let mut components = vec![Array1::zeros(x.nrows()); x.ncols()];
    for term in &score.terms {
        let factor = &term.factors[0];
        components[factor.column()] =
            x.column(factor.column()).mapv(|x| term.weights[0] * factor.at(x));
    }
    components
}

/// Projects on the centred natural splines of `x`, by Gram–Schmidt on truncated powers.
fn project(x: ArrayView1<f64>, vector: &Array1<f64>) -> Array1<f64> {
    let mut values = x.to_vec();
    values.sort_by(f64::total_cmp);
    let mut knots = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0].map(|q| quantile(&values, q)).to_vec();
    knots.dedup_by(|a, b| (*a - *b).abs() < 1e-9);
    let high = knots.pop().unwrap();
    let power = |knot: f64| x.mapv(|x| (x - knot).max(0.0).powi(3) / (high - knot));
    let last = power(knots.pop().unwrap());
    let mut basis = vec![Array1::from_elem(x.len(), (x.len() as f64).powf(-0.5))];
    for mut function in knots.iter().map(|&knot| power(knot) - &last).chain([x.to_owned()]) {
        let before = length(&function);
        for unit in basis.iter().chain(&basis) {
            function = &function - unit * unit.dot(&function);
        }
        if length(&function) > 1e-9 * before {
            basis.push(&function / length(&function));
        }
    }
    basis[1..].iter().fold(Array1::zeros(x.len()), |sum, unit| sum + unit * unit.dot(vector))
}

#[test]
fn solutions_match_the_r_package() {
    let (x, y) = regression();
    let [summary, norms, fitted] = ["spam_summary", "spam_norms", "spam_fitted"].map(Table::load);
    for (place, lambda) in summary.numbers("lambda").into_iter().enumerate() {
        let step = format!("step{}", summary.texts("step")[place]);
        let fit = fit(&precise(Some(lambda)), &x, &y);
        assert_eq!(sorted(&fit.selected), columns(summary.texts("active")[place]));
        let ours = predictions(&fit, &x);
        assert_abs_diff_eq!(ours[..], fitted.numbers(&step), epsilon = 1e-7);
        let lengths: Vec<f64> = components(&fit, &x).iter().map(length).collect();
        assert_abs_diff_eq!(lengths[..], norms.numbers(&step), epsilon = 1e-7);
        let loss = 0.5 * length(&(Array1::from(y.to_numbers()) - Array1::from(ours))).powi(2);
        let objective = loss + lambda * lengths.iter().sum::<f64>();
        assert_abs_diff_eq!(objective, summary.numbers("objective")[place], epsilon = 1e-7);
    }
}

#[test]
fn solutions_are_optimal_on_smooth_skewed_and_tied_columns() {
    let margins: [fn(f64) -> f64; 5] =
        [|x| x, |x| (1.5 * x).exp(), |x| x.max(0.0), f64::round, f64::signum];
    for (seed, (n, p)) in (0..).zip([(15, 1), (17, 40), (60, 100), (203, 12)]) {
        let (normal, y) = simulate((n, p), 0.6, seed, |x, noise| x[0] + x[p - 1].powi(2) + noise);
        let x = Array2::from_shape_fn((n, p), |(row, j)| margins[j % 5](normal[[row, j]]));
        for lambda in [3.0, 1.0, 0.1] {
            let fit = fit(&precise(Some(lambda)), &x, &y);
            assert_eq!(fit.warnings, []);
            let residual = Array1::from(y.to_numbers()) - Array1::from(predictions(&fit, &x));
            for (column, component) in x.columns().into_iter().zip(components(&fit, &x)) {
                let slope = project(column, &residual);
                let miss = match length(&component) {
                    0.0 => length(&slope) - lambda,
                    size => length(&(slope - component * (lambda / size))),
                };
                assert!(miss <= 1e-6 * lambda, "n = {n}, λ = {lambda}: {miss}");
            }
        }
    }
}

#[test]
fn the_curve_is_that_of_separate_fits_on_the_folds() {
    let (x, y) = regression();
    let tuning = fit(&precise(None), &x, &y).tuning.unwrap();
    assert_relative_eq!(tuning.cells[8].values[0], 7.271_021_535_66, max_relative = 1e-10);
    let (cell, folds) = (&tuning.cells[11], Folds::random(&y, 10, 1).unwrap());
    let squared_misses = |fold| {
        let (training, held_out) = folds.split(fold);
        let method = precise(Some(cell.values[0]));
        let part = fit(&method, &x.select(Axis(0), &training), &y.subset(&training));
        let fitted = Array1::from(predictions(&part, &x.select(Axis(0), &held_out)));
        length(&(Array1::from(y.subset(&held_out).to_numbers()) - fitted)).powi(2)
    };
    let error = (0..10).map(squared_misses).sum::<f64>() / 120.0;
    assert_relative_eq!(cell.score.unwrap(), error, max_relative = 1e-7);
}

#[test]
fn ending_the_path_early_keeps_its_head_and_its_choice() {
    let (x, y) = simulate((80, 100), 0.0, 5, |x, noise| 2.0 * x[3].abs() + x[7] + noise);
    let mut thorough = Spam::default();
    thorough.patience = 0;
    let (short, long) = (fit(&Spam::default(), &x, &y), fit(&thorough, &x, &y));
    assert_eq!(short.selected, long.selected);
    let (short, long) = (short.tuning.unwrap().cells, long.tuning.unwrap().cells);
    assert!(short.len() < 20 && long.len() == 30 && long.starts_with(&short));
}

#[test]
fn noise_gives_an_empty_model_only_if_allowed_and_otherwise_a_warning() {
    let (x, y) = simulate((80, 30), 0.0, 2, |_, noise| noise);
    let mut method = Spam::default();
    let forced = fit(&method, &x, &y);
    assert!(!forced.selected.is_empty() && forced.warnings[0].to_string().contains("allow_empty"));
    method.allow_empty = true;
    let empty = fit(&method, &x, &y);
    assert!(empty.selected.is_empty() && empty.warnings.is_empty());
}

#[test]
fn only_the_first_copy_of_a_column_is_selected() {
    for seed in 0..10 {
        let (x, y) = simulate((40, 4), 0.5, seed, |x, noise| x[0] + x[1] * x[1] + 0.3 * noise);
        let selected = fit(&Spam::default(), &x.select(Axis(1), &[0, 1, 2, 3, 0, 1]), &y).selected;
        assert!(!selected.is_empty() && selected.iter().all(|&j| j < 4), "{selected:?}");
    }
}
