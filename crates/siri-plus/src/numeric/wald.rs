//! Wald tests for groups of a regression's terms.

use siri_math::cholesky;

use super::regression::{LOGISTIC_RIDGE, cross_products, least_squares, logistic, probabilities};
use super::vector::{combine, difference, dot, map, mean_square, product, zip};
use super::{LEAST_FREEDOM_SHARE, ROUNDING};

pub struct Wald<'a> {
    design: &'a [Vec<f32>],
    coefficients: Vec<f32>,
    /// The lower triangle of XᵀWX.
    information: Vec<f64>,
    noise: Noise,
}

enum Noise {
    Residuals(Vec<f32>),
    /// The variance of each row's class indicator.
    Binomial(Vec<f32>),
}

impl<'a> Wald<'a> {
    pub fn linear(design: &'a [Vec<f32>], target: &[f32]) -> Self {
        let coefficients = least_squares(design, target, None);
        let residuals = difference(target, &combine(design, &coefficients, target.len()));
        let information = cross_products(design, target.len(), None, 0.0);
        Self { design, coefficients, information, noise: Noise::Residuals(residuals) }
    }

    pub fn logistic(design: &'a [Vec<f32>], indicator: &[f32]) -> Self {
        let mut coefficients = vec![0.0; design.len()];
        logistic(design, indicator, &[], &mut coefficients);
        let fitted = probabilities(&combine(design, &coefficients, indicator.len()));
        let variances = map(&fitted, |p| p * (1.0 - p));
        let information = cross_products(design, indicator.len(), Some(&variances), LOGISTIC_RIDGE);
        Self { design, coefficients, information, noise: Noise::Binomial(variances) }
    }

    /// Empty for a logistic fit.
    pub fn residuals(&self) -> &[f32] {
        if let Noise::Residuals(residuals) = &self.noise { residuals } else { &[] }
    }

    pub fn is_exact(&self) -> bool {
        mean_square(self.residuals()) < ROUNDING
    }

    /// χ² for dropping these terms. A linear fit gets the smaller of the usual value and a sandwich
    /// estimate, which allows for unequal variance and for rows with leverage.
    pub fn chi_square(&self, terms: &[usize]) -> f64 {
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
        let squares = product(&lost, &lost);
        match &self.noise {
            Noise::Binomial(variances) => {
                f64::from(dot(&squares, variances))
                    + LOGISTIC_RIDGE * f64::from(dot(&change, &change))
            }
            Noise::Residuals(residuals) => {
                let (total, used) = (dot(&lost, &lost), k as f32 / rows as f32);
                if total <= f32::MIN_POSITIVE || used >= 1.0 {
                    return 0.0;
                }
                let inflated = zip(residuals, &squares, move |residual, own| {
                    (residual / (1.0 - own / total).max(LEAST_FREEDOM_SHARE as f32)).powi(2)
                });
                let variance = mean_square(residuals).max(dot(&squares, &inflated) / total);
                f64::from((1.0 - used) * total / variance.max(ROUNDING))
            }
        }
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
        assert!((Wald::linear(&design, &target).chi_square(&[1]) / 99.5 - 1.0).abs() < 0.01);
    }
}
