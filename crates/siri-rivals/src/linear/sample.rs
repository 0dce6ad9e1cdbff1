//! A regression problem whose folds are runs of rows, so that all folds share one matrix.

use std::ops::Range;

use siri_core::Folds;
use siri_math::simd::vectorized;
use siri_math::vector::{self, add_scaled, dot, sum, sum_pairs};

use crate::design::Design;

/// Training rows that hold less of a column's variance than this count it as constant.
const LEAST_VARIANCE: f64 = 1e-7;

/// The rows in order of their fold, and where each fold lies in that order.
pub(crate) fn rows_by_fold(folds: &Folds) -> (Vec<usize>, Vec<Range<usize>>) {
    let (mut rows, mut runs) = (Vec::new(), Vec::new());
    for fold in 0..folds.count() {
        let start = rows.len();
        rows.extend((0..).zip(folds.of_row()).filter(|&(_, &own)| own == fold).map(|(row, _)| row));
        runs.push(start..rows.len());
    }
    (rows, runs)
}

/// Standardised predictors with a standardised response.
pub(crate) struct Sample {
    pub design: Design,
    pub y: Vec<f64>,
    pub y_centre: f64,
    pub y_scale: f64,
}

impl Sample {
    pub fn new(design: Design, mut y: Vec<f64>) -> Self {
        let (y_centre, y_scale) = vector::standardize(&mut y);
        Self { design, y, y_centre, y_scale }
    }

    /// The response less a solution's fit to all rows.
    pub fn residual(&self, solution: &[(usize, f64)]) -> Vec<f64> {
        let mut residual = self.y.clone();
        for &(j, coefficient) in solution {
            add_scaled(&mut residual, -coefficient, self.design.column(j));
        }
        residual
    }
}

/// The rows of a sample outside one run, with each column standardised afresh among them.
pub(crate) struct Training<'a> {
    pub sample: &'a Sample,
    pub held_out: Range<usize>,
    /// The number of training rows.
    pub rows: f64,
    pub centres: Vec<f64>,
    /// One over each standard deviation, or zero for a constant column.
    pub factors: Vec<f64>,
    /// The centred response, with zeros in the held-out rows.
    pub y: Vec<f64>,
    y_centre: f64,
}

impl<'a> Training<'a> {
    /// An empty `held_out` trains on every row.
    pub fn new(sample: &'a Sample, held_out: Range<usize>) -> Self {
        let design = &sample.design;
        let rows = (design.n() - held_out.len()) as f64;
        let (mut centres, mut factors) = (vec![0.0; design.p()], vec![0.0; design.p()]);
        vectorized(
            #[inline(always)]
            || {
                for j in 0..design.p() {
                    let column = design.column(j);
                    let (before, after) = (&column[..held_out.start], &column[held_out.end..]);
                    let centre = (sum(before) + sum(after)) / rows;
                    let square = |a: f64, _| (a - centre) * (a - centre);
                    let variance = (sum_pairs(before, before, square)
                        + sum_pairs(after, after, square))
                        / rows;
                    centres[j] = centre;
                    factors[j] =
                        if variance > LEAST_VARIANCE { variance.sqrt().recip() } else { 0.0 };
                }
            },
        );
        let y_centre = (sum(&sample.y) - sum(&sample.y[held_out.clone()])) / rows;
        let mut y: Vec<f64> = sample.y.iter().map(|value| value - y_centre).collect();
        y[held_out.clone()].fill(0.0);
        Self { sample, held_out, rows, centres, factors, y, y_centre }
    }

    /// The mean product of column `j` with `v`, which is centred and zero in the held-out rows.
    #[inline(always)]
    pub fn covariance(&self, j: usize, v: &[f64]) -> f64 {
        dot(self.sample.design.column(j), v) * self.factors[j] / self.rows
    }

    /// Subtracts a solution's fit from `target`, which stands for the given rows.
    pub fn subtract_fit(&self, solution: &[(usize, f64)], rows: Range<usize>, target: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                let mut shift = 0.0;
                for &(j, coefficient) in solution {
                    let slope = coefficient * self.factors[j];
                    add_scaled(target, -slope, &self.sample.design.column(j)[rows.clone()]);
                    shift += slope * self.centres[j];
                }
                target.iter_mut().for_each(|value| *value += shift);
            },
        );
    }

    /// The sum of squared errors in the held-out rows, in the response's own units.
    pub fn held_out_loss(&self, solution: &[(usize, f64)]) -> f64 {
        let observed = &self.sample.y[self.held_out.clone()];
        let mut errors: Vec<f64> = observed.iter().map(|value| value - self.y_centre).collect();
        self.subtract_fit(solution, self.held_out.clone(), &mut errors);
        dot(&errors, &errors) * self.sample.y_scale.powi(2)
    }
}
