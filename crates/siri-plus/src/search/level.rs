//! The evidence that a column needs.

use crate::problem::Problem;

/// The share of the expected false selections that single columns get. Groups get the rest.
const SINGLE_SHARE: f64 = 0.8;
/// However lax the level, a column needs a p-value below this.
const LAXEST_LEVEL: f64 = 0.5;
/// A stepwise search passes Benjamini and Hochberg's rate even with few members. Set by simulation.
const STEPWISE_FDR_SHARE: f64 = 0.9;
/// An overshoot is expected to beat chance by this much evidence a step.
const OVERSHOOT_PACE: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct Level {
    false_selections: f64,
    fdr: Option<f64>,
    rows: f64,
    /// The columns that could be selected.
    candidates: f64,
}

impl Level {
    pub fn new(problem: &Problem) -> Self {
        let candidates = (0..problem.p).filter(|&column| problem.is_candidate(column)).count();
        let (false_selections, fdr) = (problem.options.false_selections, problem.options.fdr);
        Self { false_selections, fdr, rows: problem.n as f64, candidates: candidates.max(1) as f64 }
    }

    /// The same for one of two searches that share the level.
    pub fn halved(self) -> Self {
        let (false_selections, fdr) = (0.5 * self.false_selections, self.fdr.map(|q| 0.5 * q));
        Self { false_selections, fdr, ..self }
    }

    pub fn with_fdr(self, fdr: f64) -> Self {
        Self { fdr: Some(fdr), ..self }
    }

    /// The irrelevant variables that a list of this size may be expected to hold, if each is tested
    /// apart from the others. Under `fdr` this is Benjamini and Hochberg's bound.
    fn allowed(self, size: usize) -> f64 {
        self.fdr.map_or(self.false_selections, |fdr| fdr * size.max(1) as f64)
    }

    /// For each column of such a list.
    pub fn list_threshold(self, size: usize) -> f64 {
        -(SINGLE_SHARE * self.allowed(size) / self.candidates).min(LAXEST_LEVEL).ln()
    }

    /// For each member of a selection, given the others. Under `fdr`, marginal members flatter
    /// each other, the more so the more of the rows they use up.
    pub fn threshold(self, size: usize) -> f64 {
        let Some(fdr) = self.fdr else { return self.list_threshold(size) };
        let flattery = size as f64 / self.rows;
        self.with_fdr(STEPWISE_FDR_SHARE * fdr).list_threshold(size) * (1.0 + flattery)
    }

    /// The false discoveries that a selection of this size may hold, if that is what is bounded, and
    /// those expected of unrelated columns.
    pub fn discoveries(self, size: usize) -> Option<(f64, f64)> {
        self.fdr.map(|_| (self.allowed(size), SINGLE_SHARE * self.allowed(size)))
    }

    /// For the best of so many groups of `members` columns, if `kinds` of group are searched.
    pub fn group_threshold(self, log_choices: f64, members: usize, kinds: usize) -> f64 {
        let share = (1.0 - SINGLE_SHARE) / (kinds * members) as f64;
        log_choices - (share * self.allowed(members)).ln()
    }

    /// The evidence that the best irrelevant column typically has.
    pub fn chance(self) -> f64 {
        self.candidates.ln()
    }

    /// The evidence a step at which a path is worth following.
    pub fn pace(self, size: usize) -> f64 {
        self.threshold(size).min(self.chance() + OVERSHOOT_PACE)
    }
}
