//! Statistics of many columns given one set: a triangular solve per slice, across columns.

use pulp::{Simd, WithSimd};
use siri_math::simd::{Instructions, plus, plus_square};
use siri_math::vector::dot;
use siri_math::{cholesky, elementary};

use super::moments::{LANES, Plane};

/// A column with at most this share of its variance left is explained exactly.
pub const EXPLAINED: f64 = 1e-10;
/// A within-slice variance counts as at least this share of the overall one.
pub const VARIANCE_FLOOR: f64 = 1e-6;
/// A product of this many floored ratios cannot underflow.
const RATIOS_PER_LOGARITHM: usize = 32;

type Lanes = [f64; LANES];

/// The Cholesky factors of a set's cross-products in each group, with reciprocal diagonals.
pub struct Conditioning<'a> {
    sizes: &'a [usize],
    members: usize,
    factors: Vec<f64>,
}

/// The moments of the columns under test, with their products with each member of the set.
pub struct Candidates<'a> {
    pub count: usize,
    pub squares: &'a Plane,
    pub products: Vec<&'a Plane>,
}

/// Factors `gram(row, column)`, column ≤ row, dropping what earlier members explain exactly.
pub fn factor_gram(factor: &mut [f64], d: usize, gram: impl Fn(usize, usize) -> f64) {
    for row in 0..d {
        (0..=row).for_each(|column| factor[row * d + column] = gram(row, column));
    }
    cholesky::factor_with(
        factor,
        d,
        |k, pivot| if pivot > EXPLAINED * gram(k, k) { pivot } else { 0.0 },
    );
}

/// n·D* from a column's residual sums of squares in each slice and over all rows.
pub fn second_order_of(sizes: &[usize], within: impl Fn(usize) -> f64, total: f64) -> f64 {
    let overall = total / sizes.iter().sum::<usize>() as f64;
    let ratio = |h: usize| (within(h) / (sizes[h] as f64 * overall)).max(VARIANCE_FLOOR);
    -(0..sizes.len()).map(|h| sizes[h] as f64 * ratio(h).ln()).sum::<f64>()
}

/// The same with one variance for all slices.
pub fn pooled_of(sizes: &[usize], within: impl Fn(usize) -> f64, total: f64) -> f64 {
    let ratio = (0..sizes.len()).map(within).sum::<f64>() / total;
    -(sizes.iter().sum::<usize>() as f64) * ratio.max(VARIANCE_FLOOR).ln()
}

impl<'a> Conditioning<'a> {
    /// `gram(group, row, column)` is the cross-product of two members. Only `groups` are factored.
    pub fn new(
        sizes: &'a [usize],
        members: usize,
        groups: std::ops::Range<usize>,
        gram: impl Fn(usize, usize, usize) -> f64,
    ) -> Self {
        let area = members * members;
        let mut factors = vec![0.0; groups.end * area];
        for group in groups {
            let factor = &mut factors[group * area..][..area];
            factor_gram(factor, members, |row, column| gram(group, row, column));
            factor
                .iter_mut()
                .step_by(members + 1)
                .for_each(|pivot| *pivot = cholesky::reciprocal(*pivot));
        }
        Self { sizes, members, factors }
    }

    /// n·D* of each candidate: −∞ if it is constant or explained, and NaN if it is not finite.
    pub fn second_order(&self, candidates: &Candidates, instructions: Instructions) -> Vec<f64> {
        instructions.dispatch(Scoring { set: self, candidates, first_order: false })
    }

    /// One candidate's n·D* with one variance for all slices.
    pub fn pooled(&self, candidates: &Candidates, place: usize) -> f64 {
        let d = self.members;
        let residual = |group: usize| {
            let mut solved = Vec::with_capacity(d);
            for (k, plane) in candidates.products.iter().enumerate() {
                let row = &self.factors[(group * d + k) * d..];
                solved.push((plane.at(group, place) - dot(&solved, row)) * row[k]);
            }
            candidates.squares.at(group, place) - dot(&solved, &solved)
        };
        pooled_of(self.sizes, residual, residual(self.sizes.len()))
    }

