//! Vectors rounded to 16 bits, for the products that scan every column.
//!
//! Each is scaled to the same length first, so that no value and no inner product can overflow. The
//! rounding adds a share of about n / 10¹⁰ to its variance.

use std::array::from_fn;

use siri_math::integer::{Pair, Rows, Sums, add_products};
use siri_math::panels::{LANES, Lanes};
use siri_math::simd::{Instructions, vectorized};

use super::vector::{dot, map, standardize};

/// The length of a rounded vector: just under the largest 16-bit integer.
pub const LENGTH: f32 = 32_000.0;
/// Each row is shifted by its own fraction of a step, or equal values would all err one way. These
/// are the multiples of 2³² over the golden ratio, which spread evenly.
const GOLDEN: i32 = 0x9e37_79b9_u32 as i32;

/// The nearest integer, in a form that vectorises.
#[inline(always)]
pub fn nearest(value: f32) -> i16 {
    // Adding 1.5 · 2²³ leaves the integer in the low bits.
    (value + 1.5 * (1 << 23) as f32).to_bits() as i16
}

pub fn widened(codes: &[i16]) -> Vec<f32> {
    let mut values = vec![0.0; codes.len()];
    vectorized(
        #[inline(always)]
        || {
            for (value, &code) in values.iter_mut().zip(codes) {
                *value = code.into();
            }
        },
    );
    values
}

/// Vectors of one length, to be multiplied with panels.
pub struct Vectors {
    codes: Vec<Pair>,
    stride: usize,
    /// What a step of each vector's integers stands for.
    pub units: Vec<f32>,
}

impl Vectors {
    pub fn new(vectors: &[impl AsRef<[f32]>]) -> Self {
        let rows = vectors.first().map_or(0, |first| first.as_ref().len());
        let mut all = Self::with_capacity(vectors.len(), rows);
        vectors.iter().for_each(|vector| all.push(vector.as_ref()));
        all
    }

    fn with_capacity(count: usize, rows: usize) -> Self {
        let stride = rows.div_ceil(2);
        Self { codes: Vec::with_capacity(count * stride), stride, units: Vec::with_capacity(count) }
    }

    fn push(&mut self, values: &[f32]) {
        let length = dot(values, values).sqrt();
        let scale = if length.is_normal() { LENGTH / length } else { 0.0 };
        let start = self.codes.len();
        self.codes.resize(start + self.stride, [0; 2]);
        let codes = self.codes[start..].as_flattened_mut();
        vectorized(
            #[inline(always)]
            move || {
                let mut phase = 0_i32;
                for (code, &value) in codes.iter_mut().zip(values) {
                    *code = nearest(scale * value + phase as f32 / u32::MAX as f32);
                    phase = phase.wrapping_add(GOLDEN);
                }
            },
        );
        self.units.push(length / LENGTH);
    }

    /// The first `count` columns of some panels.
    pub fn of_panels(panels: &[Panel], count: usize) -> Self {
        let stride = panels.first().map_or(0, |first| first.rows.len());
        let mut all = Self::with_capacity(count, 2 * stride);
        for (panel, lane) in (0..count).map(|k| (&panels[k / LANES], k % LANES)) {
            all.codes.extend(panel.rows.iter().map(|rows| rows[lane]));
            all.units.push(panel.units[lane]);
        }
        all
    }

    /// The first `count` vectors, each times the weights. These are scaled to at most one, so no
    /// vector grows.
    pub fn weighted(&self, weights: &[f32], count: usize) -> Self {
        let largest = weights.iter().fold(f32::MIN_POSITIVE, |most, w| most.max(w.abs()));
        let mut factors = Vec::from_iter(weights.iter().map(|w| nearest(w / largest * LENGTH)));
        let shift = |row: usize| (GOLDEN.wrapping_mul(row as i32) as u32 >> 17) as i32;
        factors.resize((2 * self.stride).max(1), 0);
        let shifts = Vec::from_iter((0..factors.len()).map(shift));
        let mut codes = self.codes[..count * self.stride].to_vec();
        vectorized(
            #[inline(always)]
            || {
                for own in codes.as_flattened_mut().chunks_exact_mut(factors.len()) {
                    for ((code, &factor), shift) in own.iter_mut().zip(&factors).zip(&shifts) {
                        *code = ((i32::from(*code) * i32::from(factor) + shift) >> 15) as i16;
                    }
                }
            },
        );
        let scale = largest * (1 << 15) as f32 / LENGTH;
        Self { codes, stride: self.stride, units: map(&self.units[..count], move |u| u * scale) }
    }

    /// Adds to `sums` the products of the first vectors with a block that starts at this pair of rows.
    pub fn add_products(&self, sums: &mut [Sums], start: usize, block: &[Rows]) {
        let vectors = self.codes.get(start..).unwrap_or_default();
        add_products(Instructions::detect(), sums, (vectors, self.stride), block);
    }
}

