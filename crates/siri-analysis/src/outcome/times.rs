//! A response of censored times, under Cox's model. Ties are treated as Breslow does.

use serde::{Deserialize, Serialize};
use siri_math::concordance::concordance;
use siri_math::order::ascending;

use super::{Derivatives, Errors, Outcome, Outputs, gram, scaled};
use crate::Loss;

pub(crate) struct Times {
    times: Vec<f64>,
    events: Vec<bool>,
    /// The distinct times of events, rising, and the number of events at each.
    moments: Vec<(f64, f64)>,
    /// How many of those moments each row was at risk in.
    lived: Vec<usize>,
}

/// The cumulative hazard of a row whose risk score is `reference`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Baseline {
    reference: f64,
    /// The time of each event, rising, and the cumulative hazard from then on.
    steps: Vec<(f64, f64)>,
    /// The longest time in training.
    pub follow_up: f64,
}

impl Baseline {
    pub fn cumulative_hazard(&self, time: f64, score: f64) -> f64 {
        let passed = self.steps[..self.steps.partition_point(|step| step.0 <= time)].last();
        passed.map_or(0.0, |step| (step.1.ln() + score - self.reference).exp())
    }

    pub fn is_sound(&self) -> bool {
        self.steps.is_sorted_by(|a, b| a.0 < b.0 && a.1 <= b.1)
            && self.steps.first().is_some_and(|step| step.1 > 0.0)
    }
}

impl Times {
    pub fn new(times: Vec<f64>, events: Vec<bool>) -> Self {
        let mut failures = ascending(&times);
        failures.retain(|&row| events[row]);
        let ties = failures.chunk_by(|&a, &b| times[a] == times[b]);
        let moments: Vec<_> = ties.map(|rows| (times[rows[0]], rows.len() as f64)).collect();
        let lived = times.iter().map(|&time| moments.partition_point(|at| at.0 <= time)).collect();
        Self { times, events, moments, lived }
    }

    /// At each moment, the sum of a value over the rows at risk.
    fn at_risk(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.moments.len() + 1];
        values.zip(&self.lived).for_each(|(value, &lived)| sums[lived] += value);
        (1..sums.len()).rev().for_each(|k| sums[k - 1] += sums[k]);
        sums.split_off(1)
    }

    /// The largest score, each row's hazard relative to it, and their total at each moment.
    fn hazards(&self, scores: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
        /// Keeps each total above zero, and its reciprocal far from overflow.
        const LEAST_LOG: f64 = -300.0;
        let top = scores.iter().copied().fold(f64::MIN, f64::max);
        let hazards: Vec<f64> =
            scores.iter().map(|score| (score - top).max(LEAST_LOG).exp()).collect();
        let totals = self.at_risk(hazards.iter().copied());
        (top, hazards, totals)
    }

    /// ∫ value dΛ over none of the moments, the first, the first two, and so on.
    fn integrals(&self, totals: &[f64], value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0];
        for (k, (_, failed)) in self.moments.iter().enumerate() {
            sums.push(sums[k] + value(k) * failed / totals[k]);
        }
        sums
    }

    pub fn baseline(&self, scores: &[f64]) -> Baseline {
        let (reference, _, totals) = self.hazards(scores);
        let cumulative = self.integrals(&totals, |_| 1.0);
        let steps = self.moments.iter().zip(&cumulative[1..]).map(|(at, &sum)| (at.0, sum));
        let follow_up = self.times.iter().copied().fold(f64::MIN, f64::max);
        Baseline { reference, steps: steps.collect(), follow_up }
    }

    /// The time of each event, and the Kaplan–Meier estimate of survival from then on.
    pub fn kaplan_meier(&self) -> (Vec<f64>, Vec<f64>) {
        let (at_risk, mut survival) = (self.at_risk(std::iter::repeat(1.0)), 1.0);
        let step = |(&(time, failed), rows): (&(f64, f64), f64)| {
            survival *= 1.0 - failed / rows;
            (time, survival)
        };
        self.moments.iter().zip(at_risk).map(step).unzip()
    }

    fn log_likelihood(&self, hazards: &[f64], totals: &[f64]) -> f64 {
        let failed = (0..hazards.len()).filter(|&row| self.events[row]);
        failed.map(|row| (hazards[row] / totals[self.lived[row] - 1]).ln()).sum()
    }
}

impl Outcome for Times {
    fn loss(&self) -> Loss {
        Loss::Discordance
    }

    fn errors(&self, outputs: &Outputs) -> Errors {
        let agreement = concordance(&self.times, &self.events, &outputs.column(0).to_vec());
        Errors { error: agreement.map(|share| 1.0 - share), ..Errors::default() }
    }

    fn deviance(&self, outputs: &Outputs) -> f64 {
        let (_, hazards, totals) = self.hazards(&outputs.column(0).to_vec());
        -self.log_likelihood(&hazards, &totals)
    }

    fn uninformed(&self, rows: usize) -> Outputs {
        Outputs::zeros((rows, 1))
    }

    fn worth(&self) -> usize {
        self.events.iter().filter(|&&event| event).count()
    }

    /// A row's part is its score residual: ∫ (feature − its mean over those at risk) dM.
    fn derivatives(&self, scores: &[f64], features: &[Vec<f64>]) -> Derivatives {
        let (_, hazards, totals) = self.hazards(scores);
        let cumulative = self.integrals(&totals, |_| 1.0);
        let weights = hazards.iter().zip(&self.lived).map(|(hazard, &k)| hazard * cumulative[k]);
        let root_weights: Vec<f64> = weights.map(f64::sqrt).collect();
        let (mut parts, mut roots, mut means) = (Vec::new(), Vec::new(), Vec::new());
        for values in features {
            let mut mean = self.at_risk(values.iter().zip(&hazards).map(|(a, b)| a * b));
            mean.iter_mut().zip(&totals).for_each(|(sum, total)| *sum /= total);
            let integral = self.integrals(&totals, |k| mean[k]);
            let of_row = |(row, &k): (usize, &usize)| {
                let expected = hazards[row] * (values[row] * cumulative[k] - integral[k]);
                let observed = if self.events[row] { values[row] - mean[k - 1] } else { 0.0 };
                (observed - expected, expected / root_weights[row].max(f64::MIN_POSITIVE))
            };
            let (part, root): (Vec<_>, Vec<_>) = self.lived.iter().enumerate().map(of_row).unzip();
            parts.push(part);
            roots.push(root);
            means.push(mean);
        }
        let root_events: Vec<f64> = self.moments.iter().map(|at| at.1.sqrt()).collect();
        let mut information = gram(&scaled(features, &root_weights));
        siri_math::vector::add_scaled(&mut information, -1.0, &gram(&scaled(&means, &root_events)));
        Derivatives {
            log_likelihood: self.log_likelihood(&hazards, &totals),
            parts,
            roots,
            information,
        }
    }
}
