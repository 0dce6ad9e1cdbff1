//! The probes and tests for one set of selected variables.

use std::cmp::Reverse;
use std::ops::Range;

use siri_math::order::Arrange;

use super::families::{FAMILIES, Kind, Shapes, weighted_shapes};
use super::probes::{Block, Sources};
use super::space::Space;
use super::{SHAPES, chi_square_evidence};
use crate::forward::{MOST_LEADERS, Roles, Shape, Variable, WorkingModel};
use crate::numeric::basis::Basis;
use crate::numeric::regression::t_squares;
use crate::numeric::vector::product;
use crate::problem::Problem;

/// The families' weights count as this many variables against the evidence of those selected.
pub const PRIOR_VARIABLES: f64 = 12.0;

/// Tests that some orthonormal probes are uncorrelated with some shapes of a candidate.
#[derive(Clone)]
pub struct Test {
    pub probes: Range<usize>,
    pub shapes: Shapes,
    /// The test's share of the level. The shares sum to one.
    pub weight: f64,
    pub kind: Kind,
}

/// Orthonormal probes, and the shapes and the weight of each of their tests.
struct Tested(Block, Kind, Vec<(Shapes, f64)>);

#[derive(Clone, Default)]
pub struct Battery {
    pub space: Space,
    /// Unit vectors of that space. Those that are tested against more shapes come first.
    pub probes: Vec<Vec<f32>>,
    /// If the space is whitened, what stands for each probe against columns that are not.
    unwhitened: Vec<Vec<f32>>,
    /// How many of the probes each shape is tested against.
    pub reach: [usize; SHAPES],
    /// In the order of their probes.
    pub tests: Vec<Test>,
}

impl Battery {
    /// `variables` starts with the covariates.
    pub fn new(problem: &Problem, variables: &[&Variable]) -> Self {
        let mut given = problem.adjustment.clone();
        let selected = variables[problem.covariates.len()..].iter();
        given.extend_by_all(&mut selected.flat_map(|variable| variable.main_effect()));
        let roles = Roles::new(problem, variables, MOST_LEADERS);
        let mut model = WorkingModel::new(problem, &roles);
        let space = Space::new(problem, given, &roles, &model);
        let is_white = space.whiten(&mut model);
        let tested = tested(&Sources { problem, roles: &roles, model }, &space, is_white);
        let mut battery = Self::with(space, tested);

        // The more of the selected variables are plain trends, the likelier the next is one too.
        if !problem.options.equal_weights {
            let share =
                roles.plain_trends.len() as f64 / (PRIOR_VARIABLES + variables.len() as f64);
            let trends = match battery.raw() {
                Some(raw) => vec![(raw, Shapes::Value)],
                None => battery.means(problem).map(|probe| (probe, Shapes::Score)).collect(),
            };
            for test in &mut battery.tests {
                let is_trend = f64::from(trends.contains(&(test.probes.start, test.shapes)));
                test.weight += share * (is_trend / trends.len().max(1) as f64 - test.weight);
            }
        }
        battery
    }

    /// These tests, with weights that are scaled to sum to one.
    fn with(space: Space, mut tested: Vec<Tested>) -> Self {
        let mut battery = Self { space, ..Self::default() };
        let depth = |own: &Tested| own.2.iter().map(|test| test.0.range().end).max().unwrap_or(0);
        tested.arrange_by_key(|own| Reverse(depth(own)));
        let total: f64 = tested.iter().flat_map(|own| &own.2).map(|test| test.1).sum();
        for own in tested {
            let probes = battery.probes.len()..battery.probes.len() + own.0.len();
            battery.reach[..depth(&own)].fill(probes.end);
            let Tested(block, kind, tests) = own;
            battery.probes.extend(block);
            battery.tests.extend(tests.into_iter().map(|(shapes, weight)| Test {
                probes: probes.clone(),
                shapes,
                weight: weight / total,
                kind,
            }));
        }
        if let Some(whitening) = &battery.space.whitening {
            battery.unwhitened =
                battery.probes.iter().map(|own| whitening.transposed(own)).collect();
        }
        battery
    }

    /// The few plain tests that one more variable changes most: the residuals against the first two
    /// shapes, and their products with its scores.
    pub fn glance(&self, latest: &[f32]) -> Self {
        let mut tested = Vec::new();
        for kind in [Kind::Mean, Kind::Spread] {
            for probe in self.single(kind, Shapes::Score).map(|place| &self.probes[place]) {
                let tests = vec![(Shapes::Score, 1.0), (Shapes::Absolute, 0.25)];
                tested.push(Tested(vec![probe.clone()], kind, tests));
                let times = self.space.shed.remainder(product(probe, latest));
                tested.extend(times.map(|own| Tested(vec![own], kind, vec![(Shapes::Score, 0.5)])));
            }
        }
        Self::with(self.space.plain(), tested)
    }

