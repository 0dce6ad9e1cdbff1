//! Coefficients, supports, signal-to-noise ratios and test rows.

use std::collections::BTreeSet;

use approx::assert_relative_eq;
use ndarray::{Array1, Array2, array};
use siri_datagen::{Correlation, Covariance, Definition, Design, Sample, Scenario, Support};

use crate::moments;

fn sparse(s: usize, coefficient: &str, support: Support) -> Definition {
    let mut definition = Definition::new("sum(j, 1, s, b[j] * x[j])", 30, 20);
    definition.constants.insert("s".into(), s as f64);
    definition.random.insert("b".into(), coefficient.into());
    definition.support = support;
    definition
}

fn draw(definition: &Definition, replicate: u64) -> Sample {
    Scenario::new(definition.clone()).unwrap().draw(1, replicate).unwrap()
}

fn sum_of_true_columns(x: &Array2<f64>, sample: &Sample) -> Array1<f64> {
    x.select(ndarray::Axis(1), &sample.relevant).sum_axis(ndarray::Axis(1))
}

fn with_snr(formula: &str, change: impl Fn(&mut Definition)) -> Definition {
    let mut definition = Definition::new(formula, 10, 100);
    definition.snr = Some(1.0);
    change(&mut definition);
    definition
}

#[test]
fn a_spread_support_is_that_of_r() {
    let mut definition = sparse(5, "1", Support::Spread);
    definition.p = 100;
    assert_eq!(Scenario::new(definition).unwrap().relevant(), [0, 25, 49, 74, 99]);
}

#[test]
fn a_random_support_is_uniform_and_is_where_the_signal_is() {
    let (definition, mut counts) = (sparse(4, "1", Support::Random), [0.0_f64; 20]);
    for replicate in 1..=1000 {
        let sample = draw(&definition, replicate);
        let gaps = sum_of_true_columns(&sample.x, &sample) - Array1::from(sample.y);
        assert!(sample.relevant.len() == 4 && gaps.iter().all(|gap| gap.abs() < 1e-12));
        sample.relevant.iter().for_each(|&column| counts[column] += 1.0);
    }
    assert!(counts.iter().all(|count| (count - 200.0).abs() < 4.0 * 160.0_f64.sqrt()));
}

#[test]
fn a_coefficient_is_drawn_once_a_replicate_and_apart_from_the_others() {
    let mut definition = sparse(1, "2 + rnorm()", Support::First);
    definition.formula = "b[1] - b[2] + 100 * (b - b[1])".into();
    let values = (1..=2000).map(|replicate| {
        let y = draw(&definition, replicate).y;
        assert!(y.iter().all(|&value| value == y[0]));
        y[0]
    });
    let (mean, variance) = moments(values);
    assert!(mean.abs() < 0.13 && (variance - 2.0).abs() < 0.26, "{mean} {variance}");
}

#[test]
fn a_variable_whose_coefficient_is_drawn_zero_is_not_true() {
    let sample = draw(&sparse(20, "rbern(0.5)", Support::First), 1);
    assert!((1..20).contains(&sample.relevant.len()));
    assert_relative_eq!(sum_of_true_columns(&sample.x, &sample)[0], sample.y[0], epsilon = 1e-12);
}

#[test]
fn a_covariate_moves_with_the_support_and_is_not_true() {
    let mut definition = sparse(3, "1", Support::Spread);
    definition.given = vec!["x3".into()];
    let sample = draw(&definition, 1);
    assert_eq!((sample.relevant, sample.given), (vec![0, 9], vec![19]));
}

#[test]
fn settings_that_differ_in_snr_or_a_constant_share_predictors_and_noise() {
    let samples = [(3, 1.0), (3, 8.0), (6, 1.0)].map(|(s, snr)| {
        let mut definition = sparse(s, "1", Support::Random);
        definition.snr = Some(snr);
        (Scenario::new(definition.clone()).unwrap().identity().to_owned(), draw(&definition, 4))
    });
    let noise = |sample: &Sample| {
        (Array1::from(sample.y.clone()) - sum_of_true_columns(&sample.x, sample))
            / sample.noise_variance.unwrap().sqrt()
    };
    let first = &samples[0].1;
    for (_, sample) in &samples[1..] {
        assert_eq!((&sample.x, sample.method_seed), (&first.x, first.method_seed));
        assert!((noise(sample) - noise(first)).iter().all(|gap| gap.abs() < 1e-12));
        assert!(first.relevant.iter().all(|column| sample.relevant.contains(column)));
    }
    assert_eq!(BTreeSet::from_iter(samples.iter().map(|sample| &sample.0)).len(), 3);
}

