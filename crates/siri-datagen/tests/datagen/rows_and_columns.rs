//! Made columns, dependent rows, censoring, and the truth that metrics read.

use ndarray::{Array1, ArrayView1};
use siri_datagen::{Definition, Grouping, Sample, Scenario, SignalVariance, Support, TestOn};

fn define(formula: &str, n: usize, p: usize, change: impl FnOnce(&mut Definition)) -> Definition {
    let mut definition = Definition::new(formula, n, p);
    change(&mut definition);
    definition
}

fn draw(formula: &str, n: usize, p: usize, change: impl FnOnce(&mut Definition)) -> Sample {
    Scenario::new(define(formula, n, p, change)).unwrap().draw(1, 1).unwrap()
}

/// The mean product of values `lag` rows apart, from every `step`-th row after `first`.
fn product(a: ArrayView1<f64>, b: ArrayView1<f64>, [first, step, lag]: [usize; 3]) -> f64 {
    let rows = (first..a.len() - lag).step_by(step);
    Array1::from_iter(rows.map(|row| a[row] * b[row + lag])).mean().unwrap()
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, within: f64) {
    assert!((found - wanted).abs() <= within, "{found}, not {wanted}");
}

fn made(columns: &[(&str, &str)]) -> Vec<(String, String)> {
    columns.iter().map(|&(key, text)| (key.into(), text.into())).collect()
}

#[test]
fn a_covariance_formula_gives_its_correlations() {
    let text = "0.5 + 0.2 * (i == 4) + 0.2 * (j == 4)";
    let x = draw("eps", 40_000, 5, |d| d.covariance_formula = Some(text.into())).x;
    for (i, j, wanted) in [(0, 0, 1.0), (3, 3, 1.0), (0, 1, 0.5), (1, 3, 0.7), (3, 4, 0.7)] {
        assert_near(product(x.column(i), x.column(j), [0, 1, 0]), wanted, 0.03);
    }
}

#[test]
fn columns_are_made_in_order_and_share_only_latent_draws() {
    let sample = draw("x2 + u", 20_000, 6, |d| {
        d.latent.insert("u".into(), "rnorm()".into());
        d.columns = made(&[("x2", "u"), ("x3..x4", "j * x[j - 1]"), ("x5..xp", "u + rnorm()")]);
        d.test_n = 5;
    });
    let (x, test) = (&sample.x, sample.test.unwrap());
    assert_eq!(x.column(3), &x.column(1) * 3.0 * 4.0);
    assert_eq!(sample.y, (&x.column(1) * 2.0).to_vec());
    assert_eq!(test.y, (&test.x.column(1) * 2.0).to_vec());
    assert_ne!(test.x[[0, 1]], x[[0, 1]]);
    assert_near(product(x.column(4), x.column(5), [0, 1, 0]), 1.0, 0.07);
    assert_near(product(x.column(5), x.column(5), [0, 1, 0]), 2.0, 0.1);
}

#[test]
fn snr_refers_to_made_columns_or_to_the_sample() {
    let sample = draw("x3", 50, 4, |d| {
        (d.columns, d.snr) = (made(&[("x2", "x1 + x2"), ("x3", "2 * x2")]), Some(4.0));
    });
    assert_near(sample.noise_variance.unwrap(), 2.0, 0.02);
    let sample = draw("x1", 50, 4, |d| {
        (d.snr, d.snr_of) = (Some(4.0), SignalVariance::Sample);
        (d.test_on, d.test_n) = (TestOn::Training, 50);
    });
    assert_near(sample.noise_variance.unwrap(), sample.x.column(0).var(1.0) / 4.0, 1e-12);
    let test = sample.test.unwrap();
    assert!(test.x == sample.x && test.y.iter().zip(&sample.y).all(|(a, b)| a != b));
}

#[test]
fn groups_and_series_shape_the_columns_and_the_noise_alike() {
    let groups = Some(Grouping::new(4, 0.3));
    // The covariance with the next row, inside a group of four and across its end.
    for (groups, series, inside, across) in
        [(groups, None, 0.3, 0.0), (None, Some(0.6), 0.6, 0.6), (groups, Some(0.6), 0.72, 0.0)]
    {
        let sample =
            draw("eps", 80_002, 2, |d| (d.groups, d.series, d.rho) = (groups, series, 0.5));
        for values in [sample.x.column(1), ArrayView1::from(&sample.y)] {
            assert_near(product(values, values, [0, 1, 0]), 1.0, 0.03);
            assert_near(product(values, values, [1, 4, 1]), inside, 0.04);
            assert_near(product(values, values, [3, 4, 1]), across, 0.04);
        }
        assert_near(product(sample.x.column(0), sample.x.column(1), [0, 1, 0]), 0.5, 0.03);
        assert_eq!(sample.groups.map(|codes| codes[80_001]), groups.map(|_| 20_000));
        assert_eq!(sample.series, series.is_some());
    }
}

