//! Which metrics a cell has, and the value of each on its replicates.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Direction, Metric, Record, Results, Setting, Variant};

impl Metric {
    /// The built-in metrics that a setting can have. [`Results::metrics`] gives those that a cell
    /// does have.
    pub fn of_summary(setting: &Setting) -> impl Iterator<Item = Self> {
        let variables = setting.relevant.iter().copied();
        let later =
            Self::plain().filter(|&metric| !metric.is_of_every_fit() && metric != Self::Seconds);
        (Self::plain().filter(|metric| metric.is_of_every_fit()))
            .chain(variables.clone().map(Self::Found))
            .chain(variables.map(Self::Screened))
            .chain(later)
            .filter(|metric| metric.applies_to(setting))
    }

    /// Whether any selection has it, so that its row stands even if every fit failed.
    pub(crate) fn is_of_every_fit(self) -> bool {
        use Metric::*;
        matches!(
            self,
            FalsePositives
                | FalseNegatives
                | Errors
                | Exact
                | Size
                | FalseDiscoveryProportion
                | Found(_)
                | Decoys
        )
    }

    fn applies_to(self, setting: &Setting) -> bool {
        match self {
            Self::Size
            | Self::Seconds
            | Self::Stability
            | Self::Candidates
            | Self::Returned(..) => true,
            Self::Decoys => setting.decoys() > 0,
            Self::FalsePositives => setting.has_truth() || setting.decoys() > 0,
            _ => self.is_of_predictions() || setting.has_truth(),
        }
    }

    /// The value on one replicate. A failure has none, nor has a fit that lacks what it needs.
    fn of(self, setting: &Setting, record: &Record) -> Option<f64> {
        if record.error.is_some() || !self.applies_to(setting) {
            return None;
        }
        let truth = record.relevant.as_deref().unwrap_or(&setting.relevant);
        let is_true = |variable: &usize| truth.binary_search(variable).is_ok();
        let (size, wanted) = (record.selected.len() as f64, truth.len() as f64);
        let hits = || record.selected.iter().filter(|variable| is_true(variable)).count() as f64;
        let errors = || size + wanted - 2.0 * hits();
        let test = record.test.as_ref();
        // A method that names no stand-ins has one candidate for each variable: itself.
        let signals = || match record.signals.is_empty() {
            true => Vec::from_iter(record.selected.chunks(1)),
            false => record.signals.iter().map(Vec::as_slice).collect(),
        };
        Some(match self {
            Self::Power | Self::F1 | Self::Covered | Self::AllScreened if truth.is_empty() => {
                return None;
            }
            Self::Found(variable) | Self::Screened(variable) if !is_true(&variable) => return None,
            Self::FalsePositives if setting.has_truth() => size - hits(),
            Self::FalsePositives | Self::Decoys => {
                let real = setting.definition.p.saturating_sub(setting.decoys());
                record.selected.iter().filter(|&&variable| variable > real).count() as f64
            }
            Self::FalseNegatives => wanted - hits(),
            Self::Errors => errors(),
            Self::Exact => f64::from(errors() == 0.0),
            Self::Size => size,
            Self::FalseDiscoveryProportion => (size - hits()) / size.max(1.0),
            Self::Power => hits() / wanted,
            Self::F1 => 2.0 * hits() / (size + wanted),
            Self::Found(variable) => f64::from(record.selected.contains(&variable)),
            Self::Screened(variable) => f64::from(record.screened.as_ref()?.contains(&variable)),
            Self::AllScreened => f64::from(record.screened.as_ref()?.len() == truth.len()),
            Self::MinModelSize => record.min_model_size? as f64,
            Self::TestMse => test?.mse?,
            Self::TestMae => test?.mae?,
            Self::TestError => test?.error?,
            Self::RelativeTestError => test?.relative_error?,
            Self::Covered => {
                let named: BTreeSet<&usize> = signals().into_iter().flatten().collect();
                truth.iter().filter(|variable| named.contains(variable)).count() as f64 / wanted
            }
            Self::FalseSignals => {
                signals().into_iter().filter(|signal| !signal.iter().any(is_true)).count() as f64
            }
            Self::Candidates => {
                let signals = Some(signals()).filter(|signals| !signals.is_empty())?;
                signals.concat().len() as f64 / signals.len() as f64
            }
            Self::Returned(name, _) => *record.metrics.get(name)?,
            Self::Seconds => record.seconds,
            Self::Stability | Self::MinModelSizePercentile(_) => return None,
        })
    }
}

