//! The order in which a sweep reads rows: band by band, and within a band slice by slice.

use std::ops::Range;

use ndarray::{ArrayView2, Axis};
use pulp::{Simd, WithSimd};
use siri_math::simd::{Instructions, plus};
use siri_math::transpose::{TILE_WIDTH, interleave};

use super::Scanner;

/// One row of a few columns.
pub type Row = [f64; TILE_WIDTH];

/// The rows of one slice within one band.
pub struct Run {
    pub slice: usize,
    /// Places in the reading order.
    pub rows: Range<usize>,
    /// Whether no earlier run has a row of this slice.
    pub opens_slice: bool,
}

pub struct Plan<'a> {
    x: ArrayView2<'a, f64>,
    instructions: Instructions,
    pub sizes: &'a [usize],
    /// The rows in a band: a power of two.
    band: usize,
    /// H for each band.
    runs: Vec<Run>,
    /// The rows in reading order.
    pub rows: Vec<usize>,
    /// Where each of them starts in its band's tile.
    pub tile_starts: Vec<usize>,
    /// Offsets that advance by half a cache line for each row of a band.
    pub half_lines: Vec<usize>,
}

/// Some variables, centred within slices.
pub struct Given {
    /// For each group of [`TILE_WIDTH`] variables, the rows in reading order.
    pub centred: Vec<Vec<Row>>,
    /// Variable by variable, each slice's mean less the overall mean.
    pub means: Vec<f64>,
}

/// Room for one band of a few columns.
pub struct Tile(Vec<f64>);

impl<'a> Plan<'a> {
    pub fn new(scanner: &Scanner<'a>, band: usize) -> Self {
        let (slicing, band) = (scanner.slicing, band.next_power_of_two());
        let slices = slicing.count();
        let run_of = |(row, slice): (usize, usize)| (row >> band.ilog2()) * slices + slice;
        let mut counts = vec![0; slicing.extent().div_ceil(band) * slices];
        match counts.len() == slices {
            true => counts.copy_from_slice(slicing.sizes()),
            false => slicing.members().for_each(|member| counts[run_of(member)] += 1),
        }
        let (mut runs, mut seen, mut start) =
            (Vec::with_capacity(counts.len()), vec![0; slices], 0);
        for (count, slice) in counts.into_iter().zip((0..slices).cycle()) {
            runs.push(Run { slice, rows: start..start, opens_slice: seen[slice] == 0 });
            seen[slice] += count;
            start += count;
        }
        let mut rows = vec![0; start];
        slicing.members().for_each(|member| {
            let end = &mut runs[run_of(member)].rows.end;
            rows[*end] = member.0;
            *end += 1;
        });
        let tile_starts = rows.iter().map(|row| (row & (band - 1)) * TILE_WIDTH).collect();
        Self {
            x: scanner.x,
            instructions: scanner.instructions,
            sizes: slicing.sizes(),
            band,
            runs,
            rows,
            tile_starts,
            half_lines: (0..band.min(slicing.extent())).map(|row| row * TILE_WIDTH / 2).collect(),
        }
    }

    /// The runs of each band.
    #[inline(always)]
    pub fn bands(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunks_exact(self.sizes.len())
    }

    pub fn tile(&self) -> Tile {
        Tile(vec![0.0; (self.band.min(self.x.nrows()) + 1) * TILE_WIDTH])
    }

    /// Copies one band of some columns into the tile, and returns its values row by row.
    #[inline(always)]
    pub fn fill<'t>(
        &self,
        tile: &'t mut Tile,
        columns: &[usize; TILE_WIDTH],
        band: usize,
        ahead: *const f64,
    ) -> &'t [f64] {
        let rows = band * self.band..self.x.nrows().min((band + 1) * self.band);
        // A row that straddles two cache lines takes twice as long to load.
        let aligned = tile.0.as_ptr().align_offset(size_of::<Row>()).min(TILE_WIDTH);
        let tile = &mut tile.0[aligned..].as_chunks_mut().0[..rows.len()];
        if self.x.stride_of(Axis(0)) == 1 {
            let mut parts = [&[][..]; TILE_WIDTH];
            for (part, &column) in parts.iter_mut().zip(columns) {
                *part = &self.x.index_axis_move(Axis(1), column).to_slice().unwrap_or_default()
                    [rows.clone()];
            }
            interleave(self.instructions, parts, tile, ahead);
        } else {
            for (values, row) in tile.iter_mut().zip(rows) {
                let row = self.x.row(row);
                values.iter_mut().zip(columns).for_each(|(value, &column)| *value = row[column]);
            }
        }
        tile.as_flattened()
    }

    /// The two halves of one band's share of the memory that follows these columns.
    #[inline(always)]
    pub fn after(&self, columns: &[usize; TILE_WIDTH], band: usize) -> (*const f64, *const f64) {
        let next = (columns[0] + TILE_WIDTH) as isize * self.x.stride_of(Axis(1));
        let (first_row, rows) =
            (band * self.band, self.band.min(self.x.nrows() - band * self.band));
        let start = self.x.as_ptr().wrapping_offset(next).wrapping_add(first_row * TILE_WIDTH);
        (start, start.wrapping_add(rows * TILE_WIDTH / 2))
    }

    pub fn centre(&self, variables: &[usize]) -> Given {
        let mut given = Given {
            centred: Vec::new(),
            means: Vec::with_capacity(variables.len() * self.sizes.len()),
        };
        for group in variables.chunks(TILE_WIDTH) {
            let columns = std::array::from_fn(|lane| group[lane.min(group.len() - 1)]);
            let (centred, means) = self.instructions.dispatch(Centring { plan: self, columns });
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
}

impl WithSimd for Centring<'_, '_> {
    /// The centred rows, and each slice's mean less the overall mean.
    type Output = (Vec<Row>, Vec<Row>);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let plan = self.plan;
        let zeros = |count| vec![[0.0; TILE_WIDTH]; count];
        let (mut origins, mut means) = (zeros(plan.sizes.len()), zeros(plan.sizes.len()));
        let (mut centred, mut tile) = (zeros(plan.rows.len()), plan.tile());
        for (band, runs) in plan.bands().enumerate() {
            let values: &[Row] =
                plan.fill(&mut tile, &self.columns, band, plan.x.as_ptr()).as_chunks().0;
            for run in runs.iter().filter(|run| !run.rows.is_empty()) {
                let starts = &plan.tile_starts[run.rows.clone()];
                if run.opens_slice {
                    origins[run.slice] = values[starts[0] / TILE_WIDTH];
                }
                let (origin, mut sum) = (origins[run.slice], means[run.slice]);
                for (row, start) in centred[run.rows.clone()].iter_mut().zip(starts) {
                    *row = plus(simd, values[start / TILE_WIDTH], -1.0, origin);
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
