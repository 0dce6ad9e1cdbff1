//! One pass over the data, a block of columns at a time. The matrix is never copied whole.

use std::ops::Range;

use ndarray::ArrayView2;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::Scanner;
use super::kernel::{self, GROUP, Run};
use super::moments::{LANES, Moments, Plane};
use crate::Slicing;

/// Rows in a tile of [`GROUP`] columns, which stays in the first-level cache.
const TILE_ROWS: usize = 256;
/// Rows read side by side from a row-major matrix, for each slice.
const STREAMS: usize = 8;
/// Below this many values, threads cost more than they save.
const PARALLEL_FROM: usize = 1 << 18;

/// The columns to sweep.
#[derive(Clone, Copy)]
pub enum Columns<'a> {
    All,
    Listed(&'a [usize]),
}

/// Passes each block's moments, with cross-products for `given`, through `finish`.
pub fn sweep<T: Send>(
    scanner: &Scanner,
    columns: Columns,
    given: &[usize],
    finish: impl Fn(Moments) -> T + Sync,
) -> Vec<T> {
    let x = scanner.x;
    let count = match columns {
        Columns::All => x.ncols(),
        Columns::Listed(list) => list.len(),
    };
    let row_major = x.to_slice().filter(|_| matches!(columns, Columns::All) && count >= GROUP);
    let plan = Plan::new(scanner, given, row_major);
    let parallel = scanner.parallel && count * x.nrows() >= PARALLEL_FROM;
    let cached = if row_major.is_some() { 4096 / (given.len() + 2) } else { 128 };
    let shared = if parallel { count.div_ceil(4 * rayon::current_num_threads()) } else { count };
    let width = cached.min(shared).max(1).next_multiple_of(LANES);
    let block = |index: usize| {
        let places = index * width..count.min((index + 1) * width);
        finish(scanner.instructions.dispatch(Block { plan: &plan, columns, places }))
    };
    let blocks = 0..count.div_ceil(width);
    if parallel { blocks.into_par_iter().map(block).collect() } else { blocks.map(block).collect() }
}

/// The order in which rows are read: band by band, and within a band slice by slice.
struct Plan<'a> {
    x: ArrayView2<'a, f64>,
    row_major: Option<&'a [f64]>,
    sizes: &'a [usize],
    band: usize,
    /// Where the run of each band and slice begins in reading order, then the end of the last.
    runs: Vec<usize>,
    /// Where each row starts in a tile, and in the row-major matrix.
    tile_starts: Vec<usize>,
    matrix_starts: Vec<usize>,
    /// Sums are taken about the first row of each slice, so a constant gives exact zeros.
    first_rows: Vec<usize>,
    given: usize,
    centred_given: Vec<f64>,
    given_means: Vec<f64>,
}

impl<'a> Plan<'a> {
    fn new(scanner: &'a Scanner, given: &[usize], row_major: Option<&'a [f64]>) -> Self {
        let (x, slicing) = (scanner.x.view(), scanner.slicing);
        let slices = slicing.count();
        let band = if row_major.is_some() { STREAMS * slices } else { TILE_ROWS };
        let (rows, runs) = reading_order(slicing, band);
        let mut first_rows = vec![usize::MAX; slices];
        for (run, ends) in runs.windows(2).enumerate().rev().filter(|(_, ends)| ends[0] < ends[1]) {
            first_rows[run % slices] = rows[ends[0]];
        }
        let mut tile_starts = Vec::with_capacity(rows.len());
        for (index, ends) in runs.windows(slices + 1).step_by(slices).enumerate() {
            tile_starts
                .extend(rows[ends[0]..ends[slices]].iter().map(|row| (row - index * band) * GROUP));
        }
        let mut plan = Self {
            x,
            row_major,
            sizes: slicing.sizes(),
            band,
            runs,
            tile_starts,
            matrix_starts: row_major
                .map_or(Vec::new(), |_| rows.iter().map(|row| row * x.ncols()).collect()),
            first_rows,
            given: given.len(),
            centred_given: vec![0.0; rows.len() * given.len()],
            given_means: vec![0.0; slices * given.len()],
        };
        given.iter().enumerate().for_each(|(place, &column)| plan.centre(place, column, &rows));
        plan
    }

    /// Centres one given variable within slices.
    fn centre(&mut self, place: usize, column: usize, rows: &[usize]) {
        let values = self.x.column(column);
        let slices = self.sizes.len();
        let means = &mut self.given_means[place * slices..][..slices];
        let runs = self.runs.windows(2).map(|ends| ends[0]..ends[1]).zip((0..slices).cycle());
        for (run, h) in runs.clone() {
            let origin = values[self.first_rows[h]];
            means[h] = run.fold(means[h], |sum, at| {
                let value = values[rows[at]] - origin;
                self.centred_given[at * self.given + place] = value;
                sum + value
            });
        }
        means.iter_mut().zip(self.sizes).for_each(|(mean, &size)| *mean /= size as f64);
        for (run, h) in runs {
            run.for_each(|at| self.centred_given[at * self.given + place] -= means[h]);
        }
        let mut overall = 0.0;
        for h in 0..slices {
            means[h] += values[self.first_rows[h]] - values[self.first_rows[0]];
            overall += means[h] * self.sizes[h] as f64 / rows.len() as f64;
        }
        means.iter_mut().for_each(|mean| *mean -= overall);
    }

