//! What the formula of one replicate says of the mean of its response.

use std::sync::Arc;

use ndarray::ArrayView2;

use crate::Formula;

/// The trapezoid rule over `eps` has so many points to a standard deviation, out to this many.
/// It is exact to rounding for a smooth formula, and misses a jump by at most 0.3% of its size.
const GRID: (i32, i32) = (64, 8);

/// A formula with its coefficients drawn. Nothing is worked out until a metric asks.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Truth {
    pub formula: Arc<Formula>,
    /// The column of each of its variables.
    pub columns: Vec<usize>,
    pub rho: f64,
}

impl Truth {
    pub fn means(&self, x: ArrayView2<f64>) -> Option<Vec<f64>> {
        let mean = self.formula.mean()?;
        let reach = if mean.has_eps() { GRID.0 * GRID.1 } else { 0 };
        let (mut sums, mut total) = (vec![0.0; x.nrows()], 0.0);
        for eps in (-reach..=reach).map(|point| f64::from(point) / f64::from(GRID.0)) {
            let weight = (-0.5 * eps * eps).exp();
            let values = mean.evaluate_rows(x, &self.columns, self.rho, &vec![eps; x.nrows()], 0);
            siri_math::vector::add_scaled(&mut sums, weight, &values);
            total += weight;
        }
        sums.into_iter().map(|sum| sum.is_finite().then_some(sum / total)).collect()
    }

    pub fn coefficients(&self, p: usize) -> Option<Vec<f64>> {
        let mut coefficients = vec![0.0; p];
        for (variable, slope) in self.formula.mean()?.slopes(self.rho)? {
            coefficients[self.columns[variable]] = slope;
        }
        Some(coefficients)
    }

    pub fn main_effects(&self) -> Vec<usize> {
        let variables = self.formula.main_effects(self.rho);
        siri_math::order::sorted(&Vec::from_iter(variables.iter().map(|&k| self.columns[k])))
    }
}
