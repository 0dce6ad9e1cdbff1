//! What is measured: each metric's name, and which way is better.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Mutex;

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
    /// `tp`: true variables selected.
    TruePositives,
    /// `all_selected`: 1 if every true variable was selected.
    AllSelected,
    /// `any_false`: 1 if any other variable was.
    AnyFalse,
    /// `model_error`: the mean over the test rows of (prediction − the true mean of y)².
    ModelError,
    /// `l2_error`: the distance from the fit's coefficients to the true ones.
    L2Error,
    /// `bias:x1`: that coefficient less the true one.
    Bias(usize),
    /// `coverage:x1`: 1 if that coefficient's interval holds the truth.
    Coverage(usize),
    /// `interaction_fp`: pairs named wrongly.
    InteractionFp,
    /// `interaction_fn`: true pairs missed.
    InteractionFn,
    /// `main_fp`: columns wrongly given a term of their own, by a method that also fits products.
    MainFp,
    /// `main_fn`: true such terms missed.
    MainFn,
    /// `concordance`: the share of the test rows' comparable pairs whose censored times are put in order.
    Concordance,
    /// `fp:q90`: that percentile of another metric over the replicates. See [`Self::percentile`].
    Percentile(&'static Metric, u8),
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

/// The metrics that take no argument, in the order of `summary.csv`. A method's own number cannot
/// have the name of one of these.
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

/// Those that a summary has only if the study asks. Studies that are older than these names may
/// use them for numbers of their own.
const ON_REQUEST: [(Metric, &str, Direction); 10] = {
    use Direction::*;
    use Metric::*;
    [
        (TruePositives, "tp", Higher),
        (AllSelected, "all_selected", Higher),
        (AnyFalse, "any_false", Lower),
        (ModelError, "model_error", Lower),
        (L2Error, "l2_error", Lower),
        (InteractionFp, "interaction_fp", Lower),
        (InteractionFn, "interaction_fn", Lower),
        (MainFp, "main_fp", Lower),
        (MainFn, "main_fn", Lower),
        (Concordance, "concordance", Higher),
    ]
};

/// The families with one metric for each variable.
const OF_A_VARIABLE: [fn(usize) -> Metric; 4] =
    [Metric::Found, Metric::Screened, Metric::Bias, Metric::Coverage];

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

    pub(crate) fn on_request() -> impl Iterator<Item = Self> {
        ON_REQUEST.into_iter().map(|entry| entry.0)
    }

    /// Every built-in [`Self::family`].
    pub(crate) fn families<'a>() -> impl Iterator<Item = &'a str> {
        let all = Self::plain().chain(Self::on_request()).chain(OF_A_VARIABLE.map(|of| of(1)));
        all.map(|metric| -> &str { metric.family() })
    }

    /// Whether a number that a method returns must take another name.
    pub(crate) fn is_reserved(name: &str) -> bool {
        [FAILED, "found", "screened"].contains(&name) || PLAIN.iter().any(|entry| entry.1 == name)
    }

    /// The family of this name, if it has one metric for each variable.
    pub(crate) fn of_a_variable(family: &str) -> Option<fn(usize) -> Self> {
        OF_A_VARIABLE.into_iter().find(|of| of(1).family() == family)
    }

    /// The built-in metric of this name, short of a percentile.
    pub(crate) fn built_in(name: &str) -> Option<Self> {
        match name.split_once(":x") {
            Some((family, variable)) => {
                Some(Self::of_a_variable(family)?(variable.parse().ok().filter(|&k| k > 0)?))
            }
            // The rate is the mean of the proportion.
            None if name == "fdr" => Some(Self::FalseDiscoveryProportion),
            None => Self::plain().chain(Self::on_request()).find(|known| known.family() == name),
        }
    }

    /// `fp` and 90, from `fp:q90`.
    pub(crate) fn split_percentile(name: &str) -> Option<(&str, u8)> {
        let (base, percent) = name.split_once(":q")?;
        Some((base, percent.parse().ok().filter(|percent| (1..100).contains(percent))?))
    }

    /// A percentile of this metric over the replicates.
    pub fn percentile(self, percent: u8) -> Self {
        static BASES: Mutex<BTreeSet<&Metric>> = Mutex::new(BTreeSet::new());
        let base = self.base();
        if base == Self::MinModelSize {
            return Self::MinModelSizePercentile(percent);
        }
        let mut bases = BASES.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let base = bases.get(&base).copied().unwrap_or_else(|| Box::leak(Box::new(base)));
        bases.insert(base);
        Self::Percentile(base, percent)
    }

    /// Which percentile this is, if it is one.
    pub fn percent(self) -> Option<u8> {
        match self {
            Self::Percentile(_, percent) | Self::MinModelSizePercentile(percent) => {
                Some(percent.min(100))
            }
            _ => None,
        }
    }

    /// The metric that this is a percentile of, or else itself.
    pub fn base(self) -> Self {
        match self {
            Self::Percentile(base, _) => *base,
            Self::MinModelSizePercentile(_) => Self::MinModelSize,
            _ => self,
        }
    }

    /// The variable that it is about, if it is about one. 1 is x1.
    pub fn variable(self) -> Option<usize> {
        match self.base() {
            Self::Found(k) | Self::Screened(k) | Self::Bias(k) | Self::Coverage(k) => Some(k),
            _ => None,
        }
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
            Self::Bias(_) => ("bias", Direction::Neither),
            Self::Coverage(_) => ("coverage", Direction::Higher),
            Self::MinModelSizePercentile(_) | Self::Percentile(..) => self.base().entry(),
            Self::Returned(name, direction) => (name, direction),
            _ => {
                let entry = PLAIN.iter().chain(&ON_REQUEST).find(|entry| entry.0 == self);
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
        use Metric::*;
        matches!(
            self.base(),
            TestMse | TestMae | TestError | RelativeTestError | ModelError | Concordance
        )
    }

    /// Whether it is 0 or 1 on each replicate.
    pub(crate) fn is_proportion(self) -> bool {
        use Metric::*;
        matches!(
            self,
            Exact | Found(_) | Screened(_) | AllScreened | AllSelected | AnyFalse | Coverage(_)
        )
    }

    /// Whether it cannot leave the range from 0 to 1.
    pub fn is_share(self) -> bool {
        use Metric::*;
        self.base().is_proportion()
            || matches!(
                self.base(),
                FalseDiscoveryProportion | Power | F1 | TestError | Covered | Concordance
            )
    }

    /// Whether it is a whole number on each replicate.
    pub fn is_count(self) -> bool {
        use Metric::*;
        self.is_proportion()
            || matches!(
                self,
                FalsePositives | FalseNegatives | TruePositives | Errors | Size | MinModelSize
            )
            || matches!(
                self,
                FalseSignals | Decoys | InteractionFp | InteractionFn | MainFp | MainFn
            )
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.family())?;
        self.variable().iter().try_for_each(|variable| write!(f, ":x{variable}"))?;
        self.percent().iter().try_for_each(|percent| write!(f, ":q{percent}"))
    }
}

/// The mean of some values, and their standard deviation if there are two or more.
pub(crate) fn mean_and_deviation(values: &[f64]) -> (Option<f64>, Option<f64>) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count + 0.0;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    ((count > 0.0).then_some(mean), (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()))
}
