use approx::assert_abs_diff_eq;
use ndarray::{Array2, Axis};
use serde_json::json;
use siri_core::Response;
use siri_rivals::DcSis;

use crate::fixtures::{Table, fit, regression, simulate};
use crate::linear_fit::configured;

fn correlations(x: &Array2<f64>, y: &Response) -> Vec<f64> {
    let mut trace = fit(&configured::<DcSis>(json!({ "screen_size": x.ncols() })), x, y).trace;
    trace.sort_by_key(|step| step.column);
    trace.iter().map(|step| step.statistic).collect()
}

fn double_centred(n: usize, distance: impl Fn(usize, usize) -> f64) -> Array2<f64> {
    let matrix = Array2::from_shape_fn((n, n), |(i, l)| distance(i, l));
    let means = matrix.mean_axis(Axis(0)).unwrap();
    matrix - &means - means.view().insert_axis(Axis(1)) + means.mean().unwrap()
}

fn assert_definition(x: &Array2<f64>, y: &Response) {
    let b = double_centred(x.nrows(), |i, l| match y {
        Response::Numeric(y) => (y[i] - y[l]).abs(),
        Response::Classes(y) => f64::from(y[i] != y[l]),
    });
    for (column, found) in x.columns().into_iter().zip(correlations(x, y)) {
        let a = double_centred(x.nrows(), |i, l| (column[i] - column[l]).abs());
        let squared = (&a * &b).sum() / ((&a * &a).sum() * (&b * &b).sum()).sqrt();
        assert_abs_diff_eq!(found * found, squared, epsilon = 1e-10);
    }
}

#[test]
fn the_correlations_match_energy() {
    let (x, y) = regression();
    let stored = Table::load("dcor").numbers("dcor");
    assert_abs_diff_eq!(correlations(&x, &y)[..], stored[..], epsilon = 1e-10);
    let selected = fit(&DcSis::default(), &x, &y).selected;
    assert_eq!(selected.len(), 25);
    assert!(selected.is_sorted_by(|&a, &b| stored[a] >= stored[b]));
}

#[test]
fn both_algorithms_follow_the_definition_with_and_without_ties() {
    for (n, p) in [(7, 3), (30, 9), (61, 70), (1601, 2)] {
        let (x, y) = simulate((n, p), 0.4, 9, |x, noise| x[0] * x[1] + noise);
        assert_definition(&x, &y);
        let rounded = y.to_numbers().into_iter().map(f64::round);
        let tied = x.mapv(|value| (2.0 * value).round());
        assert_definition(&tied, &Response::Numeric(rounded.clone().collect()));
        let codes = rounded.map(|value| value.abs() as usize % 3);
        assert_definition(&tied, &Response::Classes(codes.collect()));
    }
}
