//! Whole traces, pinned, so that moving code cannot change a result unnoticed.
//!
//! After a change that is meant to alter them, run this test with `SIRI_REPIN=1`.

use std::fmt::Write;

use siri_datagen::Design;

use crate::support::{Case, define};

const PINNED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/traces.txt");

fn traces() -> String {
    let sum = (1..=14).map(|k| format!("x{k}")).collect::<Vec<_>>().join(" + ") + " + eps";
    let mut text = String::new();
    for (formula, n, p, rho, design, classes) in [
        ("x1 * x2 + x1 * x3 + 0.2 * eps", 200, 300, 0.0, Design::Normal, false),
        ("x1 / (x2 + x3) + 0.2 * eps", 200, 100, 0.0, Design::Normal, false),
        ("x1 - x4 + exp(0.6 * x9) * eps", 200, 100, 0.9, Design::Normal, false),
        ("10 * (x1 - x2) + eps", 100, 120, 0.98, Design::Normal, false),
        (&sum, 300, 60, 0.3, Design::Normal, false),
        ("floor(exp(0.5 * x1 + (x5 == 1) + 0.3 * eps))", 300, 100, 0.5, Design::Genotype, false),
        ("x1 * x2 > 0", 200, 200, 0.0, Design::Normal, true),
        ("(x1^2 + x2^2 > 1.4) + 2 * (x3 + 0.3 * eps > 0)", 300, 50, 0.3, Design::Normal, true),
    ] {
        let case = Case::draw(&define(formula, n, p, rho, design), 0);
        let case = if classes { case.into_classes() } else { case };
        let fit = case.fit();
        writeln!(text, "{formula}: loss {:.3}", case.loss(&fit)).unwrap();
        for step in &fit.trace {
            let (stage, action, column) = (&step.stage, step.action, step.column + 1);
            writeln!(text, "  {stage} {action:?} x{column} {:.2}", step.statistic).unwrap();
        }
    }
    text
}

#[test]
fn traces_are_as_pinned() {
    let traces = traces();
    if std::env::var_os("SIRI_REPIN").is_some() {
        std::fs::write(PINNED, &traces).unwrap();
    }
    let pinned = std::fs::read_to_string(PINNED).unwrap();
    assert_eq!(Vec::from_iter(traces.lines()), Vec::from_iter(pinned.lines()));
}
