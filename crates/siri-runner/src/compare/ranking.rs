//! The methods in order over all settings, by multiple comparisons with the best.

use siri_math::order::Arrange;

use super::effects::{KeyEffect, effects};
use super::scores::Scores;
use crate::{Error, Metric, Results, Setting, Variant};

/// The chance that any of a ranking's intervals misses.
const ERROR_RATE: f64 = 0.05;

/// Every method on one metric, over all settings with equal weights.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranking<'a> {
    /// The metric.
    pub metric: Metric,
    /// The settings in which some method has it.
    pub settings: Vec<&'a Setting>,
    /// Whether each setting's scores are divided by its best mean, as errors in the response's own
    /// units are.
    pub is_relative: bool,
    /// Best first.
    pub rows: Vec<Ranked<'a>>,
    /// Each method that is not ranked, with a setting in which most of its fits have no score.
    pub unranked: Vec<(&'a Variant, &'a Setting)>,
    /// What each varied key does, the largest share first.
    pub keys: Vec<KeyEffect>,
}

/// One method of a ranking.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranked<'a> {
    /// The method.
    pub method: &'a Variant,
    /// The mean of its settings' means. A fit with no score counts as the worst of its setting.
    pub mean: f64,
    /// The standard error of that.
    pub se: Option<f64>,
    /// This method minus the first, on the replicates that both have.
    pub difference: Option<f64>,
    /// For its difference from the truly best method. All rows' hold at once, 95% of the time.
    pub interval: Option<(f64, f64)>,
    /// Whether it cannot be told from the best.
    pub contender: bool,
    /// The setting in which it is furthest behind that setting's best, and how far.
    pub weakest: Option<(&'a Setting, f64)>,
    /// The mean time of a fit.
    pub seconds: f64,
    /// The fewest replicates that it has in a setting.
    pub replicates: usize,
    /// The fits that failed.
    pub failed: usize,
}

/// Each method minus a baseline, over all settings as in a [`Ranking`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Overall<'a> {
    /// The metric.
    pub metric: Metric,
    /// How many settings have it.
    pub settings: usize,
    /// As in a ranking.
    pub is_relative: bool,
    /// Best first: the method, its difference, and a 95% interval that holds for all at once.
    pub differences: Vec<(&'a Variant, f64, Option<Ends>)>,
}

type Ends = (f64, f64);

