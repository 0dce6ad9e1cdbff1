//! Least squares through the residual, for more columns than a correlation matrix should hold.

use siri_math::simd::vectorized;
use siri_math::vector::dot;

use super::SLACK;
use super::active_set::LeastSquares;
use super::sample::Training;
use crate::design::Design;

const WIDTH: usize = 64;
/// Columns whose gradient is above this share of their penalty are tried first next time: the
/// strong rule, for a grid that falls by 5% a step.
const STRONG: f64 = 0.9;

/// A single-precision copy of a design. It clears most columns at half the memory traffic, and
/// whatever it cannot clear is checked in double precision.
pub(crate) struct Sieve {
    panels: Vec<Vec<[f32; WIDTH]>>,
}

impl Sieve {
    pub fn new(design: &Design) -> Self {
        let narrow = |first| design.panel(first, |value| value as f32);
        Self { panels: (0..design.p()).step_by(WIDTH).map(narrow).collect() }
    }

    /// The columns j for which |column · v| · `factors[j]` may exceed `bar(j)`.
    #[inline(always)]
    fn suspects(&self, v: &[f64], factors: &[f64], bar: impl Fn(usize) -> f64) -> Vec<usize> {
        let n = v.len() as f64;
        let rounding = (n + 2.0) * f64::from(f32::EPSILON) * (n * dot(v, v)).sqrt();
        let narrow: Vec<f32> = v.iter().map(|&value| value as f32).collect();
        let mut suspects = Vec::new();
        for (index, (panel, factors)) in self.panels.iter().zip(factors.chunks(WIDTH)).enumerate() {
            let mut sums = [0.0_f32; WIDTH];
            for (row, weight) in panel.iter().zip(&narrow) {
                for lane in 0..WIDTH {
                    sums[lane] += weight * row[lane];
                }
            }
            let mut flags = 0_u64;
            for (lane, (sum, factor)) in sums.iter().zip(factors).enumerate() {
                let most = (f64::from(sum.abs()) + rounding) * factor;
                flags |= u64::from(most > bar(index * WIDTH + lane)) << lane;
            }
            while flags != 0 {
                suspects.push(index * WIDTH + flags.trailing_zeros() as usize);
                flags &= flags - 1;
            }
        }
        suspects
    }
}

/// A training part, with the columns that were lately close to entering.
pub(crate) struct Wide<'a> {
    training: &'a Training<'a>,
    sieve: &'a Sieve,
    strong: Vec<usize>,
    active: Vec<bool>,
}

impl<'a> Wide<'a> {
    pub fn new(training: &'a Training<'a>, sieve: &'a Sieve) -> Self {
        Self { training, sieve, strong: Vec::new(), active: vec![false; training.factors.len()] }
    }

    #[inline(always)]
    fn strong_violations(
        &self,
        residual: &[f64],
        penalty: &impl Fn(usize) -> f64,
    ) -> Vec<(usize, f64)> {
        let mut found = Vec::new();
        for &j in self.strong.iter().filter(|&&j| !self.active[j]) {
            let gradient = self.training.covariance(j, residual);
            if gradient.abs() > penalty(j) + SLACK {
                found.push((j, gradient));
            }
        }
        found
    }
}

impl LeastSquares for Wide<'_> {
    fn covariance(&self, j: usize) -> f64 {
        self.training.covariance(j, &self.training.y)
    }

    fn correlations(&self, j: usize, others: &[(usize, f64)]) -> Vec<f64> {
        let training = self.training;
        let mut column = vec![0.0; training.y.len()];
        training.subtract_fit(&[(j, -1.0)], 0..column.len(), &mut column);
        column[training.held_out.clone()].fill(0.0);
        let mut correlations = Vec::with_capacity(others.len() + 1);
        vectorized(
            #[inline(always)]
            || {
                for &(k, _) in others {
                    correlations.push(training.covariance(k, &column));
                }
            },
        );
        correlations
    }

    fn violations(
        &mut self,
        solution: &[(usize, f64)],
        penalty: &impl Fn(usize) -> f64,
    ) -> Vec<(usize, f64)> {
        let training = self.training;
        let mut residual = training.y.clone();
        training.subtract_fit(solution, 0..residual.len(), &mut residual);
        residual[training.held_out.clone()].fill(0.0);
        solution.iter().for_each(|&(j, _)| self.active[j] = true);
        let found = vectorized(
            #[inline(always)]
            || {
                let found = self.strong_violations(&residual, penalty);
                if !found.is_empty() {
                    return found;
                }
                let bar = |j| STRONG * training.rows * penalty(j);
                self.strong = self.sieve.suspects(&residual, &training.factors, bar);
                self.strong_violations(&residual, penalty)
            },
        );
        solution.iter().for_each(|&(j, _)| self.active[j] = false);
        found
    }
}
