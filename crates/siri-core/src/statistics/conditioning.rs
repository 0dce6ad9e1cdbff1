//! Statistics of many columns given one set: a triangular solve per slice, across columns.

use siri_math::simd::Instructions;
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
        let n = self.sizes.iter().sum::<usize>() as f64;
        self.score(
            candidates,
            instructions,
            #[inline(always)]
            |chunk, total, solved| {
                let mut precision = [0.0; LANES];
                (0..LANES).for_each(|lane| precision[lane] = n / total[lane]);
                let (mut statistic, mut product, mut factors) = ([0.0; LANES], [1.0; LANES], 0);
                for (h, &size) in self.sizes.iter().enumerate() {
                    let within = self.residuals(candidates, h, chunk, solved);
                    let inverse_size = 1.0 / size as f64;
                    for lane in 0..LANES {
                        let ratio = within[lane] * precision[lane] * inverse_size;
                        product[lane] *=
                            if ratio > VARIANCE_FLOOR { ratio } else { VARIANCE_FLOOR };
                    }
                    factors += 1;
                    // Slices of one size share a logarithm.
                    if self.sizes.get(h + 1) != Some(&size) || factors == RATIOS_PER_LOGARITHM {
                        for lane in 0..LANES {
                            statistic[lane] -= size as f64 * elementary::ln(product[lane]);
                        }
                        (product, factors) = ([1.0; LANES], 0);
                    }
                }
                statistic
            },
        )
    }

    /// An upper bound on each candidate's n·D, whatever the number of directions: its value with
    /// all of them. Adding a variable raises every eigenvalue, so the leading few gain no more.
    pub fn first_order_bound(
        &self,
        candidates: &Candidates,
        instructions: Instructions,
    ) -> Vec<f64> {
        let n = self.sizes.iter().sum::<usize>() as f64;
        self.score(
            candidates,
            instructions,
            #[inline(always)]
            |chunk, total, solved| {
                let mut bound = self.residuals(candidates, self.sizes.len() + 1, chunk, solved);
                for lane in 0..LANES {
                    let ratio = bound[lane] / total[lane];
                    let with_slack = n * (1e-7 - elementary::ln(ratio));
                    bound[lane] = if ratio > VARIANCE_FLOOR { with_slack } else { f64::INFINITY };
                }
                bound
            },
        )
    }

    #[inline(always)]
    fn score(
        &self,
        candidates: &Candidates,
        instructions: Instructions,
        statistic: impl Fn(usize, &Lanes, &mut [Lanes]) -> Lanes,
    ) -> Vec<f64> {
        let all_rows = self.sizes.len();
        let mut scores = vec![0.0; candidates.count.next_multiple_of(LANES)];
        let mut solved = vec![[0.0; LANES]; self.members];
        instructions.run(
            #[inline(always)]
            || {
                for (chunk, scores) in scores.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                    let squares = candidates.squares.lanes(all_rows, chunk);
                    let total = self.residuals(candidates, all_rows, chunk, &mut solved);
                    let found = statistic(chunk, &total, &mut solved);
                    for lane in 0..LANES {
                        let unusable = if squares[lane] < f64::INFINITY {
                            f64::NEG_INFINITY
                        } else {
                            f64::NAN
                        };
                        let usable = total[lane] > EXPLAINED * squares[lane];
                        scores[lane] = if usable { found[lane] } else { unusable };
                    }
                }
            },
        );
        scores.truncate(candidates.count);
        scores
    }

    /// The residual sums of squares on the set, within one group.
    #[inline(always)]
    fn residuals(
        &self,
        candidates: &Candidates,
        group: usize,
        chunk: usize,
        solved: &mut [Lanes],
    ) -> Lanes {
        let d = self.members;
        let mut left = candidates.squares.lanes(group, chunk);
        for k in 0..d {
            let row = &self.factors[(group * d + k) * d..][..=k];
            let mut part = candidates.products[k].lanes(group, chunk);
            for (weight, earlier) in row[..k].iter().zip(&*solved) {
                (0..LANES).for_each(|lane| part[lane] -= weight * earlier[lane]);
            }
            for lane in 0..LANES {
                part[lane] *= row[k];
                left[lane] -= part[lane] * part[lane];
            }
            solved[k] = part;
        }
        left
    }
}
