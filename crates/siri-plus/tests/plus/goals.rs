//! The false discovery rate, and the goals `relevant` and `predict`.

use siri_core::Warning;
use siri_datagen::{Correlation, Definition, Design};
use siri_plus::{Goal, SiriPlus};

use crate::support::{Case, define};

fn sum(count: usize) -> String {
    Vec::from_iter((1..=count).map(|k| format!("x{k}"))).join(" + ")
}

#[test]
fn fdr_finds_more_weak_effects_at_about_its_rate() {
    let definition = Definition::new(format!("0.25 * ({}) + eps", sum(10)), 300, 100);
    let (mut rate, mut missed) = (0.0, [0, 0]);
    for case in (0..12).map(|replicate| Case::draw(&definition, replicate)) {
        let fit = case.fit_with(&SiriPlus::default().fdr(0.2));
        let errors = case.errors(&fit);
        rate += errors.0 as f64 / fit.selected.len().max(1) as f64 / 12.0;
        missed = [missed[0] + errors.1, missed[1] + case.errors(&case.fit()).1];
    }
    assert!((0.03..0.27).contains(&rate), "{rate}");
    assert!(2 * missed[0] < missed[1], "{missed:?}");
}

#[test]
fn fdr_withholds_a_signal_that_copies_share() {
    let mut case = Case::new("x1 + x2 + 0.5 * eps", 150, 30);
    let copy = case.x.column(0).to_owned();
    case.x.column_mut(20).assign(&copy);
    let fit = case.fit_with(&SiriPlus::default().fdr(0.01));
    assert_eq!(fit.selected, [1]);
    assert!(fit.warnings.iter().any(|own| own.to_string().contains("1 more signal went")));
}

#[test]
fn no_limit_binds_unasked() {
    let case = Case::new(&format!("{} + eps", sum(60)), 600, 70);
    let fit = case.fit();
    assert_eq!((case.errors(&fit), fit.warnings), ((0, 0), Vec::new()));
}

#[test]
fn noisy_copies_are_relevant_but_not_needed() {
    let mut case = Case::new("x1 * x2 + 2 * x3 + 0.3 * eps", 400, 60);
    for (copy, source) in (40..54).zip([0, 1].into_iter().chain([2; 12])) {
        let values = &case.x.column(source) + 0.7 * &case.x.column(copy);
        case.x.column_mut(copy).assign(&values);
    }
    let needed = case.fit();
    assert_eq!(case.errors(&needed), (0, 0));
    assert!(
        matches!(&needed.warnings[..], [Warning::Advice(text)] if text.contains("goal=relevant"))
    );
    case.relevant.extend(40..54);
    assert_eq!(case.errors(&case.fit_with(&SiriPlus::default().goal(Goal::Relevant))), (0, 0));
}

/// The losses on new rows of the goals `needed` and `predict`, and the size of the panel.
fn losses(definition: &Definition, read: fn(Case) -> Case) -> (f64, f64, usize) {
    let [training, test] = [0, 1].map(|replicate| read(Case::draw(definition, replicate)));
    let panel = training.fit_with(&SiriPlus::default().goal(Goal::Predict));
    let model = panel.model.as_ref().unwrap();
    assert_eq!(model.columns(), siri_math::order::sorted(&panel.selected));
    assert_eq!(*model, serde_json::from_str(&serde_json::to_string(model).unwrap()).unwrap());
    (test.loss(&training.fit()), test.loss(&panel), panel.selected.len())
}

#[test]
fn many_weak_columns_predict_better_together() {
    let mut definition = define(&format!("{} + eps", sum(40)), 100, 60, 0.05, Design::Normal);
    definition.correlation = Correlation::Equal;
    let (needed, panel, _) = losses(&definition, |case| case);
    assert!(panel < 0.7 * needed, "{panel} against {needed}");

    let definition = Definition::new(format!("({0} > 3) + ({0} > -3)", sum(30)), 150, 40);
    let (needed, panel, _) = losses(&definition, Case::into_classes);
    assert!(panel < 0.85 * needed, "{panel} against {needed}");
}

#[test]
fn a_sparse_response_keeps_a_small_panel() {
    let definition = Definition::new("x1 * x2 + x3 + 0.3 * eps", 150, 40);
    let (needed, panel, size) = losses(&definition, |case| case);
    assert!(panel < 1.05 * needed && size == 3, "{panel} against {needed}, with {size}");
}
