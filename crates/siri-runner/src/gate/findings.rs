//! What the gate found.

use std::collections::BTreeSet;
use std::fmt;

use super::interval::Losses;
use crate::{ClaimResult, Metric, Setting, Standing, Variant};

/// One reason for the gate to fail.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// The setting's label.
    pub setting: String,
    /// The method's label.
    pub method: String,
    /// The metric that got worse, unless the cell is missing or has new failures.
    pub metric: Option<Metric>,
    /// What is wrong.
    pub problem: String,
}

impl Fault {
    pub(super) fn of_cell(setting: &Setting, method: &Variant, problem: String) -> Self {
        Self { setting: setting.label.clone(), method: method.label.clone(), metric: None, problem }
    }
}

/// Two numbers, with three decimals or as many more as tell them apart.
pub(super) fn apart(first: f64, second: f64) -> [String; 2] {
    let with = |decimals: usize| [first, second].map(|value| format!("{value:.decimals$}"));
    (3..15).map(with).find(|[a, b]| a != b).unwrap_or_else(|| with(3))
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "setting {}, method {}: {}", self.setting, self.method, self.problem)
    }
}

/// A measure of one cell that is not as it was in the baseline, by chance or not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Movement {
    /// The setting's label.
    pub setting: String,
    /// The method's label.
    pub method: String,
    /// A metric's name, or `failed` for the share of replicates that failed.
    pub measure: String,
    /// The baseline's mean. If replicates are paired, both means are over the pairs.
    pub before: f64,
    /// The current mean.
    pub now: f64,
    /// Whether the mean moved the wrong way.
    pub is_loss: bool,
    /// Whether it has a wrong way. If not, `worse` are the replicates that rose.
    pub is_directed: bool,
    /// The paired replicates that got worse, rising.
    pub worse: Vec<u64>,
    /// The paired replicates that got better, rising.
    pub better: Vec<u64>,
    pub(super) losses: Losses,
    pub(super) higher_is_better: bool,
}

impl Movement {
    /// A 95% interval for `now − before`, by resampling.
    pub fn interval(&self) -> (f64, f64) {
        let (low, high) = self.losses.interval();
        if self.higher_is_better { (-high, -low) } else { (low, high) }
    }
}

/// The gate's findings. It passes if there are no faults.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GateReport {
    /// Missing cells first, then what the tests and the tolerances found.
    pub faults: Vec<Fault>,
    /// Everything that moved, whether or not it is a fault.
    pub movements: Vec<Movement>,
    /// The metrics compared, over all cells.
    pub compared: usize,
    /// The metrics and failure rates that were not identical throughout, and so share the
    /// false-alarm rate.
    pub tested: usize,
    /// The measures that were held to a tolerance or a margin.
    pub bounded: usize,
    /// Whether replicates were paired, because the seeds match.
    pub paired: bool,
    /// Whether some cell has so few replicates that no result could have failed its test.
    pub underpowered: bool,
    /// Whether there was a baseline.
    pub has_baseline: bool,
    /// Whether each paired replicate selected what it did in the baseline.
    pub is_unchanged: bool,
    /// Those of the `bounded` measures that were held to a margin.
    pub margins: usize,
    /// Each claim on each cell.
    pub claims: Vec<ClaimResult>,
    /// The cells that were judged against a published value.
    pub published: usize,
    /// Those with the verdict `worse`, whether or not they are faults in a table of this size.
    pub worse_than_published: usize,
    /// The labels of the setting and the method of each cell that was checked.
    pub cells: BTreeSet<(String, String)>,
    /// Why a check with no fault is still no pass.
    pub doubts: Vec<String>,
    /// What else the reader should know.
    pub notes: Vec<String>,
}

/// The first word of the gate's last line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// No fault.
    Pass,
    /// No fault, but too little was compared to say so.
    Inconclusive,
    /// One or more faults.
    Fail,
}

impl GateReport {
    /// What the findings come to.
    pub fn outcome(&self) -> Outcome {
        match self.faults.is_empty() {
            false => Outcome::Fail,
            true if !self.doubts.is_empty() || self.underpowered && self.bounded == 0 => {
                Outcome::Inconclusive
            }
            true => Outcome::Pass,
        }
    }

    /// How many claims have this standing.
    pub fn claims_that(&self, standing: Standing) -> usize {
        self.claims.iter().filter(|claim| claim.standing == standing).count()
    }

    pub(super) fn note_cell(&mut self, setting: &str, method: &str) {
        self.cells.insert((setting.into(), method.into()));
    }

    pub(super) fn doubt(&mut self, doubt: String) {
        self.doubts.extend((!self.doubts.contains(&doubt)).then_some(doubt));
    }

    pub(super) fn note(&mut self, note: String) {
        self.notes.extend((!self.notes.contains(&note)).then_some(note));
    }
}
