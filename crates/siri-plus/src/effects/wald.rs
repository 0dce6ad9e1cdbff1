//! Wald tests for groups of a regression's terms.

use siri_math::cholesky;

use crate::dependence::Whitening;
use crate::numeric::basis::normalized;
use crate::numeric::regression::{Likelihood, cross_products, information, least_squares, newton};
use crate::numeric::vector::{combine, difference, dot, mean_square, product, zip};
use crate::numeric::{LEAST_FREEDOM_SHARE, ROUNDING};

pub struct Wald<'a> {
    design: &'a [Vec<f32>],
    coefficients: Vec<f32>,
    /// The lower triangle of XᵀX, or of a likelihood's information.
    information: Vec<f64>,
    pub residuals: Vec<f32>,
    is_linear: bool,
}

impl<'a> Wald<'a> {
    pub fn linear(design: &'a [Vec<f32>], target: &[f32]) -> Self {
        let coefficients = least_squares(design, target, None);
        let residuals = difference(target, &combine(design, &coefficients, target.len()));
        let information = cross_products(design, target.len(), None, 0.0);
        Self { design, coefficients, information, residuals, is_linear: true }
    }

    pub fn by_likelihood(design: &'a [Vec<f32>], of: &dyn Likelihood) -> Self {
        let mut coefficients = vec![0.0; design.len()];
        newton(design, of, &[], &mut coefficients);
        let scores = combine(design, &coefficients, design[0].len());
        let (residuals, variances) = of.residuals(&scores);
        let information = information(design, of, &scores, &variances);
        Self { design, coefficients, information, residuals, is_linear: false }
    }

    /// χ² for dropping these terms. A linear fit gets the smaller of the usual value and a sandwich
    /// estimate, which allows for unequal variance and for rows with leverage.
    pub fn chi_square(&self, terms: &[usize], dependence: Option<&Whitening>) -> f64 {
        let (k, rows) = (self.design.len(), self.design[0].len());
        let entry = |a: usize, b: usize| self.information[a.max(b) * k + a.min(b)];
        // The other terms take over what they can of the dropped ones.
        let dropped =
            |a: usize| terms.iter().map(|&b| entry(a, b) * f64::from(self.coefficients[b])).sum();
        let mut taken: Vec<f64> = (0..k).map(dropped).collect();
        let mut rest = self.information.clone();
        terms.iter().for_each(|&a| rest[a * k + a] = 0.0);
        cholesky::factor(&mut rest, k, ROUNDING.into());
        cholesky::solve(&rest, k, &mut taken);
        let mut change: Vec<f32> = taken.iter().map(|&weight| -weight as f32).collect();
        terms.iter().for_each(|&a| change[a] = self.coefficients[a]);
        let lost = combine(self.design, &change, rows);
        let units = [&lost, &self.residuals].map(|own| normalized(own.clone(), 0.0));
        let [Some(along), Some(residuals)] = &units else {
            return if units[0].is_some() { dot(&lost, &lost) / ROUNDING } else { 0.0 }.into();
        };
        let inflation = f64::from(dependence.map_or(1.0, |own| own.inflation(along, residuals)));
        if !self.is_linear {
            let row = |a: usize| {
                (0..k).map(|b| entry(a, b) * f64::from(change[a] * change[b])).sum::<f64>()
            };
            return (0..k).map(row).sum::<f64>() / inflation;
        }
        let leverages = product(along, along);
        let inflated = zip(&self.residuals, &leverages, |residual, own| {
            (residual / (1.0 - own).max(LEAST_FREEDOM_SHARE as f32)).powi(2)
        });
        let variance = mean_square(&self.residuals).max(dot(&leverages, &inflated)).max(ROUNDING);
        f64::from((1.0 - k as f32 / rows as f32).max(0.0) * dot(&lost, &lost) / variance)
            / inflation
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_equal_groups_give_the_square_of_students_t() {
        // Group means of ±0.5 and residuals of ±1, so t² = 400 · 0.25 · 398 / 400.
        let sign =
            |row: usize, period: usize| if (row / period).is_multiple_of(2) { 1.0 } else { -1.0 };
        let design = [vec![1.0; 400], (0..400).map(|row| sign(row, 1)).collect()];
        let target: Vec<f32> = (0..400).map(|row| 0.5 * sign(row, 1) + sign(row, 2)).collect();
        assert!((Wald::linear(&design, &target).chi_square(&[1], None) / 99.5 - 1.0).abs() < 0.01);
    }
}
