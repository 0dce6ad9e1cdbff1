//! Whether the replicates show a claim to hold, or to be broken. docs/gating.md gives the rule.

use std::collections::BTreeMap;
use std::fmt;

use siri_math::distribution::{normal_tail, student_tail};

use crate::error::unknown;
use crate::metric::mean_and_deviation;
use crate::{Bound, Claim, Error, Metric, Results, Setting, SummaryRow, Variant};

/// The chance that a whole table of sound claims, published values or unchanged cells has a fault.
pub(crate) const FALSE_ALARM_RATE: f64 = 0.01;
/// A claim holds if the 95% interval is on its side. Every claim must, so their number is no matter.
pub(super) const HOLDING_TAIL: f64 = 0.025;

/// What the replicates show of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It is true, beyond Monte Carlo error.
    Holds,
    /// It is false, beyond Monte Carlo error.
    Broken,
    /// Neither is shown.
    Undecided,
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Holds => "holds",
            Self::Broken => "broken",
            Self::Undecided => "undecided",
        })
    }
}

/// One claim on one cell.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClaimResult {
    /// The setting's label.
    pub setting: String,
    /// The method's label.
    pub method: String,
    /// The claim. One on a family, such as `found`, is given for each of its variables.
    pub claim: Claim,
    /// The mean, or the percentile, unless no fit has the metric.
    pub mean: Option<f64>,
    /// The standard error of a mean.
    pub se: Option<f64>,
    /// The replicates that have the metric.
    pub replicates: usize,
    /// The replicates that the study asks for.
    pub planned: u64,
    /// What they show.
    pub standing: Standing,
    pub(crate) metric: Metric,
}

impl Results {
    /// Each claim on each cell. Together with the published cells, those that are true have a 1%
    /// chance that any is called broken.
    pub fn claims(&self) -> Vec<ClaimResult> {
        match self.claimed().is_empty() {
            true => Vec::new(),
            false => self.claims_beside(self.published_rows().len()),
        }
    }

    /// The same, sharing the false alarms with so many other tests.
    pub(crate) fn claims_beside(&self, others: usize) -> Vec<ClaimResult> {
        let claimed = self.claimed();
        let level = FALSE_ALARM_RATE / (claimed.len() + others) as f64;
        let judge = |(setting, method, claim, metric): (&Setting, &Variant, &Claim, Metric)| {
            let SummaryRow { mean, se, replicates, planned, failed, .. } =
                self.summarize(setting, method, metric);
            let values =
                Vec::from_iter(self.values(setting, method, metric.base()).iter().map(|it| it.1));
            // The fits that failed, or gave no number, could have gone either way.
            let is_complete = match metric.base() {
                Metric::Returned(..) => replicates as u64 == planned,
                _ => failed == 0 && self.records(setting, method).count() as u64 == planned,
            };
            let standing = match tails(claim, metric, &values, setting.widening(replicates)) {
                [_, if_true] if if_true <= level => Standing::Broken,
                [if_false, _] if if_false <= HOLDING_TAIL && is_complete => Standing::Holds,
                _ => Standing::Undecided,
            };
            let (setting, method) = (setting.label.clone(), method.label.clone());
            let claim = Claim { metric: metric.to_string(), ..claim.clone() };
            ClaimResult { setting, method, claim, mean, se, replicates, planned, standing, metric }
        };
        claimed.into_iter().map(judge).collect()
    }

    /// Refuses a claim on a metric that no fit under it has, once some fit has succeeded.
    pub fn check_claims(&self) -> Result<(), Error> {
        let study = self.study();
        let mut is_measured: BTreeMap<(&str, &str, String), bool> = BTreeMap::new();
        for (setting, method) in study.cells() {
            let owners = [
                ("", "", &study.expect),
                (&*setting.scenario, "", &setting.expect),
                ("", &*method.name, &method.expect),
            ];
            let has_success = || self.records(setting, method).any(|fit| fit.1.error.is_none());
            for (scenario, name, claims) in owners {
                for claim in claims.iter().filter(|_| has_success()) {
                    let has = |metric: &Metric| self.is_measured(setting, method, metric.base());
                    *is_measured.entry((scenario, name, claim.metric.clone())).or_default() |=
                        self.metrics_named(&claim.metric, setting).iter().any(has);
                }
            }
        }
        let Some(((scenario, method, name), _)) = is_measured.iter().find(|entry| !entry.1) else {
            return Ok(());
        };
        let whose = match format!("{scenario}{method}") {
            owner if owner.is_empty() => owner,
            owner => format!(" of `{owner}`"),
        };
        let hint = match study.unexplained(&self.returned).iter().any(|found| found.1 == name) {
            true => unknown("metric", name, study.known_metrics(&self.returned)),
            false => "docs/metrics.md says what it needs".into(),
        };
        Err(Error::Request(format!("`expect`: no fit{whose} has the metric `{name}`; {hint}")))
    }

