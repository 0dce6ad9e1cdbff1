//! Weighted least squares and penalised likelihood on a few columns.

use siri_math::cholesky;

use super::ROUNDING;
use super::tiles::{all_dots, cached_count};
use super::vector::{centre, combine, difference, dot, dots, product, update};

/// The prior precision of each coefficient of a likelihood, which keeps separable classes finite.
pub const RIDGE: f64 = 0.1;
/// Newton's method needs about this many steps when classes are separable.
pub const MOST_NEWTON_STEPS: usize = 12;
/// It stops once a step gains less deviance than this.
const NEWTON_TOLERANCE: f64 = 0.05;
/// A row's weight is at least this times its squared error, which damps steps that would overshoot.
const NEWTON_DAMPING: f32 = 0.25;

/// The lower triangle of XᵀWX + ridge·I, over the first `rows` rows.
pub fn cross_products(
    columns: &[impl AsRef<[f32]>],
    rows: usize,
    weights: Option<&[f32]>,
    ridge: f64,
) -> Vec<f64> {
    let columns = Vec::from_iter(columns.iter().map(|column| &column.as_ref()[..rows]));
    lower_triangle(&columns, weights, ridge)
}

fn lower_triangle(columns: &[&[f32]], weights: Option<&[f32]>, ridge: f64) -> Vec<f64> {
    let d = columns.len();
    let mut gram = vec![0.0; d * d];
    // Each step also makes the products above the diagonal, so it is a small part of all.
    let step = cached_count(columns.first().map_or(0, |own| own.len())).min(4 + d / 64 * 4);
    for (first, some) in (0..).step_by(step).zip(columns.chunks(step)) {
        let weighted =
            weights.iter().flat_map(|weights| some.iter().map(|own| product(own, weights)));
        let weighted = Vec::from_iter(weighted);
        let views = Vec::from_iter(weighted.iter().map(Vec::as_slice));
        let rows =
            all_dots(if weights.is_some() { &views } else { some }, &columns[..first + some.len()]);
        for (k, row) in (first..).zip(rows) {
            gram[k * d..=k * d + k].iter_mut().zip(row).for_each(|(cell, own)| *cell = own.into());
            gram[k * d + k] += ridge;
        }
    }
    gram
}

/// Its Cholesky factor.
fn gram(columns: &[impl AsRef<[f32]>], rows: usize, weights: Option<&[f32]>) -> Vec<f64> {
    let mut gram = cross_products(columns, rows, weights, 0.0);
    cholesky::factor(&mut gram, columns.len(), ROUNDING.into());
    gram
}

/// The squared t statistic of each centred column given the others, and the residuals.
pub fn t_squares(columns: &[impl AsRef<[f32]>], target: &[f32]) -> (Vec<f64>, Vec<f32>) {
    let (n, d, mut target) = (target.len(), columns.len(), target.to_vec());
    centre(&mut target);
    let factor = gram(columns, n, None);
    let mut weights: Vec<f64> = columns.iter().map(|c| dot(c.as_ref(), &target).into()).collect();
    cholesky::solve(&factor, d, &mut weights);
    let fitted = combine(columns, &Vec::from_iter(weights.iter().map(|&w| w as f32)), n);
    let residuals = difference(&target, &fitted);
    let variance = f64::from(dot(&residuals, &residuals).max(ROUNDING))
        / n.saturating_sub(d + 1).max(1) as f64;
    let t_square = |k: usize| {
        let mut unit = vec![0.0; d];
        unit[k] = 1.0;
        cholesky::solve_lower(&factor, d, &mut unit);
        weights[k].powi(2) * cholesky::reciprocal(variance * siri_math::vector::dot(&unit, &unit))
    };
    ((0..d).map(t_square).collect(), residuals)
}

/// The coefficients that best fit `target`. Columns may be longer than it.
pub fn least_squares(
    columns: &[impl AsRef<[f32]>],
    target: &[f32],
    weights: Option<&[f32]>,
) -> Vec<f32> {
    let factor = gram(columns, target.len(), weights);
    let weighted = weights.map(|weights| product(target, weights));
    let target = weighted.as_deref().unwrap_or(target);
    solved(&factor, columns, target)
}

/// The same, from a Cholesky factor of the columns' cross-products.
pub fn solved(factor: &[f64], columns: &[impl AsRef<[f32]>], target: &[f32]) -> Vec<f32> {
    let products = dots(target, columns.iter().map(AsRef::as_ref));
    let mut solution = Vec::from_iter(products.into_iter().map(f64::from));
    cholesky::solve(factor, columns.len(), &mut solution);
    solution.into_iter().map(|value| value as f32).collect()
}

/// The Cholesky factor of some cross-products, with a share of each diagonal entry added to it. No
/// column is then dropped, and those that repeat others share their weight.
pub fn steadied(mut gram: Vec<f64>, share: f32) -> Vec<f64> {
    let d = gram.len().isqrt();
    (0..d).for_each(|k| gram[k * d + k] *= 1.0 + f64::from(share));
    cholesky::factor(&mut gram, d, 0.1 * f64::from(share));
    gram
}

/// A kind of response that is fitted by its likelihood, given a score for each row.
pub trait Likelihood: Sync {
    /// The slope of the log likelihood along each row's score, and the variance of that slope.
    fn residuals(&self, scores: &[f32]) -> (Vec<f32>, Vec<f32>);

    /// The best score that is the same for all rows.
    fn start(&self) -> f32 {
        0.0
    }

    /// For each column, a vector. Their inner products are the information that a baseline absorbs.
    fn absorbed(&self, _scores: &[f32], _columns: &[Vec<f32>]) -> Vec<Vec<f32>> {
        Vec::new()
    }
}

/// The lower triangle of the penalised information, for rows of these weights.
pub fn information(
    columns: &[Vec<f32>],
    of: &dyn Likelihood,
    scores: &[f32],
    weights: &[f32],
) -> Vec<f64> {
    let mut information = cross_products(columns, scores.len(), Some(weights), RIDGE);
    let absorbed = of.absorbed(scores, columns);
    let lost = cross_products(&absorbed, absorbed.first().map_or(0, Vec::len), None, 0.0);
    information.iter_mut().zip(lost).for_each(|(own, lost)| *own -= lost);
    information
}

/// Improves the coefficients of a ridge fit whose scores are `offset` plus the columns' combination.
/// The first column is the constant, and is not penalised.
pub fn newton(columns: &[Vec<f32>], of: &dyn Likelihood, offset: &[f32], coefficients: &mut [f32]) {
    let (n, d) = (columns[0].len(), columns.len());
    for _ in 0..MOST_NEWTON_STEPS {
        let mut scores = combine(columns, coefficients, n);
        update(&mut scores, offset, |a, b| a + b);
        let (errors, mut weights) = of.residuals(&scores);
        update(&mut weights, &errors, |weight, error| weight.max(NEWTON_DAMPING * error * error));
        let penalty = |k: usize| if k == 0 { 0.0 } else { RIDGE * f64::from(coefficients[k]) };
        let gradient: Vec<f64> =
            (0..d).map(|k| f64::from(dot(&columns[k], &errors)) - penalty(k)).collect();
        let mut step = gradient.clone();
        let mut factor = information(columns, of, &scores, &weights);
        cholesky::factor(&mut factor, d, ROUNDING.into());
        cholesky::solve(&factor, d, &mut step);
        coefficients.iter_mut().zip(&step).for_each(|(value, step)| *value += *step as f32);
        if siri_math::vector::dot(&gradient, &step) < NEWTON_TOLERANCE {
            break;
        }
    }
}
