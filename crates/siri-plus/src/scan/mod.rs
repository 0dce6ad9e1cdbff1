//! A short cut: uncorrected statistics for every column at once, by products of 16-bit integers.

mod frame;
mod shapes;

use std::array::from_fn;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use siri_math::distribution::chi_square_upper_quantile;
use siri_math::panels::{LANES, Lanes, add_products};
use siri_math::simd::vectorized;

use self::frame::Frame;
use crate::dependence::Whitening;
use crate::evidence::{Battery, Kind, SHAPES, Shapes};
use crate::numeric::panel::Panel;
use crate::numeric::rounded::Vectors;
use crate::numeric::scores::Scorer;
use crate::numeric::{ROUNDING, SPANNED};
use crate::problem::Problem;

/// A scan compares tests by how far they pass their critical value at this level.
const SCAN_LEVEL: f64 = 1e-4;
/// A factor of a product shows mostly in the spread, so its χ² for the mean counts only this much.
const MAIN_EFFECT_PRIORITY: f32 = 0.2;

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
    /// Its size, in numbers of single precision.
    pub fn cells(&self) -> usize {
        5 * self.left.len()
    }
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
            let own = || Arc::new(Frame::new(&problem.panels[panel], problem));
            let ties = problem.ties[panel * LANES..].first_chunk::<LANES>();
            let is_untied = ties.is_some_and(|ties| ties.iter().all(|own| own.largest == 1));
            match is_untied && problem.dependence.is_none() {
                true => untied.get_or_init(own).clone(),
                false => own(),
            }
        };
        Self { problem, frames: problem.map(problem.panels.len(), frame) }
    }

    pub fn screen(&self, battery: &Battery) -> Screen {
        let (problem, plan) = (self.problem, Plan::new(battery, self.problem));
        let panels = problem.map(self.frames.len(), |k| {
            let adjusted =
                from_fn(|lane| problem.adjusted.get(k * LANES + lane).map_or(0.0, |&own| own));
            plan.score(&problem.panels[k], &self.frames[k], adjusted)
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
    let plan = Plan::new(battery, problem);
    let panels = problem.map(columns.len().div_ceil(LANES), |panel| {
        let own = &columns[panel * LANES..];
        let panel = Panel::gather(&problem.panels, &own[..own.len().min(LANES)], problem.n);
        let adjusted = from_fn(|lane| own.get(lane).map_or(0.0, |&j| problem.adjusted[j]));
        plan.score(&panel, &Frame::new(&panel, problem), adjusted)[0]
    });
    let strength = |(&j, &own)| if problem.is_wide(j) { f64::MAX } else { f64::from(own) };
    columns.iter().zip(panels.as_flattened()).map(strength).collect()
}

/// A battery laid out for matrix products.
struct Plan<'a> {
    scorer: &'a Scorer,
    /// The probes, and then the selected variables.
    vectors: Vectors,
    probes: usize,
    /// Each shape is multiplied with the first vectors. These are the places of its products.
    shapes: [Range<usize>; SHAPES],
    /// Each test's vectors and shapes, and the root of its critical χ².
    tests: Vec<(Range<usize>, Range<usize>, f32)>,
    means: Vec<usize>,
    spread: Option<usize>,
    dimension: f32,
    /// See [`Whitening::gain`].
    gain: Vec<f32>,
}

impl<'a> Plan<'a> {
    fn new(battery: &Battery, problem: &'a Problem) -> Self {
        let selected = battery.space.given.vectors.iter().skip(problem.adjustment.vectors.len());
        let vectors = Vec::from_iter(battery.against_columns().iter().chain(selected));
        let mut end = 0;
        let shapes = from_fn(|shape| {
            let start = end;
            end += if shape == 0 { vectors.len() } else { battery.reach[shape] };
            start..end
        });
        let mut known = BTreeMap::new();
        let tests = battery.tests.iter().map(|test| {
            let freedom = test.probes.len() * test.shapes.range().len();
            let critical = known.entry((freedom, test.weight.to_bits())).or_insert_with(|| {
                chi_square_upper_quantile(SCAN_LEVEL * test.weight, freedom as f64).sqrt() as f32
            });
            (test.probes.clone(), test.shapes.range(), *critical)
        });
        Self {
            scorer: &problem.scorer,
            vectors: Vectors::new(&vectors),
            probes: battery.probes.len(),
            shapes,
            tests: tests.collect(),
            means: battery
                .single(Kind::Mean, Shapes::Absolute)
                .take(problem.targets().len())
                .collect(),
            spread: battery.single(Kind::Spread, Shapes::Absolute).next(),
            dimension: battery.space.dimension() as f32,
            gain: battery.space.whitening.as_ref().map(Whitening::gain).unwrap_or_default(),
        }
    }

    /// The correlations of the vectors with the orthonormal shapes of a panel's columns.
    fn correlations(&self, panel: &Panel, frame: &Frame) -> Vec<Lanes> {
        let depth = frame.depth.min(self.shapes.partition_point(|places| !places.is_empty()));
        let (places, count) = (&self.shapes[..depth], self.shapes[SHAPES - 1].end);
        let sums = shapes::products((panel, self.scorer), &self.vectors, places, count);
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

    /// The strength, the priority and the share left of a panel's columns, of which the covariates
    /// explain the share `adjusted`.
    fn score(&self, panel: &Panel, frame: &Frame, adjusted: Lanes) -> [Lanes; 3] {
        let correlations = self.correlations(panel, frame);
        vectorized(
            #[inline(always)]
            || {
                let explained = squares(&correlations[self.probes..self.shapes[0].end]);
                let left: Lanes = from_fn(|k| 1.0 - adjusted[k] - explained[k]);
                // The selected variables take a part of the first shape, and whitening of each.
                let mut scales = [[self.dimension; LANES]; SHAPES];
                scales[0] = from_fn(|k| self.dimension / larger(left[k], SPANNED));
                for (own, likeness) in
                    scales.iter_mut().zip(&frame.likeness).filter(|_| !self.gain.is_empty())
                {
                    let gain =
                        |at: f32| self.gain.iter().rev().fold(0.0, |sum, term| sum * at + term);
                    *own = from_fn(|k| own[k] / larger(gain(likeness[k]), ROUNDING));
                }
                let mut strength = [f32::MIN; LANES];
                for (probes, shapes, critical) in &self.tests {
                    let sum = self.chi_square(&correlations, probes, shapes, &scales);
                    strength = from_fn(|k| larger(sum[k].sqrt() - critical, strength[k]));
                }
                // A factor of a product is large where the residual is, and may have a main effect.
                let mut priority = [0.0; LANES];
                for &r in &self.means {
                    let own = self.chi_square(&correlations, &(r..r + 1), &(0..2), &scales);
                    priority = from_fn(|k| priority[k] + own[k]);
                }
                if let Some(r) = self.spread.map(|s| &correlations[self.shapes[1].start + s]) {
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

    #[inline(always)]
    fn chi_square(
        &self,
        correlations: &[Lanes],
        probes: &Range<usize>,
        shapes: &Range<usize>,
        scales: &[Lanes; SHAPES],
    ) -> Lanes {
        let mut sum = [0.0; LANES];
        for shape in shapes.clone() {
            let own = squares(&correlations[self.shapes[shape].start..][probes.clone()]);
            sum = add_products(sum, &scales[shape], &own);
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
