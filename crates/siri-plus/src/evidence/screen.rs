//! A quick version of the tests, for every column at once.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::Range;

use siri_math::distribution::chi_square_upper_quantile;
use siri_math::panels::{LANES, Lanes, Tiles, blend_columns, column_dots, interleave};

use super::{Battery, CANDIDATE_SHAPES};
use crate::problem::Problem;
use crate::tuning::{KEPT_CELLS, LEAST_NEW_SHARE, MAIN_EFFECT_PRIORITY, SCAN_LEVEL, SPANNED};

/// A score for every column, which is −∞ if the selected variables explain it or it is constant.
pub struct Screen {
    /// Orders the columns nearly as their evidence would.
    pub strength: Vec<f64>,
    /// How much a column looks like one factor of a product that has yet to be found.
    pub priority: Vec<f64>,
    /// The share of its variance that the selected variables leave, or zero.
    pub left: Vec<f32>,
}

impl Screen {
    /// Its size, in single-precision numbers.
    pub const CELLS_PER_COLUMN: usize = 5;
}

type Shapes = Vec<Vec<Lanes>>;

pub struct Screener<'a> {
    problem: &'a Problem<'a>,
    kept: Vec<Shapes>,
}

impl<'a> Screener<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let kept = if problem.n * problem.p <= KEPT_CELLS { problem.panels.len() } else { 0 };
        Self { problem, kept: problem.map(kept, |panel| shapes(&problem.panels[panel])) }
    }

    pub fn screen(&self, battery: &Battery) -> Screen {
        let plan = Plan::new(battery);
        let panels =
            self.problem.map(self.problem.panels.len(), |panel| match self.kept.get(panel) {
                Some(shapes) => plan.score(shapes),
                None => plan.score(&shapes(&self.problem.panels[panel])),
            });
        let joined = |part: usize| {
            let scores = panels.iter().flat_map(move |panel| panel[part]);
            scores.take(self.problem.p)
        };
        let [strength, priority] = [0, 1].map(|part| joined(part).map(f64::from).collect());
        Screen { strength, priority, left: joined(2).collect() }
    }
}

/// The strengths of a few columns. A category with many levels comes first, since it has no other.
pub fn strengths(problem: &Problem, battery: &Battery, columns: &[usize]) -> Vec<f64> {
    let plan = Plan::new(battery);
    let panels = problem.map(columns.len().div_ceil(LANES), |panel| {
        let scores = columns.iter().skip(panel * LANES).take(LANES).map(|&j| problem.scores(j));
        plan.score(&shapes(&interleave(&Vec::from_iter(scores))))[0]
    });
    let strength = |(&j, &own)| if problem.is_wide(j) { f64::MAX } else { f64::from(own) };
    columns.iter().zip(panels.as_flattened()).map(strength).collect()
}

/// The orthonormal shapes of a panel's columns, with zeros where a column has no such shape.
fn shapes(panel: &[Lanes]) -> Shapes {
    let constant = vec![[(panel.len() as f32).sqrt().recip(); LANES]; panel.len()];
    let mut shapes: Shapes = Vec::new();
    for shape in CANDIDATE_SHAPES {
        let mut values = panel.to_vec();
        shape.apply(values.as_flattened_mut());
        let before = column_dots(&values, &values);
        for earlier in std::iter::once(&constant).chain(&shapes) {
            let overlap = column_dots(&values, earlier);
            blend_columns(&mut values, [1.0; LANES], earlier, overlap.map(|value| -value));
        }
        let left = column_dots(&values, &values);
        let is_new = |lane: usize| left[lane] > LEAST_NEW_SHARE * before[lane];
        let scale = from_fn(|lane| if is_new(lane) { left[lane].sqrt().recip() } else { 0.0 });
        blend_columns(&mut values, scale, &constant, [0.0; LANES]);
        shapes.push(values);
    }
    shapes
}

