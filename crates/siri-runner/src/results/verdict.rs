//! Whether our mean or percentile agrees with a printed one. docs/published.md gives the rule.

use std::fmt;

use siri_math::distribution::{ln_factorial, normal_quantile};

use crate::metric::mean_and_deviation;
use crate::{Metric, Published};

/// The joint standard errors within which two values agree.
pub(crate) const AGREEMENT: f64 = 3.0;
/// From this squared skewness on, a variance is taken to grow with the mean as fast as the third
/// moment says. Below it, allowing for that would cost more power than it saves false alarms.
const STRONG_SKEW: f64 = 8.0;

/// How our value stands to the printed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Within three joint standard errors.
    Agrees,
    /// Beyond them, in our favour.
    Better,
    /// Beyond them, against us.
    Worse,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Agrees => "agrees",
            Self::Better => "better",
            Self::Worse => "worse",
        })
    }
}

/// What the rule needs to know of our replicates.
struct Spread {
    mean: f64,
    variance: f64,
    skewness: f64,
    /// As many independent replicates as ours are worth.
    replicates: f64,
    is_whole: bool,
}

impl Published {
    /// The verdict on a mean of so many replicates with this standard deviation. Times get none.
    pub fn verdict(
        &self,
        metric: Metric,
        mean: f64,
        deviation: f64,
        replicates: usize,
    ) -> Option<Verdict> {
        let (variance, replicates) = (deviation.powi(2), replicates as f64);
        let ours =
            Spread { mean, variance, skewness: 0.0, replicates, is_whole: metric.is_count() };
        (metric != Metric::Seconds).then(|| self.word(metric, mean, self.of_means(metric, &ours)))
    }

    /// The verdict on `ours`, which is the mean or the percentile of these values, and how many
    /// joint standard errors it is from the printed one. `widening` is that of their own.
    pub(crate) fn judge(
        &self,
        metric: Metric,
        ours: f64,
        values: &[f64],
        widening: f64,
    ) -> Option<(Verdict, f64)> {
        let (mean, deviation) = mean_and_deviation(values);
        let (mean, deviation) = mean.zip(deviation).filter(|_| metric.base() != Metric::Seconds)?;
        let count = values.len() as f64;
        let distance = match metric.percent() {
            Some(percent) => {
                let by_rank = self.of_percentiles(percent, values, widening.powi(2));
                self.se.map_or(by_rank, |se| by_rank.min(self.gap(ours) / se))
            }
            None => {
                let cubes = values.iter().map(|value| ((value - mean) / deviation).powi(3));
                let skewness = if deviation > 0.0 { cubes.sum::<f64>() / count } else { 0.0 };
                let is_whole = values.iter().all(|value| value.fract() == 0.0)
                    && (metric.is_count() || matches!(metric, Metric::Returned(..)));
                let (variance, replicates) = (deviation.powi(2), count / widening.powi(2));
                self.of_means(metric, &Spread { mean, variance, skewness, replicates, is_whole })
            }
        };
        Some((self.word(metric, ours, distance), distance))
    }

    fn word(&self, metric: Metric, ours: f64, distance: f64) -> Verdict {
        let is_higher = match metric.base() {
            Metric::Bias(_) => ours.abs() > self.value.abs(),
            _ => ours > self.value,
        };
        match distance {
            ..=AGREEMENT => Verdict::Agrees,
            _ if is_higher == metric.higher_is_better() => Verdict::Better,
            _ => Verdict::Worse,
        }
    }

    /// Half the last printed digit.
    fn rounding(&self) -> f64 {
        0.5 * 0.1_f64.powi(self.decimals)
    }

    fn gap(&self, ours: f64) -> f64 {
        (ours - self.value).abs() - self.rounding()
    }

    fn of_means(&self, metric: Metric, ours: &Spread) -> f64 {
        let (theirs, count) = (self.variance(metric, ours), self.replicates as f64);
        // Where the paper's variance follows from its mean, the pooled error allows for it: that is
        // the score test of two proportions or two rates.
        let follows = ours.is_whole && (self.se.is_none() || metric.is_proportion());
        let larger = if follows && !self.is_unpooled { 0.0 } else { theirs }.max(ours.variance);
        let apart = ours.variance / ours.replicates + larger / count;
        // The fewer replicates may have missed a rare event that the others have seen.
        let pooled =
            if self.is_unpooled { 0.0 } else { ours.variance / count + theirs / ours.replicates };
        let one_event = if ours.is_whole { 1.0 / count } else { 0.0 };
        self.gap(ours.mean).max(0.0)
            / apart.max(pooled).sqrt().max(one_event).max(f64::MIN_POSITIVE)
    }

    /// The variance of one of the paper's replicates. Where it is not printed it is ours, raised to
    /// what their mean implies.
    fn variance(&self, metric: Metric, ours: &Spread) -> f64 {
        if let Some(se) = self.se {
            return se * se * self.replicates as f64;
        }
        let slope = ours.skewness * ours.variance.sqrt();
        let weight = (ours.skewness.powi(2) / STRONG_SKEW).min(1.0);
        let grown = ours.variance + weight * (slope * (self.value - ours.mean)).max(0.0);
        let is_stuck = ours.variance == 0.0 && metric.is_share();
        let fraction = if ours.is_whole || is_stuck { self.value.rem_euclid(1.0) } else { 0.0 };
        grown.max(fraction * (1.0 - fraction))
    }

    /// The printed percentile lies between two of the paper's ordered values, and the number of
    /// ours below such a value is beta-binomial, whatever the law. Ties only make that cautious.
    /// The smaller tail is given as a normal deviate.
    fn of_percentiles(&self, percent: u8, values: &[f64], overlap: f64) -> f64 {
        let theirs = self.replicates as usize;
        let position = (theirs - 1) as f64 * f64::from(percent) / 100.0;
        let worth = |count: usize| (count as f64 / overlap).round() as usize;
        let (low, high) = (self.value - self.rounding(), self.value + self.rounding());
        let tail = |rank: usize, within: &dyn Fn(f64) -> bool| {
            let count = values.iter().filter(|&&value| within(value)).count();
            at_most(worth(count), worth(values.len()), rank, theirs)
        };
        let too_high = tail(position.floor() as usize + 1, &|value| value <= high);
        let too_low = tail(theirs - position.ceil() as usize, &|value| value >= low);
        -normal_quantile(too_high.min(too_low).clamp(f64::MIN_POSITIVE, 0.5))
    }
}

/// The chance that at most `count` of `ours` values come before the `rank`th of `theirs`.
fn at_most(count: usize, ours: usize, rank: usize, theirs: usize) -> f64 {
    let ln_choose = |n: usize, k: usize| ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k);
    let exactly = |k: usize| {
        let orders = ln_choose(k + rank - 1, k) + ln_choose(ours - k + theirs - rank, ours - k);
        (orders - ln_choose(ours + theirs, ours)).exp()
    };
    (0..=count).map(exactly).sum()
}
