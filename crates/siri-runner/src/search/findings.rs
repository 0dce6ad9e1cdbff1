//! What an exploration reports.

use super::tune::Measured;
use crate::Parameters;

/// What an exploration found, and what it covered.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explored {
    /// At most one for each search.
    pub found: Vec<Breach>,
    /// By scenario, method and claim.
    pub searches: Vec<Searched>,
    /// The fits that were spent.
    pub fits: u64,
}

/// A setting in which a claim is confirmed to be broken.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breach {
    /// The place of its search.
    pub search: usize,
    /// The setting's label.
    pub setting: String,
    /// The value there of each key that has a range.
    pub values: Parameters,
    /// The keys that could not be moved back to the scenario's own values.
    pub matters: Vec<String>,
    /// The claim's metric there, or the method's minus the baseline's.
    pub measured: Measured,
    /// The setting as a `[[scenario]]`.
    pub section: String,
}

/// The search for a breach of one claim by one method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Searched {
    /// The label of the scenario whose ranges were searched.
    pub scenario: String,
    /// The method's label.
    pub method: String,
    /// The claim, or the loss to the baseline, in words.
    pub claim: String,
    /// What the means are of.
    pub quantity: String,
    /// The value that they must not pass.
    pub bound: f64,
    /// Each key, with its range in words.
    pub ranges: Vec<(String, String)>,
    /// The draws that were valid settings.
    pub sampled: usize,
    /// Those that were not, and the reason of the first.
    pub refused: (usize, String),
    /// The values and the mean of each setting that was tried and has scores.
    pub tried: Vec<(Parameters, f64)>,
    /// The worst that the true mean of any of those may be, at 95%.
    pub worst_possible: Option<f64>,
}
