//! Which metrics a cell has, and the value of each on its replicates.

use std::collections::{BTreeMap, BTreeSet};

use siri_datagen::ResponseKind;
use siri_math::order::set_of;

use super::value_at;
use crate::score::has;
use crate::study::Derived;
use crate::{Metric, Record, Results, Setting, Variant};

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

    /// Whether a method could have it in this setting, as far as the definition tells.
    pub(crate) fn can_be_in(self, setting: &Setting) -> bool {
        let has_true = setting.draws_its_truth() || !setting.relevant.is_empty();
        self.applies_to(setting)
            && match self {
                Self::Found(k) | Self::Screened(k) => {
                    setting.draws_its_truth() || setting.relevant.contains(&k)
                }
                _ if self.is_of_predictions() => {
                    let is_of_classes = setting.definition.response == ResponseKind::Classes;
                    (setting.definition.test_n > 0 || setting.data.is_some())
                        && (is_of_classes == (self == Self::TestError) || self == Self::ModelError)
                }
                _ => has_true || !self.needs_a_true_variable(),
            }
    }

    fn needs_a_true_variable(self) -> bool {
        use Metric::*;
        matches!(self, Power | F1 | Covered | AllScreened | AllSelected | MinModelSize)
    }

    /// The value on one replicate of a setting that it applies to. A failure has none, nor has a fit
    /// that lacks what it needs.
    fn of(self, setting: &Setting, record: &Record) -> Option<f64> {
        if record.error.is_some() {
            return None;
        }
        let truth = record.relevant.as_deref().unwrap_or(&setting.relevant);
        let is_true = |variable: &usize| has(truth, *variable);
        let (size, wanted) = (record.selected.len() as f64, truth.len() as f64);
        let hits = || {
            let mut hits = 0.0;
            for variable in &record.selected {
                hits += f64::from(is_true(variable));
            }
            hits
        };
        let errors = || size + wanted - 2.0 * hits();
        let (test, estimates) = (record.test.as_ref(), record.estimates.as_ref());
        // A method that names no stand-ins has one candidate for each variable: itself.
        let signals = || match record.signals.is_empty() {
            true => Vec::from_iter(record.selected.chunks(1)),
            false => record.signals.iter().map(Vec::as_slice).collect(),
        };
        Some(match self {
            _ if truth.is_empty() && self.needs_a_true_variable() => return None,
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
            Self::Found(variable) => f64::from(has(&record.selected, variable)),
            Self::Screened(variable) => f64::from(has(record.screened.as_ref()?, variable)),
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
            Self::TruePositives => hits(),
            Self::AllSelected => f64::from(hits() == wanted),
            Self::AnyFalse => f64::from(size > hits()),
            Self::ModelError => test?.model_error?,
            Self::L2Error => {
                let squares = estimates?.errors.as_ref()?.iter().map(|(_, error)| error * error);
                (squares.sum::<f64>() + 0.0).sqrt()
            }
            Self::Bias(variable) if variable > setting.definition.p => return None,
            Self::Bias(variable) => entry(estimates?.errors.as_ref()?, variable).unwrap_or(0.0),
            Self::Coverage(variable) => f64::from(entry(&estimates?.covers, variable)?),
            Self::InteractionFp => estimates?.pairs?[0] as f64,
            Self::InteractionFn => estimates?.pairs?[1] as f64,
            Self::MainFp => estimates?.main_effects?[0] as f64,
            Self::MainFn => estimates?.main_effects?[1] as f64,
            Self::Concordance => test?.concordance?,
            Self::Returned(name, _) => *record.metrics.get(name)?,
            Self::Seconds => record.seconds,
            Self::Stability | Self::MinModelSizePercentile(_) | Self::Percentile(..) => {
                return None;
            }
        })
    }
}

fn entry<T: Copy>(rising: &[(usize, T)], variable: usize) -> Option<T> {
    Some(rising[rising.binary_search_by_key(&variable, |entry| entry.0).ok()?].1)
}

impl Results {
    /// The metric of a name. One that is not built in is a number that the methods may return.
    pub fn metric(&self, name: &str) -> Metric {
        self.study().meaning(name, &self.returned)
    }

    /// The metric of a name, or one for each true variable if it names a family such as `found`.
    pub fn metrics_named(&self, name: &str, setting: &Setting) -> Vec<Metric> {
        let metric = self.metric(name);
        match metric.base() {
            Metric::Returned(family, _) if !self.study().owns(family, &self.returned) => {
                let Some(of) = Metric::of_a_variable(family) else { return vec![metric] };
                let each = setting.relevant.iter().map(|&variable| of(variable));
                each.map(|one| metric.percent().map_or(one, |percent| one.percentile(percent)))
                    .collect()
            }
            _ => vec![metric],
        }
    }

    /// The metrics that the study names anywhere, percentiles included.
    pub(crate) fn asked(&self, setting: &Setting, method: &Variant) -> Vec<Metric> {
        let study = self.study();
        let listed = study.metrics.iter().chain(study.tables.iter().flat_map(|it| &it.metrics));
        let names = listed.chain(study.claims(setting, method).map(|claim| &claim.metric));
        let names = names.map(String::as_str).chain(study.published_metrics());
        let asked = set_of(names.flat_map(|name| self.metrics_named(name, setting)));
        asked.into_iter().collect()
    }

