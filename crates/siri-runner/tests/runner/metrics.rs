//! Each metric against a count by hand or a plain formula.

use ndarray::{Array1, Axis};
use serde_json::json;
use siri_core::{Fit, Response, Signal};
use siri_runner::{Manifest, Metric, Record, Replicate, Results, check, check_within};

use crate::support::{parse, run};

/// The results of methods whose fits a test dictates, from their label and the replicate's number.
fn dictated(text: &str, fit: impl Fn(&str, u64, &Replicate) -> Fit) -> Results {
    let study = parse(text).unwrap();
    let mut results = Results::new(Manifest::new(study.clone()).unwrap());
    for (setting, method) in study.cells() {
        for number in 1..=study.replicates {
            let replicate = Replicate::draw(&setting.generator().unwrap(), 1, number).unwrap();
            let record = Record::scored(
                setting,
                &replicate,
                &Ok(fit(&method.label, number, &replicate)),
                None,
            );
            let stored = serde_json::from_value(json!(record)).unwrap();
            results.insert(&setting.label, &method.label, number, stored);
        }
    }
    results
}

fn study(top: &str, keys: &str) -> String {
    format!("{top}\nmethod = [{{ id = 'sis' }}]\n[[scenario]]\nname = 'a'\n{keys}")
}

fn mean(results: &Results, name: &str) -> Option<f64> {
    results.summary().into_iter().find(|row| row.metric.to_string() == name)?.mean
}

const FOUR_TRUE: &str = "formula = 'x1 + x2 + x3 + x4 + eps'\nn = 30\np = 20\n";

#[test]
fn selections_rankings_signals_and_returned_numbers_are_counted() {
    let fit = |_: &str, _, _: &Replicate| {
        let mut fit = Fit::new(vec![0, 9, 10]);
        fit.ranking = vec![9, 0, 1, 2, 10, 3];
        let signal = |all: &[usize]| Signal::new(all[0], all.iter().map(|&j| (j, 0.3)).collect());
        fit.signals = vec![signal(&[0]), signal(&[9, 1, 2, 7]), signal(&[10])];
        fit.metrics = [("auc".into(), 0.75), ("size".into(), 9.0), ("nan".into(), f64::NAN)].into();
        fit
    };
    let results = dictated(&study("replicates = 2", &format!("{FOUR_TRUE}screen_size = 5")), fit);
    for (name, expected) in [
        ("power", 0.25),
        ("fdp", 2.0 / 3.0),
        ("f1", 2.0 / 7.0),
        ("all_screened", 0.0),
        ("screened:x3", 1.0),
        ("min_model_size", 6.0),
        ("covered", 0.75),
        ("false_signals", 1.0),
        ("candidates", 2.0),
        ("auc", 0.75),
        ("size", 3.0),
        ("returned_size", 9.0),
    ] {
        assert_eq!(mean(&results, name), Some(expected), "{name}");
    }
    assert!(
        ["nan", "test_mse", "decoys", "stability"]
            .iter()
            .all(|name| mean(&results, name).is_none())
    );
    assert_eq!(
        mean(&dictated(&study("replicates = 2", FOUR_TRUE), fit), "all_screened"),
        Some(1.0)
    );
}

#[test]
fn a_random_support_is_scored_against_each_replicates_own_truth() {
    let text = study("replicates = 5", &format!("{FOUR_TRUE}support = 'random'"));
    let results =
        dictated(&text, |_, _, replicate| Fit::new(replicate.sample.relevant[1..].to_vec()));
    assert_eq!([mean(&results, "power"), mean(&results, "fp")], [Some(0.75), Some(0.0)]);
}

#[test]
fn percentiles_are_those_of_r_and_an_unranked_true_variable_counts_as_p() {
    let results = dictated(&study("replicates = 5", FOUR_TRUE), |_, number, _| {
        let mut fit = Fit::default();
        fit.ranking = (4..3 + number as usize).chain(usize::from(number == 5)..4).collect();
        fit
    });
    // quantile(c(4, 5, 6, 7, 20), c(0.25, 0.5, 0.95))
    for (name, expected) in [("q25", 5.0), ("q50", 6.0), ("q95", 17.4)] {
        assert!(
            (mean(&results, &format!("min_model_size:{name}")).unwrap() - expected).abs() < 1e-9
        );
    }
}

