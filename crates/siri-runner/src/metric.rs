//! What is measured: each metric's name, and which way is better.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The name of the share of replicates that failed, which the gate treats as a metric.
pub(crate) const FAILED: &str = "failed";

/// One measure of a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Metric {
    /// `fp`: irrelevant variables selected.
    FalsePositives,
    /// `fn`: relevant variables missed.
    FalseNegatives,
    /// `errors`: FP + FN.
    Errors,
    /// `exact`: 1 if there is neither.
    Exact,
    /// `size`: variables selected.
    Size,
    /// `fdp`: FP / max(size, 1). Its mean is the false discovery rate.
    FalseDiscoveryProportion,
    /// `found:x1`: 1 if that variable was selected.
    Found(usize),
    /// `screened:x1`: 1 if that variable is in the top `screen_size` of the ranking.
    Screened(usize),
    /// `seconds`: the time of the fit.
    Seconds,
    /// `power`: the share of the true variables selected.
    Power,
    /// `f1`: 2 TP / (2 TP + FP + FN).
    F1,
    /// `all_screened`: 1 if every true variable is in the top `screen_size` of the ranking.
    AllScreened,
    /// `min_model_size`: the rank of the last true variable.
    MinModelSize,
    /// `min_model_size:q50`: that percentile over the replicates. No one replicate has it.
    MinModelSizePercentile(u8),
    /// `test_mse`: the mean squared error on the test rows.
    TestMse,
    /// `test_mae`: the mean absolute error on them.
    TestMae,
    /// `test_error`: the share of them given the wrong class.
    TestError,
    /// `relative_test_error`: `test_mse` / σ², where `snr` sets σ.
    RelativeTestError,
    /// `covered`: the share of the true variables among some signal's candidates.
    Covered,
    /// `false_signals`: signals with no true candidate.
    FalseSignals,
    /// `candidates`: the mean number that a signal has.
    Candidates,
    /// `decoys`: row-permuted copies of columns selected.
    Decoys,
    /// `stability`: how alike the replicates' selections are, from 0 by chance to 1.
    Stability,
    /// A number that the method returns, and the direction that the study gives it.
    Returned(&'static str, Direction),
}

/// Which way a metric is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Larger values are.
    Higher,
    /// Smaller values are.
    Lower,
    /// It only describes. Where one must win, the smaller does.
    Neither,
}

/// The metrics that take no argument, in the order of `summary.csv`.
const PLAIN: [(Metric, &str, Direction); 20] = {
    use Direction::*;
    use Metric::*;
    [
        (FalsePositives, "fp", Lower),
        (FalseNegatives, "fn", Lower),
        (Errors, "errors", Lower),
        (Exact, "exact", Higher),
        (Size, "size", Neither),
        (FalseDiscoveryProportion, "fdp", Lower),
        (Power, "power", Higher),
        (F1, "f1", Higher),
        (Decoys, "decoys", Lower),
        (TestMse, "test_mse", Lower),
        (TestMae, "test_mae", Lower),
        (TestError, "test_error", Lower),
        (RelativeTestError, "relative_test_error", Lower),
        (Stability, "stability", Higher),
        (Covered, "covered", Higher),
        (FalseSignals, "false_signals", Lower),
        (Candidates, "candidates", Lower),
        (AllScreened, "all_screened", Higher),
        (MinModelSize, "min_model_size", Lower),
        (Seconds, "seconds", Lower),
    ]
};

impl Metric {
    /// The percentiles of the minimum model size that a summary has.
    pub const PERCENTILES: [Self; 5] = [
        Self::MinModelSizePercentile(5),
        Self::MinModelSizePercentile(25),
        Self::MinModelSizePercentile(50),
        Self::MinModelSizePercentile(75),
        Self::MinModelSizePercentile(95),
    ];

    pub(crate) fn plain() -> impl Iterator<Item = Self> {
        PLAIN.into_iter().map(|entry| entry.0)
    }

    /// Every built-in [`Self::family`].
    pub(crate) fn families<'a>() -> impl Iterator<Item = &'a str> {
        PLAIN.into_iter().map(|entry| -> &str { entry.1 }).chain(["found", "screened"])
    }

    /// A number that a method returns. Each distinct name is kept for good, so that a metric can
    /// be `Copy`.
    pub(crate) fn returned(name: &str, direction: Direction) -> Self {
        Self::Returned(siri_math::names::lasting(name), direction)
    }

    fn entry(self) -> (&'static str, Direction) {
        match self {
            Self::Found(_) => ("found", Direction::Higher),
            Self::Screened(_) => ("screened", Direction::Higher),
            Self::MinModelSizePercentile(_) => Self::MinModelSize.entry(),
            Self::Returned(name, direction) => (name, direction),
            _ => {
                let entry = PLAIN.iter().find(|entry| entry.0 == self);
                entry.map(|entry| (entry.1, entry.2)).expect("every other metric is in the table")
            }
        }
    }

    /// The name without any variable or percentile, as a study's `metrics` has it.
    pub fn family(self) -> &'static str {
        self.entry().0
    }

    /// Which way is better.
    pub fn direction(self) -> Direction {
        self.entry().1
    }

    /// Whether a larger value is a better one.
    pub fn higher_is_better(self) -> bool {
        self.direction() == Direction::Higher
    }

    /// Whether it scores predictions of the test rows.
    pub fn is_of_predictions(self) -> bool {
        matches!(self, Self::TestMse | Self::TestMae | Self::TestError | Self::RelativeTestError)
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.family())?;
        match self {
            Self::Found(variable) | Self::Screened(variable) => write!(f, ":x{variable}"),
            Self::MinModelSizePercentile(percent) => write!(f, ":q{percent}"),
            _ => Ok(()),
        }
    }
}

/// The mean of some values, and their standard deviation if there are two or more.
pub(crate) fn mean_and_deviation(values: &[f64]) -> (Option<f64>, Option<f64>) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count + 0.0;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    ((count > 0.0).then_some(mean), (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()))
}
