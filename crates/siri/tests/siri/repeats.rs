//! Rows that repeat.

use std::collections::BTreeSet;

use siri::fitting::OnDistinctRows;
use siri::ndarray::{Array2, Axis};
use siri::{Capabilities, Context, Data, Fit, FitError, Method, Select, Siri};

use crate::draw;

fn is_counted_once(x: &Array2<f64>, y: &[f64]) -> bool {
    let fit = Siri::default().select(x, y).unwrap();
    fit.warnings.iter().any(|warning| warning.to_string().contains("counted once"))
}

fn with_rows(
    x: &Array2<f64>,
    y: &[f64],
    rows: impl Iterator<Item = usize>,
) -> (Array2<f64>, Vec<f64>) {
    let rows: Vec<usize> = rows.collect();
    (x.select(Axis(0), &rows), rows.iter().map(|&row| y[row]).collect())
}

#[test]
fn a_table_three_times_over_gives_the_fit_of_one() {
    let (x, y) = draw("x1 + x2 + eps", 80, 30);
    let (thrice, responses) = with_rows(&x, &y, (0..240).map(|row| row % 80));
    let mut fit = Siri::default().select(&thrice, &responses).unwrap();
    assert!(fit.warnings.remove(0).to_string().contains("240 rows but only 80 distinct"));
    assert_eq!(fit, Siri::default().select(&x, &y).unwrap());
}

#[test]
fn copies_among_many_discrete_columns_are_found() {
    let (x, y) = draw("x1 + eps > 0", 150, 40);
    let x = x.mapv(|value| f64::from(value > 0.0));
    assert!(!is_counted_once(&x, &y));
    let (x, y) = with_rows(&x, &y, (0..150).chain(0..5));
    assert!(is_counted_once(&x, &y));
}

#[test]
fn the_repeats_of_a_few_discrete_columns_stay() {
    for p in [2, 5, 10, 16] {
        // Columns that share this much of the first one repeat far more than independent ones.
        for shared in [0.0, 1.0, 2.5] {
            let (z, _) = draw("eps", 600, p + 1);
            let cell =
                |(row, j): (usize, usize)| f64::from(shared * z[[row, p]] + z[[row, j]] > 0.0);
            let x = Array2::from_shape_fn((600, p), cell);
            let y: Vec<f64> = x.rows().into_iter().map(|row| f64::from(row[0] != row[1])).collect();
            assert!(!is_counted_once(&x, &y), "{p} columns that share {shared}");
        }
    }
}

#[test]
fn one_equal_pair_among_rounded_measurements_stays() {
    let (x, y) = draw("x1 > 0", 150, 4);
    let (x, y) = with_rows(&x.mapv(|value| (6.0 * value).round()), &y, (0..150).chain([0]));
    assert!(!is_counted_once(&x, &y));
}

/// Selects nothing, and reports the rows and the groups that it was given.
struct Counter(Capabilities);

impl Method for Counter {
    fn fit(&self, data: &Data, _: &Context) -> Result<Fit, FitError> {
        let mut fit = Fit::default();
        let groups = data.groups().map_or(0, |groups| BTreeSet::from_iter(groups).len());
        fit.metrics.extend([("rows".into(), data.n() as f64), ("groups".into(), groups as f64)]);
        Ok(fit)
    }

    fn capabilities(&self) -> Capabilities {
        self.0
    }
}

#[test]
fn no_row_is_lost_to_a_method_that_takes_groups_or_when_all_are_said_to_differ() {
    let (x, y) = draw("x1 + eps", 80, 30);
    let (x, y) = with_rows(&x, &y, (0..240).map(|row| row % 80));
    let y = y.into();
    let data = Data::new(x.view(), &y).unwrap();
    let seen = |data: Data, groups| {
        let counter = Counter(Capabilities::default().groups(groups));
        let fit = OnDistinctRows(&counter).fit(&data, &Context::new(1)).unwrap();
        (fit.metrics["rows"], fit.metrics["groups"])
    };
    assert_eq!(seen(data, true), (240.0, 80.0));
    assert_eq!(seen(data, false), (80.0, 0.0));
    assert_eq!(seen(data.with_every_row(), false), (240.0, 0.0));
}
