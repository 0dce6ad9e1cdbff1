//! The mean of some replicates' scores, with a reach that is safe when events are rare.

use siri_math::distribution::{normal_quantile, student_upper_quantile};

/// Scores this close, relative to their spread, differ only by rounding.
const TIE: f64 = 1e-9;

/// The scores of one setting.
pub struct Series {
    /// Each with its replicate, from 1.
    pub scores: Vec<(u64, f64)>,
    /// What overlapping splits do to the standard error.
    pub widening: f64,
}

/// A mean over replicates, and over settings with equal weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mean {
    pub value: f64,
    /// None unless every setting has two replicates.
    pub se: Option<f64>,
    /// The fewest that any setting has.
    pub replicates: usize,
    /// How far one more event would move the mean. It is 0 where no scores tie.
    event: f64,
}

impl Mean {
    /// None if a setting has no score. Where no score differs, an event is taken to be `step`.
    ///
    /// Settings may share their random numbers, so the replicate is the independent unit.
    pub fn over(settings: &[Series], step: f64) -> Option<Self> {
        let weight = 1.0 / settings.len() as f64;
        let last = settings.iter().map(|series| Some(series.scores.last()?.0)).max()??;
        let first = settings.iter().map(|series| Some(series.scores.first()?.0)).min()??;
        let replicates = settings.iter().map(|series| series.scores.len()).min()?;
        let (mut value, mut pulls) = (0.0, vec![None; (last - first + 1) as usize]);
        for Series { scores, widening } in settings {
            let count = scores.len() as f64;
            let mean = scores.iter().map(|score| score.1).sum::<f64>() / count;
            let factor = weight * widening / (count * (count - 1.0)).sqrt();
            for &(number, score) in scores {
                *pulls[(number - first) as usize].get_or_insert(0.0) += (score - mean) * factor;
            }
            value += weight * mean;
        }
        if replicates < 2 {
            return Some(Self { value, se: None, replicates, event: 0.0 });
        }
        let mut pulls = Vec::from_iter(pulls.into_iter().flatten());
        let se = pulls.iter().map(|pull| pull * pull).sum::<f64>().sqrt();
        let event = event(&mut pulls).unwrap_or(step * weight / replicates as f64);
        Some(Self { value, se: Some(se), replicates, event })
    }

    /// The standard error had z² more events been seen, as in Wilson's interval for a share.
    pub fn cautious_se(&self, z: f64) -> f64 {
        self.se.map_or(f64::INFINITY, |se| se.hypot(z * self.event))
    }

    /// How far the true mean may be on one side, but for a chance of `tail`.
    pub fn reach(&self, tail: f64) -> f64 {
        let freedom = self.replicates.max(2) as f64 - 1.0;
        student_upper_quantile(tail, freedom) * self.cautious_se(-normal_quantile(tail))
    }

    /// Whether the true mean is shown to be above 0. That is wrong with a chance of `tail`.
    pub fn is_positive(&self, tail: f64) -> bool {
        // Student's quantile is slow, and never below the normal one.
        let z = -normal_quantile(tail);
        self.value > z * self.cautious_se(z) && self.value > self.reach(tail)
    }

    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

/// The typical departure from the median, times the share of values that make none.
fn event(values: &mut [f64]) -> Option<f64> {
    let median = *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1;
    let departures = || values.iter().map(|value| (value - median).abs());
    let largest = Some(departures().fold(0.0, f64::max)).filter(|&largest| largest > 0.0)?;
    let ties = departures().filter(|&departure| departure <= TIE * largest).count();
    let typical = departures().map(|size| size * size).sum::<f64>() / departures().sum::<f64>();
    Some(typical * ties as f64 / values.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(scores: impl IntoIterator<Item = f64>) -> Series {
        Series { scores: (1..).zip(scores).collect(), widening: 1.0 }
    }

    #[test]
    fn scores_without_ties_get_students_interval() {
        // R's t.test(c(1, 2, 4, 8, 16, 32)), but for the median's own tie.
        let mean = Mean::over(&[series([1.0, 2.0, 4.0, 8.0, 16.0, 32.0])], 1.0).unwrap();
        assert!((mean.se.unwrap() - 4.842_52).abs() < 1e-3);
        assert!((mean.reach(0.025) / 12.448 - 1.0).abs() < 0.05);
    }

    #[test]
    fn a_setting_that_repeats_another_adds_no_precision() {
        let scores = || series([0.0, 3.0, 1.0, 7.0]);
        let (one, two) = (Mean::over(&[scores()], 1.0), Mean::over(&[scores(), scores()], 1.0));
        assert_eq!(one, two);
    }

    #[test]
    fn the_interval_of_a_rare_event_covers_its_rate() {
        const COUNT: usize = 100;
        let ln = siri_math::distribution::ln_factorial;
        for rate in [0.002, 0.01, 0.03, 0.05, 0.1, 0.3, 0.5_f64] {
            let chance_if_covered = |events: usize| {
                let scores = series((0..COUNT).map(|place| f64::from(place < events)));
                let mean = Mean::over(&[scores], 1.0).unwrap();
                let ways = (ln(COUNT) - ln(events) - ln(COUNT - events)).exp();
                let chance = rate.powi(events as i32) * (1.0 - rate).powi((COUNT - events) as i32);
                f64::from((mean.value - rate).abs() <= mean.reach(0.025)) * ways * chance
            };
            let coverage: f64 = (0..=COUNT).map(chance_if_covered).sum();
            assert!(coverage > 0.94, "{rate}: {coverage}");
        }
    }
}
