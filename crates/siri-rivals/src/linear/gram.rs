//! Least squares through the correlation matrix, for few columns or many rows.

use std::ops::Range;

use siri_core::{Error, Watch};
use siri_math::product::inner_products;
use siri_math::simd::vectorized;
use siri_math::vector::add_scaled;

use super::SLACK;
use super::active_set::LeastSquares;
use super::sample::Training;
use crate::design::Design;

/// Rows multiplied at a time, so that a band of columns stays in cache.
const BLOCK_ROWS: usize = 1024;
/// Columns multiplied at a time with those before them.
const BAND: usize = 8;

/// The sums of products of all pairs of columns over some rows, row-major. It advances `watch` by
/// the rows, and ends early if that is cancelled.
fn cross_products(design: &Design, rows: Range<usize>, watch: Watch) -> Vec<f64> {
    let p = design.p();
    let mut sums = vec![0.0; p * p];
    for start in rows.clone().step_by(BLOCK_ROWS) {
        let block = start..rows.end.min(start + BLOCK_ROWS);
        let columns: Vec<&[f64]> = (0..p).map(|j| &design.column(j)[block.clone()]).collect();
        for first in (0..p).step_by(BAND) {
            if watch.is_cancelled() {
                return sums;
            }
            let end = p.min(first + BAND);
            let band = inner_products(&columns[first..end], &columns[..end]);
            for (sums, products) in sums[first * p..].chunks_mut(p).zip(band.chunks(end)) {
                add_scaled(sums, 1.0, products);
            }
        }
        watch.advance(block.len());
    }
    for j in 0..p {
        (0..j).for_each(|k| sums[k * p + j] = sums[j * p + k]);
    }
    sums
}

/// [`cross_products`] over all rows, as a stage of a fit.
pub(crate) fn all_cross_products(design: &Design, watch: Watch) -> Result<Vec<f64>, Error> {
    watch.begin("correlating", design.n());
    let products = cross_products(design, 0..design.n(), watch);
    watch.checkpoint().map(|()| products)
}

/// The correlations among the columns of a training part, and their covariances with its response.
pub(crate) struct Gram {
    /// Row-major. A constant column has zeros throughout.
    pub matrix: Vec<f64>,
    pub covariances: Vec<f64>,
}

impl Gram {
    /// `whole` is [`all_cross_products`]; the held-out rows are taken away from it.
    pub fn new(training: &Training, whole: &[f64], watch: Watch) -> Self {
        let Training { centres, factors, rows, .. } = training;
        let mut matrix =
            cross_products(&training.sample.design, training.held_out.clone(), watch.quiet());
        let p = factors.len();
        for j in 0..p {
            for k in 0..p {
                let product = (whole[j * p + k] - matrix[j * p + k]) / rows;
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
