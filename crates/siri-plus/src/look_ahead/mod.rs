//! Searches for columns that show nothing one at a time: sets whose trends hide each other,
//! products, and tables.

mod beam;
mod bits;
mod products;
mod tables;

pub use beam::{PROPOSALS, proposals};
pub use products::best_pairs;
pub use tables::Tables;

use siri_math::order::Arrange;

use crate::evidence::Battery;
use crate::problem::Problem;
use crate::shortlists::CHANCE_MARGIN;

/// The most residual vectors that share the budget. Smaller classes are left out.
pub const MOST_SEARCHED_RESIDUALS: usize = 3;

/// The multiplications in one unit of `look_ahead`.
const BUDGET_UNIT: f64 = 1e6;

/// New columns that are related to the residuals together.
pub struct Group {
    pub columns: Vec<usize>,
    pub evidence: f64,
    /// The logarithm of the number of groups of this kind, searched or not.
    pub log_choices: f64,
}

/// The `look_ahead` that it takes to cover every pair, and every triple.
#[derive(Clone, Copy, Default)]
pub struct FullBudget {
    pub pairs: f64,
    pub triples: f64,
}

/// One search of products and tables, given a set.
pub struct Pass<'a> {
    pub problem: &'a Problem<'a>,
    pub battery: &'a Battery,
    pub set: &'a [usize],
    /// Says which columns to try when the budget does not reach all.
    pub priority: &'a [f64],
    pub tables: Option<&'a Tables<'a>>,
}

impl Pass<'_> {
    /// The groups that come near the best that chance gives, the furthest beyond it first.
    pub fn groups(&self) -> Vec<Group> {
        let mut groups = products::best_groups(self);
        groups.extend(self.tables.into_iter().flat_map(|tables| tables.best_groups(self)));
        groups.arrange_by(|a, b| {
            (b.evidence - b.log_choices).total_cmp(&(a.evidence - a.log_choices))
        });
        groups
    }

    /// How many kinds of group share the level: four of products, and tables of two sizes.
    pub fn kinds(&self) -> usize {
        if self.tables.is_some() { 6 } else { 4 }
    }

    /// Tables of discrete columns cover their products. Triples of continuous ones count only if
    /// nothing was found.
    pub fn full_budget(&self) -> FullBudget {
        let tables = self.tables.map(|own| own.full_budget(self.battery)).unwrap_or_default();
        if self.tables.is_some_and(Tables::has_every_column) {
            return tables;
        }
        let products = products::full_budget(self.problem, self.battery);
        let triples = if self.set.is_empty() { products.triples } else { 0.0 };
        FullBudget { pairs: products.pairs.max(tables.pairs), triples: triples.max(tables.triples) }
    }

    fn has_new(&self, columns: &[usize]) -> bool {
        columns.iter().any(|j| !self.set.contains(j) && !self.problem.covariates.contains(j))
    }

    /// Gives the full test to some of so many `choices`. `evidence` may stop below the bar.
    fn test(
        &self,
        found: Vec<Vec<usize>>,
        choices: f64,
        evidence: impl Fn(&[usize], f64) -> f64 + Sync,
    ) -> Vec<Group> {
        let log_choices = choices.max(1.0).ln();
        let bar = log_choices - CHANCE_MARGIN;
        let tested = self.problem.map(found.len(), |k| evidence(&found[k], bar));
        let near = found.into_iter().zip(tested).filter(|own| own.1 >= bar);
        let group = |(mut columns, evidence): (Vec<usize>, f64)| {
            columns.retain(|&column| self.has_new(&[column]));
            columns.arrange_by(|&a, &b| self.priority[b].total_cmp(&self.priority[a]));
            Group { columns, evidence, log_choices }
        };
        near.map(group).collect()
    }
}

/// The places of the residuals of the mean: one probe, or those of the largest classes.
fn residuals(problem: &Problem, battery: &Battery) -> Vec<usize> {
    battery.means(problem).take(MOST_SEARCHED_RESIDUALS).collect()
}
