//! The true variables are found, whatever form their effect takes.

use siri_core::Action;
use siri_datagen::{Definition, Design};

use crate::support::{Case, define, method};

/// Four replicates may hold one error between them.
fn assert_recovered(definition: &Definition, read: fn(Case) -> Case) {
    let errors = (0..4).map(|replicate| {
        let case = read(Case::draw(definition, replicate));
        let (false_positives, false_negatives) = case.errors(&case.fit());
        false_positives + false_negatives
    });
    assert!(errors.sum::<usize>() <= 1, "{}", definition.formula);
}

#[test]
fn effects_of_every_kind_on_a_number_are_found() {
    for (formula, n, rho, design) in [
        ("x1 + x2 + x3 + x4 + x5 + x6 + eps", 200, 0.5, Design::Normal),
        ("x1 * x2 * x3 + 0.2 * eps", 200, 0.0, Design::Normal),
        ("x1 / (x2 + x3) + 0.2 * eps", 200, 0.0, Design::Normal),
        ("exp(0.6 * x1 - 0.6 * x5) * eps", 300, 0.5, Design::Normal),
        ("sin(4 * x1) + (x2 > 0.5) + 0.3 * eps", 300, 0.0, Design::Uniform),
        ("x1 * x2 + x3 + eps", 200, 0.0, Design::T3),
        ("log(x1 * x4) + 0.5 * eps", 150, 0.9, Design::Lognormal),
        ("floor(exp(0.5 * x1 + (x5 == 1) + 0.3 * eps))", 300, 0.5, Design::Genotype),
        ("max(0, x1 + x2 + 0.5 * eps - 1.5)", 300, 0.0, Design::Normal),
    ] {
        assert_recovered(&define(formula, n, 100, rho, design), |case| case);
    }
}

#[test]
fn effects_on_classes_are_found() {
    for formula in ["x1 + x2 + x3 + 0.5 * eps > 0", "(x1^2 + x2^2 > 1.4) + 2 * (x3 > 0)"] {
        assert_recovered(&Definition::new(formula, 300, 100), Case::into_classes);
    }
}

#[test]
fn variables_that_show_nothing_alone_need_the_look_ahead() {
    let blind = method(|method| method.look_ahead = 0.0);
    for definition in [
        Definition::new("x1 * x2 > 0", 300, 600),
        Definition::new("x1 * x2 * x3 > 0", 300, 50),
        Definition::new("exp(x1 * x2) * eps", 300, 400),
        define("10 * (x1 - x2) + eps", 100, 120, 0.98, Design::Normal),
    ] {
        assert_recovered(&definition, |case| case);
        let cases = (0..4).map(|replicate| Case::draw(&definition, replicate));
        let missed: usize = cases.map(|case| case.errors(&case.fit_with(&blind)).1).sum();
        assert!(missed >= 2, "{}", definition.formula);
    }
}

#[test]
fn a_pair_is_found_when_the_budget_reaches_only_the_leaders() {
    let case = Case::new("sign(x150 * x170) * (1 + abs(x150)) + eps", 300, 200);
    let thrifty = method(|method| (method.look_ahead, method.overshoot) = (2.0, false));
    assert_eq!(case.errors(&case.fit_with(&thrifty)), (0, 0));
}

#[test]
fn overshooting_finds_weak_variables_through_their_companions() {
    let definition = Definition::new("x1+x2+x3+x4+x5+x6+x7+x8+x9+x10 + 0.2 * eps", 90, 100);
    let missed = |overshoot: bool| -> usize {
        let method = method(|method| (method.overshoot, method.look_ahead) = (overshoot, 0.0));
        let cases = (0..4).map(|replicate| Case::draw(&definition, replicate));
        cases.map(|case| case.errors(&case.fit_with(&method)).1).sum()
    };
    assert!(missed(true) + 10 <= missed(false));
}

#[test]
fn a_stand_in_for_two_variables_is_pruned_and_the_trace_replays() {
    let mut case = Case::new("x1 + x2 + 0.3 * eps", 200, 30);
    let stand_in = &case.x.column(0) + &case.x.column(1) + 0.5 * &case.x.column(9);
    case.x.column_mut(9).assign(&stand_in);
    let fit = case.fit();
    assert_eq!((fit.trace[0].column, case.errors(&fit)), (9, (0, 0)));

    let mut replayed = Vec::new();
    for step in &fit.trace {
        let passes = step.statistic >= step.threshold.unwrap();
        assert_eq!(passes, step.action == Action::Add && step.stage != "overshoot");
        match step.action {
            Action::Add => replayed.push(step.column),
            Action::Delete => replayed.retain(|&column| column != step.column),
        }
    }
    assert_eq!(replayed, fit.selected);
    assert!(fit.ranking.starts_with(&fit.selected) && fit.ranking.len() == 30);
}

#[test]
fn a_large_selection_is_complete() {
    let sum: Vec<String> = (1..=18).map(|k| format!("x{}", 2 * k)).collect();
    let formula = format!("{} + eps", sum.join(" + "));
    let case = Case::draw(&define(&formula, 3000, 50, 0.5, Design::Normal), 0);
    assert_eq!(case.errors(&case.fit()), (0, 0));
}

/// Each pair takes a move of its own at first, and no count of moves ends the search.
#[test]
fn seventy_pure_pairs_are_all_found() {
    let mut case = Case::new("eps", 3000, 150);
    case.x.mapv_inplace(f64::signum);
    let sum =
        |row: usize| (0..70).map(|k| case.x[[row, 2 * k]] * case.x[[row, 2 * k + 1]]).sum::<f64>();
    let noise = case.y.to_numbers();
    case.y = siri_core::Response::Numeric((0..3000).map(|row| sum(row) + noise[row]).collect());
    case.relevant = (0..140).collect();
    assert_eq!(case.errors(&case.fit()).1, 0);
}
