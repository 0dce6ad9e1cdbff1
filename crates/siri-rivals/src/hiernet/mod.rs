//! hierNet: the lasso on all squares and products, under weak hierarchy (Bien, Taylor and
//! Tibshirani, 2013).
//!
//! The penalty is polyhedral, so the problem is a non-negative lasso on its vertices, the
//! [`atom`]s. An [`active`] set solves that exactly, and a scan of all [`pairs`] proves that no
//! other atom should enter.

mod active;
mod atom;
mod pairs;
mod solver;

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Method};

use crate::design::{Design, Target};
use crate::limits::{check_memory, check_size};
use crate::lockstep::Plan;
use crate::path::Rule;

/// The largest n·p²: each scan of the pairs costs half as many multiplications.
const MOST_WORK: f64 = 2e11;
/// Each fold copies the data in double and in single precision.
const BYTES_PER_VALUE: f64 = 12.0;

/// The weak hierarchical lasso with squares. A column is selected if any non-zero term uses it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HierNet {
    /// The penalty, against half the residual sum of squares. `None` cross-validates it.
    pub lambda: Option<f64>,
    /// The number of penalties in the grid.
    pub steps: usize,
    /// The smallest penalty of the grid over the largest.
    pub min_ratio: f64,
    /// The number of folds.
    pub folds: usize,
    /// How the penalty is chosen from the curve.
    pub rule: Rule,
    /// The path ends once the error has risen this many times since its minimum. Zero never ends
    /// it early.
    pub patience: usize,
}

siri_core::setters!(HierNet {
    lambda: f64,
    steps: usize,
    min_ratio: f64,
    folds: usize,
    rule: Rule,
    patience: usize
});

impl Default for HierNet {
    fn default() -> Self {
        let rule = Rule::OneStandardError;
        Self { lambda: None, steps: 20, min_ratio: 0.01, folds: 10, rule, patience: 3 }
    }
}

impl HierNet {
    fn plan(&self) -> Plan {
        let Self { lambda, steps, min_ratio, folds, rule, patience } = *self;
        Plan {
            method: "hiernet",
            lambda,
            steps,
            min_ratio,
            folds,
            rule,
            patience,
            allow_empty: true,
            has_products: true,
        }
    }
}

impl Method for HierNet {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let plan = self.plan();
        let (n, p) = (data.n() as f64, data.p() as f64);
        check_size("hiernet", "n·p²", n * p * p, MOST_WORK)?;
        let copies = plan.solvers(data.n()) as f64;
        let cure = "keep fewer rows or columns, or lower parameter `folds`";
        check_memory("hiernet", BYTES_PER_VALUE * n * p * copies, cure)?;
        let target = Target::new(data.y(), "hiernet")?;
        let mut fit = plan.fit(data, &target, context, |rows, y| {
            let y: Vec<f64> = rows.iter().map(|&row| y[row]).collect();
            solver::Hierarchy::new(Design::of_rows(data.x(), rows), &y, data.progress())
        })?;
        fit.warnings.extend(Design::new(data.x()).warnings());
        Ok(fit)
    }
}

impl Configurable for HierNet {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        crate::lockstep::PARAMETERS.to_vec()
    }

    fn check(&self) -> Result<(), Error> {
        self.plan().check()
    }
}