    fn bands(&self) -> usize {
        self.x.nrows().div_ceil(self.band)
    }

    #[inline(always)]
    fn run<'s>(&'s self, band: usize, slice: usize, starts: &'s [usize]) -> Run<'s> {
        let run = band * self.sizes.len() + slice;
        let (from, to) = (self.runs[run], self.runs[run + 1]);
        let given = &self.centred_given[from * self.given..to * self.given];
        Run { slice, starts: &starts[from..to], given }
    }
}

/// The rows sorted by band, then slice, then number, and the bounds of each run among them.
fn reading_order(slicing: &Slicing, band: usize) -> (Vec<usize>, Vec<usize>) {
    let slices = slicing.count();
    let mut runs = vec![0; slicing.extent().div_ceil(band) * slices + 2];
    let run_of =
        |(row, slice): (usize, usize)| (row as u32 / band as u32) as usize * slices + slice;
    slicing.members().for_each(|member| runs[run_of(member) + 2] += 1);
    for run in 1..runs.len() {
        runs[run] += runs[run - 1];
    }
    let mut rows = vec![0; slicing.rows()];
    for member in slicing.members() {
        let next = &mut runs[run_of(member) + 1];
        rows[*next] = member.0;
        *next += 1;
    }
    runs.pop();
    (rows, runs)
}

struct Block<'a> {
    plan: &'a Plan<'a>,
    columns: Columns<'a>,
    places: Range<usize>,
}

impl Block<'_> {
    /// The matrix column at a place in the block. The padding repeats the last one.
    #[inline(always)]
    fn column(&self, place: usize) -> usize {
        let place = (self.places.start + place).min(self.places.end - 1);
        match self.columns {
            Columns::All => place,
            Columns::Listed(list) => list[place],
        }
    }

    #[inline(always)]
    fn set_origins(&self, places: Range<usize>, origins: &mut Plane) {
        for (slice, &row) in self.plan.first_rows.iter().enumerate() {
            let (row, origins) = (self.plan.x.row(row), origins.group_mut(slice));
            places.clone().for_each(|place| origins[place] = row[self.column(place)]);
        }
    }

    /// Copies rows `first_row ..` of the group of columns at `first` into the tile.
    #[inline(always)]
    fn fill(&self, first: usize, first_row: usize, tile: &mut [[f64; GROUP]]) {
        let x = self.plan.x;
        let mut contiguous = [&[][..]; GROUP];
        for lane in 0..GROUP {
            let column = x.index_axis_move(ndarray::Axis(1), self.column(first + lane));
            match column.to_slice() {
                Some(values) => contiguous[lane] = &values[first_row..],
                None => (first_row..)
                    .zip(&mut *tile)
                    .for_each(|(row, values)| values[lane] = column[row]),
            }
        }
        if !contiguous[0].is_empty() {
            kernel::interleave(contiguous, tile);
        }
    }
}

impl WithSimd for Block<'_> {
    type Output = Moments;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Moments {
        let plan = self.plan;
        let (slices, count) = (plan.sizes.len(), self.places.len());
        let mut moments = Moments::zeros(slices, count, plan.given);
        let mut origins = Plane::zeros(slices, count);
        let mut read_in_place = 0;
        if let Some(values) = plan.row_major {
            read_in_place = count - count % GROUP;
            self.set_origins(0..read_in_place, &mut origins);
            let values = &values[self.places.start..];
            for band in 0..plan.bands() {
                for slice in 0..slices {
                    let run = plan.run(band, slice, &plan.matrix_starts);
                    kernel::accumulate(
                        simd,
                        values,
                        &run,
                        (0, read_in_place),
                        &origins,
                        &mut moments,
                    );
                }
            }
        }
        let mut tile = vec![[0.0; GROUP]; plan.band.min(plan.x.nrows())];
        for first in (read_in_place..count).step_by(GROUP) {
            self.set_origins(first..first + GROUP, &mut origins);
            for band in 0..plan.bands() {
                let first_row = band * plan.band;
                let tile = &mut tile[..plan.band.min(plan.x.nrows() - first_row)];
                self.fill(first, first_row, tile);
                for slice in 0..slices {
                    let run = plan.run(band, slice, &plan.tile_starts);
                    kernel::accumulate(
                        simd,
                        tile.as_flattened(),
                        &run,
                        (first, GROUP),
                        &origins,
                        &mut moments,
                    );
                }
            }
        }
        moments.finish(plan.sizes, &origins, &plan.given_means);
        moments
    }
}