    /// One test: whether a column's size goes with that of this one, unless that is constant.
    pub fn of_size(problem: &Problem, column: usize) -> Option<Self> {
        let (scores, mut trend) = (problem.scores(column), Basis::constant(problem.n));
        let (sizes, space) = (Shape::Absolute.of(&scores), Space::of(trend.clone()));
        trend.extend(scores);
        let probe = trend.remainder(sizes)?;
        Some(Self::with(
            space,
            vec![Tested(vec![probe], Kind::Product, vec![(Shapes::Absolute, 1.0)])],
        ))
    }

    /// The probes, for inner products with columns as they are.
    pub fn against_columns(&self) -> &[Vec<f32>] {
        if self.space.whitening.is_some() { &self.unwhitened } else { &self.probes }
    }

    /// How many numbers it holds.
    pub fn cells(&self) -> usize {
        let vectors = self.space.vectors() + self.probes.len() + self.unwhitened.len();
        vectors * self.space.given.vectors[0].len()
    }

    /// The places of the probes of a kind that are tested alone against these shapes.
    pub fn single(&self, kind: Kind, shapes: Shapes) -> impl Iterator<Item = usize> {
        let is_wanted =
            move |own: &&Test| (own.kind, own.shapes, own.probes.len()) == (kind, shapes, 1);
        self.tests.iter().filter(is_wanted).map(|test| test.probes.start)
    }

    /// The places of the residuals of the mean: one, or one for each modelled class.
    pub fn means(&self, problem: &Problem) -> impl Iterator<Item = usize> {
        self.single(Kind::Mean, Shapes::Score).take(problem.targets().len())
    }

    /// The place of the untamed residuals on a number's own scale.
    pub fn raw(&self) -> Option<usize> {
        self.single(Kind::Mean, Shapes::Value).next()
    }
}

/// The probes of every family in use. Its single probes share one weight, and its blocks another.
fn tested(sources: &Sources, space: &Space, is_white: bool) -> Vec<Tested> {
    let options = sources.problem.options;
    let families = Vec::from_iter(FAMILIES.iter().filter(|family| family.is_used(options)));
    let tested = sources.problem.map(families.len(), |k| {
        let (family, probes) = (families[k], (families[k].probes)(sources));
        let singly = probes.singly.into_iter().map(|probe| vec![probe]).collect();
        let mut tested = Vec::new();
        for (blocks, weights) in [(singly, family.singly), (probes.jointly, family.jointly)] {
            let reads_values = weighted_shapes(weights).any(|own| own.0 == Shapes::Value);
            let whitened = |probe| {
                if is_white && family.kind != Kind::Inverse { probe } else { space.whitened(probe) }
            };
            let sizes = Vec::from_iter(blocks.iter().map(Block::len));
            let probes = blocks.into_iter().flatten().map(whitened).collect();
            let mut left = space.shed.remainders(probes).into_iter();
            let blocks = sizes
                .into_iter()
                .map(|size| orthonormal(left.by_ref().take(size).flatten(), space, reads_values));
            let blocks = Vec::from_iter(blocks.filter(|block| !block.is_empty()));
            let share =
                |weight| if options.equal_weights { 1.0 } else { weight } / blocks.len() as f64;
            let tests = Vec::from_iter(weighted_shapes(weights).map(|own| (own.0, share(own.1))));
            tested
                .extend(blocks.into_iter().map(|block| Tested(block, family.kind, tests.clone())));
        }
        tested
    });
    tested.into_iter().flatten().collect()
}

/// Roughly the evidence that each variable has from its trend alone, given the others.
pub fn trend_evidence(problem: &Problem, variables: &[&Variable]) -> Vec<f64> {
    let scores = Vec::from_iter(variables.iter().map(|variable| &variable.scores));
    let (targets, mut best) = (problem.targets(), vec![0.0_f64; variables.len()]);
    let freedom = problem.n.saturating_sub(variables.len() + 1).max(1) as f64;
    // Trend tests have about half of the weight in a large set.
    let weight = 0.5 / targets.len() as f64;
    for target in &targets {
        for (best, t_square) in best.iter_mut().zip(t_squares(&scores, target).0) {
            let evidence = chi_square_evidence(freedom * (t_square / freedom).ln_1p(), 1);
            *best = best.max(evidence + weight.ln());
        }
    }
    best
}

/// An orthonormal basis of a block that has shed the selected variables.
fn orthonormal(block: impl Iterator<Item = Vec<f32>>, space: &Space, reads_values: bool) -> Block {
    let mut span = Basis::default();
    let left = |probe| if reads_values { space.values.remainder(probe) } else { Some(probe) };
    span.extend_by_all(&mut block.filter_map(left));
    span.vectors
}
