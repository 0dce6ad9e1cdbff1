//! What makes a column's plain shapes orthonormal. A scan corrects their few inner products with
//! the probes, and never forms the orthonormal shapes.

use siri_math::cholesky;
use siri_math::integer::{Rows, Sums};
use siri_math::panels::{LANES, Lanes};
use siri_math::simd::vectorized;

use super::shapes::{Plain, for_each_block};
use crate::dependence::Dependence;
use crate::evidence::{SHAPES, shapes};
use crate::numeric::LEAST_NEW_SHARE;
use crate::numeric::basis::Basis;
use crate::numeric::panel::{CACHED_PAIRS, Panel};
use crate::numeric::scores::decoded;
use crate::problem::Problem;

/// The cells on and below the diagonal.
const fn triangle(size: usize) -> usize {
    size * (size + 1) / 2
}

/// For each column of a panel, the combinations of its plain shapes that are orthonormal.
pub struct Frame {
    /// A lower triangle, with zeros where a column has no such shape.
    weights: [Lanes; triangle(SHAPES)],
    /// The shapes up to the last that any column has.
    pub depth: usize,
    /// If the rows are dependent, how alike they are in each orthonormal shape.
    pub likeness: Vec<Lanes>,
}

impl Frame {
    pub fn new(panel: &Panel, problem: &Problem) -> Self {
        let scorer = &problem.scorer;
        // The constant comes first.
        let (size, mut sums) = (SHAPES + 1, [[0_i32; LANES]; triangle(SHAPES + 1)]);
        let (entries, mut plain) = (panel.entries(), Plain::default());
        for (lane, (codes, counts)) in entries.iter().enumerate() {
            let shapes = plain.of(codes, scorer, SHAPES);
            for (entry, &count) in counts.iter().enumerate() {
                let value = |k: usize| if k == 0 { 1 } else { i32::from(shapes[k - 1][entry]) };
                for (k, l) in (1..size).flat_map(|k| (0..=k).map(move |l| (k, l))) {
                    let sum = &mut sums[triangle(k) + l][lane];
                    *sum = sum.wrapping_add((value(k) * value(l)).wrapping_mul(count as i32));
                }
            }
        }
        if entries.is_empty() {
            let ones = [[[1; 2]; LANES]; CACHED_PAIRS / SHAPES];
            for_each_block(panel, scorer, SHAPES, &mut |_, shapes| {
                for (k, shape) in (1..).zip(shapes) {
                    for (l, other) in [&ones[..]].iter().chain(&shapes[..k]).enumerate() {
                        add_column_dots(&mut sums[triangle(k) + l], shape, other);
                    }
                }
            });
        }
        sums[0] = [scorer.rows() as i32; LANES];

        let likeness = problem.dependence.as_ref().map(|rows| likeness(panel, rows, problem.n));
        let weights = [[0.0; LANES]; triangle(SHAPES)];
        let mut frame = Self { weights, depth: 1, likeness: likeness.unwrap_or_default() };
        for lane in 0..LANES {
            // Columns without ties all have the same scores.
            if lane > 0 && sums.iter().all(|sums| sums[lane] == sums[lane - 1]) {
                frame.weights.iter_mut().for_each(|weights| weights[lane] = weights[lane - 1]);
                continue;
            }
            let entry = |at: usize| sums[triangle(at / size) + (at % size).min(at / size)][lane];
            let mut factor = Vec::from_iter((0..size * size).map(|at| f64::from(entry(at))));
            cholesky::factor(&mut factor, size, LEAST_NEW_SHARE.into());
            // As in the full test, a column's shapes end at the first that adds nothing.
            for l in (1..size).take_while(|&l| factor[l * size + l] > 0.0).map(|l| l - 1) {
                let mut inverse = [0.0; SHAPES + 1];
                inverse[l + 1] = 1.0;
                cholesky::solve_lower(&factor, size, &mut inverse);
                (l..SHAPES)
                    .take_while(|&k| factor[(k + 1) * (size + 1)] > 0.0)
                    .for_each(|k| frame.weights[triangle(k) + l][lane] = inverse[k + 1] as f32);
                frame.depth = frame.depth.max(l + 1);
            }
        }
        frame
    }

    /// The weights of the plain shapes up to this one.
    #[inline(always)]
    pub fn weights(&self, shape: usize) -> &[Lanes] {
        &self.weights[triangle(shape)..=triangle(shape) + shape]
    }
}

fn likeness(panel: &Panel, rows: &Dependence, n: usize) -> Vec<Lanes> {
    let mut likeness = vec![[0.0; LANES]; SHAPES];
    for lane in 0..LANES {
        let (scores, mut span) = (decoded(&panel.codes(lane, n)), Basis::constant(n));
        shapes().iter().take_while(|shape| span.extend(shape.of(&scores))).for_each(drop);
        likeness
            .iter_mut()
            .zip(&span.vectors[1..])
            .for_each(|(own, unit)| own[lane] = rows.likeness(unit));
    }
    likeness
}

fn add_column_dots(sums: &mut Sums, a: &[Rows], b: &[Rows]) {
    let halves = vectorized(
        #[inline(always)]
        || {
            let mut halves = [0_i32; 2 * LANES];
            for (a, b) in a.iter().zip(b) {
                let (a, b) = (a.as_flattened(), b.as_flattened());
                for k in 0..2 * LANES {
                    halves[k] = halves[k].wrapping_add(i32::from(a[k]).wrapping_mul(b[k].into()));
                }
            }
            std::hint::black_box(halves)
        },
    );
    (0..LANES).for_each(|lane| sums[lane] += halves[2 * lane] + halves[2 * lane + 1]);
}
