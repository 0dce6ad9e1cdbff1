//! One pass over the data, a block of columns at a time. The matrix is never copied whole.

use std::ops::Range;

use pulp::{Simd, WithSimd};
use siri_math::transpose::{TILE_ROWS, TILE_WIDTH};

use super::Scanner;
use super::kernel::{InPlace, Packed, Sums};
use super::moments::{LANES, Moments, Plane};
use super::plan::{AlignedTile, Given, Plan};

/// Rows read side by side from a row-major matrix, for each slice.
const STREAMS: usize = 8;
/// Below this many values, threads cost more than they save.
const PARALLEL_FROM: usize = 1 << 18;

/// The columns to sweep.
#[derive(Clone, Copy)]
pub enum Swept<'a> {
    All,
    Listed(&'a [usize]),
}

/// Passes each block's moments, with cross-products for `given`, through `finish`.
pub fn sweep<T: Send>(
    scanner: &Scanner,
    columns: Swept,
    given: &[usize],
    finish: impl Fn(Moments) -> T + Sync,
) -> Vec<T> {
    let x = scanner.x;
    let count = match columns {
        Swept::All => x.ncols(),
        Swept::Listed(list) => list.len(),
    };
    let row_major = x
        .as_dense()
        .and_then(|x| x.to_slice())
        .filter(|_| matches!(columns, Swept::All) && count >= TILE_WIDTH);
    let plan = Plan::new(
        scanner,
        if row_major.is_some() { STREAMS * scanner.slicing.count() } else { TILE_ROWS },
    );
    let row_major =
        row_major.map(|values| (values, plan.rows.iter().map(|row| row * count).collect()));
    let shared =
        Shared { given: plan.centre(given), variables: given.len(), plan, columns, row_major };

    let parallel = scanner.parallel && count * x.nrows() >= PARALLEL_FROM;
    let cached = if shared.row_major.is_some() { 4096 / (given.len() + 2) } else { 256 };
    let share = if parallel { count.div_ceil(4 * rayon::current_num_threads()) } else { count };
    let width = cached.min(share).max(1).next_multiple_of(LANES);
    let block = |index: usize| {
        let places = index * width..count.min((index + 1) * width);
        let shared = &shared;
        finish(AlignedTile::lend(|tile| {
            scanner.instructions.dispatch(Block { shared, places, tile })
        }))
    };
    siri_math::parallel::map(count.div_ceil(width), parallel, block)
}

struct Shared<'a, 'c> {
    plan: Plan<'a>,
    columns: Swept<'c>,
    given: Given,
    variables: usize,
    /// A matrix that can be read in place, and where each row of the reading order starts in it.
    row_major: Option<(&'a [f64], Vec<usize>)>,
}

struct Block<'s, 'a, 'c> {
    shared: &'s Shared<'a, 'c>,
    places: Range<usize>,
    tile: &'s mut AlignedTile,
}

impl Block<'_, '_, '_> {
    /// The matrix columns of a tile. Its padding repeats the block's last column.
    #[inline(always)]
    fn columns(&self, first: usize) -> [usize; TILE_WIDTH] {
        std::array::from_fn(|lane| {
            let place = (self.places.start + first + lane).min(self.places.end - 1);
            match self.shared.columns {
                Swept::All => place,
                Swept::Listed(list) => list[place],
            }
        })
    }
}

impl WithSimd for Block<'_, '_, '_> {
    type Output = Moments;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Moments {
        let Shared { plan, given, variables, row_major, .. } = self.shared;
        let (slices, width) = (plan.sizes.len(), self.places.len());
        let (origins, moments) =
            (Plane::zeros(slices, width), Moments::zeros(slices, width, *variables));
        let mut sums = Sums { given: &given.centred, origins, moments };
        let mut in_place = 0;
        if let Some((values, starts)) = row_major {
            in_place = width - width % TILE_WIDTH;
            let values = &values[self.places.start..];
            for run in plan.bands().flatten() {
                let starts = &starts[run.rows.clone()];
                sums.add(simd, InPlace { values, starts, columns: in_place }, run, 0);
            }
        }
        for first in (in_place..width).step_by(TILE_WIDTH) {
            let columns = self.columns(first);
            for (band, runs) in plan.bands().enumerate() {
                let (values, ahead) = plan.fill(self.tile, &columns, band);
                for run in runs {
                    let rows = &values[run.in_tile..][..run.rows.len()];
                    let ahead = ahead.wrapping_add(run.in_tile * TILE_WIDTH / 2);
                    sums.add(simd, Packed { rows, ahead }, run, first);
                }
            }
        }
        sums.moments.finish(plan.sizes, &sums.origins, &given.means);
        sums.moments
    }
}
