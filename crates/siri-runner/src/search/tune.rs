//! A race between a study's methods, and a fresh measurement of its winner.

use siri_math::order::Arrange;

use super::bench::{Bench, mean_at};
use super::race::{Race, State, scores};
use crate::results::Mean;
use crate::{Claim, Error, Metric, Registry, Study, StudyFile, Variant};

/// The winner is measured on a third as many replicates as the race may use, and on at least these.
const LEAST_FRESH: u64 = 100;
const TAIL: f64 = 0.025;

/// The options of a race.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tune {
    /// The metric's name, if not the [usual one](crate::Results::chosen_metric).
    pub metric: Option<String>,
    /// What the winner must meet in every setting.
    pub require: Vec<Claim>,
    /// The label of the method to measure the gain over, if not the winner's own defaults.
    pub baseline: Option<String>,
}

/// How a race ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// The metric.
    pub metric: Metric,
    /// As in a [ranking](crate::Ranking::is_relative).
    pub is_relative: bool,
    /// The winner's label, and its mean on fresh replicates. None if every method was dropped.
    pub best: Option<(String, Measured)>,
    /// The winner as a `[[method]]`.
    pub section: String,
    /// The baseline's label, and how much better the winner was on those replicates.
    pub gain: Option<(String, Measured)>,
    /// Each requirement on those replicates, in the setting where it looks worst.
    pub requirements: Vec<Requirement>,
    /// Every method: the winner, the other contenders, and then the last to be dropped first.
    pub methods: Vec<Raced>,
    /// The fits behind the answer.
    pub fits: u64,
    /// Those of the whole study.
    pub full_fits: u64,
}

/// A mean on replicates that took no part in choosing what is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// The mean.
    pub mean: f64,
    /// Its standard error.
    pub se: Option<f64>,
    /// Its 95% interval.
    pub interval: Option<(f64, f64)>,
    /// The replicates in each setting.
    pub replicates: usize,
}

/// How the winner stands on one requirement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Requirement {
    /// The requirement.
    pub claim: Claim,
    /// The label of the setting where it looks worst.
    pub setting: String,
    /// The metric there.
    pub measured: Measured,
    /// Whether it is shown to hold in every setting, or to be broken in one.
    pub holds: Option<bool>,
}

/// One method's part in a race.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Raced {
    /// Its label.
    pub method: String,
    /// Its replicates in each setting.
    pub replicates: u64,
    /// Its mean on them, which flatters those that were kept.
    pub mean: Option<f64>,
    /// Why it was dropped, if it was.
    pub dropped: Option<String>,
}

impl Measured {
    pub(super) fn new(mean: Mean, value: f64) -> Self {
        let interval = mean.se.map(|_| (value - mean.reach(TAIL), value + mean.reach(TAIL)));
        Self { mean: value + 0.0, se: mean.se, interval, replicates: mean.replicates }
    }

    /// With its interval cut to what the metric can be.
    pub(super) fn of(self, metric: Metric) -> Self {
        let interval = self.interval.map(|(low, high)| (metric.nearest(low), metric.nearest(high)));
        Self { interval, ..self }
    }
}

impl Tuned {
    pub(super) fn is_failure(&self) -> bool {
        self.best.is_none() || self.requirements.iter().any(|one| one.holds == Some(false))
    }
}

/// The most replicates that a race gives a method, and those on which it measures the winner.
fn budget(study: &Study) -> (u64, u64) {
    let most = study.cells().map(|(setting, method)| study.most_replicates(setting, method));
    let most = most.min().unwrap_or(0);
    let tables = study.settings.iter().filter_map(|setting| setting.data.as_ref());
    let available = tables.map(|data| data.most_replicates()).min().unwrap_or(u64::MAX);
    let raced = most.min(available / 2);
    (raced, (raced / 3).max(LEAST_FRESH.min(raced)))
}

