//! What a fit says of each variable: its stand-ins, its kind of effect and its partners.

use siri_core::Effect;
use siri_datagen::{Definition, Design};
use siri_plus::SiriPlus;

use crate::support::{Case, define};

#[test]
fn copies_share_a_signal_and_a_lone_column_has_its_own() {
    let mut case = Case::new("x1 + x2 + 0.5 * eps", 150, 30);
    let copy = case.x.column(0).to_owned();
    case.x.column_mut(20).assign(&copy);
    let mut signals = case.fit().signals;
    signals.sort_by_key(|signal| signal.column);
    assert_eq!(signals[0].candidates, [(0, 0.5), (20, 0.5)]);
    assert_eq!(signals[1].candidates, [(1, 1.0)]);
}

#[test]
fn signals_hold_the_true_column_even_where_a_neighbour_is_selected() {
    let (mut held, mut exact) = (0, 0);
    for replicate in 0..30 {
        let case = Case::draw(&define("0.7 * x20 + eps", 100, 40, 0.98, Design::Normal), replicate);
        let signal = &case.fit().signals[0];
        held += usize::from(signal.candidates.iter().any(|candidate| candidate.0 == 19));
        exact += usize::from(signal.column == 19);
        assert_eq!(signal.candidates[0].0, signal.column);
    }
    assert!(held >= 26 && exact <= 24, "{held} held, {exact} exact");
}

#[test]
fn a_proxy_for_a_sum_gives_way_to_its_terms() {
    let mut exact = [0, 0];
    for replicate in 0..16 {
        let mut case = Case::draw(&Definition::new("x1 + x2 + x3 + 0.5 * eps", 70, 200), replicate);
        let sum = &case.x.column(0) + &case.x.column(1) + case.x.column(2);
        for proxy in 100..104 {
            let values = &sum + 0.9 * &case.x.column(proxy);
            case.x.column_mut(proxy).assign(&values);
        }
        for (exact, swaps) in exact.iter_mut().zip([false, true]) {
            let fit = case.fit_with(&SiriPlus::default().swaps(swaps));
            *exact += usize::from(case.errors(&fit) == (0, 0));
        }
    }
    assert!(exact[1] >= exact[0] + 3, "{exact:?}");
}

#[test]
fn each_kind_of_effect_is_named() {
    let fit = Case::new("x1 + x2^2 + x3 * x4 + 0.5 * exp(0.6 * x5) * eps", 600, 20).fit();
    let mut effects = Vec::from_iter(fit.evidence.iter().map(|own| (own.column, own.effects[0])));
    effects.sort_by_key(|own| own.0);
    let expected =
        [Effect::Trend, Effect::Curve, Effect::Interaction, Effect::Interaction, Effect::Spread];
    assert_eq!(effects, Vec::from_iter((0..).zip(expected)));
    assert_eq!(fit.interactions, [[2, 3]]);
}

#[test]
fn sums_are_not_called_interactions_on_any_scale() {
    let named = [
        ("x1 + x2 + x3 + eps", 0.5, Design::Normal),
        ("x1^2 + sin(2 * x2) + abs(x3) + 0.3 * eps", 0.7, Design::Normal),
        ("x1 + x2 + 0.5 * eps", 0.5, Design::Lognormal),
        ("exp(0.5 * (x1 + x2) + 0.2 * eps)", 0.0, Design::Normal),
        ("x1 + x2 + 0.5 * eps > 0", 0.0, Design::Normal),
    ]
    .map(|(formula, rho, design)| {
        let cases = (0..8).map(|k| Case::draw(&define(formula, 200, 10, rho, design), k));
        cases.filter(|case| !case.fit().interactions.is_empty()).count()
    });
    assert!(named.iter().sum::<usize>() <= 2, "{named:?}");
}

#[test]
fn nor_are_they_before_a_link_on_many_rows() {
    for formula in [
        "rpois(exp(0.6 * (x1 + x2 + x3)))",
        "max(x1 + x2 + x3 + eps, 0)",
        "(x1 > 0.25) + (x2 > -0.75) + (x3 > 1.3) + 0.5 * eps",
    ] {
        let fit = Case::draw(&define(formula, 4000, 4, 0.7, Design::Normal), 0).fit();
        assert!(fit.selected.len() == 3 && fit.interactions.is_empty(), "{formula}");
    }
    let fit = Case::new("max(x1 + x2 + x3 + 0.5 * x1 * x2 + eps, 0)", 4000, 4).fit();
    assert_eq!(fit.interactions, [[0, 1]]);
}

#[test]
fn a_trend_is_named_beside_a_spread_and_a_curve_like_it() {
    for replicate in 0..10 {
        let formula = "exp(-0.4 * log(x1) + 0.7 * eps)";
        let fit = Case::draw(&define(formula, 400, 3, 0.0, Design::Lognormal), replicate).fit();
        assert_ne!(fit.evidence[0].effects, [Effect::Spread]);
    }
}

#[test]
fn two_products_that_share_a_variable_are_two_interactions() {
    let case = Case::draw(&Definition::new("x1 * x2 + x1 * x3 + 0.2 * eps", 200, 30), 0);
    let mut named = case.fit().interactions;
    named.sort();
    assert_eq!(named, [[0, 1], [0, 2]]);
}

/// Ten effects among columns that share three factors, so that one column can stand for a sum.
#[test]
fn probabilities_hold_among_many_correlated_effects() {
    let mut definition = Definition::new("0.45 * sum(j, 1, 10, (-1)^j * x[7 * j]) + eps", 150, 100);
    definition.latent = ["a", "b", "c"].map(|name| (name.into(), "rnorm()".into())).into();
    let made = "0.6 * x[j] + a * sin(j) + b * cos(2 * j) + c * sin(3 * j + 1)";
    definition.columns = vec![("x1..xp".into(), made.into())];
    let (mut stated, mut found, mut held, mut signals) = (0.0, 0.0, 0.0, 0.0);
    for replicate in 0..30 {
        let case = Case::draw(&definition, replicate);
        let is_true = |column: usize| column % 7 == 6 && column < 70;
        for signal in case.fit().signals {
            assert_eq!(signal.candidates[0].0, signal.column);
            (stated, found) =
                (stated + signal.candidates[0].1, found + f64::from(is_true(signal.column)));
            held += f64::from(signal.candidates.iter().any(|own| is_true(own.0)));
            signals += 1.0;
        }
    }
    assert!(signals >= 30.0 && held >= 0.88 * signals, "{held} of {signals}");
    assert!((stated - found).abs() < 0.15 * signals, "{stated} stated, {found} found");
}

#[test]
fn an_unrelated_column_is_no_stand_in_for_a_weak_member() {
    let (method, mut sizes) = (SiriPlus::default().fdr(0.2), Vec::new());
    for replicate in 0..20 {
        let case = Case::draw(&Definition::new("0.25 * (x1 + x2 + x3) + eps", 200, 200), replicate);
        sizes.extend(case.fit_with(&method).signals.iter().map(|own| own.candidates.len()));
    }
    assert!(sizes.len() >= 10 && sizes.iter().filter(|&&size| size > 1).count() <= 1, "{sizes:?}");
}
