//! The order in which a sweep reads rows: band by band, and within a band slice by slice.

use std::cell::Cell;
use std::ops::Range;

use ndarray::Axis;
use pulp::{Simd, WithSimd};
use siri_math::simd::{Instructions, plus};
use siri_math::transpose::{TILE_ROWS, TILE_WIDTH, Tile, interleave};

use super::Scanner;
use crate::Columns;

/// One row of a few columns.
pub type Row = [f64; TILE_WIDTH];

/// The rows of one slice within one band.
pub struct Run {
    pub slice: usize,
    /// Places in the reading order.
    pub rows: Range<usize>,
    /// Where it starts in its band's tile.
    pub in_tile: usize,
    /// Whether no earlier run has a row of this slice.
    pub opens_slice: bool,
}

pub struct Plan<'a> {
    x: Columns<'a>,
    instructions: Instructions,
    pub sizes: &'a [usize],
    /// The rows in a band: a power of two, and at most a tile.
    band: usize,
    /// H for each band.
    runs: Vec<Run>,
    /// The rows in reading order.
    pub rows: Vec<usize>,
    /// Each row's place in its band's tile. Held-out rows share the last, which is then free.
    places: Vec<u8>,
}

/// Some variables, centred within slices.
pub struct Given {
    /// For each group of [`TILE_WIDTH`] variables, the rows in reading order.
    pub centred: Vec<Vec<Row>>,
    /// Variable by variable, each slice's mean less the overall mean.
    pub means: Vec<f64>,
}

/// A tile whose rows are cache lines. One that straddles two takes twice as long to load.
/// Beside it is room for a band of columns that are not stored as `f64`.
#[repr(C, align(64))]
pub struct AlignedTile(Tile, [[f64; TILE_ROWS]; TILE_WIDTH]);

impl AlignedTile {
    /// Lends this thread's tile, with whatever it last held: clearing one costs as much as a
    /// small sweep.
    pub fn lend<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SPARE: Cell<Option<Box<AlignedTile>>> = const { Cell::new(None) });
        let cleared =
            || Box::new(Self([[0.0; TILE_WIDTH]; TILE_ROWS], [[0.0; TILE_ROWS]; TILE_WIDTH]));
        let mut tile = SPARE.take().unwrap_or_else(cleared);
        let outcome = work(&mut tile);
        SPARE.set(Some(tile));
        outcome
    }
}

impl<'a> Plan<'a> {
    pub fn new(scanner: &Scanner<'a>, band: usize) -> Self {
        let (slicing, band) = (scanner.slicing, band.next_power_of_two().min(TILE_ROWS));
        let (slices, shift) = (slicing.count(), band.ilog2());
        let mut counts = vec![0; slicing.extent().div_ceil(band) * slices];
        match counts.len() == slices {
            true => counts.copy_from_slice(slicing.sizes()),
            false => slicing
                .members()
                .for_each(|(row, slice)| counts[(row >> shift) * slices + slice] += 1),
        }
        let (mut runs, mut seen, mut start) =
            (Vec::with_capacity(counts.len()), vec![0; slices], 0);
        for band in counts.chunks_exact(slices) {
            let band_start = start;
            for (slice, count) in band.iter().enumerate() {
                runs.push(Run {
                    slice,
                    rows: start..start,
                    in_tile: start - band_start,
                    opens_slice: seen[slice] == 0,
                });
                seen[slice] += count;
                start += count;
            }
        }
        let (mut rows, mut places) = (vec![0; start], vec![u8::MAX; slicing.extent()]);
        slicing.members().for_each(|(row, slice)| {
            let run = &mut runs[(row >> shift) * slices + slice];
            rows[run.rows.end] = row;
            places[row] = (run.in_tile + run.rows.end - run.rows.start) as u8;
            run.rows.end += 1;
        });
        Self {
            x: scanner.x,
            instructions: scanner.instructions,
            sizes: slicing.sizes(),
            band,
            runs,
            rows,
            places,
        }
    }

    /// The runs of each band.
    #[inline(always)]
    pub fn bands(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunks_exact(self.sizes.len())
    }

