//! The plain shapes of a panel's columns. They are made afresh in each scan, a block of rows at a
//! time, so they take no memory.

use std::ops::Range;

use pulp::bytemuck::cast_slice;
use siri_math::integer::{Rows, Sums};
use siri_math::panels::LANES;
use siri_math::simd::vectorized;

use crate::evidence::SHAPES;
use crate::forward::{bounded, legendre};
use crate::numeric::panel::{CACHED_PAIRS, Panel};
use crate::numeric::rounded::{Vectors, nearest};
use crate::numeric::scores::Scorer;

/// Room for the shapes after the first.
#[derive(Default)]
pub struct Plain([Vec<i16>; SHAPES - 1]);

impl Plain {
    /// The first `depth` shapes of some scores, as integers. Any others may be empty.
    pub fn of<'s>(
        &'s mut self,
        codes: &'s [i16],
        scorer: &Scorer,
        depth: usize,
    ) -> [&'s [i16]; SHAPES] {
        let (scale, needed) = (scorer.scale(), if depth > 2 { SHAPES } else { depth });
        self.0.iter_mut().take(needed.max(1) - 1).for_each(|own| own.resize(codes.len(), 0));
        let [absolute, third, fourth, fifth] = self.0.each_mut().map(Vec::as_mut_slice);
        vectorized(
            #[inline(always)]
            move || {
                for (absolute, code) in absolute.iter_mut().zip(codes) {
                    *absolute = code.wrapping_abs();
                }
                let unit = scale.recip();
                for (((third, fourth), fifth), &code) in
                    third.iter_mut().zip(fourth).zip(fifth).zip(codes)
                {
                    let t = bounded(unit * f32::from(code));
                    *third = nearest(scale * legendre::<3>(t));
                    *fourth = nearest(scale * legendre::<4>(t));
                    *fifth = nearest(scale * legendre::<5>(t));
                }
            },
        );
        std::array::from_fn(|shape| if shape == 0 { codes } else { &self.0[shape - 1] })
    }
}

/// Visits the first pair of rows of each block, and its first `depth` shapes.
pub fn for_each_block(
    panel: &Panel,
    scorer: &Scorer,
    depth: usize,
    visit: &mut dyn FnMut(usize, &[&[Rows]]),
) {
    let mut plain = Plain::default();
    panel.for_each_block(CACHED_PAIRS / depth.max(1), &mut |start, block| {
        let codes = block.as_flattened().as_flattened();
        plain.of(codes, scorer, depth);
        // A last row without a partner is padded, and the even polynomial is not zero there.
        if 2 * (start + block.len()) > scorer.rows() {
            plain.0[2].iter_mut().rev().step_by(2).take(LANES).for_each(|code| *code = 0);
        }
        let [absolute, third, fourth, fifth] = plain.0.each_ref().map(|own| cast_slice(own));
        visit(start, &[block, absolute, third, fourth, fifth][..depth]);
    });
}

/// Each shape's products with the first vectors, at its `places` among so many.
pub fn products(
    (panel, scorer): (&Panel, &Scorer),
    vectors: &Vectors,
    places: &[Range<usize>],
    count: usize,
) -> Vec<Sums> {
    let (mut sums, mut plain) = (vec![[0; LANES]; count], Plain::default());
    if let Some((order, columns)) = panel.sparse() {
        for (lane, (rows, codes)) in columns.iter().enumerate() {
            for (shape, places) in plain.of(codes, scorer, places.len()).iter().zip(places) {
                vectors.set_sparse_products((&mut sums[places.clone()], lane), order, rows, shape);
            }
        }
    }
    for_each_block(panel, scorer, places.len(), &mut |start, shapes| {
        for (block, places) in shapes.iter().zip(places) {
            panel.add_products(vectors, &mut sums[places.clone()], start, block);
        }
    });
    sums
}
