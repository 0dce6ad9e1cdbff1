//! What is measured on each replicate.

use std::fmt;

use crate::{Record, Setting};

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
    /// `fdp`: FP / max(size, 1).
    FalseDiscoveryProportion,
    /// `found:x1`: 1 if that variable was selected.
    Found(usize),
    /// `screened:x1`: 1 if that variable is in the top ⌊n / ln n⌋ of the ranking.
    Screened(usize),
    /// `seconds`: the time of the fit.
    Seconds,
}

impl Metric {
    /// The metrics of `summary.csv` for a setting.
    pub fn of_summary(setting: &Setting) -> impl Iterator<Item = Self> {
        use Metric::*;
        let variables = setting.relevant.iter().copied();
        [FalsePositives, FalseNegatives, Errors, Exact, Size, FalseDiscoveryProportion]
            .into_iter()
            .chain(variables.clone().map(Found))
            .chain(variables.map(Screened))
    }

    /// Whether a larger value is a better one.
    pub fn higher_is_better(self) -> bool {
        matches!(self, Self::Exact | Self::Found(_) | Self::Screened(_))
    }

    /// The value on one replicate. A failure has none, and neither has screening without a ranking.
    pub(crate) fn of(self, setting: &Setting, record: &Record) -> Option<f64> {
        if record.error.is_some() {
            return None;
        }
        let size = record.selected.len() as f64;
        let hits = || {
            record
                .selected
                .iter()
                .filter(|variable| setting.relevant.binary_search(variable).is_ok())
                .count() as f64
        };
        let errors = || size + setting.relevant.len() as f64 - 2.0 * hits();
        Some(match self {
            Self::FalsePositives => size - hits(),
            Self::FalseNegatives => setting.relevant.len() as f64 - hits(),
            Self::Errors => errors(),
            Self::Exact => f64::from(errors() == 0.0),
            Self::Size => size,
            Self::FalseDiscoveryProportion => (size - hits()) / size.max(1.0),
            Self::Found(variable) => f64::from(record.selected.contains(&variable)),
            Self::Screened(variable) => f64::from(record.screened.as_ref()?.contains(&variable)),
            Self::Seconds => record.seconds,
        })
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::FalsePositives => "fp",
            Self::FalseNegatives => "fn",
            Self::Errors => "errors",
            Self::Exact => "exact",
            Self::Size => "size",
            Self::FalseDiscoveryProportion => "fdp",
            Self::Found(variable) => return write!(f, "found:x{variable}"),
            Self::Screened(variable) => return write!(f, "screened:x{variable}"),
            Self::Seconds => "seconds",
        })
    }
}

/// The mean of some values, and their standard deviation if there are two or more.
pub(crate) fn mean_and_deviation(values: &[f64]) -> (Option<f64>, Option<f64>) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count + 0.0;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    ((count > 0.0).then_some(mean), (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()))
}
