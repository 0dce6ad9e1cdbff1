//! Kaplan–Meier curves by predicted risk.

use siri_analysis::{Analysis, SurvivalCurve};

use crate::page::Page;
use crate::plot::{Axis, Figure, Mark, Panel, Scale};
use crate::words::count;

/// More steps than this in one curve could not be told apart.
const MOST_STEPS: usize = 400;

pub fn by_risk(page: &mut Page, analysis: &Analysis) {
    let curves = analysis.survival_curves();
    if curves.is_empty() {
        return;
    }
    let times = curves.iter().flat_map(|curve| curve.times.iter().copied()).chain([0.0]);
    let x = Axis::new(&analysis.response, Scale::Linear, times);
    let mut panel =
        Panel::new("Kaplan–Meier curves", x, Axis::new("Survival", Scale::Linear, [0.0, 1.0]));
    for (place, curve) in curves.iter().enumerate() {
        panel.line(steps(curve), Mark::nth(place).colour);
    }
    let keys = curves.iter().map(|curve| format!("{}, {}", curve.label, count(curve.rows, "row")));
    page.illustrate(
        "Survival by predicted risk",
        "The rows are split by the model's risk score. The same rows fitted the model, so the curves \
         lie further apart than those of new rows would.",
        &Figure::of([panel]).keyed(keys.zip((0..).map(Mark::nth))),
    );
}

/// The corners of a curve.
fn steps(curve: &SurvivalCurve) -> Vec<(f64, f64)> {
    let (mut corners, all) = (vec![(0.0, 1.0)], curve.times.len());
    for k in (0..all).filter(|k| (all - 1 - k) % all.div_ceil(MOST_STEPS) == 0) {
        let before = corners[corners.len() - 1].1;
        corners.extend([(curve.times[k], before), (curve.times[k], curve.survival[k])]);
    }
    corners
}