impl Results {
    /// Sets every method that could be ranked against a baseline, on the usual metric.
    pub fn overall(&self, baseline: &Variant) -> Option<Overall<'_>> {
        let (metric, study) = (self.chosen_metric(None).ok()?, self.study());
        let baseline = study.methods.iter().position(|method| method.label == baseline.label)?;
        let scores = Scores::new(self, metric, &Vec::from_iter(&study.settings));
        let order = scores.order((0..study.methods.len()).filter(|&method| method != baseline));
        let tail = ERROR_RATE / 2.0 / order.len() as f64;
        let difference = |&method: &usize| {
            let gap = scores.mean(method, Some(baseline), 0)?;
            let (value, reach) = (scores.sign * gap.value + 0.0, gap.reach(tail));
            Some((&study.methods[method], value, gap.se.map(|_| (value - reach, value + reach))))
        };
        let differences = Vec::from_iter(order.iter().filter_map(difference));
        let (settings, is_relative) = (scores.settings.len(), scores.is_relative);
        (!differences.is_empty()).then_some(Overall { metric, settings, is_relative, differences })
    }

    /// Ranks the methods on the metric with this name, or on the [usual one](Self::chosen_metric).
    pub fn rank(&self, metric: Option<&str>) -> Result<Ranking<'_>, Error> {
        let (metric, study) = (self.chosen_metric(metric)?, self.study());
        let scores = Scores::new(self, metric, &Vec::from_iter(&study.settings));
        let failed = |method: usize| {
            let each = scores.settings.iter();
            each.map(|setting| self.errors(setting, &study.methods[method]).count()).sum::<usize>()
        };
        // Of two that tie, the one that fails less goes first.
        let mut methods = study.competitors();
        methods.arrange_by_key(|&method| failed(method));
        let order = scores.order(methods);
        let means = Vec::from_iter(order.iter().map(|&method| scores.by_setting(method)));
        let best_in = |place: usize| means.iter().map(|own| own[place]).fold(f64::NAN, f64::min);
        let bests = Vec::from_iter((0..scores.settings.len()).map(best_in));
        let signed = |loss: f64| scores.sign * loss + 0.0;

        let row =
            |((&place, (contender, (low, high))), own): ((&usize, (bool, Ends)), &Vec<f64>)| {
                let (method, mean) = (&study.methods[place], scores.mean(place, None, 0)?);
                let gaps = own.iter().zip(&bests).map(|(own, best)| own - best);
                let weakest = scores.settings.iter().zip(gaps).max_by(|a, b| a.1.total_cmp(&b.1));
                let time =
                    |setting: &&Setting| self.summarize(setting, method, Metric::Seconds).mean;
                let (low_end, high_end) = (signed(low), signed(high));
                Some(Ranked {
                    method,
                    mean: signed(mean.value),
                    se: mean.se,
                    difference: scores.mean(place, Some(order[0]), 0).map(|gap| signed(gap.value)),
                    interval: high
                        .is_finite()
                        .then(|| (low_end.min(high_end), low_end.max(high_end))),
                    contender,
                    weakest: weakest.filter(|gap| gap.1 > 0.0).map(|gap| (*gap.0, signed(gap.1))),
                    seconds: scores.settings.iter().filter_map(time).sum::<f64>()
                        / own.len() as f64,
                    replicates: mean.replicates,
                    failed: failed(place),
                })
            };
        let rows = order.iter().zip(losses_to_best(&scores, &order)).zip(&means).filter_map(row);
        let rows = Vec::from_iter(rows);
        let lacking = |(place, method)| Some((method, scores.lacking(place)?));
        let mut listed = Vec::from_iter(order.iter().zip(&means));
        listed.arrange_by_key(|pair| pair.0);
        let ranked = Vec::from_iter(listed.iter().map(|pair| &study.methods[*pair.0]));
        Ok(Ranking {
            metric,
            is_relative: scores.is_relative,
            unranked: study.methods.iter().enumerate().filter_map(lacking).collect(),
            keys: effects(&scores.settings, &ranked, &|setting, method| {
                signed(listed[method].1[setting])
            }),
            rows,
            settings: scores.settings.clone(),
        })
    }

    /// The methods that cannot be told from the best in one setting, if two or more have scores.
    pub fn contenders(&self, setting: &Setting, metric: Metric) -> Vec<&Variant> {
        let (methods, scores) = (&self.study().methods, Scores::new(self, metric, &[setting]));
        let order = scores.order(self.study().competitors());
        let unbeaten = unbeaten(&scores, &order).1.into_iter().filter(|_| order.len() > 1);
        unbeaten.map(|place| &methods[place]).collect()
    }
}

/// The tail of each comparison, by Bonferroni's rule, and the methods that none is shown to beat.
fn unbeaten(scores: &Scores, order: &[usize]) -> (f64, Vec<usize>) {
    let tail = ERROR_RATE / 2.0 / (order.len().max(2) - 1) as f64;
    let is_unbeaten = |&method: &usize| scores.beaten_by(method, order, tail).is_none();
    (tail, order.iter().copied().filter(is_unbeaten).collect())
}

/// Whether each method is unbeaten, and its interval after Edwards and Hsu (1983). The truly best
/// method is among the unbeaten, so an interval spans a method's comparisons with all of them.
fn losses_to_best(scores: &Scores, order: &[usize]) -> Vec<(bool, Ends)> {
    let (tail, unbeaten) = unbeaten(scores, order);
    let interval = |&method: &usize| {
        let against = |&other: &usize| match scores.mean(method, Some(other), 0) {
            _ if other == method => (0.0, 0.0),
            Some(gap) => {
                let reach = gap.reach(tail);
                ((gap.value - reach).max(0.0), (gap.value + reach).max(0.0))
            }
            None => (0.0, f64::INFINITY),
        };
        let ends = unbeaten.iter().map(against);
        ends.fold((f64::INFINITY, 0.0_f64), |all, one| (all.0.min(one.0), all.1.max(one.1)))
    };
    order.iter().map(|method| (unbeaten.contains(method), interval(method))).collect()
}
