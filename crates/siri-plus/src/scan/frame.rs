//! The shapes of a panel's columns, as a scan reads them.
//!
//! They are made afresh in each scan, a block of rows at a time, so they take no memory. They are
//! not made orthonormal either: their few inner products with the probes are corrected instead.

use siri_math::cholesky;
use siri_math::integer::{Rows, Sums};
use siri_math::panels::{LANES, Lanes};
use siri_math::simd::vectorized;

use crate::dependence::Dependence;
use crate::evidence::{SHAPES, shapes};
use crate::forward::{bounded, legendre};
use crate::numeric::LEAST_NEW_SHARE;
use crate::numeric::basis::Basis;
use crate::numeric::rounded::{Panel, nearest};
use crate::numeric::scores::{Scorer, decoded};
use crate::problem::Problem;

/// The pairs of rows in a block, whose shapes fit in the first-level cache.
const BLOCK: usize = 64;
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
        let ones = [[[1; 2]; LANES]; BLOCK];
        for_each_block(panel, scorer, SHAPES, &mut |_, shapes| {
            for (k, shape) in (1..).zip(shapes) {
                for (l, other) in [&ones[..]].iter().chain(&shapes[..k]).enumerate() {
                    add_column_dots(&mut sums[triangle(k) + l], shape, other);
                }
            }
        });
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
            for l in 0..SHAPES {
                let mut inverse = [0.0; SHAPES + 1];
                inverse[l + 1] = 1.0;
                cholesky::solve_lower(&factor, size, &mut inverse);
                (l..SHAPES)
                    .for_each(|k| frame.weights[triangle(k) + l][lane] = inverse[k + 1] as f32);
                frame.depth = frame.depth.max(if inverse[l + 1] > 0.0 { l + 1 } else { 0 });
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

/// Visits the first pair of rows of each block, and its first `depth` plain shapes.
pub fn for_each_block(
    panel: &Panel,
    scorer: &Scorer,
    depth: usize,
    visit: &mut dyn FnMut(usize, &[&[Rows]]),
) {
    let scale = scorer.scale();
    // An array of zeros would be copied from a constant, which costs more than a small panel's shapes.
    let mut buffers: [Vec<Rows>; SHAPES - 1] =
        std::array::from_fn(|_| vec![[[0; 2]; LANES]; BLOCK.min(panel.rows.len())]);
    for (start, block) in (0..).step_by(BLOCK).zip(panel.rows.chunks(BLOCK)) {
        let codes = block.as_flattened().as_flattened();
        let [absolute, third, fourth, fifth] = buffers
            .each_mut()
            .map(|own| &mut own.as_flattened_mut().as_flattened_mut()[..codes.len()]);
        vectorized(
            #[inline(always)]
            move || {
                for (absolute, code) in absolute.iter_mut().zip(codes) {
                    *absolute = code.wrapping_abs();
                }
                if depth > 2 {
                    let unit = scale.recip();
                    for (((third, fourth), fifth), &code) in
                        third.iter_mut().zip(fourth).zip(fifth).zip(codes)
                    {
                        let t = bounded(unit * f32::from(code));
                        *third = nearest(scale * legendre::<3>(t));
                        *fourth = nearest(scale * legendre::<4>(t));
                        *fifth = nearest(scale * legendre::<5>(t));
                    }
                }
            },
        );
        // A last row without a partner is padded, and the even polynomial is not zero there.
        if 2 * (start + block.len()) > scorer.rows() {
            buffers[2][block.len() - 1].iter_mut().for_each(|pair| pair[1] = 0);
        }
        let [absolute, third, fourth, fifth] = buffers.each_ref().map(|own| &own[..block.len()]);
        visit(start, &[block, absolute, third, fourth, fifth][..depth]);
    }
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
