//! A quick version of the tests, for every column at once.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use siri_math::distribution::chi_square_upper_quantile;
use siri_math::panels::{LANES, Lanes, add_products};
use siri_math::simd::vectorized;

use super::battery::{Battery, Test};
use super::frame::{Frame, SHAPES, for_each_block};
use crate::numeric::rounded::{Panel, Vectors};
use crate::numeric::scores::Scorer;
use crate::problem::Problem;
use crate::tuning::{MAIN_EFFECT_PRIORITY, SCAN_LEVEL, SPANNED};

/// A score for every column, which is −∞ if the selected variables explain it or it is constant.
pub struct Screen {
    /// Orders the columns nearly as their evidence would.
    pub strength: Vec<f64>,
    /// How much a column looks like one factor of a product that has yet to be found.
    pub priority: Vec<f64>,
    /// The share of its variance that the selected variables leave, or zero.
    pub left: Vec<f32>,
}

pub struct Screener<'a> {
    problem: &'a Problem<'a>,
    frames: Vec<Arc<Frame>>,
}

impl<'a> Screener<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        // Columns without ties all have the same scores.
        let untied = OnceLock::new();
        let frame = |panel: usize| {
            let own = || Arc::new(Frame::new(&problem.panels[panel], &problem.scorer));
            let ties = problem.ties[panel * LANES..].first_chunk::<LANES>();
            match ties.is_some_and(|ties| ties.iter().all(|own| own.largest == 1)) {
                true => untied.get_or_init(own).clone(),
                false => own(),
            }
        };
        Self { problem, frames: problem.map(problem.panels.len(), frame) }
    }

    fn scores(&self, plan: &Plan) -> Vec<[Lanes; 3]> {
        self.problem
            .map(self.frames.len(), |k| plan.score(&self.problem.panels[k], &self.frames[k]))
    }

    /// The strengths by the fresh tests alone, at a tenth of the cost.
    pub fn glance(&self, battery: &Battery) -> Vec<f64> {
        let panels = self.scores(&Plan::new(battery, &self.problem.scorer, |test| test.is_fresh));
        panels.iter().flat_map(|panel| panel[0]).take(self.problem.p).map(f64::from).collect()
    }

    pub fn screen(&self, battery: &Battery) -> Screen {
        let panels = self.scores(&Plan::new(battery, &self.problem.scorer, |_| true));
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
    let plan = Plan::new(battery, &problem.scorer, |_| true);
    let panels = problem.map(columns.len().div_ceil(LANES), |panel| {
        let own = &columns[panel * LANES..];
        let panel = Panel::gather(&problem.panels, &own[..own.len().min(LANES)]);
        plan.score(&panel, &Frame::new(&panel, &problem.scorer))[0]
    });
    let strength = |(&j, &own)| if problem.is_wide(j) { f64::MAX } else { f64::from(own) };
    columns.iter().zip(panels.as_flattened()).map(strength).collect()
}

/// A battery laid out for matrix products.
struct Plan<'a> {
    scorer: &'a Scorer,
    /// The probes, those that are paired with the most shapes first, and then the selected variables.
    vectors: Vectors,
    probes: usize,
    /// Each shape is multiplied with the first vectors. These are the places of its products.
    shapes: [Range<usize>; SHAPES],
    /// Each test's vectors and shapes, and the root of its critical χ².
    tests: Vec<(Range<usize>, Range<usize>, f32)>,
    means: Range<usize>,
    spread: Range<usize>,
    dimension: f32,
}

impl<'a> Plan<'a> {
    fn new(battery: &Battery, scorer: &'a Scorer, is_used: fn(&Test) -> bool) -> Self {
        let probes = battery.probes.len();
        let used = || battery.tests.iter().filter(|test| is_used(test));
        let mut depths = vec![0; probes];
        for test in used() {
            let own = &mut depths[test.probes.clone()];
            own.fill(own[0].max(test.scanned_shapes().end));
        }
        let deeper = |shape: usize| (0..probes).filter(|&k| depths[k] == shape).collect::<Vec<_>>();
        let order = Vec::from_iter((1..=SHAPES).rev().flat_map(deeper));
        let mut places = vec![0; probes];
        order.iter().enumerate().for_each(|(place, &probe)| places[probe] = place);
        let moved = |own: &Range<usize>| match own.is_empty() {
            true => 0..0,
            false => places[own.start]..places[own.start] + own.len(),
        };
        let vectors = order.iter().map(|&k| &battery.probes[k]).chain(&battery.given.vectors[1..]);
        let vectors = Vec::from_iter(vectors);
        let mut end = 0;
        let shapes = from_fn(|shape| {
            let deep = depths.iter().filter(|&&depth| depth > shape).count();
            let start = end;
            end += if shape == 0 { vectors.len() } else { deep };
            start..end
        });

        let mut known = BTreeMap::new();
        let tests = used().map(|test| {
            let freedom = test.probes.len() * test.shapes.len();
            let critical = known.entry((freedom, test.weight.to_bits())).or_insert_with(|| {
                chi_square_upper_quantile(SCAN_LEVEL * test.weight, freedom as f64).sqrt() as f32
            });
            (moved(&test.probes), test.scanned_shapes(), *critical)
        });
        Self {
            scorer,
            vectors: Vectors::new(&vectors),
            probes: order.len(),
            shapes,
            tests: tests.collect(),
            means: moved(&battery.means),
            spread: moved(&battery.spread),
            dimension: battery.dimension() as f32,
        }
    }

