//! A selection, and the steps that led to it.

use std::f64::consts::LN_10;

use siri_core::{Action, Step};

/// A column that has been deleted so often stays out. Where no model fits well, borderline
/// columns would otherwise come and go for long.
const MOST_DISMISSALS: usize = 2;

#[derive(Clone, Default)]
pub struct Path {
    pub selected: Vec<usize>,
    pub trace: Vec<Step>,
    /// The evidence beyond the threshold of each addition, less that of each deletion. Evidence is
    /// close to a log likelihood ratio, so this compares a path's end with any earlier point.
    pub surplus: f64,
}

impl Path {
    pub fn add(&mut self, stage: &'static str, column: usize, evidence: f64, threshold: f64) {
        self.selected.push(column);
        self.surplus += evidence - threshold;
        self.record(stage, Action::Add, column, [evidence, threshold]);
    }

    pub fn delete(&mut self, stage: &'static str, column: usize, evidence: f64, threshold: f64) {
        self.selected.retain(|&other| other != column);
        self.surplus -= evidence - threshold;
        self.record(stage, Action::Delete, column, [evidence, threshold]);
    }

    pub fn may_enter(&self, column: usize) -> bool {
        let is_dismissal = |step: &&Step| step.column == column && step.action == Action::Delete;
        self.trace.iter().filter(is_dismissal).count() < MOST_DISMISSALS
    }

    /// The trace gives evidence as −log₁₀ p.
    fn record(&mut self, stage: &'static str, action: Action, column: usize, sizes: [f64; 2]) {
        let [evidence, threshold] = sizes.map(|size| size / LN_10);
        self.trace.push(Step::new(stage, action, column, evidence, Some(threshold)));
    }
}
