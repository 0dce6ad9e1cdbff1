//! The rounds of a race: each drops the methods that are shown to be worse, or to miss a requirement.

use super::bench::{Bench, Unscored};
use crate::compare::Scores;
use crate::metric::mean_and_deviation;
use crate::results::Mean;
use crate::{Claim, Error, Metric, Variant};

const FIRST_ROUND: u64 = 10;
/// Many small rounds drop a method sooner than a few large ones, at the same error rate.
const GROWTH: f64 = 1.25;
/// The chance that the first round drops the best method. It falls with the root of the replicates.
/// Where all methods tie, which is the worst case, a whole race then drops a given one under 5% of
/// the time.
const FIRST_ERROR: f64 = 0.011;
/// That chance is shared among the methods that may tie with the best. Where the field's means vary
/// this many times more than chance explains, few of them can, so it is shared among `NEAR_RIVALS`.
const CLEAR_SPREAD: f64 = 2.5;
const NEAR_RIVALS: usize = 6;
/// A smaller field says too little about its spread.
const LEAST_FIELD: usize = 10;

#[derive(Clone, PartialEq)]
pub enum State {
    Running,
    BeatenBy(usize),
    Out(String),
}

pub struct Race<'a> {
    /// The metric's name, if not the usual one.
    pub metric: Option<&'a str>,
    pub require: &'a [Claim],
}

impl Race<'_> {
    pub fn run(&self, bench: &mut Bench, most: u64) -> Result<(Metric, Vec<State>), Error> {
        let settings = 0..bench.plan.study.settings.len();
        let start = |method: &Variant| {
            if method.oracle { State::Out(String::new()) } else { State::Running }
        };
        let mut states = Vec::from_iter(bench.plan.study.methods.iter().map(start));
        let running = |states: &[State]| {
            Vec::from_iter((0..states.len()).filter(|&method| states[method] == State::Running))
        };
        let (mut level, mut chosen) = (FIRST_ROUND.min(most), None);
        loop {
            let field = running(&states);
            let cells = settings.clone().flat_map(|s| field.iter().map(move |&m| (s, m, level)));
            bench.raise(&Vec::from_iter(cells))?;
            let metric = match chosen {
                Some(metric) => metric,
                None => *chosen.insert(self.metric(bench)?),
            };
            let error = FIRST_ERROR * (FIRST_ROUND as f64 / level as f64).sqrt().min(1.0);
            self.judge(bench, metric, &field, error, &mut states);
            let field = running(&states);
            let is_settled = match field[..] {
                [only] => {
                    self.excesses(bench, only, 0).all(|one| one.2.negated().is_positive(error))
                }
                _ => field.is_empty(),
            };
            if is_settled || field.iter().all(|&method| bench.rounds.count(0, method) >= most) {
                return Ok((metric, states));
            }
            level = most.min((level as f64 * GROWTH).ceil() as u64);
        }
    }

    fn metric(&self, bench: &Bench) -> Result<Metric, Error> {
        for claim in self.require {
            bench.results().chosen_metric(Some(&claim.metric))?;
        }
        bench.results().chosen_metric(self.metric)
    }

    /// Drops those of the field that are shown to miss a requirement or to be worse. Only a method
    /// that seems to meet the requirements drops another, which returns if that changes.
    fn judge(&self, bench: &Bench, metric: Metric, field: &[usize], error: f64, all: &mut [State]) {
        let (scores, settings) = (scores(bench, metric), &bench.plan.study.settings);
        let tail = error / (self.require.len() * settings.len()) as f64;
        for &method in field {
            let missed = self.excesses(bench, method, 0).find(|one| one.2.is_positive(tail));
            if let Some(setting) = scores.lacking(method) {
                all[method] = State::Out(format!("most fits have no score in {}", setting.label));
            } else if let Some((claim, setting, _)) = missed {
                all[method] = State::Out(format!("misses {claim} in {}", settings[setting].label));
            }
        }
        let field = Vec::from_iter(field.iter().copied().filter(|&m| all[m] == State::Running));
        let leaders = scores.order(field.iter().copied().filter(|&m| self.seems_met(bench, m)));
        for method in 0..all.len() {
            if let State::BeatenBy(other) = all[method]
                && (matches!(all[other], State::Out(_)) || !self.seems_met(bench, other))
            {
                all[method] = State::Running;
            }
        }
        let tail = error
            / if is_spread(&scores, &leaders) { NEAR_RIVALS } else { field.len().max(2) - 1 }
                as f64;
        for method in field {
            if let Some(other) = scores.beaten_by(method, &leaders, tail) {
                all[method] = State::BeatenBy(other);
            }
        }
    }

    /// A method's excess over each requirement, in each setting where it has the metric.
    pub fn excesses<'a>(
        &'a self,
        bench: &'a Bench,
        method: usize,
        after: u64,
    ) -> impl Iterator<Item = (&'a Claim, usize, Mean)> {
        self.require.iter().flat_map(move |claim| {
            (0..bench.plan.study.settings.len()).filter_map(move |setting| {
                let excess = bench.excess((setting, method), claim, after, Unscored::Worst)?;
                Some((claim, setting, excess))
            })
        })
    }

    /// Whether its means are on the right side. A method that lacks a metric does not meet it.
    pub fn seems_met(&self, bench: &Bench, method: usize) -> bool {
        let all = Vec::from_iter(self.excesses(bench, method, 0));
        all.iter().all(|one| one.2.value <= 0.0)
            && self.require.iter().all(|claim| all.iter().any(|one| one.0 == claim))
    }
}

/// Whether some methods, which are in order, clearly do not all tie.
fn is_spread(scores: &Scores, order: &[usize]) -> bool {
    if order.len() < LEAST_FIELD {
        return false;
    }
    let gap = |&method: &usize| {
        let gap = scores.mean(method, Some(order[0]), 0)?;
        // The leader's own noise, which is half of a gap's, moves all gaps alike.
        Some((gap.value, gap.se?.powi(2) / 2.0))
    };
    let (gaps, noise): (Vec<f64>, Vec<f64>) = order[1..].iter().filter_map(gap).unzip();
    let deviation = mean_and_deviation(&gaps).1;
    deviation.is_some_and(|it| it * it > CLEAR_SPREAD * siri_math::vector::mean(&noise))
}

pub fn scores<'a>(bench: &'a Bench, metric: Metric) -> Scores<'a> {
    Scores::new(bench.results(), metric, &Vec::from_iter(&bench.plan.study.settings))
}
