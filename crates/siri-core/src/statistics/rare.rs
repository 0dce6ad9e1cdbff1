//! Columns of one common value and a few others, such as sparse counts.
//!
//! D* compares variances as if every row bore on them. Here only the rare cells do, and a slice
//! that happens to hold none has no variance at all. So such a column is scored with one variance
//! for all slices, and never above what the places of its rare cells can show.

use ndarray::ArrayView1;
use siri_math::distribution::{chi_square_tail, chi_square_upper_quantile, ln_factorial};
use siri_math::vector::{standardize, sum_pairs};

use crate::Slicing;

/// The null spread of a log variance grows with kurtosis − 1, so here it is 1.5 times the normal's.
const MOST_KURTOSIS: f64 = 4.0;
/// Chance gives a pattern this unlikely once in a hundred of the widest tables that can be read.
const BEYOND_CHANCE: f64 = 1e-9;
/// Ties are sought in this many runs of rows, each of this length. If one value fills half the
/// rows in random order, it is missed less than once in 10⁸ times.
const SAMPLE: (usize, usize) = (4, 16);

/// What the pattern of a column's rare cells allows.
#[derive(Clone, Copy, Debug)]
pub struct Rare {
    /// The chance that shuffling the response leaves each rare cell in its slice.
    pub chance: f64,
    /// Whether the pattern alone tells the slices apart.
    is_marker: bool,
}

impl Rare {
    /// The statistic in place of n·D* given `d` variables, where `pooled` is its value with one
    /// variance for all slices. A marker keeps its marginal statistic, and so its lead.
    pub fn statistic(self, second_order: f64, pooled: f64, slices: usize, d: usize) -> f64 {
        if !second_order.is_finite() || (self.is_marker && d == 0) {
            return second_order;
        }
        let (statistic, freedom) = (pooled.min(second_order), ((slices - 1) * (d + 2)) as f64);
        if chi_square_tail(statistic, freedom) >= self.chance {
            return statistic;
        }
        statistic.min(chi_square_upper_quantile(self.chance, freedom))
    }

    fn new(column: ArrayView1<f64>, common: f64, slicing: &Slicing) -> Self {
        let (sizes, n) = (slicing.sizes(), slicing.rows());
        let mut counts = vec![0; sizes.len()];
        slicing.members().for_each(|(row, h)| counts[h] += usize::from(column[row] != common));
        let rare: usize = counts.iter().sum();
        let ln_ways = |rare: usize, rows: usize| ln_factorial(rows) - ln_factorial(rows - rare);
        let likelihood = |rare: usize, rows: usize| {
            let part = |count: usize| count as f64 * (count.max(1) as f64 / rows as f64).ln();
            part(rare) + part(rows - rare)
        };
        let (mut ln_chance, mut gain) = (-ln_ways(rare, n), -likelihood(rare, n));
        for (&count, &size) in counts.iter().zip(sizes) {
            ln_chance += ln_ways(count, size);
            gain += likelihood(count, size);
        }
        let is_perfect = counts.iter().zip(sizes).all(|(&count, &size)| count % size == 0);
        let tail = chi_square_tail(2.0 * gain, (sizes.len() - 1) as f64);
        Self { chance: ln_chance.exp(), is_marker: is_perfect || tail < BEYOND_CHANCE }
    }
}

/// Finds the columns with rare values. It reads only a few cells of a column without ties.
pub struct RareFinder<'a> {
    slicing: &'a Slicing,
    /// The first and the last row of each slice.
    ends: Vec<[usize; 2]>,
}

impl<'a> RareFinder<'a> {
    pub fn new(slicing: &'a Slicing) -> Self {
        let mut ends = vec![[usize::MAX, 0]; slicing.count()];
        slicing.members().for_each(|(row, h)| ends[h] = [ends[h][0].min(row), row]);
        Self { slicing, ends }
    }

    /// A column has rare values if one value fills most rows and leaves heavy tails, or fills a
    /// whole slice.
    pub fn examine(&self, column: ArrayView1<f64>) -> Option<Rare> {
        let common = self.heavy_majority(column).or_else(|| self.constant_slice(column))?;
        Some(Rare::new(column, common, self.slicing))
    }

    fn heavy_majority(&self, column: ArrayView1<f64>) -> Option<f64> {
        if !shows_ties(column) {
            return None;
        }
        let mut values: Vec<f64> = self.slicing.members().map(|(row, _)| column[row]).collect();
        let common = majority(&values)?;
        standardize(&mut values);
        let kurtosis = sum_pairs(&values, &values, |a, _| (a * a) * (a * a)) / values.len() as f64;
        (kurtosis > MOST_KURTOSIS).then_some(common)
    }

    /// The value of the largest slice that has only one, in several rows.
    fn constant_slice(&self, column: ArrayView1<f64>) -> Option<f64> {
        let is_constant = |&h: &usize| {
            let [first, last] = self.ends[h];
            let agrees = |(row, slice)| slice != h || column[row] == column[first];
            first < last && column[first] == column[last] && self.slicing.members().all(agrees)
        };
        let largest =
            (0..self.ends.len()).filter(is_constant).max_by_key(|&h| self.slicing.sizes()[h]);
        largest.map(|h| column[self.ends[h][0]])
    }
}

/// Whether two equal values stand within two rows of each other, in a sample of the rows.
fn shows_ties(column: ArrayView1<f64>) -> bool {
    const LENGTH: usize = SAMPLE.1;
    let Some(spare) = column.len().checked_sub(LENGTH) else { return true };
    (0..SAMPLE.0).any(|run| {
        let start = spare * run / (SAMPLE.0 - 1);
        let in_place = column.as_slice().and_then(|values| values[start..].first_chunk().copied());
        let v: [f64; LENGTH] =
            in_place.unwrap_or_else(|| std::array::from_fn(|i| column[start + i]));
        (2..LENGTH).fold(v[0] == v[1], |tied, i| tied | (v[i] == v[i - 1]) | (v[i] == v[i - 2]))
    })
}

/// The value of more than half of `values`, by Boyer and Moore's vote.
fn majority(values: &[f64]) -> Option<f64> {
    let (mut leader, mut lead) = (0.0, 0);
    for &value in values {
        leader = if lead == 0 { value } else { leader };
        lead += if value == leader { 1_isize } else { -1 };
    }
    (2 * values.iter().filter(|&&value| value == leader).count() > values.len()).then_some(leader)
}
