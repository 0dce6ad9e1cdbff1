//! One metric of every method as losses that can be averaged over settings: smaller is better.

use siri_math::order::Arrange;

use crate::results::{Mean, Series, difference};
use crate::{Metric, Results, Setting, Variant};

/// A method is told from the best by a comparison with so many leaders. More would add little.
const LEADERS: usize = 8;

type Losses = Vec<(u64, f64)>;

pub struct Scores<'a> {
    /// 1, or −1 where a larger value is better.
    pub sign: f64,
    /// Those in which some method has the metric.
    pub settings: Vec<&'a Setting>,
    /// Whether each setting's losses are divided by its best mean.
    pub is_relative: bool,
    /// By method and setting, or the first setting in which the method mostly has no score.
    losses: Vec<Result<Vec<Losses>, &'a Setting>>,
    /// The places of the oracles, which are yardsticks and no contenders.
    oracles: Vec<usize>,
    /// The size of a difference that two methods may yet show, if they have shown none.
    step: f64,
}

impl Metric {
    /// The nearest value that its mean can have.
    pub(crate) fn nearest(self, value: f64) -> f64 {
        match (self.is_share(), self.is_count()) {
            (true, _) => value.clamp(0.0, 1.0),
            (_, true) => value.max(0.0),
            _ => value,
        }
    }

    /// Whether it is an error in the response's own units, which differ between settings.
    pub fn is_in_own_units(self) -> bool {
        ["test_mse", "test_mae", "model_error", "l2_error"].contains(&self.family())
    }
}

impl Results {
    /// A cell's scores times `sign`. A fit with no score is not a number.
    pub(crate) fn losses(
        &self,
        (setting, method): (&Setting, &Variant),
        metric: Metric,
        sign: f64,
    ) -> Losses {
        let mut values = self.values(setting, method, metric).into_iter().peekable();
        let loss = |(number, _)| {
            let value = values.next_if(|value| value.0 == number);
            (number, value.map_or(f64::NAN, |value| sign * value.1))
        };
        self.records(setting, method).map(loss).collect()
    }
}

/// Gives a fit with no score the worst that a share can be, or else the worst in these cells.
/// A cell in which most fits have none is emptied.
pub fn count_failures(cells: &mut [Losses], metric: Metric, sign: f64) {
    let seen = cells.iter().flatten().map(|loss| loss.1).fold(f64::NAN, f64::max);
    let worst = if metric.is_share() { sign.max(0.0) } else { seen };
    for cell in cells {
        let unscored = cell.iter_mut().filter(|loss| loss.1.is_nan());
        if 2 * unscored.map(|loss| loss.1 = worst).count() > cell.len() {
            cell.clear();
        }
    }
}

fn average(losses: &Losses) -> f64 {
    losses.iter().map(|loss| loss.1).sum::<f64>() / losses.len() as f64
}

/// `first − second` on the replicates that both have.
pub fn paired(first: &[(u64, f64)], second: &[(u64, f64)]) -> Losses {
    let mut others = second.iter().peekable();
    let pair = |&(number, value): &(u64, f64)| {
        while others.next_if(|other| other.0 < number).is_some() {}
        others.next_if(|other| other.0 == number).map(|other| (number, difference(value, other.1)))
    };
    first.iter().filter_map(pair).collect()
}

