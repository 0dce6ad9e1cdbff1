//! The parameters of `siri-plus`.

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Error};

use crate::evidence::{FAMILIES, RETIRED_FAMILIES};

/// What a selection is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Goal {
    /// The variables that are needed, given the others.
    #[default]
    Needed,
    /// Every variable that carries information on the response, redundant ones included.
    Relevant,
    /// The panel of variables, and the model, that predict best.
    Predict,
}

/// The selector that this project adds to the published ones. Choose the `goal`, and either
/// `false_selections` or `fdr`. The switches exist to measure what each ingredient contributes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SiriPlus {
    /// What the selection is for.
    pub goal: Goal,
    /// The expected number of irrelevant variables in a selection.
    pub false_selections: f64,
    /// The expected share of irrelevant variables, to be held in place of `false_selections`.
    pub fdr: Option<f64>,
    /// The most variables to select. No more than n / 3 are needed, in any case.
    pub max_size: usize,
    /// The budget of each search for pairs, in millions of multiplications, which also scales the
    /// other searches of groups. All pairs are tried while n·p² / 2 fits. Zero turns them off.
    pub look_ahead: f64,
    /// Whether candidates are tested against a forward model's residuals, or the response itself.
    pub forward_model: bool,
    /// Whether the forward model has terms along fitted directions.
    pub indices: bool,
    /// Whether to test for effects on the spread, and weigh rows by their precision.
    pub spread: bool,
    /// Whether to test for effects that depend on the selected variables.
    pub interactions: bool,
    /// Whether to test along the slopes of SIRI's Gaussian model of the slices.
    pub inverse_model: bool,
    /// Whether to go on past the threshold, in case later variables make up for it.
    pub overshoot: bool,
    /// Whether a selected variable may give way to a correlated one.
    pub swaps: bool,
    /// Whether p-values allow for a candidate's long tails and uneven variance.
    pub tail_correction: bool,
    /// Families of probes to leave out, by name, with commas between them.
    pub without_probes: String,
    /// Whether every test of the battery has the same weight.
    pub equal_weights: bool,
    /// Whether to turn off every short cut of the scans and the search, to check them.
    pub exact: bool,
}

impl Default for SiriPlus {
    fn default() -> Self {
        Self {
            goal: Goal::Needed,
            false_selections: 0.02,
            fdr: None,
            max_size: 1_000_000,
            look_ahead: 1000.0,
            forward_model: true,
            indices: true,
            spread: true,
            interactions: true,
            inverse_model: true,
            overshoot: true,
            swaps: true,
            tail_correction: true,
            without_probes: String::new(),
            equal_weights: false,
            exact: false,
        }
    }
}

siri_core::setters!(SiriPlus {
    goal: Goal,
    false_selections: f64,
    fdr: f64,
    max_size: usize,
    look_ahead: f64,
    forward_model: bool,
    indices: bool,
    spread: bool,
    interactions: bool,
    inverse_model: bool,
    overshoot: bool,
    swaps: bool,
    tail_correction: bool,
    without_probes: &str,
    equal_weights: bool,
    exact: bool,
});

impl Configurable for SiriPlus {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            (
                "goal",
                "\"needed\" given the others, every \"relevant\" one, or the best to \"predict\"",
            ),
            ("false_selections", "expected number of irrelevant variables selected"),
            ("fdr", "false discovery rate to hold, in place of false_selections"),
            ("max_size", "the most variables to select; no more than n / 3 are needed"),
            ("look_ahead", "millions of multiplications for each search of pairs; 0 skips it"),
            ("forward_model", "test against the residuals of a model of the selected variables"),
            ("indices", "give that model terms along fitted directions"),
            ("spread", "test for effects on the spread, and weigh rows by their precision"),
            ("interactions", "test for effects that depend on the selected variables"),
            ("inverse_model", "test along the slopes of a Gaussian model of each slice"),
            ("overshoot", "go on past the threshold, then prune"),
            ("swaps", "let a selected variable give way to a correlated one"),
            ("tail_correction", "allow for a candidate's long tails and uneven variance"),
            ("without_probes", "families of probes to leave out, with commas between them"),
            ("equal_weights", "give every test of the battery the same weight"),
            ("exact", "turn off every short cut of the scans and the search; slow"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        Error::check_range("false_selections", self.false_selections, 1e-9..=10.0)?;
        Error::check_range("max_size", self.max_size, 1..=1_000_000)?;
        self.fdr.map_or(Ok(()), |fdr| Error::check_range("fdr", fdr, 1e-9..=0.5))?;
        Error::check_range("look_ahead", self.look_ahead, 0.0..=1e18)?;
        let optional = || FAMILIES.iter().map(|family| family.name).skip(1);
        let is_known = |name: &str| optional().chain(RETIRED_FAMILIES).any(|known| known == name);
        match self.left_out().find(|name| !is_known(name)) {
            Some(name) => {
                let known = Vec::from_iter(optional()).join(", ");
                Err(Error::parameter("without_probes", name, format!("among {known}")))
            }
            None => Ok(()),
        }
    }
}

impl SiriPlus {
    /// The names in `without_probes`.
    pub(crate) fn left_out(&self) -> impl Iterator<Item = &str> {
        self.without_probes.split(',').map(str::trim).filter(|name| !name.is_empty())
    }
}
