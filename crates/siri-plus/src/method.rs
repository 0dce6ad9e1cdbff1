//! The method `siri-plus`: its parameters, and the fit that a search amounts to.

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Method, OnDistinctRows, Warning};

use crate::evidence::BATTERY;
use crate::problem::{Problem, Target};
use crate::tuning::{FEWEST_CLASS_ROWS, MOST_CLASSES};
use crate::{prediction, search};

/// The selector that this project adds to the published ones. Only `false_selections` is meant to
/// be chosen. The switches exist to measure what each ingredient contributes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SiriPlus {
    /// The expected number of irrelevant variables in a selection.
    pub false_selections: f64,
    /// The most variables to select. No more than n / 3 are, in any case.
    pub max_size: usize,
    /// The budget of each search for pairs, in millions of multiplications; other groups get a
    /// quarter as much again. All pairs are tried while n·p² / 2 fits. Zero turns the look-ahead off.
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
}

impl Default for SiriPlus {
    fn default() -> Self {
        Self {
            false_selections: 0.02,
            max_size: 50,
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
        }
    }
}

siri_core::setters!(SiriPlus {
    false_selections: f64,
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
});

impl Configurable for SiriPlus {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            ("false_selections", "expected number of irrelevant variables selected"),
            ("max_size", "the most variables to select; never more than n / 3"),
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
        ]
    }

    fn check(&self) -> Result<(), Error> {
        Error::check_range("false_selections", self.false_selections, 1e-9..=10.0)?;
        Error::check_range("max_size", self.max_size, 1..=200)?;
        Error::check_range("look_ahead", self.look_ahead, 0.0..=1e6)?;
        let optional = || BATTERY.iter().map(|row| row.name).skip(1);
        match self.left_out().find(|&name| optional().all(|known| known != name)) {
            Some(name) => {
                let known = Vec::from_iter(optional()).join(", ");
                Err(Error::parameter("without_probes", name, format!("among {known}")))
            }
            None => Ok(()),
        }
    }
}

impl Method for SiriPlus {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        OnDistinctRows(&Selector(self)).fit(data, context)
    }

    fn needs_regular_predictors(&self) -> bool {
        false
    }
}

/// The method on rows that are taken to be independent.
struct Selector<'a>(&'a SiriPlus);

impl Method for Selector<'_> {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        check_classes(data)?;
        let problem = Problem::new(data, self.0, context.parallel);
        let outcome = search::run(&problem, data.progress())?;

        let mut fit = Fit::new(outcome.path.selected);
        fit.model = Some(prediction::model(&problem, data.y(), &fit.selected));
        fit.evidence = outcome.evidence;
        fit.ranking = outcome.ranking;
        fit.trace = outcome.path.trace;
        let constant: Vec<usize> = (0..data.p()).filter(|&j| problem.is_constant(j)).collect();
        let warnings = [
            (!constant.is_empty()).then_some(Warning::ConstantColumns(constant)),
            (!outcome.explained.is_empty()).then_some(Warning::ExplainedColumns(outcome.explained)),
            small_class(&problem.target),
            outcome.is_full.then(|| self.0.no_room(fit.selected.len())),
        ];
        fit.warnings = warnings.into_iter().flatten().collect();
        Ok(fit)
    }
}

impl SiriPlus {
    /// The names in `without_probes`.
    pub(crate) fn left_out(&self) -> impl Iterator<Item = &str> {
        self.without_probes.split(',').map(str::trim).filter(|name| !name.is_empty())
    }

    fn no_room(&self, size: usize) -> Warning {
        let cure = if size == self.max_size { "raise `max_size`" } else { "that takes more rows" };
        Warning::Other(format!(
            "the selection stopped at its limit of {size}, though more variables pass the \
             threshold; to select more, {cure}"
        ))
    }
}

fn check_classes(data: &Data) -> Result<(), Error> {
    let siri_core::Response::Classes(codes) = data.y() else { return Ok(()) };
    match codes.iter().collect::<std::collections::BTreeSet<_>>().len() {
        classes if classes > MOST_CLASSES => Err(Error::Unsuitable(format!(
            "the response has {classes} classes, and at most {MOST_CLASSES} are allowed; merge \
             rare classes, or read the response as numbers"
        ))),
        _ => Ok(()),
    }
}

fn small_class(target: &Target) -> Option<Warning> {
    let Target::Classes(classes) = target else { return None };
    let size = classes.last().map(|class| class.size).filter(|&size| size < FEWEST_CLASS_ROWS)?;
    Some(Warning::Other(format!(
        "the smallest class has {}, so variables that mark only it will be missed; \
         merge or drop rare classes",
        siri_math::words::count(size, "row")
    )))
}