/// A battery laid out for matrix products.
struct Plan<'a> {
    battery: &'a Battery,
    /// For each shape, the probes that some test pairs with it. The first shape has all probes,
    /// and then the selected variables.
    tiles: Vec<Tiles>,
    /// For each shape and probe, its place in those tiles.
    places: Vec<Vec<usize>>,
    /// The root of each test's critical χ².
    critical: Vec<f32>,
    dimension: f32,
}

impl<'a> Plan<'a> {
    fn new(battery: &'a Battery) -> Self {
        let (mut tiles, mut places) = (Vec::new(), Vec::new());
        for shape in 0..CANDIDATE_SHAPES.len() {
            let mut used = vec![shape == 0; battery.probes.len()];
            for test in battery.tests.iter().filter(|test| test.scanned_shapes().contains(&shape)) {
                used[test.probes.clone()].fill(true);
            }
            let mut vectors = Vec::new();
            let place = |(probe, used): (&'a Vec<f32>, bool)| {
                vectors.extend(used.then_some(probe));
                vectors.len().saturating_sub(1)
            };
            places.push(battery.probes.iter().zip(used).map(place).collect());
            vectors.extend(battery.given.vectors[1..].iter().filter(|_| shape == 0));
            tiles.push(Tiles::new(&vectors));
        }
        let mut known = BTreeMap::new();
        let critical = battery.tests.iter().map(|test| {
            let freedom = test.probes.len() * test.shapes.len();
            *known.entry((freedom, test.weight.to_bits())).or_insert_with(|| {
                chi_square_upper_quantile(SCAN_LEVEL * test.weight, freedom as f64).sqrt() as f32
            })
        });
        let dimension = battery.dimension() as f32;
        Self { battery, tiles, places, critical: critical.collect(), dimension }
    }

    /// The strength, the priority and the share left of a panel's columns.
    fn score(&self, shapes: &Shapes) -> [Lanes; 3] {
        let battery = self.battery;
        let mut products: Vec<Vec<Lanes>> =
            self.tiles.iter().zip(shapes).map(|(tiles, shape)| tiles.products(shape)).collect();
        let given = &products[0][battery.probes.len()..];
        let left = column_dots(given, given).map(|explained| 1.0 - explained);
        let varies = column_dots(&shapes[0], &shapes[0]).map(|squares| squares > 0.0);
        let scale = left.map(|left| left.max(SPANNED).sqrt().recip());
        blend_columns(&mut products[0], scale, &vec![[0.0; LANES]; battery.probes.len()], scale);
        let squares = |probes: &Range<usize>, shapes: Range<usize>| -> Lanes {
            let mut sum = [0.0; LANES];
            for shape in shapes.filter(|_| !probes.is_empty()) {
                let block = &products[shape][self.places[shape][probes.start]..][..probes.len()];
                let squares = column_dots(block, block);
                sum = from_fn(|lane| sum[lane] + self.dimension * squares[lane]);
            }
            sum
        };

        let mut strength = [f32::MIN; LANES];
        for (test, critical) in battery.tests.iter().zip(&self.critical) {
            let margin = squares(&test.probes, test.scanned_shapes()).map(|s| s.sqrt() - critical);
            strength = from_fn(|k| if margin[k] > strength[k] { margin[k] } else { strength[k] });
        }
        // A factor of a product is large where the residual is, and may have a main effect.
        let mut priority = squares(&battery.means, 0..2);
        for probe in battery.spread.clone() {
            let r = products[1][self.places[1][probe]];
            priority = from_fn(|lane| {
                MAIN_EFFECT_PRIORITY * priority[lane] + self.dimension.sqrt() * r[lane]
            });
        }
        let usable = |lane: usize| varies[lane] && left[lane] > SPANNED;
        let masked = |scores: Lanes, or: f32| from_fn(|k| if usable(k) { scores[k] } else { or });
        let none = f32::NEG_INFINITY;
        [masked(strength, none), masked(priority, none), masked(left, 0.0)]
    }
}