#[test]
fn a_study_asks_for_a_ranking_of_every_column() {
    let plan = crate::support::plan(
        "method = [{ id = 'sis-star' }]\nscenario = [{ id = 2.3, n = 60, p = 90 }]",
    );
    assert_eq!(plan.replay("2.3", "sis-star", 1).unwrap().1.unwrap().ranking.len(), 90);
}

#[test]
fn the_ridge_refit_has_the_risk_of_least_squares_on_a_strong_signal() {
    let keys = "formula = 'x1 + x2 + x3'\nn = 40\np = 60\nsnr = 20\ntest_n = 400";
    let with = |count| {
        dictated(&study("replicates = 60", keys), move |_, _, _| Fit::new((0..count).collect()))
    };
    let relative = |count| mean(&with(count), "relative_test_error").unwrap();
    // (1 + 1/n)(n − 2) / (n − k − 2) for k normal columns; 1 + snr for none.
    assert!((relative(3) - 1.025 * 38.0 / 35.0).abs() < 0.05, "{}", relative(3));
    assert!((relative(0) / (1.025 * 21.0) - 1.0).abs() < 0.05);
    // With more columns than rows, the best penalty leaves a little over 1 − n/k of the signal.
    assert!((8.0..13.0).contains(&relative(60)), "{}", relative(60));
    assert!(
        with(3).summary().iter().all(|row| (row.refit == 60) == row.metric.is_of_predictions())
    );
}

#[test]
fn a_model_or_given_predictions_are_scored_in_place_of_the_refit() {
    let plan = crate::support::plan(
        &study("", &format!("{FOUR_TRUE}test_n = 50")).replace("sis", "lasso"),
    );
    let (replicate, fit) = plan.replay("a", "lasso", 1).unwrap();
    let (setting, test) = (&plan.study().settings[0], replicate.sample.test.as_ref().unwrap());
    let model = fit.as_ref().unwrap().model.as_ref().unwrap();
    let gaps = Array1::from(model.predict(test.x.view()).unwrap().response.to_numbers())
        - Array1::from(test.y.clone());
    let scores = Record::scored(setting, &replicate, &fit, None).test.unwrap();
    assert!((scores.mse.unwrap() - gaps.dot(&gaps) / 50.0).abs() < 1e-12 && !scores.refit);
    assert!((scores.mae.unwrap() - gaps.abs().mean().unwrap()).abs() < 1e-12);
    let given = |values| Record::scored(setting, &replicate, &fit, Some(Response::Numeric(values)));
    assert_eq!(given(test.y.clone()).test.unwrap().mse, Some(0.0));
    assert!(given(vec![f64::NAN; 50]).error.is_some() && given(vec![0.0]).error.is_some());
}

#[test]
fn the_error_on_classes_nears_the_bayes_rate() {
    let text = "replicates = 3\nmethod = [{ id = 'sis', screen_size = 1 }, { id = 'siri-ce' }]\n[[scenario]]\n\
                name = 'a'\nformula = '7 * (x1 + eps > 0)'\nresponse = 'classes'\nn = 300\np = 5\ntest_n = 2000";
    let results = run(text);
    let rows: Vec<_> =
        results.summary().into_iter().filter(|row| row.metric == Metric::TestError).collect();
    assert_eq!(rows.iter().map(|row| row.refit).collect::<Vec<_>>(), [3, 0]);
    assert!(rows.iter().all(|row| (row.mean.unwrap() - 0.25).abs() < 0.025), "{rows:?}");
}

#[test]
fn stability_and_its_error_match_the_definition_and_the_jackknife() {
    let selection = |number: u64| -> Vec<usize> {
        let chance = |j: usize| siri_math::seed::derive(number, &j.to_string()) % 20;
        (0..20).filter(|&j| chance(j) < if j < 3 { 17 } else { 2 }).collect()
    };
    let text = study("replicates = 80\nmetrics = ['stability']", FOUR_TRUE);
    let results = dictated(&text, |_, number, _| Fit::new(selection(number)));
    let chosen = ndarray::Array2::from_shape_fn((80, 20), |(i, j)| {
        f64::from(selection(i as u64 + 1).contains(&j))
    });
    let index = |left_out: usize| {
        let kept = chosen.select(Axis(0), &Vec::from_iter((0..80).filter(|&i| i != left_out)));
        let density = kept.mean().unwrap();
        1.0 - kept.var_axis(Axis(0), 1.0).mean().unwrap() / (density * (1.0 - density))
    };
    let (setting, method) = results.study().cells().next().unwrap();
    let row = results.summarize(setting, method, Metric::Stability);
    assert!((row.mean.unwrap() - index(80)).abs() < 1e-12);
    let jackknife = (79.0 * Array1::from_iter((0..80).map(index)).var(0.0)).sqrt();
    assert!((row.se.unwrap() / jackknife - 1.0).abs() < 0.05, "{:?} {jackknife}", row.se);
}

