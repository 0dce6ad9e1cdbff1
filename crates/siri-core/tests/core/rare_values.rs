//! Columns that are nearly all one value.

use approx::assert_relative_eq;
use ndarray::{Array2, ArrayView2};
use rand::RngExt;
use siri_core::{Criterion, Response, Scanner, SisStar, Slicing, TunedSiri};

use crate::support::{fit, normals, simulate, siri};

/// Counts of 1 to 9 among zeros. The share that is not zero rises from column to column.
fn sparse_counts(n: usize, p: usize) -> Array2<f64> {
    let mut rng = siri_math::seed::stream(1, "counts");
    Array2::from_shape_fn((n, p), |(_, j)| {
        let present = rng.random_bool(0.005 + 0.2 * (j as f64 / p as f64).powi(2));
        if present { f64::from(rng.random_range(1..10)) } else { 0.0 }
    })
}

fn classes(n: usize, cases: usize) -> Response {
    Response::Classes((0..n).map(|row| usize::from(row < cases)).collect())
}

/// The statistics of a screening, and their p-values.
fn screening(x: ArrayView2<f64>, y: &Response, given: &[usize]) -> (Vec<f64>, Vec<f64>) {
    let slicing = Slicing::new(y, 5).unwrap();
    let scanner = Scanner::new(x, &slicing).unwrap();
    let statistics = scanner.screening(given).unwrap();
    let p_value = |j| scanner.p_value(j, given, statistics[j]).unwrap();
    let p_values = (0..x.ncols()).map(p_value).collect();
    (statistics, p_values)
}

#[test]
fn sparse_noise_crowds_out_no_real_column() {
    let (signal, numeric) = simulate("x1 + 0.7 * eps", 100, 1, 1);
    for (y, cases) in [(numeric, 0), (classes(100, 50), 50), (classes(100, 8), 8)] {
        // With few columns, every one is a candidate at every step.
        for p in [20, 400] {
            let mut x = sparse_counts(100, p);
            (0..100).for_each(|i| x[[i, 3]] = signal[[i, 0]] + 2.5 * f64::from(i < cases));
            assert_eq!(fit(&SisStar::default(), x.view(), &y).selected[0], 3);
            assert_eq!(fit(&siri(0, 0.01), x.view(), &y).selected, [3]);
            assert_eq!(fit(&TunedSiri::new(Criterion::Ce), x.view(), &y).selected[0], 3);
        }
    }
}

#[test]
fn p_values_of_sparse_noise_are_no_smaller_than_uniform_ones() {
    let mut x = sparse_counts(100, 2000);
    x.column_mut(0).assign(&normals(100, 1, 2).column(0));
    for y in [simulate("eps", 100, 1, 1).1, classes(100, 50), classes(100, 8)] {
        for given in [&[][..], &[0]] {
            let (_, p_values) = screening(x.view(), &y, given);
            let below = |level: f64| p_values.iter().filter(|&&p| p < level).count();
            // Uniform ones would give 20 and 0.02.
            assert!(below(0.01) <= 35 && below(1e-5) == 0, "{given:?}: {}", below(0.01));
        }
    }
}

#[test]
fn no_p_value_is_below_that_of_enumerating_every_permutation_of_a_marker() {
    for (n, cases, ways) in [(10, 3, 120.0), (10, 5, 126.0)] {
        let marker = |i: usize, j: usize| f64::from(i < cases) * 1e3 + (i * i * j) as f64;
        let x = Array2::from_shape_fn((n, 2), |(i, j)| marker(i, j));
        // C(10, 3) splits, and C(10, 5) / 2 where the classes can be exchanged.
        for p_value in screening(x.view(), &classes(n, cases), &[]).1 {
            assert_relative_eq!(p_value, 1.0 / ways, max_relative = 1e-9);
        }
    }
    let one_cell = Array2::from_shape_fn((40, 1), |(i, _)| f64::from(i == 7));
    let p_value = |y: Response| screening(one_cell.view(), &y, &[]).1[0];
    assert_relative_eq!(p_value(simulate("eps", 40, 1, 1).1), 1.0, max_relative = 1e-9);
    assert_relative_eq!(p_value(classes(40, 8)), 8.0 / 40.0, max_relative = 1e-6);
}

#[test]
fn a_marker_leads_even_a_strong_continuous_column() {
    for (n, cases, missed) in [(20, 6, 0), (100, 8, 0), (100, 50, 0), (100, 50, 10)] {
        let mut x = sparse_counts(n, 200);
        let noise = normals(n, 1, 3);
        for i in 0..n {
            x[[i, 5]] = noise[[i, 0]] + 4.0 * f64::from(i < cases);
            x[[i, 9]] = if (missed..cases).contains(&i) { (1 + i * i % 7) as f64 } else { 0.0 };
        }
        let ranking = fit(&SisStar::default(), x.view(), &classes(n, cases)).ranking;
        assert_eq!(ranking[..2], [9, 5], "{cases} of {n}");
    }
}

#[test]
fn a_sparse_column_is_found_through_its_interaction() {
    let (mut x, noise) = (normals(500, 100, 4), normals(500, 1, 5));
    x.column_mut(1).mapv_inplace(|z| f64::from(z > 1.2));
    let y = (0..500).map(|i| x[[i, 0]] * (1.0 - 3.0 * x[[i, 1]]) + 0.2 * noise[[i, 0]]);
    assert_eq!(fit(&siri(1, 0.01), x.view(), &Response::Numeric(y.collect())).selected, [0, 1]);
}

#[test]
fn the_statistic_is_that_of_the_analysis_of_variance_whatever_the_scale() {
    let (x, y) = (sparse_counts(100, 50), classes(100, 50));
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let squares = |v: &[f64]| v.iter().map(|value| (value - mean(v)).powi(2)).sum::<f64>();
    for seen in [x.clone(), x.mapv(|value| 7e5 - 1e-2 * value)] {
        let statistics = screening(seen.view(), &y, &[]).0;
        for j in 35..50 {
            let v = x.column(j).to_vec();
            let expected = 100.0 * (squares(&v) / (squares(&v[..50]) + squares(&v[50..]))).ln();
            assert_relative_eq!(statistics[j], expected, epsilon = 1e-5);
        }
    }
}
