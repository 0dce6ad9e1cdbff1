//! What the gate found.

use std::fmt;

use super::interval::Losses;
use crate::Metric;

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
#[derive(Clone, Debug, PartialEq)]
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
    /// The measures that were held to a tolerance.
    pub bounded: usize,
    /// Whether replicates were paired, because the seeds match.
    pub paired: bool,
    /// Whether some cell has so few replicates that no result could have failed its test.
    pub underpowered: bool,
}