/// Up to [`LANES`] columns side by side.
pub struct Panel {
    pub rows: Vec<Rows>,
    units: Lanes,
}

impl Panel {
    /// Columns of integers, each of which stands for its standardised self.
    pub fn new(columns: &[impl AsRef<[i16]>]) -> Self {
        let length = columns.first().map_or(0, |first| first.as_ref().len());
        let mut panel =
            Self { rows: vec![[[0; 2]; LANES]; length.div_ceil(2)], units: [0.0; LANES] };
        for (lane, codes) in columns.iter().map(AsRef::as_ref).enumerate() {
            let (pairs, last) = codes.as_chunks::<2>();
            panel.rows.iter_mut().zip(pairs).for_each(|(rows, &pair)| rows[lane] = pair);
            last.iter().for_each(|&code| panel.rows[pairs.len()][lane] = [code, 0]);
            let deviation = standardize(&mut widened(codes)).1;
            panel.units[lane] = if deviation > 0.0 { deviation.recip() } else { 0.0 };
        }
        panel
    }

    /// Centred columns of numbers.
    pub fn of_values(columns: &[Vec<f32>]) -> Self {
        let rounded = Vectors::new(columns);
        let own = rounded.codes.chunks(rounded.stride).zip(columns);
        Self::new(&Vec::from_iter(own.map(|(codes, values)| &codes.as_flattened()[..values.len()])))
    }

    /// Up to [`LANES`] of the columns of several panels.
    pub fn gather(panels: &[Self], columns: &[usize]) -> Self {
        let rows = vec![[[0; 2]; LANES]; panels[0].rows.len()];
        let mut panel = Self { rows, units: [0.0; LANES] };
        for (lane, column) in columns.iter().enumerate() {
            let (source, from) = (&panels[column / LANES], column % LANES);
            panel.rows.iter_mut().zip(&source.rows).for_each(|(own, rows)| own[lane] = rows[from]);
            panel.units[lane] = source.units[from];
        }
        panel
    }

    /// The integers of one column, which has so many rows.
    pub fn codes(&self, lane: usize, rows: usize) -> Vec<i16> {
        let mut codes = Vec::from_iter(self.rows.iter().map(|pair| pair[lane])).into_flattened();
        codes.truncate(rows);
        codes
    }

    /// The inner products of the columns with each vector, or with the first `most`.
    pub fn products(&self, vectors: &Vectors, most: usize) -> Vec<Lanes> {
        let count = most.min(vectors.units.len());
        let mut sums = vec![[0; LANES]; count];
        vectors.add_products(&mut sums, 0, &self.rows);
        let mut products = vec![[0.0; LANES]; count];
        let units = self.units;
        vectorized(
            #[inline(always)]
            || {
                for ((products, sums), &unit) in products.iter_mut().zip(&sums).zip(&vectors.units)
                {
                    *products = from_fn(|lane| sums[lane] as f32 * (unit * units[lane]));
                    // Without a barrier the compiler vectorises across the vectors, with gathers.
                    std::hint::black_box(());
                }
            },
        );
        products
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_valued(rows: usize) -> [Vec<f32>; 3] {
        [2, 3, 6].map(|period| {
            let mut values = Vec::from_iter((0..rows).map(|i| f32::from(i % period == 0)));
            standardize(&mut values);
            values
        })
    }

    fn assert_close(products: &[Lanes], columns: &[Vec<f32>], weights: &[f32]) {
        for (a, b) in (0..9).map(|k| (k / 3, k % 3)) {
            let cells = columns[a].iter().zip(&columns[b]).zip(weights);
            let plain: f64 = cells.map(|((a, b), weight)| f64::from(a * b * weight)).sum();
            assert!((f64::from(products[a][b]) - plain).abs() < 2e-4 * weights.len() as f64);
        }
    }

    #[test]
    fn products_are_close_to_plain_ones_even_for_two_values_on_many_rows() {
        for columns in [7, 200, 300_001].map(two_valued) {
            let products = Panel::of_values(&columns).products(&Vectors::new(&columns), 3);
            assert_close(&products, &columns, &vec![1.0; columns[0].len()]);
        }
    }

    #[test]
    fn weighted_products_are_too() {
        for columns in [7, 200, 300_001].map(two_valued) {
            let scale = LENGTH / (columns[0].len() as f32).sqrt();
            let code = |own: &Vec<f32>| Vec::from_iter(own.iter().map(|v| nearest(scale * v)));
            let codes = columns.each_ref().map(code);
            let panels = [Panel::new(&codes)];
            let rounded = [0, 1, 2].map(|k| map(&widened(&codes[k]), |v| v * panels[0].units[k]));
            let weighted = Vectors::of_panels(&panels, 3).weighted(&columns[1], 3);
            assert_close(&panels[0].products(&weighted, 3), &rounded, &columns[1]);
        }
    }
}
