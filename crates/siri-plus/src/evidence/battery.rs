//! The probes and tests for one set of selected variables.

use std::collections::BTreeMap;
use std::ops::Range;

use super::probes::{Block, Sources};
use super::table::{ANY, LINEAR, Row, VALUE};
use super::{BATTERY, chi_square_evidence};
use crate::forward::{Roles, Shape, Variable, WorkingModel};
use crate::numeric::basis::Basis;
use crate::numeric::regression::t_squares;
use crate::problem::Problem;
use crate::target::Target;
use crate::tuning::{MOST_LEADERS, PRIOR_VARIABLES, TREND_WEIGHT};

/// Tests that some orthonormal probes are uncorrelated with some shapes of a candidate.
#[derive(Clone)]
pub struct Test {
    pub probes: Range<usize>,
    pub shapes: Range<usize>,
    /// The test's share of the level. The shares sum to one.
    pub weight: f64,
    /// Whether it is one of the few plain tests that the latest variable may have changed most.
    pub is_fresh: bool,
    /// See [`Row::is_product`].
    pub is_product: bool,
}

impl Test {
    /// The shapes that a scan uses. It has only the scores, which stand for the values.
    pub fn scanned_shapes(&self) -> Range<usize> {
        if self.shapes == VALUE { LINEAR } else { self.shapes.clone() }
    }
}

pub struct Battery {
    /// The covariates' curves, and the selected variables' scores or levels.
    pub given: Basis,
    /// The leaders' plainest curves, orthogonal to `given`.
    pub(super) curves: Basis,
    /// The leaders' values, orthogonal to `given`, if any test reads a candidate's values.
    pub(super) values: Basis,
    /// Unit vectors, orthogonal to `given`.
    pub(super) probes: Vec<Vec<f32>>,
    /// In the order of their probes.
    pub(super) tests: Vec<Test>,
    /// The standardised fits of the mean and the spread, or else the first variable.
    pub(super) fits: Vec<Vec<f32>>,
    /// The probes that are the residuals of the mean, and of the spread.
    pub(super) means: Range<usize>,
    pub(super) spread: Range<usize>,
    /// How many probes after `means` are a number's unweighted residuals, and the untamed ones.
    unweighted: usize,
    raw: Range<usize>,
}

impl Battery {
    /// `variables` starts with the covariates.
    pub fn new(problem: &Problem, variables: &[&Variable]) -> Self {
        let mut given = problem.adjustment.clone();
        for variable in &variables[problem.covariates.len()..] {
            for values in variable.main_effect() {
                given.extend(values.to_vec());
            }
        }
        let roles = Roles::new(problem, variables, MOST_LEADERS);
        let curves = curves(&given, roles.leaders());
        let model = WorkingModel::new(problem, &roles);
        let mut values = Basis::default();
        for variable in roles.leaders().iter().filter(|_| model.raw.is_some()) {
            given.remainder(variable.values().to_vec()).map(|left| values.extend(left));
        }
        let channels = model.means.iter().take(1).chain(&model.spread);
        let mut fits: Vec<Vec<f32>> = channels.filter_map(|channel| channel.fit.clone()).collect();
        fits.extend(
            variables.first().filter(|_| fits.is_empty()).map(|first| first.scores.clone()),
        );
        let sources = Sources {
            problem,
            roles: &roles,
            model,
            given: &given,
            curves: &curves,
            values: &values,
        };

        let options = problem.options;
        let (mut probes, mut tests) = (Vec::new(), Vec::new());
        let mut places: BTreeMap<&str, Range<usize>> = BTreeMap::new();
        let is_used =
            |row: &&Row| (row.is_on)(options) && options.left_out().all(|n| n != row.name);
        let rows = Vec::from_iter(BATTERY.iter().filter(is_used));
        let families = problem.map(rows.len(), |k| {
            let mut lists = (rows[k].probes)(&sources);
            lists
                .iter_mut()
                .flat_map(|list| &mut list.1)
                .for_each(|own| orthonormalize(own, &given));
            lists
        });
        for (row, lists) in rows.into_iter().zip(families) {
            let start = probes.len();
            for (share, blocks) in lists {
                let blocks = blocks.into_iter().map(|block| {
                    let start = probes.len();
                    probes.extend(block);
                    start..probes.len()
                });
                let blocks: Vec<_> = blocks.filter(|block| !block.is_empty()).collect();
                for (place, probes) in (1..).zip(&blocks) {
                    // Where a family has a probe for each variable, the latest variable has the last.
                    let is_latest = place == blocks.len() || row.name == "mean";
                    tests.extend(row.tests.iter().map(|(shapes, weight)| {
                        let weight = if options.equal_weights { 1.0 } else { *weight };
                        let weight = share * weight / blocks.len() as f64;
                        let is_fresh = is_latest && probes.len() == 1 && *shapes != ANY;
                        let (probes, shapes) = (probes.clone(), shapes.clone());
                        Test { probes, shapes, weight, is_fresh, is_product: row.is_product }
                    }));
                }
            }
            places.insert(row.name, start..probes.len());
        }
        let [means, unweighted, raw, spread] = ["mean", "unweighted", "values", "spread"]
            .map(|name| places.remove(name).unwrap_or(0..0));
        let share = roles.plain_trends as f64 / (PRIOR_VARIABLES + variables.len() as f64);
        let trends = if raw.is_empty() { (means.clone(), LINEAR) } else { (raw.clone(), VALUE) };
        normalize(&mut tests, trends, if options.equal_weights { 0.0 } else { share });
        let is_numeric = matches!(problem.target, Target::Numeric { .. });
        let unweighted = if is_numeric { unweighted.len() } else { 0 };
        Self { given, curves, values, probes, tests, fits, means, unweighted, raw, spread }
    }