    /// The metrics that a cell has on its replicates, besides the time. Some are left out unless
    /// the study names them.
    pub fn metrics(&self, setting: &Setting, method: &Variant) -> Vec<Metric> {
        use Metric::*;
        let asked = set_of(self.asked(setting, method).into_iter().map(Metric::base));
        let records = || self.records(setting, method).map(|(_, record)| record);
        let is_measured = |metric: Metric| self.is_measured(setting, method, metric);
        let has = |&metric: &Metric| match metric {
            _ if metric.is_of_every_fit() => true,
            Stability => (setting.is_resampled() || asked.contains(&metric)) && is_measured(metric),
            Covered | FalseSignals | Candidates => {
                (asked.contains(&metric) || records().any(|record| !record.signals.is_empty()))
                    && is_measured(metric)
            }
            _ => is_measured(metric),
        };
        let mut metrics = Vec::from_iter(Metric::of_summary(setting).filter(has));

        let mut further = asked.clone();
        further.retain(|&metric| {
            Metric::on_request().any(|known| known == metric)
                || matches!(metric, Bias(_) | Coverage(_))
        });
        further.extend((!self.study().owns("concordance", &self.returned)).then_some(Concordance));
        // A function that returns estimates is asking for their errors.
        if method.command.is_some() {
            let families = ["l2_error", "bias", "coverage", "interaction_fp", "interaction_fn"];
            let each = families.iter().flat_map(|name| self.metrics_named(name, setting));
            further.extend(each.filter(|metric| !matches!(metric, Returned(..))));
        }
        metrics.extend(further.into_iter().filter(|&metric| is_measured(metric)));

        let names: BTreeSet<&String> = records().flat_map(|record| record.metrics.keys()).collect();
        let meaning = |name: &String| self.metric(name);
        let is_own = |name: &&String| self.study().derived(name).is_none();
        metrics.extend(names.into_iter().filter(is_own).map(meaning));
        let derived = self.study().derived.iter().map(|derived| meaning(&derived.name));
        metrics.extend(derived.filter(|&metric| is_measured(metric)));
        metrics
    }

    /// The percentiles that a cell's summary has: five of the minimum model size, and any that the
    /// study names.
    pub fn percentiles(&self, setting: &Setting, method: &Variant) -> Vec<Metric> {
        let mut all = set_of(self.asked(setting, method));
        all.extend(Metric::PERCENTILES);
        all.retain(|metric| metric.percent().is_some() && metric.base() != Metric::Stability);
        all.into_iter().filter(|metric| self.is_measured(setting, method, metric.base())).collect()
    }

    /// Whether [`Self::values`] would give any.
    pub(crate) fn is_measured(&self, setting: &Setting, method: &Variant, metric: Metric) -> bool {
        if matches!(metric, Metric::Returned(..) | Metric::Stability) {
            return !self.values(setting, method, metric).is_empty();
        }
        let mut records = self.records(setting, method);
        metric.applies_to(setting) && records.any(|fit| metric.of(setting, fit.1).is_some())
    }

    /// A formula's value on each replicate where it is finite.
    fn derive(&self, derived: &Derived, setting: &Setting, method: &Variant) -> Vec<(u64, f64)> {
        let Ok((formula, names)) = derived.compiled() else { return Vec::new() };
        let of_method = |method: &Variant| -> Vec<(u64, f64)> {
            let of_name = |name: &&str| self.values(setting, method, self.metric(name));
            let parts = Vec::from_iter(names.iter().map(of_name));
            let at = |number| {
                formula.evaluate(
                    |k| parts.get(k).and_then(|part| value_at(part, number)).unwrap_or(f64::NAN),
                    0.0,
                    0.0,
                )
            };
            parts[0].iter().map(|&(number, _)| (number, at(number))).collect()
        };
        let mut values = of_method(method);
        if let Some(label) = &derived.relative_to {
            let divisors = self.study().method(label).map(of_method).unwrap_or_default();
            for (number, value) in &mut values {
                *value /= value_at(&divisors, *number).unwrap_or(f64::NAN);
            }
        }
        values.retain(|(_, value)| value.is_finite());
        values
    }

    /// A metric on each replicate of a cell that has it, rising.
    pub fn values(&self, setting: &Setting, method: &Variant, metric: Metric) -> Vec<(u64, f64)> {
        if let Metric::Returned(name, _) = metric
            && let Some(derived) = self.study().derived(name)
        {
            return self.derive(derived, setting, method);
        }
        if !metric.applies_to(setting) {
            return Vec::new();
        }
        let records = self.records(setting, method);
        if metric == Metric::Stability {
            let successes = records.filter(|(_, record)| record.error.is_none());
            let (numbers, selections): (Vec<u64>, Vec<&[usize]>) =
                successes.map(|(number, record)| (number, record.selected.as_slice())).unzip();
            return numbers.into_iter().zip(stability(&selections, setting.definition.p)).collect();
        }
        let mut values = Vec::new();
        for (number, record) in records {
            if let Some(value) = metric.of(setting, record) {
                values.push((number, value));
            }
        }
        values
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