#[test]
fn each_metric_has_its_own_direction_in_comparisons_and_in_the_gate() {
    let fit = |is_good: bool, number: u64| {
        let (mut fit, score) = (Fit::new(vec![0, 1, 2, 3]), f64::from(is_good) + number as f64);
        fit.selected.truncate(if is_good { 4 } else { 1 });
        fit.ranking = if is_good { (0..20).collect() } else { (0..20).rev().collect() };
        fit.metrics =
            [("auc".into(), score), ("loss".into(), -score), ("steps".into(), -score)].into();
        fit
    };
    let top = "replicates = 20\nmetrics = ['f1', 'covered', 'size']\nbetter = { auc = 'higher', loss = 'lower' }";
    let text = study(top, &format!("{FOUR_TRUE}test_n = 200"));
    let both = text.replace("{ id = 'sis' }", "{ id = 'sis', name = 'good' }, { id = 'sis' }");
    let results = dictated(&both, |label, number, _| fit(label == "good", number));
    let comparison = results.compare("sis").unwrap();
    for name in
        ["power", "f1", "all_screened", "min_model_size", "test_mse", "covered", "auc", "loss"]
    {
        let found =
            comparison.differences.iter().find(|one| one.metric.to_string() == name).unwrap();
        assert!(found.wins >= 19, "{name}");
    }

    let [good, bad] =
        [true, false].map(|is_good| dictated(&text, |_, number, _| fit(is_good, number)));
    assert!(check(&good, &bad).unwrap().faults.is_empty());
    let faulted = |report: siri_runner::GateReport| -> Vec<String> {
        report.faults.iter().filter_map(|fault| Some(fault.metric?.family().into())).collect()
    };
    let found = faulted(check(&bad, &good).unwrap());
    for name in ["f1", "min_model_size", "test_mse", "covered", "auc", "loss"] {
        assert!(found.contains(&name.into()), "{name}: {found:?}");
    }
    assert!(!found.contains(&"steps".into()));
    assert!(
        faulted(check_within(&bad, &good, &"steps=0.5".parse().unwrap()).unwrap())
            .contains(&"steps".into())
    );
    assert!(check_within(&bad, &good, &"min_model_size:q50=1".parse().unwrap()).is_err());
}

#[test]
fn the_oracle_has_the_model_error_and_the_coverage_of_least_squares_on_the_true_columns() {
    let results =
        run("replicates = 400\nmetrics = ['model_error', 'coverage', 'bias:x3', 'ratio:q50', 'tp']
        scenario = [{ name = 's', formula = '3 * x2 + x5 + eps', n = 40, p = 8, test_n = 50 }]
        method = [{ id = 'oracle' }, { id = 'ols' }]
        metric = [{ name = 'ratio', formula = '2 * model_error / 2', relative_to = 'ols' }]");
    let rows = results.summary();
    let row = |method: &str, metric: &str| {
        rows.iter()
            .find(|row| row.method.label == method && row.metric.to_string() == metric)
            .unwrap()
    };
    // With an intercept and k normal columns it is 1 / n + (1 + 1 / n) k / (n − k − 2).
    let expected = |k: f64| 0.025 + 1.025 * k / (38.0 - k);
    for (method, metric, value) in [
        ("oracle", "model_error", expected(2.0)),
        ("ols", "model_error", expected(8.0)),
        ("oracle", "coverage:x5", 0.95),
        ("oracle", "bias:x3", 0.0),
        ("ols", "bias:x3", 0.0),
        ("oracle", "tp", 2.0),
        ("ols", "ratio", 1.0),
    ] {
        let row = row(method, metric);
        assert!((row.mean.unwrap() - value).abs() <= 3.5 * row.se.unwrap(), "{metric} of {method}");
    }
    assert!(row("oracle", "ratio:q50").mean < Some(0.5));
}
