//! Censored times, against R's `survival`. `fixtures/survival.R` wrote the data and the figures.

use serde_json::Value;
use siri::fitting::model::{Factor, Forward, Model, Term};
use siri::ndarray::{Array2, array, s};
use siri::{
    Analysis, Capabilities, Context, Data, Dataset, Fit, FitError, Method, SavedModel,
    ScreenOptions, Selector,
};

fn reference(name: &str) -> Vec<f64> {
    let all: Value = serde_json::from_str(include_str!("../fixtures/survival.json")).unwrap();
    serde_json::from_value(all[name].clone()).unwrap()
}

fn dataset() -> Dataset {
    let columns = ["dose", "treated", "site"].map(reference);
    let x = Array2::from_shape_fn((columns[0].len(), 3), |(row, j)| columns[j][row]);
    let dataset =
        Dataset::from_arrays(x, reference("time")).with_names(["dose", "treated", "site"]).unwrap();
    let dataset = dataset.with_levels("site", ["a", "b", "c"]).unwrap();
    dataset.with_events(reference("status").into_iter().map(|status| status == 1.0)).unwrap()
}

/// Cox's model on one column, with the slope that R found.
struct Known(usize, f64);

impl Method for Known {
    fn fit(&self, _: &Data, _: &Context) -> Result<Fit, FitError> {
        let factors = vec![Factor::Linear { column: self.0, centre: 0.0, scale: 1.0 }];
        let terms = vec![Term { factors, weights: vec![self.1] }];
        let mut fit = Fit::new(vec![self.0]);
        fit.model = Some(Model::Regression { score: Forward { intercepts: vec![5.0], terms } });
        Ok(fit)
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::default().events(true)
    }
}

fn analyse(column: usize, slope: &str) -> Analysis {
    let selector =
        Selector::new("known", Default::default(), Box::new(Known(column, reference(slope)[0])));
    siri::analyse(&dataset(), &selector, 1).unwrap()
}

#[track_caller]
fn assert_as_in_r(found: impl IntoIterator<Item = f64>, name: &str, within: f64) {
    let (found, wanted) = (Vec::from_iter(found), reference(name));
    let is_near = found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() <= within);
    assert!(is_near && found.len() == wanted.len(), "{name}: {found:?}, not {wanted:?}");
}

#[test]
fn concordance_residuals_and_survival_are_rs() {
    let analysis = analyse(0, "dose_slope");
    assert_as_in_r([1.0 - analysis.performance.as_ref().unwrap().train_error], "concordance", 1e-9);
    assert_as_in_r(analysis.residuals().unwrap(), "residuals", 1e-8);
    let stored = include_bytes!("../fixtures/model_v3.json");
    for text in [analysis.require_model().unwrap().to_json().as_bytes(), stored] {
        let (model, doses) = (SavedModel::from_json(text).unwrap(), array![[-1.0], [0.5]]);
        assert_as_in_r(model.survival(doses.view(), &[0.0, 3.0, 7.5]).unwrap(), "survival", 1e-8);
        let refusal = model.survival(doses.slice(s![..1, ..]), &[1e4]).unwrap_err();
        assert!(refusal.to_string().contains("the longest time in training"), "{refusal}");
    }
}

#[test]
fn the_interval_and_the_curves_of_a_treatment_are_rs() {
    let analysis = analyse(1, "treated_slope");
    let [lower, upper] = [analysis.sizes[0].lower, analysis.sizes[0].upper].map(Option::unwrap);
    assert_as_in_r([0.5 * (lower + upper)], "treated_slope", 1e-4);
    // The jackknife is a little wider than R's robust interval.
    assert_as_in_r([(upper - lower) / (2.0 * 1.96)], "treated_se", 0.02);
    let mut curve = analysis.survival_curves().remove(0);
    curve.survival.pop();
    assert_as_in_r(curve.survival, "treated_kaplan_meier", 1e-9);
}

#[test]
fn screening_is_coxs_score_test_and_other_methods_refuse() {
    let statistic = |options: ScreenOptions, name| {
        let ranking = siri::screen(&dataset(), &options).unwrap().ranking;
        ranking.into_iter().find(|ranked| ranked.name == name).unwrap().statistic
    };
    let given = ScreenOptions::default().given(vec!["treated".into()]);
    assert_as_in_r(
        [statistic(Default::default(), "site"), statistic(given, "dose")],
        "score_tests",
        1e-3,
    );
    let refusal = siri::analyse(&dataset(), &siri::method("lasso").unwrap().into(), 1).unwrap_err();
    assert!(refusal.to_string().contains("`lasso` cannot fit the censored times"), "{refusal}");
}
