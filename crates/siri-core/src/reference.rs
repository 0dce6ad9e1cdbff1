//! The two statistics straight from their definitions, on LAPACK, to check the fast path against.
//!
//! Columns must be finite and not collinear: there are no floors and no tolerances here.

use ndarray::{Array2, ArrayView2, Axis};
use ndarray_linalg::error::LinalgError;
use ndarray_linalg::{EigValsh, QR, UPLO};

use crate::Slicing;

/// n·D*(candidate | given), by one regression over all rows and one in each slice.
pub fn second_order(
    x: ArrayView2<f64>,
    slicing: &Slicing,
    given: &[usize],
    candidate: usize,
) -> Result<f64, LinalgError> {
    let x = x.select(Axis(1), &[given, &[candidate]].concat());
    let weighted_log_variance = |x: Array2<f64>| -> Result<f64, LinalgError> {
        let (rows, last) = (x.nrows() as f64, given.len());
        let (_, r) = centred(x).qr()?;
        Ok(rows * (r[[last, last]].powi(2) / rows).ln())
    };
    let mut statistic = weighted_log_variance(x.clone())?;
    for slice in 0..slicing.count() {
        statistic -= weighted_log_variance(x.select(Axis(0), &rows_of(slicing, slice)))?;
    }
    Ok(statistic)
}

/// n·D(candidate | given), by two eigendecompositions.
pub fn first_order(
    x: ArrayView2<f64>,
    slicing: &Slicing,
    given: &[usize],
    directions: usize,
    candidate: usize,
) -> Result<f64, LinalgError> {
    let likelihood = |set: &[usize]| -> Result<f64, LinalgError> {
        if set.is_empty() {
            return Ok(0.0);
        }
        // In an orthonormal basis the total covariance is the identity.
        let (basis, _) = centred(x.select(Axis(1), set)).qr()?;
        let mut between = Array2::<f64>::zeros((set.len(), set.len()));
        for slice in 0..slicing.count() {
            let rows = rows_of(slicing, slice);
            let sums = basis.select(Axis(0), &rows).sum_axis(Axis(0)).insert_axis(Axis(0));
            between += &(sums.t().dot(&sums) / rows.len() as f64);
        }
        let rising = between.eigvalsh(UPLO::Lower)?;
        let leading = rising.iter().rev().take(directions);
        Ok(-(x.nrows() as f64) * leading.map(|value| (1.0 - value).ln()).sum::<f64>())
    };
    Ok(likelihood(&[given, &[candidate]].concat())? - likelihood(given)?)
}

fn rows_of(slicing: &Slicing, slice: usize) -> Vec<usize> {
    slicing.members().filter(|member| member.1 == slice).map(|member| member.0).collect()
}

fn centred(mut x: Array2<f64>) -> Array2<f64> {
    // The second pass removes what rounding left of a large offset.
    for _ in 0..2 {
        x -= &(x.sum_axis(Axis(0)) / x.nrows() as f64);
    }
    x
}