#[test]
fn a_time_is_censored_by_draws_of_its_own() {
    let times = draw("rexp()", 20_000, 1, |_| ()).y;
    let sample = draw("rexp()", 20_000, 1, |d| d.censoring = Some("2 * rexp()".into()));
    let events = sample.events.unwrap();
    assert!((0..20_000).all(|row| events[row] == (sample.y[row] == times[row])));
    assert_near(events.iter().filter(|&&event| event).count() as f64 / 2e4, 2.0 / 3.0, 0.015);
}

#[test]
fn the_true_mean_is_known_where_it_can_be_worked_out() {
    type Mean = fn(f64, f64) -> f64;
    let cases: [(&str, Mean, f64); 5] = [
        ("x1 * x2 + exp(x1) * eps + rt(3)", |a, b| a * b, 0.0),
        ("x1 * rexp() + runif() - rpois(exp(x2))", |a, b| a + 0.5 - b.exp(), 1e-12),
        ("rbern(logistic(x1))", |a, _| 1.0 / (1.0 + (-a).exp()), 1e-12),
        ("exp(x1 + eps) + eps * eps", |a, _| (a + 0.5).exp() + 1.0, 1e-9),
        ("x1 + eps > 0", |a, _| siri_math::distribution::normal_tail(-a), 0.0032),
    ];
    for (formula, mean, within) in cases {
        let sample = draw(formula, 10, 2, |d| d.test_n = 20);
        for (row, found) in sample.test_means().unwrap().into_iter().enumerate() {
            let x = &sample.test.as_ref().unwrap().x;
            assert_near(found, mean(x[[row, 0]], x[[row, 1]]), within);
        }
    }
    assert_eq!(draw("exp(x1 * rnorm())", 10, 2, |d| d.test_n = 20).test_means(), None);
}

#[test]
fn coefficients_and_pairs_follow_the_support() {
    let sample = draw("2 * x1 - x2 + exp(x3) * eps", 10, 5, |d| d.support = Support::Spread);
    assert_eq!(sample.coefficients().unwrap(), [2.0, 0.0, -1.0, 0.0, 0.0]);
    let sample = draw("x1 + 2 * x2 * (x3 + x1) + eps", 10, 5, |d| {
        (d.support, d.interactions) = (Support::Spread, Some(vec![vec!["x3".into(), "x2".into()]]));
    });
    assert_eq!((sample.coefficients(), sample.main_effects()), (None, Some(vec![0])));
    assert_eq!(sample.interactions.unwrap(), [[2, 4]]);
}

#[test]
fn a_fixed_coefficient_changes_only_with_the_seed() {
    let slope = |n, seed, replicate| {
        let definition =
            define("b * x1", n, 1, |d| drop(d.fixed.insert("b".into(), "rnorm()".into())));
        Scenario::new(definition).unwrap().draw(seed, replicate).unwrap().coefficients().unwrap()
    };
    assert_eq!(slope(10, 1, 1), slope(20, 1, 2));
    assert_ne!(slope(10, 1, 1), slope(10, 2, 1));
}

#[test]
fn rows_for_tuning_are_fresh_and_change_no_others() {
    let plain = draw("x1 + eps", 10, 2, |d| d.test_n = 10);
    let sample = draw("x1 + eps", 10, 2, |d| (d.test_n, d.validation_n) = (10, 10));
    assert_eq!((&sample.x, &sample.y, &sample.test), (&plain.x, &plain.y, &plain.test));
    let rows = sample.validation.unwrap();
    assert!(rows.x != plain.x && rows.x != plain.test.unwrap().x);
}

#[test]
fn a_wrong_key_is_named_with_its_cure() {
    type Change = fn(&mut Definition);
    let cases: [(Change, &str); 9] = [
        (|d| d.covariance_formula = Some("0.5 * x1".into()), "only i, j"),
        (|d| d.covariance_formula = Some("i / 10".into()), "not symmetric"),
        (|d| d.covariance_formula = Some("-0.9".into()), "not positive definite"),
        (|d| d.covariance_formula = Some("log(i - j)".into()), "NaN at i = 1 and j = 2"),
        (|d| d.columns = made(&[("x2..x9", "x1")]), "`x2..x9` is not one of x1 … x4"),
        (|d| d.columns = made(&[("x2", "x1 + eps")]), "write rnorm()"),
        (|d| d.groups = Some(Grouping::new(10, 0.5)), "from 1 to 9"),
        (|d| d.series = Some(1.0), "below 1"),
        (|d| d.interactions = Some(vec![vec!["x1".into(); 2]]), "two different"),
    ];
    for (change, words) in cases {
        let message = Scenario::new(define("x1", 10, 4, change)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
