use ndarray::{Array1, Array2};
use siri_core::Response;
use siri_rivals::Sis;

use crate::fixtures::fit;

#[test]
fn the_ranking_is_by_the_size_of_pearsons_correlation() {
    let noise =
        |i: usize, j: usize| (siri_math::seed::derive(i as u64, &j.to_string()) % 100) as f64;
    let x = Array2::from_shape_fn((30, 12), |(i, j)| noise(i, j) * (j + 1) as f64);
    let y = Array1::from_shape_fn(30, |i| noise(i, 0) - 2.0 * noise(i, 5) + noise(i, 99));
    let correlation = |j: usize| {
        let column = x.column(j);
        ((&column - column.mean().unwrap()).dot(&y) / (30.0 * column.std(0.0) * y.std(0.0))).abs()
    };
    let mut expected: Vec<usize> = (0..12).collect();
    expected.sort_by(|&a, &b| correlation(b).total_cmp(&correlation(a)));
    let found = fit(&Sis::default(), &x, &Response::Numeric(y.to_vec()));
    assert_eq!((&found.ranking, &found.selected[..]), (&expected, &expected[..8]));
    approx::assert_relative_eq!(found.trace[0].statistic, correlation(5), epsilon = 1e-12);
}