#[test]
fn the_variance_of_a_linear_formula_is_exact() {
    let slopes = [(0_usize, 2.0), (1, -1.0), (3, 0.5), (7, -3.0)];
    let formula = "1 + 2 * x1 - x2 + x4 / 2 + -(x8 + 2 * x8)";
    let quadratic_form = |covariance: &dyn Fn(usize, usize) -> f64| -> f64 {
        slopes.iter().flat_map(|&(i, a)| slopes.map(|(j, b)| a * b * covariance(i, j))).sum()
    };
    for (correlation, block) in
        [(Correlation::Ar1, None), (Correlation::Equal, None), (Correlation::Block, Some(4))]
    {
        let covariance = |i: usize, j: usize| match correlation {
            _ if i == j => 1.0,
            Correlation::Ar1 => 0.6_f64.powi(i.abs_diff(j) as i32),
            _ => 0.6 * f64::from(block.is_none_or(|size| i / size == j / size)),
        };
        let definition =
            with_snr(formula, |d| (d.correlation, d.block, d.rho) = (correlation, block, 0.6));
        let found = draw(&definition, 1).noise_variance.unwrap();
        assert_relative_eq!(found, quadratic_form(&covariance), epsilon = 1e-12);
    }
    for design in [Design::Uniform, Design::T3, Design::Lognormal, Design::Genotype, Design::Binary]
    {
        let definition = with_snr("x1", |d| (d.design, d.n, d.p) = (design, 200_000, 1));
        let sample = draw(&definition, 1);
        let ratio = moments(sample.x).1 / sample.noise_variance.unwrap();
        assert!((ratio - 1.0).abs() < 0.1, "{design:?}: {ratio}");
    }
}

#[test]
fn the_variance_of_another_formula_is_close() {
    // Var(x1 · x3) = 1 + r² for normals of correlation r.
    let product = with_snr("x1 * x3", |d| (d.rho, d.snr) = (0.8, Some(2.0)));
    let expected = (1.0 + 0.8_f64.powi(4)) / 2.0;
    assert_relative_eq!(draw(&product, 1).noise_variance.unwrap(), expected, max_relative = 0.012);

    let sigma = array![[4.0, 1.0, 3.0], [1.0, 1.0, 0.5], [3.0, 0.5, 9.0]];
    let covariance = Covariance::new("s.csv".into(), sigma.view()).unwrap();
    for (formula, expected, tolerance) in [("x1 - x3", 7.0, 1e-12), ("x1 * x3", 45.0, 0.012)] {
        let scenario = Scenario::with_covariance(with_snr(formula, |d| d.p = 3), &covariance);
        let found = scenario.unwrap().draw(1, 1).unwrap().noise_variance.unwrap();
        assert_relative_eq!(found, expected, max_relative = tolerance);
    }
}

#[test]
fn each_replicate_has_the_ratio_given_its_own_coefficients() {
    let mut definition = sparse(2, "rexp()", Support::Random);
    (definition.formula, definition.n, definition.p) = ("b * x1 * x2".into(), 30_000, 3);
    definition.snr = Some(3.0);
    for replicate in 1..=3 {
        let sample = draw(&definition, replicate);
        let ratio = moments(sample.y).1 / sample.noise_variance.unwrap() - 1.0;
        assert_relative_eq!(ratio, 3.0, max_relative = 0.09);
    }
}

#[test]
fn test_rows_are_fresh_follow_the_same_model_and_move_nothing() {
    let mut definition = sparse(3, "1", Support::Random);
    definition.snr = Some(1.5);
    let without = draw(&definition, 1);
    definition.test_n = 20_000;
    let mut sample = draw(&definition, 1);
    let test = sample.test.take().unwrap();
    assert_eq!(sample, without);
    assert_ne!(test.x[[0, 0]], sample.x[[0, 0]]);
    let (mean, variance) = moments(Array1::from(test.y) - sum_of_true_columns(&test.x, &sample));
    assert!(mean.abs() < 0.04 && (variance - 2.0).abs() < 0.08, "{mean} {variance}");
}

#[test]
fn a_response_planted_on_a_table_has_its_ratio_and_its_own_test_rows() {
    let table = Array2::from_shape_fn((20, 2), |(i, j)| (i * (j + 1)) as f64);
    let definition = with_snr("x1 + x2", |d| (d.n, d.p, d.test_n, d.snr) = (12, 2, 8, Some(8.0)));
    let scenario = Scenario::on_table(definition, "t.csv".into(), table.view()).unwrap();
    let sample = scenario.draw(1, 1).unwrap();
    assert_relative_eq!(sample.noise_variance.unwrap(), 0.5, epsilon = 1e-12);
    let test = sample.test.unwrap();
    let rows = sample.x.column(0).into_iter().chain(test.x.column(0)).map(|x| x.to_bits());
    assert_eq!(BTreeSet::from_iter(rows).len(), 20);
}
