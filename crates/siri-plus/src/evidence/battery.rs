//! The probes and tests for one set of selected variables.

use std::ops::Range;

use super::BATTERY;
use super::probes::{Block, Sources};
use crate::forward::{Shape, Variable, WorkingModel};
use crate::numeric::basis::Basis;
use crate::problem::Problem;
use crate::tuning::MOST_PARTNERS;

/// Tests that some orthonormal probes are uncorrelated with some shapes of a candidate.
pub struct Test {
    pub probes: Range<usize>,
    pub shapes: Range<usize>,
    /// The test's share of the level. The shares sum to one.
    pub weight: f64,
}

pub struct Battery {
    /// The constant and the selected variables' scores.
    pub(super) given: Basis,
    /// Other functions of single selected variables, orthogonal to `given`. To save time they are
    /// orthogonal to each other only within each dozen variables.
    pub(super) curves: Basis,
    /// Unit vectors, orthogonal to `given`.
    pub(super) probes: Vec<Vec<f32>>,
    pub(super) tests: Vec<Test>,
    /// The probes that are the residuals of the mean, and of the spread.
    pub(super) means: Range<usize>,
    pub(super) spread: Range<usize>,
}

impl Battery {
    pub fn new(problem: &Problem, variables: &[&Variable]) -> Self {
        let mut given = Basis::constant(problem.n);
        for variable in variables {
            given.extend(variable.scores.clone());
        }
        let curves = variables.chunks(MOST_PARTNERS).flat_map(|some| curves(&given, some));
        let curves = Basis { vectors: curves.collect() };
        let (model, inverse_slopes) = (WorkingModel::new(problem, variables), Default::default());
        let sources =
            Sources { problem, variables, model, given: &given, curves: &curves, inverse_slopes };

        let options = problem.options;
        let (mut probes, mut tests) = (Vec::new(), Vec::new());
        let (mut means, mut spread) = (0..0, 0..0);
        for row in &BATTERY {
            if !(row.is_on)(options) || options.left_out().any(|name| name == row.name) {
                continue;
            }
            let start = probes.len();
            for (share, blocks) in (row.probes)(&sources) {
                let blocks = blocks.into_iter().map(|block| append(&mut probes, &given, block));
                let blocks: Vec<_> = blocks.filter(|block| !block.is_empty()).collect();
                for (shapes, weight) in row.tests {
                    let weight = if options.equal_weights { 1.0 } else { *weight };
                    let weight = share * weight / blocks.len() as f64;
                    let test = |probes| Test { probes, shapes: shapes.clone(), weight };
                    tests.extend(blocks.iter().cloned().map(test));
                }
            }
            match row.name {
                "mean" => means = start..probes.len(),
                "spread" if start < probes.len() => spread = start..probes.len(),
                _ => {}
            }
        }
        let total: f64 = tests.iter().map(|test| test.weight).sum();
        tests.iter_mut().for_each(|test| test.weight /= total);
        Self { given, curves, probes, tests, means, spread }
    }

    /// The residuals of the mean, as probes: weighted and unweighted, or one for each class.
    pub fn mean_probes(&self) -> &[Vec<f32>] {
        &self.probes[..self.means.end.max(self.spread.start)]
    }

    /// The residuals of the spread, as a probe.
    pub fn spread_probe(&self) -> Option<&Vec<f32>> {
        self.probes[self.spread.clone()].first()
    }
}

/// Appends an orthonormal basis of what `given` leaves of a block, and returns its places.
fn append(probes: &mut Vec<Vec<f32>>, given: &Basis, block: Block) -> Range<usize> {
    let mut span = Basis::default();
    for probe in block.into_iter().filter_map(|probe| given.remainder(probe)) {
        span.extend(probe);
    }
    let start = probes.len();
    probes.extend(span.vectors);
    start..probes.len()
}

/// An orthonormal basis of the variables' plainest curves, less their part in `given`.
fn curves(given: &Basis, variables: &[&Variable]) -> Vec<Vec<f32>> {
    let mut span = given.clone();
    for shape in [Shape::Absolute, Shape::Value, Shape::Square, Shape::Legendre(3)] {
        for variable in variables {
            if let Some(place) = variable.place(shape) {
                span.extend(variable.factors[place].values.clone());
            }
        }
    }
    span.vectors.split_off(given.vectors.len())
}
