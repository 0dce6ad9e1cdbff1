//! What is stored of one fit.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use siri_core::{Fit, Response, Signal, Warning, default_screen_size};

use super::estimates::Estimates;
use crate::external::Mark;
use crate::{Metric, Replicate, Setting, TestScores};

/// One method's result on one replicate. Variables count from 1, so 1 is x1. A field that may be
/// absent, meaning that it was not measured, can be added without a new version of the format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// In order of entry.
    pub selected: Vec<usize>,
    /// The true variables in the top `screen_size` of the ranking, if the method ranks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub screened: Option<Vec<usize>>,
    /// The rank of the last true variable, if the method ranks; the last possible, if
    /// the ranking leaves one out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_model_size: Option<usize>,
    /// The true variables, rising, if they are not the setting's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relevant: Option<Vec<usize>>,
    /// The candidates of each signal, if the method names any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<Vec<usize>>,
    /// The errors on the test rows, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub test: Option<Box<TestScores>>,
    /// How its coefficients and interactions stand to the true ones, where there are both.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) estimates: Option<Box<Estimates>>,
    /// The finite numbers that the method returned.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub metrics: BTreeMap<String, f64>,
    /// A hash of the replicate's data, if a function drew them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) data: Option<String>,
    /// The time of the fit on one thread.
    pub seconds: f64,
    /// Whether a solver stopped before it converged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unconverged: bool,
    /// What the data have that a program or a function did not allow for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) unadjusted: Vec<Mark>,
    /// Why there is no result.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The message of each earlier attempt at this fit, all of which failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier_errors: Vec<String>,
    /// What the method warned of.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// `contains`, which this crate's level of optimisation does not inline. Every metric of every fit asks it.
pub(crate) fn has(mut variables: &[usize], wanted: usize) -> bool {
    while let [first, rest @ ..] = variables {
        if *first == wanted {
            return true;
        }
        variables = rest;
    }
    false
}

impl Record {
    /// What is stored of a fit, or of its failure, where the truth is the setting's and there are
    /// no test rows.
    pub fn new(setting: &Setting, outcome: &Result<Fit, String>) -> Self {
        let shape = (setting.definition.n, setting.definition.p);
        outcome.as_ref().map_or_else(
            |error| Self::failure(error),
            |fit| Self::of_fit(setting, fit, shape, setting.relevant.clone(), &[]),
        )
    }

    /// What is stored of a fit to a replicate, or of its failure. The test rows are scored by
    /// `predicted`, or else by the fit's model, or else by a ridge refit.
    pub fn scored(
        setting: &Setting,
        replicate: &Replicate,
        outcome: &Result<Fit, String>,
        predicted: Option<Response>,
    ) -> Self {
        match outcome {
            Ok(fit) => Self::of_replicate(setting, replicate, fit, predicted, None),
            Err(error) => Self::failure(error),
        }
    }

    /// The same for a success. `means` are the true means of the test rows, if they are wanted.
    pub(crate) fn of_replicate(
        setting: &Setting,
        replicate: &Replicate,
        fit: &Fit,
        predicted: Option<Response>,
        means: Option<&[f64]>,
    ) -> Self {
        let sample = &replicate.sample;
        let truth = sample.relevant.iter().map(|column| column + 1).collect();
        let record = Self::of_fit(setting, fit, sample.x.dim(), truth, &sample.given);
        match TestScores::new(replicate, fit, predicted, means) {
            Ok(test) => Self {
                test: test.map(Box::new),
                estimates: Estimates::new(fit, sample).map(Box::new),
                ..record
            },
            Err(problem) => Self::failure(&format!("the test rows cannot be scored: {problem}")),
        }
    }

    pub(crate) fn failure(error: &str) -> Self {
        Self { error: Some(error.into()), ..Self::default() }
    }

    /// The covariates count for nothing, even if the method lists them.
    fn of_fit(
        setting: &Setting,
        fit: &Fit,
        (n, p): (usize, usize),
        truth: Vec<usize>,
        given: &[usize],
    ) -> Self {
        let mut selected = Vec::with_capacity(fit.selected.len());
        for column in &fit.selected {
            if !has(given, *column) {
                selected.push(column + 1);
            }
        }
        let size = setting.screen_size.unwrap_or_else(|| default_screen_size(n, p));
        let (mut rank, mut screened, mut seen) = (0, 0, Vec::with_capacity(truth.len()));
        for column in &fit.ranking {
            if has(given, *column) {
                continue;
            }
            rank += 1;
            if truth.binary_search(&(column + 1)).is_ok() && !has(&seen, column + 1) {
                seen.push(column + 1);
                screened += usize::from(rank <= size);
            }
            if seen.len() == truth.len() {
                break;
            }
        }
        let last_rank = if seen.len() < truth.len() { p - given.len() } else { rank };
        seen.truncate(screened);
        seen.sort_unstable();
        let candidates = |signal: &Signal| signal.candidates.iter().map(|one| one.0 + 1).collect();
        let returned = |(name, &value): (&String, &f64)| {
            let name =
                if Metric::is_reserved(name) { format!("returned_{name}") } else { name.clone() };
            value.is_finite().then_some((name, value))
        };
        Self {
            selected,
            screened: (rank > 0).then_some(seen),
            min_model_size: (rank > 0 && !truth.is_empty()).then_some(last_rank),
            relevant: (truth != setting.relevant).then_some(truth),
            signals: fit.signals.iter().map(candidates).collect(),
            metrics: fit.metrics.iter().filter_map(returned).collect(),
            seconds: fit.seconds.unwrap_or_default(),
            unconverged: fit
                .warnings
                .iter()
                .any(|warning| matches!(warning, Warning::NotConverged(_))),
            // Neither is a fault in the fit.
            warnings: (fit.warnings.iter())
                .filter(|warning| !matches!(warning, Warning::Advice(_) | Warning::Void(_)))
                .map(Warning::to_string)
                .collect(),
            ..Self::default()
        }
    }

    /// The message of each attempt that failed, oldest first.
    pub fn failed_attempts(&self) -> impl Iterator<Item = &String> {
        self.earlier_errors.iter().chain(&self.error)
    }

    fn failures(&self) -> usize {
        self.failed_attempts().count()
    }

    /// Whether this tells something of the fit that `known` does not.
    pub(crate) fn adds_to(&self, known: &Self) -> bool {
        self.error.is_none() && known.error.is_some() || self.failures() > known.failures()
    }

    /// Joins two records of one fit. The first success stands, with the longer history, so a
    /// record that comes twice is not counted twice.
    pub(crate) fn combine(&mut self, mut other: Self) {
        if self.error.is_some() && (other.error.is_none() || other.failures() >= self.failures()) {
            std::mem::swap(self, &mut other);
        }
        if self.error.is_none() && other.failures() > self.failures() {
            self.earlier_errors = other.failed_attempts().cloned().collect();
        }
    }
}
