//! The inner loop of a sweep. Each vector lane is a column and sums its rows in rising order, so
//! the result has the same bits for every instruction set and memory order.

use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};
use siri_math::simd::prefetch;
use siri_math::transpose::TILE_WIDTH;

use super::moments::{Moments, Plane};
use super::plan::{Row, Run};

/// Where a run's rows are, and which columns of a block they add to.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub values: &'a [f64],
    /// Where the first column of each of the run's rows is in `values`.
    pub starts: &'a [usize],
    /// The first column's place in the block.
    pub first: usize,
    /// A multiple of [`TILE_WIDTH`].
    pub count: usize,
    /// Memory that will be read soon, and where to prefetch in it with each row.
    pub ahead: (*const f64, &'a [usize]),
}

/// Adds a run to a block's sums. They are taken about `origins`, the first row of each slice, so
/// that an offset costs no precision and a constant gives exact zeros.
#[inline(always)]
pub fn accumulate<S: Simd>(
    simd: S,
    source: Source,
    run: &Run,
    given: &[Vec<Row>],
    origins: &mut Plane,
    moments: &mut Moments,
) {
    if let (true, Some(&start)) = (run.opens_slice, source.starts.first()) {
        let first_row = source.values[start..][..source.count].as_chunks::<TILE_WIDTH>().0;
        let origins = origins.group_mut(run.slice)[source.first..].as_chunks_mut::<TILE_WIDTH>().0;
        origins.iter_mut().zip(first_row).for_each(|(origin, value)| *origin = *value);
    }
    let origins = origins.group(run.slice);
    if given.is_empty() {
        Pass { simd, source, slice: run.slice, origins, weights: &[], done: 0 }.add::<0>(moments);
    }
    // One row of given variables is as many running cross-products as fit in the registers.
    for (done, weights) in (0..).step_by(TILE_WIDTH).zip(given) {
        let pass = Pass {
            simd,
            source,
            slice: run.slice,
            origins,
            weights: &weights[run.rows.clone()],
            done,
        };
        match moments.products.len() - done {
            1 => pass.add::<1>(moments),
            2 => pass.add::<2>(moments),
            3 => pass.add::<3>(moments),
            4 => pass.add::<4>(moments),
            5 => pass.add::<5>(moments),
            6 => pass.add::<6>(moments),
            7 => pass.add::<7>(moments),
            _ => pass.add::<TILE_WIDTH>(moments),
        }
    }
}

struct Pass<'a, S> {
    simd: S,
    source: Source<'a>,
    slice: usize,
    origins: &'a [f64],
    weights: &'a [Row],
    /// The given variables that earlier passes have dealt with.
    done: usize,
}

impl<S: Simd> Pass<'_, S> {
    #[inline(always)]
    fn add<const GIVEN: usize>(self, moments: &mut Moments) {
        let Self {
            simd,
            source: Source { values, starts, first, count, ahead },
            slice,
            origins,
            weights,
            done,
        } = self;
        let lanes = S::F64_LANES;
        let load =
            |values: &[f64], at: usize| cast_slice::<f64, S::f64s>(&values[at..at + lanes])[0];
        let store = |plane: &mut Plane, at: usize, value: S::f64s| {
            cast_slice_mut::<f64, S::f64s>(&mut plane.group_mut(slice)[at..at + lanes])[0] = value;
        };
        let planes = &mut moments.products[done..done + GIVEN];
        let (ahead, ahead_starts) = (ahead.0, &ahead.1[..starts.len()]);
        let weights = if GIVEN > 0 { &weights[..starts.len()] } else { weights };
        for offset in (0..count).step_by(lanes) {
            let at = first + offset;
            let origin = load(origins, at);
            let mut sum = load(moments.means.group(slice), at);
            let mut square = load(moments.squares.group(slice), at);
            let mut products = [origin; GIVEN];
            for v in 0..GIVEN {
                products[v] = load(planes[v].group(slice), at);
            }
            let values = &values[offset..];
            for row in 0..starts.len() {
                if offset % TILE_WIDTH == 0 {
                    prefetch(ahead.wrapping_add(offset + ahead_starts[row]));
                }
                let value = simd.sub_f64s(load(values, starts[row]), origin);
                sum = simd.add_f64s(sum, value);
                square = simd.add_f64s(square, simd.mul_f64s(value, value));
                for v in 0..GIVEN {
                    let product = simd.mul_f64s(value, simd.splat_f64s(weights[row][v]));
                    products[v] = simd.add_f64s(products[v], product);
                }
            }
            if done == 0 {
                store(&mut moments.means, at, sum);
                store(&mut moments.squares, at, square);
            }
            for v in 0..GIVEN {
                store(&mut planes[v], at, products[v]);
            }
        }
    }
}