impl Results {
    /// The metrics that a cell has on its replicates, besides the time.
    pub fn metrics(&self, setting: &Setting, method: &Variant) -> Vec<Metric> {
        use Metric::*;
        let records = || self.records(setting, method).map(|(_, record)| record);
        let is_measured =
            |metric: Metric| records().any(|record| metric.of(setting, record).is_some());
        let has = |&metric: &Metric| match metric {
            _ if metric.is_of_every_fit() => true,
            Stability => {
                (setting.is_resampled() || self.study().lists(metric))
                    && !self.values(setting, method, metric).is_empty()
            }
            Covered | FalseSignals | Candidates => {
                (self.study().lists(metric) || records().any(|record| !record.signals.is_empty()))
                    && is_measured(metric)
            }
            _ => is_measured(metric),
        };
        let names: BTreeSet<&String> = records().flat_map(|record| record.metrics.keys()).collect();
        let returned = names.into_iter().map(|name| {
            let direction = self.study().better.get(name).copied();
            Metric::returned(name, direction.unwrap_or(Direction::Neither))
        });
        Metric::of_summary(setting).filter(has).chain(returned).collect()
    }

    /// A metric on each replicate of a cell that has it, rising.
    pub(crate) fn values(
        &self,
        setting: &Setting,
        method: &Variant,
        metric: Metric,
    ) -> Vec<(u64, f64)> {
        let records = self.records(setting, method);
        if metric == Metric::Stability {
            let successes = records.filter(|(_, record)| record.error.is_none());
            let (numbers, selections): (Vec<u64>, Vec<&[usize]>) =
                successes.map(|(number, record)| (number, record.selected.as_slice())).unzip();
            return numbers.into_iter().zip(stability(&selections, setting.definition.p)).collect();
        }
        records.filter_map(|(number, record)| Some((number, metric.of(setting, record)?))).collect()
    }
}

/// The stability of Nogueira, Sechidis and Brown (2018): one less the mean variance of a column's
/// being selected, over that of random selections of the same mean size.
///
/// Each selection gets the index plus its own influence on it. These values have the index as their
/// mean, and its standard error as theirs, so they can be paired like any other metric's. There
/// are none if the selections are fewer than two, or all empty, or all full.
fn stability(selections: &[&[usize]], p: usize) -> Vec<f64> {
    let (count, p) = (selections.len() as f64, p as f64);
    let mut times: BTreeMap<usize, f64> = BTreeMap::new();
    selections.concat().into_iter().for_each(|column| *times.entry(column).or_default() += 1.0);
    let density = times.values().sum::<f64>() / count / p;
    if count < 2.0 || density <= 0.0 || density >= 1.0 {
        return Vec::new();
    }
    let by_chance = density * (1.0 - density);
    let variances = times.values().map(|times| times * (count - times) / (count * (count - 1.0)));
    let unstable = variances.sum::<f64>() / p / by_chance;
    // The index's derivative towards each selection, up to a constant.
    let pull = |selection: &&[usize]| {
        let shared = selection.iter().map(|column| 2.0 * times[column] / count - 1.0).sum::<f64>();
        let size = selection.len() as f64;
        (shared + unstable * (1.0 - 2.0 * density) * size) / (p * by_chance)
    };
    let pulls: Vec<f64> = selections.iter().map(pull).collect();
    let centre = siri_math::vector::mean(&pulls);
    pulls.iter().map(|pull| 1.0 - unstable + (pull - centre)).collect()
}
