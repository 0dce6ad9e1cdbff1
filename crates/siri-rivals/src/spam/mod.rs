//! SpAM: sparse additive models (Ravikumar, Lafferty, Liu and Wasserman, 2009), as a group lasso
//! on natural cubic splines.

mod basis;
mod solver;

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Method};

use crate::design::{Design, Target};
use crate::limits::check_size;
use crate::lockstep::{PARAMETERS, Plan};
use crate::path::Rule;
use crate::work::Work;

/// The largest n·p·(folds + 1): the spline values in one pass over every fold.
const MOST_WORK: f64 = 5e9;

/// Minimises ½‖y − ȳ − Σfⱼ‖² + λΣ‖fⱼ‖, each fⱼ a centred natural cubic spline of column j with
/// knots at its extremes and tertiles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Spam {
    /// λ, or `None` to cross-validate it.
    pub lambda: Option<f64>,
    /// How many values of λ to try.
    pub steps: usize,
    /// The last of them over the first.
    pub min_ratio: f64,
    /// The number of folds.
    pub folds: usize,
    /// How λ is chosen.
    pub rule: Rule,
    /// Whether the rule may choose a model with no variables. If not, the next larger one is
    /// taken, with a warning.
    pub allow_empty: bool,
    /// The rises of the error since its minimum that end the path, or zero to walk all of it.
    pub patience: usize,
    /// A solution is accepted once no optimality condition is off by more than this share of λ.
    pub tolerance: f64,
}

siri_core::setters!(Spam {
    lambda: f64,
    steps: usize,
    min_ratio: f64,
    folds: usize,
    rule: Rule,
    allow_empty: bool,
    patience: usize,
    tolerance: f64
});

impl Default for Spam {
    fn default() -> Self {
        Self {
            lambda: None,
            steps: 30,
            min_ratio: 0.005,
            folds: 10,
            rule: Rule::OneStandardError,
            allow_empty: false,
            patience: 3,
            tolerance: 1e-4,
        }
    }
}

impl Spam {
    fn plan(&self) -> Plan {
        let Self { lambda, steps, min_ratio, folds, rule, patience, allow_empty, .. } = *self;
        Plan {
            method: "spam",
            has_products: false,
            lambda,
            steps,
            min_ratio,
            folds,
            rule,
            patience,
            allow_empty,
        }
    }
}

impl Method for Spam {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let plan = self.plan();
        let values = data.n() as f64 * data.p() as f64 * plan.solvers(data.n()) as f64;
        check_size("spam", "n·p·(folds + 1)", values, MOST_WORK)?;
        let work = Work::start(data, context)?;
        let target = Target::new(data.y(), "spam")?;
        let design = Design::new(data.x());
        let orders = basis::Orders::new(&design, work)?;
        let mut fit = plan.fit(data, &target, context, |rows, y| {
            solver::Additive::new(&design, &orders, rows, y, self.tolerance, work.watch)
        })?;
        fit.warnings.extend(design.warnings());
        Ok(fit)
    }
}

impl Configurable for Spam {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        let tolerance = ("tolerance", "how far optimality may be off, as a share of the penalty");
        let empty = ("allow_empty", "let cross-validation choose a model with no variables");
        PARAMETERS.into_iter().chain([empty, tolerance]).collect()
    }

    fn check(&self) -> Result<(), Error> {
        Error::check_range("tolerance", self.tolerance, 1e-12..=0.1)?;
        self.plan().check()
    }
}