    /// The dimension of the space that probes and shapes lie in.
    pub fn dimension(&self) -> usize {
        self.given.vectors[0].len().saturating_sub(self.given.vectors.len())
    }

    /// How many numbers it holds.
    pub fn cells(&self) -> usize {
        let vectors = self.given.vectors.len() + self.curves.vectors.len() + self.probes.len();
        vectors * self.given.vectors[0].len()
    }

    /// The residuals of the mean, as probes: one, or one for each modelled class.
    pub fn residuals(&self) -> &[Vec<f32>] {
        &self.probes[self.means.clone()]
    }

    /// The same, with the unweighted residuals of a number.
    pub fn mean_probes(&self) -> &[Vec<f32>] {
        &self.probes[..self.means.end + self.unweighted]
    }

    /// The untamed residuals on a number's own scale, as a probe.
    pub fn raw_probe(&self) -> Option<&Vec<f32>> {
        self.probes[self.raw.clone()].first()
    }

    /// The residuals of the spread, as a probe.
    pub fn spread_probe(&self) -> Option<&Vec<f32>> {
        self.probes[self.spread.clone()].first()
    }
}

/// Scales the weights to sum to one, after setting the share `plain` aside for the trend tests: the
/// more of the selected variables are plain trends, the likelier the next is one too.
fn normalize(tests: &mut [Test], (means, shapes): (Range<usize>, Range<usize>), plain: f64) {
    let total: f64 = tests.iter().map(|test| test.weight).sum();
    for test in tests {
        test.weight *= (1.0 - plain) / total;
        if means.contains(&test.probes.start) && test.shapes == shapes {
            test.weight += plain / means.len() as f64;
        }
    }
}

/// Roughly the evidence that each variable has from its trend alone, given the others.
pub fn trend_evidence(problem: &Problem, variables: &[&Variable]) -> Vec<f64> {
    let scores = Vec::from_iter(variables.iter().map(|variable| &variable.scores));
    let (targets, mut best) = (problem.targets(), vec![0.0_f64; variables.len()]);
    let freedom = problem.n.saturating_sub(variables.len() + 1).max(1) as f64;
    for target in &targets {
        for (best, t_square) in best.iter_mut().zip(t_squares(&scores, target).0) {
            let evidence = chi_square_evidence(freedom * (t_square / freedom).ln_1p(), 1);
            *best = best.max(evidence + (TREND_WEIGHT / targets.len() as f64).ln());
        }
    }
    best
}

/// Replaces a block with an orthonormal basis of what `given` leaves of it.
fn orthonormalize(block: &mut Block, given: &Basis) {
    let mut span = Basis::default();
    for probe in block.drain(..).filter_map(|probe| given.remainder(probe)) {
        span.extend(probe);
    }
    *block = span.vectors;
}

/// An orthonormal basis of the variables' plainest curves, less their part in `given`.
fn curves(given: &Basis, variables: &[&Variable]) -> Basis {
    let mut span = given.clone();
    for shape in [Shape::Absolute, Shape::Value, Shape::Square, Shape::Legendre(3)] {
        for variable in variables {
            if let Some(place) = variable.place(shape) {
                span.extend(variable.factors[place].values.clone());
            }
        }
    }
    Basis { vectors: span.vectors.split_off(given.vectors.len()) }
}
