//! `precision`: each cell gets replicates until its standard errors are small enough.

use super::rounds::{Raise, Rounds};
use crate::results::{Mean, Series};
use crate::{Error, Plan, Results, Setting, Variant};

/// Fewer give a standard error too rough to stop on.
const FIRST_ROUND: u64 = 50;
/// A round multiplies a cell's replicates by a factor between these.
const GROWTH: (f64, f64) = (1.1, 4.0);
/// A cell stops as if it had seen this many events more, squared. With none seen, its mean is
/// then within about two of the wanted standard errors of the truth.
const CAUTION: f64 = 2.0;

impl Plan {
    /// A run that is stopped has not failed.
    pub(super) fn reach_precision(&self, rounds: &mut Rounds) -> Result<(), Error> {
        let (settings, methods) = (&self.study.settings, &self.study.methods);
        let most = |s: usize, m: usize| self.study.most_replicates(&settings[s], &methods[m]);
        let cells = (0..settings.len()).flat_map(|s| (0..methods.len()).map(move |m| (s, m)));
        let cells = cells.filter(|&(s, m)| most(s, m) > 0);
        let mut raises = Vec::from_iter(cells.map(|(s, m)| (s, m, most(s, m).min(FIRST_ROUND))));
        while !raises.is_empty() {
            match rounds.raise(self, &raises) {
                Err(Error::Stopped) => return Ok(()),
                outcome => outcome?,
            }
            let results = rounds.results();
            let next = |&(s, m, count): &Raise| {
                let is_whole = results.records(&settings[s], &methods[m]).count() as u64 >= count;
                let factor = results.shortfall(&settings[s], &methods[m]).filter(|_| is_whole)?;
                let wanted = (count as f64 * factor.clamp(GROWTH.0, GROWTH.1)).ceil() as u64;
                (count < most(s, m)).then(|| (s, m, wanted.next_multiple_of(10).min(most(s, m))))
            };
            raises = raises.iter().filter_map(next).collect();
        }
        let results = rounds.results();
        let has_scores = !results.labels_with_success().0.is_empty() && results.paused.is_empty();
        let mut names = self.study.precision.keys().filter(|_| has_scores);
        names.try_for_each(|name| results.chosen_metric(Some(name)).map(drop))
    }
}

impl Results {
    /// How many times its replicates a cell would need for the study's `precision`, if more.
    /// A metric that the cell does not have asks for none.
    pub fn shortfall(&self, setting: &Setting, method: &Variant) -> Option<f64> {
        let factor = |(name, wanted): (&String, &f64)| {
            let scores = self.values(setting, method, self.metric(name));
            let series = Series { widening: setting.widening(scores.len()), scores };
            let mean = Mean::over(&[series], 1.0)?;
            let excess = mean.cautious_se(CAUTION) / wanted;
            // The allowance for events falls with the count, and the rest with its root.
            (excess > 1.0).then(|| excess.max((mean.se.unwrap_or(0.0) / wanted).powi(2)))
        };
        self.study().precision.iter().filter_map(factor).reduce(f64::max)
    }
}