impl<'a> Scores<'a> {
    pub fn new(results: &'a Results, metric: Metric, settings: &[&'a Setting]) -> Self {
        let methods = &results.study().methods;
        let sign = if metric.higher_is_better() { -1.0 } else { 1.0 };
        let cells = |&setting: &&'a Setting| {
            let each = methods.iter().map(|method| results.losses((setting, method), metric, sign));
            let mut cells = Vec::from_iter(each);
            let is_measured = cells.iter().flatten().any(|loss| !loss.1.is_nan());
            count_failures(&mut cells, metric, sign);
            is_measured.then_some((setting, cells))
        };
        let (settings, mut cells): (Vec<_>, Vec<_>) = settings.iter().filter_map(cells).unzip();
        let bests = cells.iter().map(|cells| cells.iter().map(average).fold(f64::NAN, f64::min));
        let bests = Vec::from_iter(bests);
        let is_relative =
            settings.len() > 1 && metric.is_in_own_units() && bests.iter().all(|&best| best > 0.0);
        for (cells, best) in cells.iter_mut().zip(bests).filter(|_| is_relative) {
            cells.iter_mut().flatten().for_each(|loss| loss.1 /= best);
        }
        let step = if metric.is_share() { 1.0 } else { spread(&cells) };
        let of_method = |method: usize| {
            let own = cells.iter_mut().map(|cells| std::mem::take(&mut cells[method]));
            let each = own.zip(&settings);
            each.map(|(own, &setting)| if own.is_empty() { Err(setting) } else { Ok(own) })
                .collect()
        };
        let losses = (0..methods.len()).map(of_method).collect();
        let oracles = (0..methods.len()).filter(|&method| methods[method].oracle).collect();
        Self { sign, settings, is_relative, losses, oracles, step }
    }

    /// The setting that keeps a method from being ranked.
    pub fn lacking(&self, method: usize) -> Option<&'a Setting> {
        self.losses[method].as_ref().err().copied().filter(|_| !self.oracles.contains(&method))
    }

    /// A method's mean loss in each setting.
    pub fn by_setting(&self, method: usize) -> Vec<f64> {
        self.losses[method].iter().flatten().map(average).collect()
    }

    /// A method's mean loss, or its mean paired excess over another's, past replicate `after`.
    pub fn mean(&self, method: usize, less: Option<usize>, after: u64) -> Option<Mean> {
        let own = self.losses[method].as_ref().ok()?;
        let other = less.map(|other| self.losses[other].as_ref()).transpose().ok()?;
        let series = |(place, setting): (usize, &&Setting)| {
            let own = &own[place][own[place].partition_point(|loss| loss.0 <= after)..];
            let scores = other.map_or_else(|| own.to_vec(), |other| paired(own, &other[place]));
            Series { widening: setting.widening(scores.len()), scores }
        };
        Mean::over(&Vec::from_iter(self.settings.iter().enumerate().map(series)), self.step)
    }

    /// Those of some methods that have scores, best first. Each is set against a method with the
    /// most replicates, on those that both have, so that easy replicates flatter none.
    pub fn order(&self, methods: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let own = |method: usize| Some((method, self.mean(method, None, 0)?));
        let methods = methods.into_iter().filter(|method| !self.oracles.contains(method));
        let means = Vec::from_iter(methods.filter_map(own));
        let fullest = means.iter().min_by(|a, b| {
            b.1.replicates.cmp(&a.1.replicates).then(a.1.value.total_cmp(&b.1.value))
        });
        let gap = |&(method, _): &(usize, Mean)| {
            let gap = self.mean(method, Some(fullest?.0), 0);
            Some((method, gap.map_or(f64::INFINITY, |gap| gap.value + 0.0)))
        };
        let mut gaps = Vec::from_iter(means.iter().filter_map(gap));
        gaps.arrange_by(|a, b| a.1.total_cmp(&b.1));
        gaps.into_iter().map(|gap| gap.0).collect()
    }

    /// The first of some methods, which are in order, that is shown to be better than this one.
    pub fn beaten_by(&self, method: usize, order: &[usize], tail: f64) -> Option<usize> {
        let ahead = order.iter().copied().take(LEADERS).take_while(|&other| other != method);
        ahead.into_iter().find(|&other| {
            self.mean(method, Some(other), 0).is_some_and(|gap| gap.is_positive(tail))
        })
    }
}

/// The typical distance of a loss from the median of its setting, or 1 if none differs.
fn spread(settings: &[Vec<Losses>]) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0);
    for cells in settings {
        let mut all = Vec::from_iter(cells.iter().flatten().map(|loss| loss.1));
        let Some(middle) = all.len().checked_sub(1).map(|last| last / 2) else { continue };
        let median = *all.select_nth_unstable_by(middle, f64::total_cmp).1;
        for loss in all.into_iter().filter(|&loss| loss != median) {
            (sum, count) = (sum + (loss - median).abs().ln(), count + 1.0);
        }
    }
    if count > 0.0 { (sum / count).exp() } else { 1.0 }
}
