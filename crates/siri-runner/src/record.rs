//! What is stored of one fit.

use serde::{Deserialize, Serialize};
use siri_core::{Fit, Warning, default_screen_size};

use crate::Setting;

/// One method's result on one replicate. Variables count from 1, so 1 is x1. A field that may be
/// absent, meaning that it was not measured, can be added without a new version of the format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// In order of entry.
    pub selected: Vec<usize>,
    /// The true variables in the top ⌊n / ln n⌋ of the ranking, if the method ranks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub screened: Option<Vec<usize>>,
    /// The time of the fit on one thread.
    pub seconds: f64,
    /// Whether a solver stopped before it converged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unconverged: bool,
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

impl Record {
    /// What is stored of a fit, or of its failure.
    pub fn new(setting: &Setting, outcome: &Result<Fit, String>) -> Self {
        let fit = match outcome {
            Ok(fit) => fit,
            Err(error) => return Self { error: Some(error.clone()), ..Self::default() },
        };
        let size = default_screen_size(setting.definition.n, setting.definition.p);
        let top = &fit.ranking[..size.min(fit.ranking.len())];
        let screened = setting
            .relevant
            .iter()
            .copied()
            .filter(|variable| top.contains(&variable.wrapping_sub(1)));
        Self {
            selected: fit.selected.iter().map(|column| column + 1).collect(),
            screened: (!top.is_empty()).then(|| screened.collect()),
            seconds: fit.seconds.unwrap_or_default(),
            unconverged: fit
                .warnings
                .iter()
                .any(|warning| matches!(warning, Warning::NotConverged(_))),
            warnings: (fit.warnings.iter())
                .filter(|warning| !matches!(warning, Warning::Advice(_)))
                .map(Warning::to_string)
                .collect(),
            ..Self::default()
        }
    }
}
