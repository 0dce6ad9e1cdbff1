//! The inner loop of a sweep. Each vector lane is a column and sums its rows in rising order, so
//! the result has the same bits for every instruction set and memory order.

use std::ops::Range;

use pulp::Simd;
use siri_math::simd::prefetch;
use siri_math::transpose::TILE_WIDTH;

use super::moments::{Moments, Plane};
use super::plan::{Row, Run};

/// How many values ahead each row of a row-major matrix is prefetched.
const ROW_LEAD: usize = 32;
/// The sums of two vectors of columns with so many given variables fill AVX2's 16 registers.
const MOST_PAIRED_GIVEN: usize = 4;

/// The rows of a run, over a multiple of [`TILE_WIDTH`] columns.
pub trait Source: Copy {
    fn rows(self) -> usize;
    fn columns(self) -> usize;
    /// `count` values of one row, from column `offset`. Reading it also prefetches what will be needed later.
    fn read(&self, row: usize, offset: usize, count: usize) -> &[f64];
}

/// Rows of a tile.
#[derive(Clone, Copy)]
pub struct Packed<'a> {
    pub rows: &'a [Row],
    /// Memory of which each row prefetches half a cache line.
    pub ahead: *const f64,
}

impl Source for Packed<'_> {
    #[inline(always)]
    fn rows(self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    fn columns(self) -> usize {
        TILE_WIDTH
    }

    #[inline(always)]
    fn read(&self, row: usize, offset: usize, count: usize) -> &[f64] {
        if offset == 0 {
            prefetch::<2>(self.ahead.wrapping_add(row * TILE_WIDTH / 2));
        }
        &self.rows[row][offset..offset + count]
    }
}

/// Rows of a row-major matrix.
#[derive(Clone, Copy)]
pub struct InPlace<'a> {
    pub values: &'a [f64],
    /// Where each row starts in `values`.
    pub starts: &'a [usize],
    pub columns: usize,
}

impl Source for InPlace<'_> {
    #[inline(always)]
    fn rows(self) -> usize {
        self.starts.len()
    }

    #[inline(always)]
    fn columns(self) -> usize {
        self.columns
    }

    #[inline(always)]
    fn read(&self, row: usize, offset: usize, count: usize) -> &[f64] {
        // Only the last index varies with the row, so the inner loop has one check.
        let (values, start) = (&self.values[offset..], self.starts[row]);
        assert!(values.len() >= count && start <= values.len() - count);
        let values = &values[start..][..count];
        if offset.is_multiple_of(TILE_WIDTH) {
            prefetch::<1>(values.as_ptr().wrapping_add(ROW_LEAD));
        }
        values
    }
}

/// The running sums of a block of columns.
pub struct Sums<'a> {
    pub given: &'a [Vec<Row>],
    /// The first row of each slice. Sums are taken about it, so that an offset costs no precision
    /// and a constant gives exact zeros.
    pub origins: Plane,
    pub moments: Moments,
}

impl Sums<'_> {
    /// Adds a run to the columns from `first` on.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, source: impl Source, run: &Run, first: usize) {
        if run.opens_slice && source.rows() > 0 {
            let origins = &mut self.origins.group_mut(run.slice)[first..][..source.columns()];
            origins.copy_from_slice(source.read(0, 0, source.columns()));
        }
        // One row of given variables is as many running cross-products as fit in the registers.
        for done in (0..self.moments.products.len().max(1)).step_by(TILE_WIDTH) {
            match self.moments.products.len() - done {
                0 => self.pass::<S, 0>(simd, source, run, first, done),
                1 => self.pass::<S, 1>(simd, source, run, first, done),
                2 => self.pass::<S, 2>(simd, source, run, first, done),
                3 => self.pass::<S, 3>(simd, source, run, first, done),
                4 => self.pass::<S, 4>(simd, source, run, first, done),
                5 => self.pass::<S, 5>(simd, source, run, first, done),
                6 => self.pass::<S, 6>(simd, source, run, first, done),
                7 => self.pass::<S, 7>(simd, source, run, first, done),
                _ => self.pass::<S, TILE_WIDTH>(simd, source, run, first, done),
            }
        }
    }

    /// Adds the products with the `GIVEN` variables after the first `done`.
    #[inline(always)]
    fn pass<S: Simd, const GIVEN: usize>(
        &mut self,
        simd: S,
        source: impl Source,
        run: &Run,
        first: usize,
        done: usize,
    ) {
        let weights = match GIVEN {
            0 => &[],
            _ => &self.given[done / TILE_WIDTH][run.rows.start..][..source.rows()],
        };
        let (slice, places) = (run.slice, first..first + source.columns());
        let origins = vectors::<S>(&mut self.origins, slice, &places);
        let sums = vectors::<S>(&mut self.moments.means, slice, &places);
        let squares = vectors::<S>(&mut self.moments.squares, slice, &places);
        let mut stored: [&mut [S::f64s]; GIVEN] = std::array::from_fn(|_| Default::default());
        for (stored, plane) in stored.iter_mut().zip(&mut self.moments.products[done..done + GIVEN])
        {
            *stored = vectors::<S>(plane, slice, &places);
        }
        // One narrow vector alone waits on its own sums, so two go together if the registers allow.
        let together =
            if matches!(S::F64_LANES, 2 | 4) && GIVEN <= MOST_PAIRED_GIVEN { 2 } else { 1 };
        for at in (0..source.columns() / S::F64_LANES).step_by(together) {
            let at = [at, at + together - 1];
            let (origin, mut sum) = (both(origins, at), both(sums, at));
            let (mut square, mut products) = (both(squares, at), [origin; GIVEN]);
            for v in 0..GIVEN {
                products[v] = both(stored[v], at);
            }
            for row in 0..source.rows() {
                let values = source.read(row, at[0] * S::F64_LANES, together * S::F64_LANES);
                for k in 0..together {
                    let value = simd.sub_f64s(S::as_simd_f64s(values).0[k], origin[k]);
                    sum[k] = simd.add_f64s(sum[k], value);
                    square[k] = simd.add_f64s(square[k], simd.mul_f64s(value, value));
                    for v in 0..GIVEN {
                        let product = simd.mul_f64s(value, simd.splat_f64s(weights[row][v]));
                        products[v][k] = simd.add_f64s(products[v][k], product);
                    }
                }
            }
            for k in 0..together {
                if done == 0 {
                    (sums[at[k]], squares[at[k]]) = (sum[k], square[k]);
                }
                for v in 0..GIVEN {
                    stored[v][at[k]] = products[v][k];
                }
            }
        }
    }
}

#[inline(always)]
fn both<T: Copy>(vectors: &[T], at: [usize; 2]) -> [T; 2] {
    [vectors[at[0]], vectors[at[1]]]
}

#[inline(always)]
fn vectors<'a, S: Simd>(
    plane: &'a mut Plane,
    slice: usize,
    places: &Range<usize>,
) -> &'a mut [S::f64s] {
    S::as_mut_simd_f64s(&mut plane.group_mut(slice)[places.start..places.end]).0
}
