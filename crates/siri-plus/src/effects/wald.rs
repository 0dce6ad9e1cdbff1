//! Wald tests for groups of a regression's terms.

use std::rc::Rc;

use siri_math::cholesky;

use crate::dependence::Whitening;
use crate::numeric::basis::normalized;
use crate::numeric::regression::{
    Likelihood, cross_products, information, newton, solved, steadied,
};
use crate::numeric::vector::{combine, difference, dot, mean_square, product, zip};
use crate::numeric::{LEAST_FREEDOM_SHARE, ROUNDING};

pub struct Wald<'a> {
    design: &'a [Vec<f32>],
    coefficients: Vec<f32>,
    /// The lower triangle of XᵀX, or of a likelihood's information.
    information: Rc<[f64]>,
    /// Its [`steadied`] factor.
    factor: Rc<[f64]>,
    pub residuals: Vec<f32>,
    is_linear: bool,
}

impl<'a> Wald<'a> {
    /// The least-squares fit of each target.
    pub fn linear(design: &'a [Vec<f32>], targets: &[&[f32]]) -> Vec<Self> {
        let mut plain = cross_products(design, design[0].len(), None, 0.0);
        let (information, factor): (Rc<[f64]>, Rc<[f64]>) =
            (plain[..].into(), steadied(plain.clone(), ROUNDING).into());
        cholesky::factor(&mut plain, design.len(), ROUNDING.into());
        let fit = |target: &&[f32]| {
            let coefficients = solved(&plain, design, target);
            let residuals = difference(target, &combine(design, &coefficients, target.len()));
            let (information, factor) = (information.clone(), factor.clone());
            Self { design, coefficients, information, factor, residuals, is_linear: true }
        };
        targets.iter().map(fit).collect()
    }

    /// The fit of the likelihood if there is one, or else those of the targets.
    pub fn all(
        design: &'a [Vec<f32>],
        targets: &[&[f32]],
        likelihood: Option<&dyn Likelihood>,
    ) -> Vec<Self> {
        likelihood.map_or_else(
            || Self::linear(design, targets),
            |of| vec![Self::by_likelihood(design, of)],
        )
    }

    fn by_likelihood(design: &'a [Vec<f32>], of: &dyn Likelihood) -> Self {
        let mut coefficients = vec![0.0; design.len()];
        newton(design, of, &[], &mut coefficients);
        let scores = combine(design, &coefficients, design[0].len());
        let (residuals, variances) = of.residuals(&scores);
        let information = information(design, of, &scores, &variances);
        let (information, factor) =
            (information[..].into(), steadied(information, ROUNDING).into());
        Self { design, coefficients, information, factor, residuals, is_linear: false }
    }

    /// What the coefficients lose if these terms are dropped, and the others take over what they can.
    fn change(&self, terms: &[usize]) -> Vec<f32> {
        let (k, t) = (self.design.len(), terms.len());
        let of_inverse = |&term: &usize| {
            let mut column = vec![0.0; k];
            column[term] = 1.0;
            cholesky::solve_lower(&self.factor[term * (k + 1)..], k, &mut column[term..]);
            column
        };
        let columns = Vec::from_iter(terms.iter().map(of_inverse));
        let covariance = |at: usize| siri_math::vector::dot(&columns[at / t], &columns[at % t]);
        let mut covariance = Vec::from_iter((0..t * t).map(covariance));
        let mut weights = Vec::from_iter(terms.iter().map(|&term| self.coefficients[term].into()));
        cholesky::factor(&mut covariance, t, 0.0);
        cholesky::solve(&covariance, t, &mut weights);
        let mut change = vec![0.0; k];
        for (column, weight) in columns.iter().zip(weights) {
            siri_math::vector::add_scaled(&mut change, weight, column);
        }
        cholesky::solve_upper(&self.factor, k, &mut change);
        change.into_iter().map(|own| own as f32).collect()
    }

    /// χ² for dropping these terms. A linear fit gets the smaller of the usual value and a sandwich
    /// estimate, which allows for unequal variance and for rows with leverage.
    pub fn chi_square(&self, terms: &[usize], dependence: Option<&Whitening>) -> f64 {
        let (k, rows) = (self.design.len(), self.design[0].len());
        let entry = |a: usize, b: usize| self.information[a.max(b) * k + a.min(b)];
        let change = self.change(terms);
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
        assert!(
            (Wald::linear(&design, &[&target])[0].chi_square(&[1], None) / 99.5 - 1.0).abs() < 0.01
        );
    }
}