    /// A claim of the whole study, or of a method, passes over a setting that cannot have its
    /// metric, as one with no true variable cannot have a power.
    pub(crate) fn claimed(&self) -> Vec<(&Setting, &Variant, &Claim, Metric)> {
        let mut all = Vec::new();
        for (setting, method) in self.study().cells() {
            let first = all.len();
            for claim in self.study().claims(setting, method) {
                for metric in self.metrics_named(&claim.metric, setting) {
                    let entry = (setting, method, claim, metric);
                    if !all[first..].contains(&entry) && metric.base().can_be_in(setting) {
                        all.push(entry);
                    }
                }
            }
        }
        all
    }
}

/// The p-values of "the claim is false" and of "the claim is true".
pub(super) fn tails(claim: &Claim, metric: Metric, values: &[f64], widening: f64) -> [f64; 2] {
    // A percentile is within a bound if a large enough share of the values is.
    if let Some(percent) = metric.percent() {
        let share = f64::from(if claim.bound == Bound::AtMost { percent } else { 100 - percent });
        let within =
            Vec::from_iter(values.iter().map(|&value| f64::from(claim.excess(value) <= 0.0)));
        let claim = Claim { bound: Bound::AtLeast, value: share / 100.0, ..claim.clone() };
        return tails(&claim, Metric::Exact, &within, widening);
    }
    let (Some(mean), Some(_)) = mean_and_deviation(values) else { return [1.0; 2] };
    let is_returned = matches!(metric, Metric::Returned(..));
    let is_binary = is_returned && values.iter().all(|&value| value == 0.0 || value == 1.0);
    let is_share = is_binary || metric.is_share();
    let step = f64::from(is_share || metric.is_count());
    let least = if step > 0.0 { 0.0 } else { f64::NEG_INFINITY };
    let most = if is_share { 1.0 } else { f64::INFINITY };
    let spread =
        Vec::from_iter(values.iter().map(|value| value + (widening - 1.0) * (value - mean)));
    let negated = Vec::from_iter(spread.iter().map(|value| -value));
    let below = shown_below(&spread, claim.value, step, most);
    let above = shown_below(&negated, -claim.value, step, -least);
    if claim.bound == Bound::AtMost { [below, above] } else { [above, below] }
}

/// The p-value of "the mean is at least `bound`", for values that cannot pass `limit`.
///
/// It is the Bayesian bootstrap's, with one more value as far above the largest as that is above the
/// next, or a `step` above it if all were equal. For values of 0 or 1 that is the binomial test. Unless that value is
/// at the limit, larger ones may have been missed, so Student's test must agree.
fn shown_below(values: &[f64], bound: f64, step: f64, limit: f64) -> f64 {
    let (Some(mean), Some(deviation)) = mean_and_deviation(values) else { return 1.0 };
    let (count, largest) = (values.len() as f64, values.iter().copied().fold(f64::MIN, f64::max));
    let is_constant = values.iter().all(|&value| value == largest);
    if mean > bound {
        return 1.0;
    }
    let next = values.iter().copied().filter(|&value| value < largest).fold(f64::MIN, f64::max);
    let extra = (largest + if is_constant { step } else { largest - next }).min(limit);
    let gaps = Vec::from_iter(values.iter().chain([&extra]).map(|value| value - bound));
    let student = match is_constant {
        _ if extra == limit => 0.0,
        // The sign test.
        true => 0.5_f64.powf(count),
        false => student_tail((bound - mean) / deviation * count.sqrt(), count - 1.0),
    };
    chance_of_positive_sum(&gaps).max(student)
}

/// P(Σ gap · E ≥ 0) for independent exponential E, by Lugannani and Rice's saddlepoint formula.
fn chance_of_positive_sum(gaps: &[f64]) -> f64 {
    let largest = gaps.iter().copied().fold(f64::MIN, f64::max);
    if gaps.iter().sum::<f64>() >= 0.0 {
        return 1.0;
    } else if largest <= 0.0 {
        return 0.0;
    }
    let sum = |term: &dyn Fn(f64) -> f64| gaps.iter().map(|&gap| term(gap / largest)).sum::<f64>();
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..50 {
        let tilt = (low + high) / 2.0;
        *(if sum(&|gap| gap / (1.0 - tilt * gap)) < 0.0 { &mut low } else { &mut high }) = tilt;
    }
    let root = (2.0 * sum(&|gap| (-low * gap).ln_1p())).sqrt();
    let scaled = low * sum(&|gap| (gap / (1.0 - low * gap)).powi(2)).sqrt();
    // At the centre the formula is 0 / 0, and nothing is shown anyway.
    if root.is_nan() || root < 0.1 { 0.5 } else { normal_tail(root + (scaled / root).ln() / root) }
}

#[test]
fn values_of_zero_or_one_get_the_binomial_test() {
    // R's pbinom(0, 100, 0.05), pbinom(5, 100, 0.15) and pbinom(30, 100, 0.5).
    for (ones, bound, exact) in [(0, 0.05, 5.921e-3), (5, 0.15, 1.553e-3), (30, 0.5, 3.925e-5)] {
        let values = Vec::from_iter((0..100).map(|k| f64::from(k < ones)));
        let ratio = shown_below(&values, bound, 1.0, 1.0) / exact;
        assert!((ratio - 1.0).abs() < 0.06, "{ones}: {ratio}");
    }
}
