//! SIRI's prediction model: a Gaussian law for the selected variables within each slice.

use ndarray::ArrayView2;
use pulp::Simd;
use serde::{Deserialize, Serialize};
use siri_math::simd::{plus, plus_square};
use siri_math::{cholesky, vector};

use crate::Sets;
use crate::statistics::{EXPLAINED, Pool, VARIANCE_FLOOR};

/// The log weight of slice h is `constants[h]` − ½ Σ r², over that slice's whitened residuals r.
///
/// The residuals are the SIR projections of F about their slice means, with a pooled variance, and
/// G given F, with a regression and a covariance for each slice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Inverse {
    pub(super) columns: Vec<usize>,
    /// Subtracted from the columns first.
    centres: Vec<f64>,
    constants: Vec<f64>,
    /// Slice by slice and residual by residual: a weight for each column, then an intercept.
    residuals: Vec<f64>,
}

impl Inverse {
    /// Fits the model by maximum likelihood, from a pool with the products of all of `sets`.
    pub(crate) fn fit(pool: &Pool, sets: &Sets) -> Self {
        let columns = sets.columns();
        let set = pool.places(&columns);
        let (d, first, slices) = (set.len(), sets.first_order.len(), pool.slices());
        let n = pool.sizes().iter().sum::<usize>() as f64;
        let sir = pool.sir(&set[..first], sets.directions);

        let mut factor = vec![0.0; d * d];
        let fill = |factor: &mut [f64], group: usize, rows: f64| {
            let inverse = 1.0 / rows;
            for row in 0..d {
                (0..=row).for_each(|column| {
                    factor[row * d + column] = inverse * pool.gram(&set, group, row, column)
                });
            }
        };
        // Each variable's overall variance given the earlier ones, which scales its floor.
        let mut overall = Vec::with_capacity(d);
        if d > first {
            fill(&mut factor, slices, n);
            cholesky::factor_with(&mut factor, d, |k, pivot| {
                let variance = pool.gram(&set, slices, k, k) / n;
                overall.push(if variance > 0.0 { pivot.max(EXPLAINED * variance) } else { 1.0 });
                overall[k]
            });
        }

        let mut constants = Vec::with_capacity(slices);
        let mut residuals = vec![0.0; slices * (sir.directions.len() + d - first) * (d + 1)];
        let mut rows = residuals.chunks_exact_mut(d + 1);
        for (h, &size) in pool.sizes().iter().enumerate() {
            let centre = |row: &mut [f64]| {
                row[d] = -row
                    .iter()
                    .zip(&set)
                    .map(|(weight, &place)| weight * pool.mean(h, place))
                    .sum::<f64>();
            };
            for ((direction, explained), row) in
                sir.directions.iter().zip(&sir.profile_r_squared).zip(&mut rows)
            {
                vector::add_scaled(
                    row,
                    (1.0 - explained).max(VARIANCE_FLOOR).sqrt().recip(),
                    direction,
                );
                centre(row);
            }
            let mut constant = (size as f64 / n).ln();
            if d > first {
                fill(&mut factor, h, size as f64);
                cholesky::factor_with(&mut factor, d, |k, pivot| {
                    pivot.max(VARIANCE_FLOOR * overall[k])
                });
            }
            for (k, row) in (first..d).zip(&mut rows) {
                constant -= factor[k * d + k].ln();
                row[k] = 1.0;
                cholesky::solve_upper(&factor, d, &mut row[..=k]);
                centre(row);
            }
            constants.push(constant);
        }
        let centres = set.iter().map(|&place| pool.mean(slices, place)).collect();
        Self { columns, centres, constants, residuals }
    }

    pub(super) fn has_slices(&self, slices: usize) -> bool {
        self.centres.len() == self.columns.len()
            && self.constants.len() == slices
            && self.residuals.len().is_multiple_of(slices * (self.columns.len() + 1))
    }

    /// Calls `visit(first, weights)` for each batch of `rows`, where `weights[h][i]` is the log
    /// weight of slice h for `rows[first + i]`. The last batch is padded with the centres.
    #[inline(always)]
    pub(crate) fn log_weights(
        &self,
        simd: impl Simd,
        x: ArrayView2<f64>,
        rows: &[usize],
        mut visit: impl FnMut(usize, &mut [Batch]),
    ) {
        let d = self.columns.len();
        let per_slice = self.residuals.len() / self.constants.len();
        let mut values = vec![[0.0; BATCH]; d];
        let mut weights = vec![[0.0; BATCH]; self.constants.len()];
        for (index, rows) in rows.chunks(BATCH).enumerate() {
            for ((values, &column), centre) in
                values.iter_mut().zip(&self.columns).zip(&self.centres)
            {
                *values = [0.0; BATCH];
                values
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(value, &row)| *value = x[[row, column]] - centre);
            }
            for (h, weights) in weights.iter_mut().enumerate() {
                let mut weight = [self.constants[h]; BATCH];
                for row in self.residuals[h * per_slice..][..per_slice].chunks_exact(d + 1) {
                    let mut residual = [row[d]; BATCH];
                    for (&coefficient, &values) in row.iter().zip(&values) {
                        residual = plus(simd, residual, coefficient, values);
                    }
                    weight = plus_square(simd, weight, -0.5, residual);
                }
                *weights = weight;
            }
            visit(index * BATCH, &mut weights);
        }
    }
}

/// Rows are predicted this many at a time: three vectors, which hold a fold of the usual size.
pub(crate) const BATCH: usize = 24;
pub(crate) type Batch = [f64; BATCH];