    /// Copies one band of some columns into the tile, in reading order.
    ///
    /// It prefetches half of that band's share of the memory after these columns, and returns the
    /// other half for the caller to prefetch, so that memory stays busy throughout.
    #[inline(always)]
    pub fn fill<'t>(
        &self,
        tile: &'t mut AlignedTile,
        columns: &[usize; TILE_WIDTH],
        band: usize,
    ) -> (&'t Tile, *const f64) {
        let rows = band * self.band..self.x.nrows().min((band + 1) * self.band);
        let places = &self.places[rows.clone()];
        let mut ahead = tile.0.as_ptr().cast::<f64>();
        let Some(x) = self.x.as_dense() else {
            for (part, &column) in tile.1.iter_mut().zip(columns) {
                self.x.list()[column].read(rows.start, &mut part[..rows.len()]);
            }
            let parts = tile.1.each_ref().map(|part| &part[..rows.len()]);
            interleave(self.instructions, parts, places, &mut tile.0, ahead);
            return (&tile.0, ahead);
        };
        if x.stride_of(Axis(0)) == 1 {
            let mut parts = [&[][..]; TILE_WIDTH];
            for (part, &column) in parts.iter_mut().zip(columns) {
                *part = &x.index_axis_move(Axis(1), column).to_slice().unwrap_or_default()
                    [rows.clone()];
            }
            if columns[TILE_WIDTH - 1] == columns[0] + TILE_WIDTH - 1 {
                let next = (columns[0] + TILE_WIDTH) as isize * x.stride_of(Axis(1));
                ahead = x.as_ptr().wrapping_offset(next).wrapping_add(rows.start * TILE_WIDTH);
            }
            interleave(self.instructions, parts, places, &mut tile.0, ahead);
        } else {
            for (&place, row) in places.iter().zip(rows) {
                let (values, row) = (&mut tile.0[usize::from(place)], x.row(row));
                values.iter_mut().zip(columns).for_each(|(value, &column)| *value = row[column]);
            }
        }
        (&tile.0, ahead.wrapping_add(places.len() * TILE_WIDTH / 2))
    }

    pub fn centre(&self, variables: &[usize]) -> Given {
        let mut given = Given {
            centred: Vec::new(),
            means: Vec::with_capacity(variables.len() * self.sizes.len()),
        };
        for group in variables.chunks(TILE_WIDTH) {
            let columns = std::array::from_fn(|lane| group[lane.min(group.len() - 1)]);
            let (centred, means) = AlignedTile::lend(|tile| {
                self.instructions.dispatch(Centring { plan: self, columns, tile })
            });
            given.centred.push(centred);
            given
                .means
                .extend((0..group.len()).flat_map(|lane| means.iter().map(move |mean| mean[lane])));
        }
        given
    }
}

struct Centring<'p, 'a> {
    plan: &'p Plan<'a>,
    columns: [usize; TILE_WIDTH],
    tile: &'p mut AlignedTile,
}

impl WithSimd for Centring<'_, '_> {
    /// The centred rows, and each slice's mean less the overall mean.
    type Output = (Vec<Row>, Vec<Row>);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let plan = self.plan;
        let zeros = |count| vec![[0.0; TILE_WIDTH]; count];
        let (mut origins, mut means) = (zeros(plan.sizes.len()), zeros(plan.sizes.len()));
        let mut centred = zeros(plan.rows.len());
        for (band, runs) in plan.bands().enumerate() {
            let (values, _) = plan.fill(self.tile, &self.columns, band);
            for run in runs.iter().filter(|run| !run.rows.is_empty()) {
                if run.opens_slice {
                    origins[run.slice] = values[run.in_tile];
                }
                let (origin, mut sum) = (origins[run.slice], means[run.slice]);
                for (row, &values) in
                    centred[run.rows.clone()].iter_mut().zip(&values[run.in_tile..])
                {
                    *row = plus(simd, values, -1.0, origin);
                    sum = plus(simd, sum, 1.0, *row);
                }
                means[run.slice] = sum;
            }
        }
        for (mean, &size) in means.iter_mut().zip(plan.sizes) {
            *mean = plus(simd, [0.0; TILE_WIDTH], 1.0 / size as f64, *mean);
        }
        for run in &plan.runs {
            let mean = means[run.slice];
            for row in &mut centred[run.rows.clone()] {
                *row = plus(simd, *row, -1.0, mean);
            }
        }
        let mut overall = [0.0; TILE_WIDTH];
        for ((mean, &origin), &size) in means.iter_mut().zip(&origins).zip(plan.sizes) {
            *mean = plus(simd, *mean, 1.0, plus(simd, origin, -1.0, origins[0]));
            overall = plus(simd, overall, size as f64 / plan.rows.len() as f64, *mean);
        }
        for mean in &mut means {
            *mean = plus(simd, *mean, -1.0, overall);
        }
        (centred, means)
    }
}
