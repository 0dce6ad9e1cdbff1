//! A coarse copy of a design that shows cheaply which columns cannot enter a fit.

use siri_math::elementary::ROUNDER;
use siri_math::vector::dot;

use crate::design::Design;
use crate::lanes::Lanes;

const WIDTH: usize = 64;
/// Columns are scaled to this length before they are rounded, so that every value fits.
const LENGTH: f64 = 32_000.0;

/// The columns as 16-bit integers: a quarter of the memory, so they stay in cache. Its bounds
/// allow for the rounding, and the columns that it lets through are checked exactly.
pub(crate) struct Sieve {
    panels: Vec<Vec<[i16; WIDTH]>>,
}

impl Sieve {
    pub fn new(design: &Design) -> Self {
        let factor = LENGTH / (design.n() as f64).sqrt();
        let round = |row: &Lanes<WIDTH>| row.map(|x| (x * factor + ROUNDER).to_bits() as i16);
        let panel = |first| design.panel(first).iter().map(round).collect();
        Self { panels: (0..design.p()).step_by(WIDTH).map(panel).collect() }
    }

    /// For each column, a close upper bound on the size of its inner product with `v`.
    #[inline(always)]
    pub fn bounds(&self, v: &[f64]) -> Vec<f64> {
        let n = v.len() as f64;
        // Rounding moves a column by at most √n / 2, and the sums are in single precision.
        let column_error = 0.5 * n.sqrt() + (n + 2.0) * f64::from(f32::EPSILON) * LENGTH;
        let (rounding, unit) = (column_error * dot(v, v).sqrt(), n.sqrt() / LENGTH);
        let narrow: Vec<f32> = v.iter().map(|&value| value as f32).collect();
        let mut bounds = Vec::with_capacity(self.panels.len() * WIDTH);
        for panel in &self.panels {
            let mut sums = [0.0_f32; WIDTH];
            for (row, weight) in panel.iter().zip(&narrow) {
                for lane in 0..WIDTH {
                    sums[lane] += weight * f32::from(row[lane]);
                }
            }
            bounds.extend(sums.iter().map(|sum| (f64::from(sum.abs()) + rounding) * unit));
        }
        bounds
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_hold_and_are_close() {
        for n in [7, 64, 1001] {
            let wave = |k: usize| ((k * k) as f64).sin().powi(9);
            let design = Design::from_columns(n, (0..50 * n).map(wave).collect());
            let (sieve, v) = (Sieve::new(&design), design.column(3));
            for (bound, exact) in sieve.bounds(v).into_iter().zip(design.strengths(v)) {
                assert!(exact <= bound && bound <= exact + 0.002 * n as f64);
            }
        }
    }
}
