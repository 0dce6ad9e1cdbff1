use approx::assert_relative_eq;
use ndarray::Axis;
use serde_json::json;
use siri_core::{Action, Fit, Folds};
use siri_rivals::Lasso;

use crate::fixtures::{fit, predictions, regression, simulate};
use crate::linear_fit::{
    assert_curve, assert_path, assert_stationary, configured, in_reference_folds,
};

fn at(lambda: f64) -> Lasso {
    configured(json!({ "lambda": lambda }))
}

fn winner(fit: &Fit) -> usize {
    fit.tuning.as_ref().unwrap().winner.unwrap()
}

#[test]
fn the_path_matches_glmnet() {
    let (x, y) = regression();
    assert_path("lasso_path", |lambda| fit(&at(lambda), &x, &y));
}

#[test]
fn the_default_grid_ends_where_glmnet_ends_it() {
    let (x, y) = regression();
    assert_eq!(fit(&Lasso::default(), &x, &y).tuning.unwrap().cells.len(), 75);
}

#[test]
fn the_curve_and_both_choices_match_glmnet() {
    let (x, y) = in_reference_folds();
    for (rule, step) in [("minimum", 39), ("one-standard-error", 23)] {
        let fit = fit(&configured::<Lasso>(json!({ "min_ratio": 1e-3, "rule": rule })), &x, &y);
        assert_curve(&fit, "lasso_cv");
        assert_eq!(winner(&fit) + 1, step);
    }
}

#[test]
fn solutions_are_optimal_from_sparse_to_saturated() {
    let shapes = [(15, 200), (40, 40), (60, 300), (200, 25)];
    for (seed, shape) in (0..24).zip(shapes.into_iter().cycle()) {
        let rho = [0.0, 0.7, 0.999][seed as usize % 3];
        let (x, y) = simulate(shape, rho, seed, |x, noise| 2.0 * x[0] - x[7] + x[20] + noise);
        for lambda in [0.5, 0.05, 1e-5] {
            assert_stationary(&fit(&at(lambda), &x, &y), (&x, &y), |_, _| lambda);
        }
    }
}

#[test]
fn solutions_are_optimal_among_repeated_and_dependent_columns() {
    for seed in 0..10 {
        let (mut x, y) = simulate((30, 40), 0.3, seed, |x, noise| x[0] + x[1] + 0.3 * noise);
        for mut row in x.rows_mut() {
            (row[2], row[3], row[4]) = (row[0], row[0] + row[1], row[5] - row[6]);
            row[7] = row[1] + 1e-7 * row[7];
        }
        for lambda in [0.3, 1e-4] {
            assert_stationary(&fit(&at(lambda), &x, &y), (&x, &y), |_, _| lambda);
        }
    }
}

#[test]
fn the_curve_of_wide_data_equals_separate_fits_to_each_fold() {
    let (x, y) = simulate((43, 150), 0.5, 3, |x, noise| x[0] - x[9] + noise);
    let cells = fit(&Lasso::default(), &x, &y).tuning.unwrap().cells;
    let folds = Folds::random(&y, 10, 1).unwrap();
    for cell in cells.iter().step_by(20) {
        let mut loss = 0.0;
        for (training, held_out) in (0..10).map(|fold| folds.split(fold)) {
            let part =
                fit(&at(cell.values[0]), &x.select(Axis(0), &training), &y.subset(&training));
            let predicted = predictions(&part, &x.select(Axis(0), &held_out));
            let observed = y.subset(&held_out).to_numbers();
            loss += predicted.iter().zip(observed).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        }
        assert_relative_eq!(cell.score.unwrap(), loss / 43.0, max_relative = 1e-7);
    }
}

#[test]
fn ending_an_overfitted_path_keeps_the_choice() {
    let (x, y) = simulate((200, 200), 0.0, 5, |x, noise| x[0] + x[1] + noise);
    let short = fit(&Lasso::default(), &x, &y);
    let full = fit(&configured::<Lasso>(json!({ "stop_overfitted": false })), &x, &y);
    assert_eq!((&short.selected, winner(&short)), (&full.selected, winner(&full)));
    assert!(short.tuning.unwrap().cells.len() < full.tuning.unwrap().cells.len());
}

#[test]
fn the_trace_gives_the_order_of_entry() {
    let (x, y) = simulate((300, 50), 0.0, 2, |x, noise| x[4] + 4.0 * x[30] + 2.0 * x[9] + noise);
    let fit = fit(&Lasso::default(), &x, &y);
    assert_eq!(fit.selected[..3], [30, 9, 4]);
    assert!(fit.ranking.starts_with(&fit.selected) && fit.ranking.len() == 50);
    assert_eq!((fit.trace[0].action, fit.trace[0].column), (Action::Add, 30));
    assert!(fit.trace.is_sorted_by(|a, b| a.statistic >= b.statistic));
}
