//! Vectors rounded to 16 bits, for the products that scan every column.
//!
//! Each is scaled to the same length first, so that no value and no inner product can overflow. The
//! rounding adds a share of about n / 10¹⁰ to its variance.

use std::array::from_fn;

use siri_math::integer::{Pair, Rows, Sums, add_products};
use siri_math::panels::{LANES, Lanes};
use siri_math::simd::{Instructions, vectorized};

use super::vector::{dot, standardize};

/// The length of a rounded vector: just under the largest 16-bit integer.
pub const LENGTH: f32 = 32_000.0;

/// The nearest integer, in a form that vectorises.
#[inline(always)]
pub fn nearest(value: f32) -> i16 {
    /// Adding 1.5 · 2²³ leaves the integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    (value + ROUNDER).to_bits() as i16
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

    pub fn with_capacity(count: usize, rows: usize) -> Self {
        let stride = rows.div_ceil(2);
        Self { codes: Vec::with_capacity(count * stride), stride, units: Vec::with_capacity(count) }
    }

    /// Each row is shifted by its own fraction of a step, or equal values would all err one way.
    pub fn push(&mut self, values: &[f32]) {
        /// 2³² over the golden ratio, whose multiples spread evenly.
        const GOLDEN: i32 = 0x9e37_79b9_u32 as i32;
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

    /// The integers of one column, which has so many rows.
    pub fn codes(&self, lane: usize, rows: usize) -> Vec<i16> {
        let mut codes = Vec::from_iter(self.rows.iter().map(|pair| pair[lane])).into_flattened();
        codes.truncate(rows);
        codes
    }

    /// The inner products of the columns with each of the first `count` vectors.
    pub fn products(&self, vectors: &Vectors, count: usize) -> Vec<Lanes> {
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

    #[test]
    fn products_are_close_to_plain_ones_even_for_two_values_on_many_rows() {
        for rows in [7, 200, 300_001] {
            let column = |period: usize| {
                let mut values = Vec::from_iter((0..rows).map(|i| f32::from(i % period == 0)));
                standardize(&mut values);
                values
            };
            let columns = [column(2), column(3), column(6)];
            let products = Panel::of_values(&columns).products(&Vectors::new(&columns), 3);
            for (a, b) in (0..9).map(|k| (k / 3, k % 3)) {
                let cells = columns[a].iter().zip(&columns[b]);
                let plain: f64 = cells.map(|(&a, &b)| f64::from(a * b)).sum();
                assert!((f64::from(products[a][b]) - plain).abs() < 2e-4 * rows as f64);
            }
        }
    }
}
