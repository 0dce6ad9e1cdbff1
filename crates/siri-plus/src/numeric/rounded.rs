//! Vectors rounded to 16 bits, for the products that scan every column.
//!
//! Each is scaled to the same length first, so that no value and no inner product can overflow. The
//! rounding adds a share of about n / 10¹⁰ to its variance.

use std::sync::OnceLock;

use siri_math::columns::WORD_ROWS;
use siri_math::integer::{Pair, Rows, Sums, add_products};
use siri_math::simd::{Instructions, vectorized};

use super::vector::{dot, map};

/// The length of a rounded vector: just under the largest 16-bit integer.
pub const LENGTH: f32 = 32_000.0;
/// Each row is shifted by its own fraction of a step, or equal values would all err one way. These
/// are the multiples of 2³² over the golden ratio, which spread evenly.
const GOLDEN: i32 = 0x9e37_79b9_u32 as i32;

/// The pairs of rows in half of a two-bit column's word. A row's partner is this far on.
pub const HALF_WORD_PAIRS: usize = WORD_ROWS / 4;

/// The order of rows that vectors have, beside that of the data.
pub struct Order {
    /// The data's row at each place.
    pub rows: Vec<usize>,
    /// The place of each of the data's rows.
    pub places: Vec<usize>,
}

impl Order {
    pub fn new(rows: Vec<usize>) -> Self {
        let mut places = vec![0; rows.len()];
        rows.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        Self { rows, places }
    }

    /// The pairs of rows in the whole words of a two-bit column.
    pub fn two_bit_pairs(&self) -> usize {
        self.rows.len().next_multiple_of(WORD_ROWS) / 2
    }
}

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
#[derive(Default)]
pub struct Vectors {
    codes: Vec<Pair>,
    stride: usize,
    /// What a step of each vector's integers stands for.
    pub units: Vec<f32>,
    /// The same in the order of two-bit panels, since a few vectors are cheaper to move than all columns.
    for_two_bit: OnceLock<Vec<Pair>>,
    /// For sparse panels: each of the data's rows, and each vector's sum.
    by_row: OnceLock<(Vec<i16>, Vec<i32>)>,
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
        Self { codes: Vec::with_capacity(count * stride), stride, ..Self::default() }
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

    /// Vectors that are integers already, each with its unit.
    pub fn of_codes(vectors: impl Iterator<Item = (Vec<Pair>, f32)>) -> Self {
        let mut all = Self::default();
        for (pairs, unit) in vectors {
            all.stride = pairs.len();
            all.codes.extend(pairs);
            all.units.push(unit);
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
        let units = map(&self.units[..count], move |unit| unit * scale);
        Self { codes, stride: self.stride, units, ..Self::default() }
    }

    fn each(&self) -> impl Iterator<Item = &[i16]> {
        self.codes.chunks(self.stride.max(1)).map(|pairs| pairs.as_flattened())
    }

    /// Adds to `sums` the products of the first vectors with a block that starts at this pair of
    /// rows. A block of a two-bit panel comes with that panel's order.
    pub fn add_products(
        &self,
        sums: &mut [Sums],
        order: Option<&Order>,
        start: usize,
        block: &[Rows],
    ) {
        let (codes, stride) = match order {
            None => (&self.codes, self.stride),
            Some(order) => {
                (self.for_two_bit.get_or_init(|| self.paired(order)), order.two_bit_pairs())
            }
        };
        let vectors = codes.get(start..).unwrap_or_default();
        add_products(Instructions::detect(), sums, (vectors, stride), block);
    }

    fn paired(&self, order: &Order) -> Vec<Pair> {
        let pair = |codes: &[i16], pair: usize| {
            let row = 2 * pair - pair % HALF_WORD_PAIRS;
            [row, row + HALF_WORD_PAIRS].map(|row| order.places.get(row).map_or(0, |&at| codes[at]))
        };
        self.each()
            .flat_map(|codes| (0..order.two_bit_pairs()).map(move |k| pair(codes, k)))
            .collect()
    }

    /// Sets one lane of `sums` to the products of the first vectors with a sparse column, which has
    /// an integer for each of its listed `rows` and a last one for the others.
    pub fn set_sparse_products(
        &self,
        (sums, lane): (&mut [Sums], usize),
        order: &Order,
        rows: &[u32],
        codes: &[i16],
    ) {
        let (by_row, totals) = self.by_row.get_or_init(|| {
            let rows =
                order.places.iter().flat_map(|&place| self.each().map(move |own| own[place]));
            let total = |own: &[i16]| own[..order.rows.len()].iter().map(|&c| i32::from(c)).sum();
            (rows.collect(), self.each().map(total).collect())
        });
        let common = i32::from(codes[rows.len()]);
        let mut own = Vec::from_iter(totals[..sums.len()].iter().map(|t| t.wrapping_mul(common)));
        vectorized(
            #[inline(always)]
            || {
                for (&row, &code) in rows.iter().zip(codes) {
                    let (beyond, row) =
                        (i32::from(code) - common, &by_row[row as usize * totals.len()..]);
                    for (sum, &value) in own.iter_mut().zip(row) {
                        *sum = sum.wrapping_add(beyond.wrapping_mul(value.into()));
                    }
                }
            },
        );
        sums.iter_mut().zip(own).for_each(|(sums, own)| sums[lane] = own);
    }
}
