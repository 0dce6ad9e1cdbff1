//! One metric of one cell, or its failure rate, now and in the baseline.

use siri_math::seed::Generator;

use super::findings::{Fault, Movement};
use super::interval::Losses;
use super::permutation::Test;
use crate::metric::FAILED;
use crate::results::{difference, value_at};
use crate::{Direction, Metric, Results, Setting, Variant};

pub type Cell<'a> = (&'a Results, &'a Setting, &'a Variant);

/// What a measure gives for each replicate.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Metric(Metric),
    /// 1 if the fit failed.
    Failure,
    /// 1 if the fit succeeded, but lacks this metric.
    Absence(Metric),
}

pub struct Measure<'a> {
    /// Now, and in the baseline.
    pub cells: [Cell<'a>; 2],
    pub subject: Subject,
    paired: bool,
    /// Each replicate's number and value, now and in the baseline. If they are paired, only the
    /// replicates that both have.
    values: [Vec<(u64, f64)>; 2],
    /// How many values each side had before they were paired.
    pub counts: [usize; 2],
}

impl<'a> Measure<'a> {
    pub fn new(cells: [Cell<'a>; 2], subject: Subject, paired: bool) -> Self {
        let mut values: [Vec<_>; 2] = cells.map(|(results, setting, method)| match subject {
            Subject::Metric(metric) => results.values(setting, method, metric),
            Subject::Absence(metric) => {
                let present = results.values(setting, method, metric);
                let successes =
                    results.records(setting, method).filter(|fit| fit.1.error.is_none());
                successes.map(|(k, _)| (k, f64::from(value_at(&present, k).is_none()))).collect()
            }
            Subject::Failure => (results.records(setting, method))
                .map(|(number, record)| (number, f64::from(record.error.is_some())))
                .collect(),
        });
        let counts = [values[0].len(), values[1].len()];
        if paired {
            let [now, before] = &mut values;
            now.retain(|value| value_at(before, value.0).is_some());
            before.retain(|value| value_at(now, value.0).is_some());
        }
        Self { cells, subject, paired, values, counts }
    }

    pub fn name(&self) -> String {
        match self.subject {
            Subject::Metric(metric) => metric.to_string(),
            Subject::Failure => FAILED.into(),
            Subject::Absence(metric) => format!("no {metric}"),
        }
    }

    fn metric(&self) -> Option<Metric> {
        if let Subject::Metric(metric) = self.subject { Some(metric) } else { None }
    }

    pub fn fault(&self, problem: String) -> Fault {
        let (_, setting, method) = self.cells[1];
        Fault { metric: self.metric(), ..Fault::of_cell(setting, method, problem) }
    }

    /// A stream of its own, so that a verdict repeats whatever else is in the table.
    pub fn stream(&self) -> Generator {
        siri_math::seed::stream(0, &self.fault(self.name()).to_string())
    }

    /// Turns a value into a loss.
    fn sign(&self) -> f64 {
        if self.metric().is_some_and(|metric| metric.higher_is_better()) { -1.0 } else { 1.0 }
    }

    pub fn losses(&self) -> Losses {
        let of_side =
            |side: &Vec<(u64, f64)>| side.iter().map(|value| self.sign() * value.1).collect();
        match self.paired {
            true => Losses::Paired(self.widened(self.gaps().map(|gap| gap.1).collect())),
            false => {
                Losses::Unpaired(self.values.each_ref().map(|side| self.widened(of_side(side))))
            }
        }
    }

    /// Tests and intervals take the replicates for independent. Splits of one table are not, so
    /// their losses are spread about their mean until they give the corrected standard error.
    fn widened(&self, losses: Vec<f64>) -> Vec<f64> {
        let (_, setting, _) = self.cells[1];
        if self.metric().is_none() || !setting.is_resampled() {
            return losses;
        }
        let (mean, factor) = (siri_math::vector::mean(&losses), setting.widening(losses.len()));
        losses.iter().map(|loss| mean + factor * (loss - mean)).collect()
    }

    /// The loss in each paired replicate.
    fn gaps(&self) -> impl Iterator<Item = (u64, f64)> {
        let [now, before] = &self.values;
        let pairs = now.iter().zip(before).filter(|_| self.paired);
        pairs.map(|(now, before)| (now.0, self.sign() * difference(now.1, before.1)))
    }

    /// Now, and in the baseline.
    pub fn means(&self) -> [f64; 2] {
        let mean = |side: &Vec<(u64, f64)>| {
            side.iter().map(|value| value.1).sum::<f64>() / side.len().max(1) as f64 + 0.0
        };
        self.values.each_ref().map(mean)
    }

    /// The replicates that have a value on both sides, or on the shorter one.
    pub fn size(&self) -> usize {
        self.values[0].len().min(self.values[1].len())
    }

    pub fn test(&self) -> Test {
        match self.losses() {
            Losses::Paired(differences) => Test::paired(&differences),
            Losses::Unpaired([now, before]) => Test::unpaired(&now, &before),
        }
    }

    /// The least p-value that this many replicates can give, roughly.
    pub fn least_p_value(&self) -> f64 {
        let size = self.size() as f64;
        if self.paired { 0.5_f64.powf(size) } else { 0.25_f64.powf(size) * (4.0 * size).sqrt() }
    }

    /// The paired replicates that got worse.
    pub fn worse(&self) -> Vec<u64> {
        self.gaps().filter(|gap| gap.1 > 0.0).map(|gap| gap.0).collect()
    }

    /// A metric with no direction has losses only if something `is_bounded` to hold them to.
    pub fn movement(&self, is_bounded: bool) -> Option<Movement> {
        let better: Vec<u64> = self.gaps().filter(|gap| gap.1 < 0.0).map(|gap| gap.0).collect();
        let (worse, [now, before]) = (self.worse(), self.means());
        if worse.is_empty() && better.is_empty() && (self.paired || difference(now, before) == 0.0)
        {
            return None;
        }
        let is_directed =
            is_bounded || self.metric().is_none_or(|it| it.direction() != Direction::Neither);
        let Fault { setting, method, .. } = self.fault(String::new());
        Some(Movement {
            setting,
            method,
            measure: self.name(),
            before,
            now,
            is_loss: is_directed && self.sign() * (now - before) > 0.0,
            is_directed,
            worse,
            better,
            losses: self.losses(),
            higher_is_better: self.sign() < 0.0,
        })
    }
}
