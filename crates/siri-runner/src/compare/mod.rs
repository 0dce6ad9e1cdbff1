//! Paired differences between methods, which all saw the same data.

mod effects;
mod ranking;
mod scores;

pub use effects::KeyEffect;
pub use ranking::{Overall, Ranked, Ranking};
pub(crate) use scores::{Scores, count_failures, paired};
use siri_math::distribution::student_upper_quantile;

use crate::metric::mean_and_deviation;
use crate::results::{paired_differences, pairs};
use crate::{Error, Metric, Results, Setting, Variant};

/// A method less the baseline, over the replicates on which both succeeded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference<'a> {
    /// The setting.
    pub setting: &'a Setting,
    /// The method.
    pub method: &'a Variant,
    /// The metric.
    pub metric: Metric,
    /// The replicates that both have.
    pub pairs: usize,
    /// The mean difference, if there are pairs.
    pub mean: Option<f64>,
    /// Its standard error, if there are two or more. It allows for splits that overlap.
    pub se: Option<f64>,
    /// Student's 95% interval.
    pub interval: Option<(f64, f64)>,
    /// Pairs where the method did better. Where neither way is better, the smaller wins.
    pub wins: usize,
    /// Pairs where they were equal.
    pub ties: usize,
    /// Pairs where the baseline did better.
    pub losses: usize,
    /// Whether a ridge refit made the predictions of either.
    pub refit: bool,
}

/// A method's time over the baseline's, on the replicates that both have.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeRatio<'a> {
    /// The setting.
    pub setting: &'a Setting,
    /// The method.
    pub method: &'a Variant,
    /// Above 1, the method is the slower.
    pub ratio: Option<f64>,
}

/// Every other method against one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison<'a> {
    /// The method subtracted.
    pub baseline: &'a Variant,
    /// By setting, method and metric.
    pub differences: Vec<Difference<'a>>,
    /// By setting and method.
    pub time_ratios: Vec<TimeRatio<'a>>,
}

impl Results {
    /// Compares every other method with the one labelled `baseline`.
    pub fn compare(&self, baseline: &str) -> Result<Comparison<'_>, Error> {
        let baseline = self.study().method(baseline)?;
        let mut comparison =
            Comparison { baseline, differences: Vec::new(), time_ratios: Vec::new() };
        for (setting, method) in self.study().cells() {
            if method.label == baseline.label || !baseline.runs_on(setting) {
                continue;
            }
            let both = |metric| {
                (self.values(setting, method, metric), self.values(setting, baseline, metric))
            };
            let mut metrics = self.metrics(setting, method);
            for metric in self.metrics(setting, baseline) {
                metrics.extend((!metrics.contains(&metric)).then_some(metric));
            }
            for metric in metrics {
                let (ours, theirs) = both(metric);
                let differences = paired_differences(&ours, &theirs);
                if !differences.is_empty() || metric.is_of_every_fit() {
                    let refit = |method| self.summarize(setting, method, metric).refit > 0;
                    let refit = metric.is_of_predictions() && (refit(method) || refit(baseline));
                    let difference = Difference::new(setting, method, metric, &differences);
                    comparison.differences.push(Difference { refit, ..difference });
                }
            }
            let (ours, theirs) = both(Metric::Seconds);
            let (ours, theirs) = pairs(&ours, &theirs)
                .fold((0.0, 0.0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
            let ratio = ours / theirs;
            comparison.time_ratios.push(TimeRatio {
                setting,
                method,
                ratio: ratio.is_finite().then_some(ratio),
            });
        }
        if comparison.differences.is_empty() {
            let problem = format!(
                "no other method shares a setting with `{}`; add one to the study",
                baseline.label
            );
            return Err(Error::Request(problem));
        }
        Ok(comparison)
    }
}

impl<'a> Difference<'a> {
    fn new(setting: &'a Setting, method: &'a Variant, metric: Metric, differences: &[f64]) -> Self {
        let pairs = differences.len();
        let (mean, deviation) = mean_and_deviation(differences);
        let se =
            deviation.map(|deviation| deviation / (pairs as f64).sqrt() * setting.widening(pairs));
        let interval = mean.zip(se).map(|(mean, se)| {
            let half_width = se * student_upper_quantile(0.025, pairs as f64 - 1.0);
            (mean - half_width, mean + half_width)
        });
        let gain = if metric.higher_is_better() { 1.0 } else { -1.0 };
        let wins = differences.iter().filter(|&difference| gain * difference > 0.0).count();
        let losses = differences.iter().filter(|&difference| gain * difference < 0.0).count();
        Self {
            setting,
            method,
            metric,
            pairs,
            mean,
            se,
            interval,
            wins,
            ties: pairs - wins - losses,
            losses,
            refit: false,
        }
    }
}
