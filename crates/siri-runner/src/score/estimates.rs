//! A fit's coefficients and interactions against the true ones.

use serde::{Deserialize, Serialize};
use siri_core::Fit;
use siri_datagen::Sample;

/// Variables count from 1, and lists of them rise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Estimates {
    /// Each coefficient less the true one, where that is not zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<Vec<(usize, f64)>>,
    /// Whether each interval that was given holds the true coefficient.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub covers: Vec<(usize, bool)>,
    /// The pairs named wrongly, and those missed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs: Option<[usize; 2]>,
    /// Likewise the columns with a term of their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub main_effects: Option<[usize; 2]>,
}

impl Estimates {
    /// None if the fit estimates nothing whose truth is known.
    pub fn new(fit: &Fit, sample: &Sample) -> Option<Self> {
        let mut estimates = Self::default();
        let is_linear = !fit.coefficients.is_empty() || !fit.intervals.is_empty();
        if let Some(truth) = is_linear.then(|| sample.coefficients()).flatten() {
            if fit.coefficients.len() == truth.len()
                && fit.coefficients.iter().all(|it| it.is_finite())
            {
                let errors = (1..)
                    .zip(fit.coefficients.iter().zip(&truth).map(|(ours, truth)| ours - truth));
                estimates.errors = Some(errors.filter(|entry| entry.1 != 0.0).collect());
            }
            let covers = |(variable, (&[low, high], &truth)): (usize, (&[f64; 2], &f64))| {
                (low <= high).then_some((variable, (low..=high).contains(&truth)))
            };
            estimates.covers =
                (1..).zip(fit.intervals.iter().zip(&truth)).filter_map(covers).collect();
        }
        if let Some(truth) = &sample.interactions {
            estimates.pairs = Some(wrong_and_missed(&fit.pairs(), truth));
            let both =
                fit.main_effects.as_ref().and_then(|ours| Some((ours, sample.main_effects()?)));
            estimates.main_effects = both.map(|(ours, truth)| wrong_and_missed(ours, &truth));
        }
        (estimates != Self::default()).then_some(estimates)
    }
}

fn wrong_and_missed<T: PartialEq>(named: &[T], truth: &[T]) -> [usize; 2] {
    let hits = truth.iter().filter(|one| named.contains(one)).count();
    [named.len() - hits, truth.len() - hits]
}
