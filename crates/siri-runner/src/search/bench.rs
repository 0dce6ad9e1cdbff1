//! What the questions share: a plan that grows, its rounds, and the means that they decide on.

use crate::compare::{count_failures, paired};
use crate::results::{Mean, Series};
use crate::run::{Raise, Rounds};
use crate::{Bound, Claim, Error, Metric, Plan, Results, Setting, Variant};

/// A setting's place and a method's.
pub type Cell = (usize, usize);

pub struct Bench<'a> {
    pub plan: Plan,
    pub rounds: Rounds<'a>,
}

/// What a fit with no score counts as.
#[derive(Clone, Copy, PartialEq)]
pub enum Unscored {
    /// For showing that a claim holds.
    Worst,
    /// For showing that it is broken.
    LeftOut,
}

impl Bench<'_> {
    pub fn results(&self) -> &Results {
        self.rounds.results()
    }

    pub fn raise(&mut self, raises: &[Raise]) -> Result<(), Error> {
        self.rounds.raise(&self.plan, raises)
    }

    /// The place of a setting that was made from the one at `parent`, whose methods run on it.
    pub fn place(&mut self, setting: Setting, parent: usize) -> Result<usize, Error> {
        let study = &mut self.plan.study;
        if let Some(place) = study.settings.iter().position(|known| known.label == setting.label) {
            return Ok(place);
        }
        let lists = study.methods.iter_mut().filter_map(|method| method.settings.as_mut());
        lists
            .filter(|labels| labels.contains(&study.settings[parent].label))
            .for_each(|labels| labels.push(setting.label.clone()));
        self.plan.add_setting(setting)?;
        Ok(self.plan.study.settings.len() - 1)
    }

    /// Fits some methods on so many replicates of each setting that none of them has had there.
    /// Returns the replicate after which each setting's begin.
    pub fn afresh(
        &mut self,
        settings: &[usize],
        methods: &[usize],
        replicates: u64,
    ) -> Result<Vec<u64>, Error> {
        let used = |&s: &usize| methods.iter().map(|&m| self.rounds.count(s, m)).max().unwrap_or(0);
        let starts = Vec::from_iter(settings.iter().map(used));
        let raises = (settings.iter().zip(&starts))
            .flat_map(|(&s, start)| methods.iter().map(move |&m| (s, m, start + replicates)));
        self.raise(&Vec::from_iter(raises))?;
        Ok(starts)
    }

    fn cell(&self, (setting, method): Cell) -> (&Setting, &Variant) {
        (&self.plan.study.settings[setting], &self.plan.study.methods[method])
    }

    fn mean(&self, cell: Cell, mut scores: Vec<(u64, f64)>, after: u64) -> Option<Mean> {
        scores.retain(|score| score.0 > after && !score.1.is_nan());
        Mean::over(&[Series { widening: self.cell(cell).0.widening(scores.len()), scores }], 1.0)
    }

    /// How far a cell's mean is on the wrong side of a claim, past replicate `after`.
    pub fn excess(
        &self,
        cell: Cell,
        claim: &Claim,
        after: u64,
        unscored: Unscored,
    ) -> Option<Mean> {
        let metric = self.results().metric(&claim.metric);
        let sign = if claim.bound == Bound::AtMost { 1.0 } else { -1.0 };
        let mut losses = [self.results().losses(self.cell(cell), metric, sign)];
        if unscored == Unscored::Worst {
            count_failures(&mut losses, metric, sign);
        }
        let [losses] = losses;
        let mut mean = self.mean(cell, losses, after)?;
        mean.value = claim.excess(sign * mean.value);
        Some(mean)
    }

    /// How much worse a cell is than another method in its setting, past replicate `after`.
    pub fn loss(&self, cell: Cell, other: usize, metric: Metric, after: u64) -> Option<Mean> {
        let sign = if metric.higher_is_better() { -1.0 } else { 1.0 };
        let losses = |cell| self.results().losses(self.cell(cell), metric, sign);
        self.mean(cell, paired(&losses(cell), &losses((cell.0, other))), after)
    }
}

/// The mean that has this excess over a claim.
pub fn mean_at(claim: &Claim, excess: f64) -> f64 {
    if claim.bound == Bound::AtMost { claim.value + excess } else { claim.value - excess }
}
