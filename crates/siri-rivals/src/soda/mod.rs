//! S-SODA: stepwise selection of linear and quadratic terms in a logistic model of the slices
//! (Li and Liu, 2019).

mod dual;
mod logistic;
mod newton;
mod preview;
mod search;
mod terms;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use siri_core::model::{Forward, Model, Term};
use siri_core::{
    Action, Cell, Configurable, Context, Data, Error, Fit, Method, Slicing, Step, Tuning, Warning,
};
use siri_math::order;

use crate::design::Design;
use crate::limits::{check_size, slices};
use crate::ranking::{ranking_length, without_repeats};
use crate::work::Work;
use logistic::Logistic;
use search::{Fitted, Search};
use terms::{Monomial, Terms};

/// Each term has H − 1 coefficients, and a fit costs the cube of their number.
const MOST_SLICES: usize = 20;
/// The largest n·p·H²: a forward step costs some tens of times as many multiplications.
const MOST_WORK: f64 = 2e10;

/// Searches by the extended BIC in three stages: linear terms enter; columns enter with their
/// squares and products; single terms leave. A column is selected if a remaining term uses it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SSoda {
    /// H, the number of slices of a numeric response.
    pub slices: usize,
    /// γ: each coefficient costs ln n + 2γ·ln p.
    pub gamma: f64,
    /// The second stage takes this many columns even if the EBIC rises.
    pub forced_steps: usize,
    /// Whether squares and products are of centred columns. If not, as in the R package, the
    /// result depends on each column's origin.
    pub centre: bool,
}

siri_core::setters!(SSoda { slices: usize, gamma: f64, forced_steps: usize, centre: bool });

impl Default for SSoda {
    fn default() -> Self {
        Self { slices: 5, gamma: 0.5, forced_steps: 3, centre: true }
    }
}

/// The current model, and the record of how the search came to it.
struct Walk {
    model: Fitted,
    fit: Fit,
    cells: Vec<Cell>,
}

impl Walk {
    fn new(model: Fitted) -> Self {
        let cells = vec![Cell::new(vec![0.0, 0.0], 0, Some(model.ebic))];
        Self { model, fit: Fit::default(), cells }
    }

    /// Moves on. A column's statistic is how much lower the EBIC is with its terms than without.
    fn take(&mut self, stage: &'static str, next: Fitted, forced: bool) {
        let Fit { selected, trace, .. } = &mut self.fit;
        let (fall, threshold) = (self.model.ebic - next.ebic, (!forced).then_some(0.0));
        let used: Vec<usize> = next.terms.iter().flat_map(|term| term.columns()).collect();
        for j in selected.extract_if(.., |j| !used.contains(j)) {
            trace.push(Step::new(stage, Action::Delete, j, -fall, threshold));
        }
        for j in used {
            if !selected.contains(&j) {
                selected.push(j);
                trace.push(Step::new(stage, Action::Add, j, fall, threshold));
            }
        }
        let values = vec![self.cells.len() as f64, next.terms.len() as f64];
        self.cells.push(Cell::new(values, selected.len(), Some(next.ebic)));
        self.model = next;
    }
}

impl SSoda {
    /// The three stages.
    fn walk(&self, search: &mut Search, slicing: &Slicing) -> Result<Walk, Error> {
        let mut walk = Walk::new(search.empty(slicing.sizes()));
        let linear = |_: &Terms, j| vec![Monomial::Linear(j)];
        while let Some((_, next)) = search.enlarge(&walk.model, walk.model.ebic, linear)? {
            walk.take("main", next, false);
        }
        let mut quadratic = Vec::new();
        loop {
            // Once slices are separated every candidate fits perfectly, and a forced one is arbitrary.
            let forced = quadratic.len() < self.forced_steps && !walk.model.is_separated();
            let bar = if forced { f64::INFINITY } else { walk.model.ebic };
            let found =
                search.enlarge(&walk.model, bar, |terms, j| match quadratic.contains(&j) {
                    true => Vec::new(),
                    false => terms.quadratic(j, &quadratic),
                })?;
            let Some((j, next)) = found else { break };
            quadratic.push(j);
            walk.take("quadratic", next, forced);
        }
        let mut floors = HashMap::new();
        while let Some(next) = search.reduce(&walk.model, &mut floors)? {
            walk.take("backward", next, false);
        }
        Ok(walk)
    }
}

impl Method for SSoda {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let slicing = slices(data.y(), self.slices, MOST_SLICES, "s-soda")?;
        let (n, p, count) = (data.n() as f64, data.p() as f64, slicing.count() as f64);
        check_size("s-soda", "n·p·slices²", n * p * count * count, MOST_WORK)?;
        let work = Work::start(data, context)?;
        let design = Design::new(data.x());
        let mut search = Search {
            terms: Terms::new(&design, self.centre),
            logistic: Logistic::new(&slicing, data.n()),
            penalty: (count - 1.0) * (n.ln() + 2.0 * self.gamma * p.ln()),
            work,
            stalled: false,
            promise: Vec::new(),
        };
        let Walk { model, mut fit, cells } = self.walk(&mut search, &slicing)?;

        // Columns that entered and left again rank ahead of those that never entered.
        let entered = fit.trace.iter().map(|step| step.column);
        let waiting = order::top(&search.promise, ranking_length(data, context));
        fit.ranking = without_repeats(fit.selected.iter().copied().chain(entered).chain(waiting));
        let last = Some(cells.len() - 1);
        fit.tuning = Some(Tuning::new("extended BIC", vec!["step", "terms"], cells, last));
        let scores = scores(&model, &search);
        crate::effects::report_products(&mut fit, &scores);
        fit.model = Some(Model::Softmax { scores, groups: slicing.groups().clone() });
        fit.warnings.extend(design.warnings().into_iter().chain(slicing.warning()));
        if search.stalled {
            fit.warnings.push(Warning::NotConverged("a logistic fit of s-soda".into()));
        }
        if model.is_separated() {
            let text = "the selected terms separate the slices or classes perfectly, so other \
                        columns might do as well, and the predicted probabilities are too sure";
            fit.warnings.push(Warning::Other(text.into()));
        }
        Ok(fit)
    }
}

/// The score of each slice, with zero for the baseline.
fn scores(model: &Fitted, search: &Search) -> Forward {
    let by_term = model.point.coefficients.chunks(search.logistic.free);
    let mut weights = by_term.map(|weights| [weights, &[0.0]].concat());
    let intercepts = weights.next().unwrap_or_default();
    let term = |(&term, weights)| Term { factors: search.terms.factors(term), weights };
    Forward { intercepts, terms: model.terms.iter().zip(weights).map(term).collect() }
}

impl Configurable for SSoda {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            ("slices", "the number of slices of a numeric response"),
            ("gamma", "each coefficient costs ln n + 2·gamma·ln p in the extended BIC"),
            ("forced_steps", "columns that the quadratic stage takes even if the criterion rises"),
            ("centre", "form squares and products from centred columns"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        Error::check_range("slices", self.slices, 2..=MOST_SLICES)?;
        Error::check_range("gamma", self.gamma, 0.0..=10.0)?;
        Error::check_range("forced_steps", self.forced_steps, 0..=10)
    }
}
