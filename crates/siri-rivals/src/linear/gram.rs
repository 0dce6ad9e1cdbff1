//! Least squares through the correlation matrix, for few columns or many rows.

use std::ops::Range;

use ndarray::{Array2, s};
use siri_math::simd::vectorized;
use siri_math::vector::add_scaled;

use super::SLACK;
use super::active_set::LeastSquares;
use super::sample::Training;
use crate::design::Design;

/// The sums of products of all pairs of columns over some rows.
pub(crate) fn cross_products(design: &Design, rows: Range<usize>) -> Array2<f64> {
    let block = design.transposed().slice_move(s![.., rows]);
    block.dot(&block.t())
}

/// The correlations among the columns of a training part, and their covariances with its response.
pub(crate) struct Gram {
    /// Row-major. A constant column has zeros throughout.
    pub matrix: Vec<f64>,
    pub covariances: Vec<f64>,
}

impl Gram {
    /// `whole` is [`cross_products`] over all rows; the held-out rows are taken away from it.
    pub fn new(training: &Training, whole: &Array2<f64>) -> Self {
        let Training { centres, factors, rows, .. } = training;
        let held_out = cross_products(&training.sample.design, training.held_out.clone());
        let p = factors.len();
        let mut matrix = vec![0.0; p * p];
        for j in 0..p {
            for k in 0..p {
                let product = (whole[[j, k]] - held_out[[j, k]]) / rows;
                matrix[j * p + k] = (product - centres[j] * centres[k]) * (factors[j] * factors[k]);
            }
            matrix[j * p + j] = f64::from(factors[j] > 0.0);
        }
        Self { matrix, covariances: (0..p).map(|j| training.covariance(j, &training.y)).collect() }
    }

    pub fn p(&self) -> usize {
        self.covariances.len()
    }

    #[inline(always)]
    pub fn row(&self, j: usize) -> &[f64] {
        &self.matrix[j * self.p()..][..self.p()]
    }
}

impl LeastSquares for &Gram {
    fn covariance(&self, j: usize) -> f64 {
        self.covariances[j]
    }

    fn correlations(&self, j: usize, others: &[(usize, f64)]) -> Vec<f64> {
        others.iter().map(|&(k, _)| self.row(j)[k]).collect()
    }

    fn violations(
        &mut self,
        solution: &[(usize, f64)],
        penalty: &impl Fn(usize) -> f64,
    ) -> Vec<(usize, f64)> {
        let mut gradient = self.covariances.clone();
        vectorized(
            #[inline(always)]
            || {
                for &(j, coefficient) in solution {
                    add_scaled(&mut gradient, -coefficient, self.row(j));
                }
            },
        );
        solution.iter().for_each(|&(j, _)| gradient[j] = 0.0);
        gradient.into_iter().enumerate().filter(|&(j, g)| g.abs() > penalty(j) + SLACK).collect()
    }
}
