//! Least squares through the residual, for more columns than a correlation matrix should hold.

use siri_math::simd::vectorized;
use siri_math::vector::{dot, sum_pairs};

use super::SLACK;
use super::active_set::LeastSquares;
use super::sample::Training;
use super::sieve::Sieve;

/// The last sieving is reused while it leaves at most one column in this many in doubt.
const FEW: usize = 32;
/// Columns whose gradient is above this share of their penalty are tried first next time: the
/// strong rule, for a grid that falls by 5% a step.
const STRONG: f64 = 0.9;

/// A training part, with what its last sieving showed.
pub(crate) struct Wide<'a> {
    training: &'a Training<'a>,
    sieve: &'a Sieve,
    /// A residual, and a bound on the size of each column's covariance with it.
    sieved: Vec<f64>,
    bounds: Vec<f64>,
    strong: Vec<usize>,
    active: Vec<bool>,
}

impl<'a> Wide<'a> {
    pub fn new(training: &'a Training<'a>, sieve: &'a Sieve) -> Self {
        let (n, p) = (training.y.len(), training.factors.len());
        let (sieved, bounds, active) = (vec![0.0; n], vec![0.0; p], vec![false; p]);
        Self { training, sieve, sieved, bounds, strong: Vec::new(), active }
    }

    /// Inactive columns that include every one whose gradient exceeds its penalty.
    #[inline(always)]
    fn suspects(&mut self, residual: &[f64], penalty: &impl Fn(usize) -> f64) -> Vec<usize> {
        let Training { rows, factors, .. } = self.training;
        // The residual is a multiple of the sieved one plus a rest, which moves no covariance by
        // more than its own standard deviation.
        let multiple = dot(residual, &self.sieved) / dot(&self.sieved, &self.sieved).max(1e-100);
        let rest = sum_pairs(residual, &self.sieved, |new, old| (new - multiple * old).powi(2));
        let (multiple, drift) = (multiple.abs(), (rest / rows).sqrt());
        let doubtful = self.inactive_where(|j, bound| multiple * bound + drift > penalty(j));
        if doubtful.len() * FEW <= factors.len() {
            return doubtful;
        }
        self.sieved.copy_from_slice(residual);
        let (products, share) = (self.sieve.bounds(residual), rows.recip());
        for ((bound, product), factor) in self.bounds.iter_mut().zip(products).zip(factors) {
            *bound = product * factor * share;
        }
        self.inactive_where(|j, bound| bound > STRONG * penalty(j))
    }

    #[inline(always)]
    fn inactive_where(&self, test: impl Fn(usize, f64) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        for (chunk, bounds) in self.bounds.chunks(64).enumerate() {
            // A mask first, since that loop vectorises.
            let mut mask = 0_u64;
            for (place, &bound) in bounds.iter().enumerate() {
                mask |= u64::from(test(64 * chunk + place, bound)) << place;
            }
            while mask != 0 {
                found.push(64 * chunk + mask.trailing_zeros() as usize);
                mask &= mask - 1;
            }
        }
        found.retain(|&j| !self.active[j]);
        found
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
                self.strong = self.suspects(&residual, penalty);
                self.strong_violations(&residual, penalty)
            },
        );
        solution.iter().for_each(|&(j, _)| self.active[j] = false);
        found
    }
}
