use std::path::Path;

use approx::assert_abs_diff_eq;
use ndarray::{Array2, Axis, array};
use serde_json::json;
use siri_core::{Fit, Folds, Response};
use siri_rivals::{ShrunkenCentroids, SisScadLd};

use crate::fixtures::{Table, classification, columns, fit, predictions, simulate, sorted};
use crate::linear_fit::configured;

fn shrunk(threshold: f64) -> ShrunkenCentroids {
    configured(json!({ "threshold": threshold }))
}

fn mistakes(fit: &Fit, x: &Array2<f64>, y: &Response) -> usize {
    predictions(fit, x).iter().zip(y.to_numbers()).filter(|(a, b)| *a != b).count()
}

fn second_class_probability(fit: &Fit, x: &Array2<f64>) -> Vec<f64> {
    let prediction = fit.model.as_ref().unwrap().predict(x.view()).unwrap();
    prediction.probabilities.unwrap().column(1).to_vec()
}

#[test]
fn shrunken_centroids_match_pamr() {
    let (x, y) = classification();
    let (summary, posteriors) = (Table::load("nsc_summary"), Table::load("nsc_posterior"));
    for (row, threshold) in summary.numbers("threshold").into_iter().enumerate() {
        let fit = fit(&shrunk(threshold), &x, &y);
        assert_eq!(sorted(&fit.selected), columns(summary.texts("surviving")[row]));
        assert_eq!(mistakes(&fit, &x, &y) as f64, summary.numbers("errors")[row]);
        let stored = posteriors.numbers(&format!("threshold{threshold}"));
        assert_abs_diff_eq!(second_class_probability(&fit, &x)[..], stored[..], epsilon = 1e-9);
    }
}

#[test]
fn the_centroid_curve_equals_separate_fits_to_each_fold() {
    let (x, y) = simulate((70, 40), 0.2, 1, |x, noise| x[3] + 0.3 * noise);
    let class = |value: f64| 4 * usize::from(value > -0.4) + usize::from(value > 0.5);
    let y = Response::Classes(y.to_numbers().into_iter().map(class).collect());
    let tuned = fit(&ShrunkenCentroids::default(), &x, &y);
    assert_eq!(tuned.selected[0], 3);
    let folds = Folds::random(&y, 10, 1).unwrap();
    for cell in tuned.tuning.unwrap().cells.iter().step_by(4) {
        let wrong = |(training, held_out): (Vec<usize>, Vec<usize>)| {
            let part = x.select(Axis(0), &training);
            let part = fit(&shrunk(cell.values[0]), &part, &y.subset(&training));
            mistakes(&part, &x.select(Axis(0), &held_out), &y.subset(&held_out))
        };
        let total: usize = (0..10).map(|fold| wrong(folds.split(fold))).sum();
        assert_eq!(cell.score, Some(total as f64 / 70.0));
    }
}

#[test]
fn the_discriminant_has_the_textbook_log_odds() {
    let (x, y) = classification();
    let fit = fit(&configured::<SisScadLd>(json!({ "screen_size": 2, "lambda": 0.01 })), &x, &y);
    assert_eq!(sorted(&fit.selected), [1, 19]);
    let pair = x.select(Axis(1), &[1, 19]);
    let [(first, a), (second, b)] = [0.0, 1.0].map(|class| {
        let rows: Vec<usize> = (0..120).filter(|&row| y.to_numbers()[row] == class).collect();
        let part = pair.select(Axis(0), &rows);
        let mean = part.mean_axis(Axis(0)).unwrap();
        let within = part - &mean;
        (mean, within.t().dot(&within))
    });
    let s = (a + b) / 118.0;
    let inverse = array![[s[[1, 1]], -s[[0, 1]]], [-s[[0, 1]], s[[0, 0]]]]
        / (s[[0, 0]] * s[[1, 1]] - s[[0, 1]].powi(2));
    let slopes = inverse.dot(&(&second - &first));
    let log_odds = (pair - (first + second) / 2.0).dot(&slopes) + (37.0_f64 / 83.0).ln();
    let expected = log_odds.mapv(|odds| 1.0 / (1.0 + (-odds).exp())).to_vec();
    assert_abs_diff_eq!(second_class_probability(&fit, &x)[..], expected[..], epsilon = 1e-7);
}

fn leukemia(part: &str) -> (Array2<f64>, Response) {
    let folder = std::env::var("SIRI_DATA_DIR").expect("SIRI_DATA_DIR");
    let table = Table::read(&Path::new(&folder).join(format!("leukemia_{part}.csv")));
    let value = |(row, j): (usize, usize)| table.rows[row][j].parse().unwrap();
    let codes = table.texts("class").iter().map(|&class| usize::from(class == "AML")).collect();
    (Array2::from_shape_fn((table.rows.len(), 7129), value), Response::Classes(codes))
}

#[test]
#[ignore = "needs the leukemia data in SIRI_DATA_DIR"]
fn shrunken_centroids_give_the_published_leukemia_row() {
    let ((x, y), (test_x, test_y)) = (leukemia("train"), leukemia("test"));
    for (threshold, genes) in [(4.8853, 22), (4.8854, 21), (5.0879, 21), (5.0880, 20)] {
        assert_eq!(fit(&shrunk(threshold), &x, &y).selected.len(), genes);
    }
    let fit = fit(&shrunk(5.0), &x, &y);
    assert_eq!((mistakes(&fit, &x, &y), mistakes(&fit, &test_x, &test_y)), (1, 2));
}