impl Tune {
    fn race(&self) -> Race<'_> {
        Race { metric: self.metric.as_deref(), require: &self.require }
    }

    pub(super) fn check(&self, study: &Study) -> Result<(), Error> {
        self.baseline.iter().try_for_each(|label| study.method(label).map(drop))?;
        let is_partial = |method: &&Variant| study.settings.iter().any(|on| !method.runs_on(on));
        let problem = match study.methods.iter().find(is_partial) {
            _ if study.methods.iter().filter(|method| !method.oracle).count() < 2 => {
                "a race needs two methods or more; add one, or a `vary` as in { slices = [3, 5, 8] }"
                    .into()
            }
            Some(method) => format!(
                "a race runs every method on every setting; remove `scenarios` from `{}`",
                method.label
            ),
            None if budget(study).0 < 2 => {
                "a race needs two replicates or more, and as many fresh ones; raise `replicates`, \
                 or give a real table random splits"
                    .into()
            }
            None => return Ok(()),
        };
        Err(Error::Request(problem))
    }

    pub(super) fn run(
        &self,
        bench: &mut Bench,
        file: &StudyFile,
        registry: &Registry,
    ) -> Result<Tuned, Error> {
        let study = bench.plan.study.clone();
        let (metric, states) = self.race().run(bench, budget(&study).0)?;
        let scores = scores(bench, metric);
        let mut order = scores.order(0..states.len());
        order.extend((0..states.len()).filter(|&method| scores.lacking(method).is_some()));
        order.arrange_by_key(|&method| {
            let is_running = states[method] == State::Running;
            let replicates = std::cmp::Reverse(bench.rounds.count(0, method));
            (!is_running, is_running && !self.race().seems_met(bench, method), replicates)
        });
        let raced = |&method: &usize| Raced {
            method: study.methods[method].label.clone(),
            replicates: bench.rounds.count(0, method),
            mean: scores.mean(method, None, 0).map(|mean| scores.sign * mean.value + 0.0),
            dropped: match &states[method] {
                State::Running => None,
                State::BeatenBy(_) => Some("shown to be worse".into()),
                State::Out(reason) => Some(reason.clone()),
            },
        };
        let mut tuned = Tuned {
            metric,
            is_relative: scores.is_relative,
            best: None,
            section: String::new(),
            gain: None,
            requirements: Vec::new(),
            methods: order.iter().map(raced).collect(),
            fits: 0,
            full_fits: study.fits(),
        };
        if order.first().is_some_and(|&first| states[first] == State::Running) {
            tuned.section = file.method_section(&study.methods[order[0]], &study, registry)?;
            self.confirm(bench, order[0], registry, &mut tuned)?;
        }
        Ok(Tuned { fits: bench.results().study().fits(), ..tuned })
    }

    fn confirm(
        &self,
        bench: &mut Bench,
        winner: usize,
        registry: &Registry,
        tuned: &mut Tuned,
    ) -> Result<(), Error> {
        let baseline = self.baseline(bench, winner, registry)?;
        let settings = Vec::from_iter(0..bench.plan.study.settings.len());
        let raced = tuned.methods.iter().map(|method| method.replicates).max().unwrap_or(0);
        let last = raced + budget(&bench.plan.study).1;
        let measured = || [winner].into_iter().chain(baseline);
        bench.raise(&Vec::from_iter(
            settings.iter().flat_map(|&s| measured().map(move |m| (s, m, last))),
        ))?;

        let (scores, study) = (scores(bench, tuned.metric), &bench.plan.study);
        let label = |method: usize| study.methods[method].label.clone();
        tuned.best = (scores.mean(winner, None, raced)).map(|mean| {
            (label(winner), Measured::new(mean, scores.sign * mean.value).of(tuned.metric))
        });
        tuned.gain = baseline.and_then(|baseline| {
            let gain = scores.mean(baseline, Some(winner), raced)?;
            Some((label(baseline), Measured::new(gain, gain.value)))
        });
        let race = self.race();
        let all = Vec::from_iter(race.excesses(bench, winner, raced));
        for claim in &self.require {
            let own = || all.iter().filter(|one| one.0 == claim);
            let Some(&(_, setting, worst)) = own().max_by(|a, b| a.2.value.total_cmp(&b.2.value))
            else {
                continue;
            };
            let is_broken = own().any(|one| one.2.is_positive(TAIL / all.len() as f64));
            let is_shown = own().all(|one| one.2.negated().is_positive(TAIL));
            tuned.requirements.push(Requirement {
                claim: claim.clone(),
                setting: study.settings[setting].label.clone(),
                measured: Measured::new(worst, mean_at(claim, worst.value))
                    .of(bench.results().metric(&claim.metric)),
                holds: (is_broken || is_shown).then_some(is_shown),
            });
        }
        Ok(())
    }

    /// The place of the method to measure the gain over. The winner's defaults join the study if
    /// it lacks them.
    fn baseline(
        &self,
        bench: &mut Bench,
        winner: usize,
        registry: &Registry,
    ) -> Result<Option<usize>, Error> {
        let methods = &bench.plan.study.methods;
        let mut defaults = match (&self.baseline, &methods[winner].id) {
            (Some(label), _) => return Ok(methods.iter().position(|known| known.label == *label)),
            (None, Some(id)) => Variant::registered(id, registry)?,
            (None, None) => return Ok(None),
        };
        let is_default =
            |known: &Variant| known.id == defaults.id && known.parameters == defaults.parameters;
        if let Some(place) = methods.iter().position(is_default) {
            return Ok(Some(place));
        }
        while methods.iter().any(|known| known.label == defaults.label) {
            defaults.label += " (defaults)";
        }
        bench.plan.add_method(defaults, registry)?;
        Ok(Some(bench.plan.study.methods.len() - 1))
    }
}