    /// The correlations of the vectors with the orthonormal shapes of a panel's columns.
    fn correlations(&self, panel: &Panel, frame: &Frame) -> Vec<Lanes> {
        let mut sums = vec![[0; LANES]; self.shapes[SHAPES - 1].end];
        let depth = frame.depth.min(self.shapes.partition_point(|places| !places.is_empty()));
        for_each_block(panel, self.scorer, depth, &mut |start, shapes| {
            for (block, places) in shapes.iter().zip(&self.shapes) {
                self.vectors.add_products(&mut sums[places.clone()], start, block);
            }
        });
        let mut correlations = vec![[0.0; LANES]; sums.len()];
        vectorized(
            #[inline(always)]
            || {
                for (shape, places) in self.shapes.iter().enumerate().take(depth) {
                    for (weights, plain) in frame.weights(shape).iter().zip(&self.shapes) {
                        let own = correlations[places.clone()].iter_mut();
                        for ((own, sums), unit) in
                            own.zip(&sums[plain.clone()]).zip(&self.vectors.units)
                        {
                            *own = add_products(*own, weights, &from_fn(|k| unit * sums[k] as f32));
                            // Without a barrier the compiler vectorises across vectors, with gathers.
                            black_box(());
                        }
                    }
                }
            },
        );
        correlations
    }

    /// The strength, the priority and the share left of a panel's columns.
    fn score(&self, panel: &Panel, frame: &Frame) -> [Lanes; 3] {
        let correlations = self.correlations(panel, frame);
        vectorized(
            #[inline(always)]
            || {
                let explained = squares(&correlations[self.probes..self.shapes[0].end]);
                let left: Lanes = from_fn(|k| 1.0 - explained[k]);
                let linear: Lanes = from_fn(|k| self.dimension / larger(left[k], SPANNED));
                let whole = [self.dimension; LANES];
                let mut strength = [f32::MIN; LANES];
                for (probes, shapes, critical) in &self.tests {
                    let sum = self.chi_square(&correlations, probes, shapes, [&linear, &whole]);
                    strength = from_fn(|k| larger(sum[k].sqrt() - critical, strength[k]));
                }
                // A factor of a product is large where the residual is, and may have a main effect.
                let mut priority =
                    self.chi_square(&correlations, &self.means, &(0..2), [&linear, &whole]);
                for r in &correlations[self.shapes[1].start..][self.spread.clone()] {
                    priority = from_fn(|k| {
                        MAIN_EFFECT_PRIORITY * priority[k] + self.dimension.sqrt() * r[k]
                    });
                }
                let mut scores = [strength, priority, left];
                for k in (0..LANES).filter(|&k| frame.weights(0)[0][k] == 0.0 || left[k] <= SPANNED)
                {
                    [scores[0][k], scores[1][k], scores[2][k]] =
                        [f32::NEG_INFINITY, f32::NEG_INFINITY, 0.0];
                }
                scores
            },
        )
    }

    /// `scales` are for the first shape, of which the selected variables take a part, and the others.
    #[inline(always)]
    fn chi_square(
        &self,
        correlations: &[Lanes],
        probes: &Range<usize>,
        shapes: &Range<usize>,
        scales: [&Lanes; 2],
    ) -> Lanes {
        let mut sum = [0.0; LANES];
        for shape in shapes.clone() {
            let own = squares(&correlations[self.shapes[shape].start..][probes.clone()]);
            sum = add_products(sum, scales[shape.min(1)], &own);
        }
        sum
    }
}

#[inline(always)]
fn squares(correlations: &[Lanes]) -> Lanes {
    let mut sum = [0.0; LANES];
    for own in correlations {
        sum = add_products(sum, own, own);
    }
    sum
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
