//! Predictors that are categories, for methods that need numbers.

use siri::ndarray::array;
use siri::table::Values;
use siri::{Dataset, SavedModel, ScreenOptions};

use crate::{draw, sorted};

const MEANS: [f64; 4] = [0.0, 4.0, -4.0, 0.0];

/// `site` has no trend in its codes, `dose` has one, and `batch` is noise.
fn dataset() -> Dataset {
    let (mut x, mut y) = draw("x2 + 0.3 * eps", 240, 4);
    for row in 0..240 {
        (x[[row, 0]], x[[row, 2]]) = ((row % 4) as f64, (row / 4 % 3) as f64);
        y[row] += MEANS[row % 4];
    }
    let dataset = Dataset::from_arrays(x, y).with_names(["site", "dose", "batch", "age"]).unwrap();
    let dataset = dataset.with_levels("site", ["north", "east", "south", "west"]).unwrap();
    dataset.with_levels("batch", ["a", "b", "c"]).unwrap()
}

#[test]
fn a_category_is_selected_once_and_predicts_each_levels_mean() {
    for transform in ["none", "normal-scores"] {
        let method = siri::method("isis-scad").unwrap().set("transform", transform).unwrap();
        let analysis = siri::analyse(&dataset(), &method.into(), 1).unwrap();
        assert_eq!(sorted(&analysis.selected), ["dose", "site"]);
        let json = analysis.require_model().unwrap().to_json();
        let model = SavedModel::from_json(json.as_bytes()).unwrap();
        let new = array![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [3.0, 0.0]];
        let Values::Numeric(predicted) = model.predict(new.view()).unwrap().values else {
            panic!()
        };
        assert!(predicted.iter().zip(MEANS).all(|(a, b)| (a - b).abs() < 0.3), "{predicted:?}");
    }
}

#[test]
fn screening_ranks_a_category_once_and_conditions_on_it() {
    let names = |options| {
        let ranking = siri::screen(&dataset(), &options).unwrap().ranking;
        ranking.into_iter().map(|ranked| ranked.name).collect::<Vec<_>>()
    };
    assert_eq!(names(ScreenOptions::default())[..2], ["site", "dose"]);
    let given = names(ScreenOptions::default().given(vec!["batch".into()]));
    assert_eq!(sorted(&given), ["age", "dose", "site"]);
}

#[test]
fn codes_without_labels_and_covariates_for_the_lasso_are_refused() {
    let message = |dataset: Dataset| {
        siri::analyse(&dataset, &siri::method("lasso").unwrap().into(), 1).unwrap_err().to_string()
    };
    assert!(message(dataset().with_levels("site", ["a", "b"]).unwrap()).contains("no label"));
    assert!(message(dataset().with_levels("age", ["a"]).unwrap()).contains("whole numbers"));
    assert!(message(dataset().with_given(["age"]).unwrap()).contains("option `given`"));
}

/// The fixture was fitted to y = dose + 8 in the east, dose in the north and dose − 8 in the south.
#[test]
fn a_model_of_version_2_still_predicts() {
    let model = SavedModel::from_json(include_bytes!("../fixtures/model_v2.json")).unwrap();
    let mut options = siri::table::Options::default();
    model.prepare(&mut options, false);
    let new = siri::table::Source::bytes("new", b"dose,site\n1,south\n1,east\n1,north\n");
    let predictions = model.predict(siri::table::read(new, &options).unwrap().x.view()).unwrap();
    let Values::Numeric(predicted) = predictions.values else { panic!() };
    assert!(predicted.iter().zip([-7.0, 9.0, 1.0]).all(|(a, b)| (a - b).abs() < 0.1));
    assert!(model.describe_slices().unwrap().contains("slice5"));
}