    /// An upper bound on each candidate's n·D, whatever the number of directions: its value with
    /// all of them. Adding a variable raises every eigenvalue, so the leading few gain no more.
    pub fn first_order_bound(
        &self,
        candidates: &Candidates,
        instructions: Instructions,
    ) -> Vec<f64> {
        instructions.dispatch(Scoring { set: self, candidates, first_order: true })
    }
}

struct Scoring<'a> {
    set: &'a Conditioning<'a>,
    candidates: &'a Candidates<'a>,
    first_order: bool,
}

impl WithSimd for Scoring<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let (sizes, width) = (self.set.sizes, self.candidates.count.next_multiple_of(LANES));
        let n = sizes.iter().sum::<usize>() as f64;
        let mut scores = vec![0.0; width];
        let mut scratch = vec![0.0; 3 * width];
        let (precisions, rest) = scratch.split_at_mut(width);
        let (within, products) = rest.split_at_mut(width);
        let mut solved = vec![[0.0; LANES]; self.set.members];

        // An unusable column keeps its mark through all that is added to it.
        self.residuals(simd, sizes.len(), &mut solved, precisions);
        let squares = self.candidates.squares.group(sizes.len());
        for ((score, total), &square) in scores.iter_mut().zip(&mut *precisions).zip(squares) {
            let mark = if square < f64::INFINITY { f64::NEG_INFINITY } else { f64::NAN };
            *score = if *total > EXPLAINED * square { 0.0 } else { mark };
            *total = n / *total;
        }
        if self.first_order {
            self.residuals(simd, sizes.len() + 1, &mut solved, within);
            for ((score, within), precision) in scores.iter_mut().zip(&*within).zip(&*precisions) {
                let ratio = within * precision / n;
                let with_slack = n * (1e-7 - elementary::ln(ratio));
                *score += if ratio > VARIANCE_FLOOR { with_slack } else { f64::MAX };
            }
        } else {
            // Slices of one size share a logarithm.
            let mut slice = 0;
            for equal in
                sizes.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(RATIOS_PER_LOGARITHM))
            {
                let (size, inverse_size) = (equal[0] as f64, 1.0 / equal[0] as f64);
                products.fill(1.0);
                for h in slice..slice + equal.len() {
                    self.residuals(simd, h, &mut solved, within);
                    for ((product, within), precision) in
                        products.iter_mut().zip(&*within).zip(&*precisions)
                    {
                        let ratio = within * precision * inverse_size;
                        *product *= if ratio > VARIANCE_FLOOR { ratio } else { VARIANCE_FLOOR };
                    }
                }
                for (score, &product) in scores.iter_mut().zip(&*products) {
                    *score -= size * elementary::ln(product);
                }
                slice += equal.len();
            }
        }
        scores.truncate(self.candidates.count);
        scores
    }
}

impl Scoring<'_> {
    /// The residual sums of squares on the set, within one group.
    #[inline(always)]
    fn residuals<S: Simd>(
        &self,
        simd: S,
        group: usize,
        solved: &mut [Lanes],
        residuals: &mut [f64],
    ) {
        let d = self.set.members;
        let factor = &self.set.factors[group * d * d..][..d * d];
        for (chunk, residuals) in residuals.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let mut left = self.candidates.squares.lanes(group, chunk);
            for (k, plane) in self.candidates.products.iter().enumerate() {
                let row = &factor[k * d..][..=k];
                let mut part = plane.lanes(group, chunk);
                for (&weight, &earlier) in row[..k].iter().zip(&*solved) {
                    part = plus(simd, part, -weight, earlier);
                }
                part = plus(simd, [-0.0; LANES], row[k], part);
                left = plus_square(simd, left, -1.0, part);
                solved[k] = part;
            }
            *residuals = left;
        }
    }
}
