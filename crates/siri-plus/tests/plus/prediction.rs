//! The model predicts new rows, and survives being saved.

use siri_core::model::Model;
use siri_datagen::Definition;

use crate::support::Case;

#[test]
fn new_rows_are_predicted_nearly_as_well_as_the_noise_allows() {
    // The mean size of standard normal noise is 0.8.
    for (formula, classes, most) in [
        ("x1 * x2 + x3^2 + 0.5 * eps", false, 0.8 * 0.5 * 1.15),
        ("sin(2 * x1) + abs(x2) + 0.3 * eps", false, 0.8 * 0.3 * 1.25),
        ("tanh(2 * (x1 + x2 + x3))", false, 0.1),
        ("eps", false, 0.8 * 1.1),
        ("x1 * x2 > 0", true, 0.06),
        ("(x1 > 0) + (x2 + x3 > 0)", true, 0.1),
    ] {
        let [training, test] = [0, 1].map(|replicate| {
            let case = Case::draw(&Definition::new(formula, 400, 20), replicate);
            if classes { case.into_classes() } else { case }
        });
        let mut fit = training.fit();
        let saved = serde_json::to_string(fit.model.as_ref().unwrap()).unwrap();
        let model: Model = serde_json::from_str(&saved).unwrap();
        assert!(model.columns().iter().all(|column| fit.selected.contains(column)));
        assert_eq!(fit.model.replace(model), fit.model);
        assert!(test.loss(&fit) < most, "{formula}: {}", test.loss(&fit));
    }
}

#[test]
fn class_probabilities_are_close_to_the_true_ones() {
    let case = Case::new("x1 + eps > 0", 2000, 5).into_classes();
    let prediction = case.fit().model.unwrap().predict(case.x.view()).unwrap();
    let probabilities = prediction.probabilities.unwrap();
    let truth = case.x.column(0).mapv(|x| siri_math::distribution::normal_tail(-x));
    assert!((&probabilities.column(1) - &truth).abs().mean().unwrap() < 0.03);
}
