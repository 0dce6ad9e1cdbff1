//! Which variables of a large set get the full model, and which only a trend.

use siri_math::order::top;

use super::{Shape, Term, Variable};
use crate::numeric::regression::{least_squares, t_squares};
use crate::numeric::vector::{centre, combine, difference, dot, map, product, standardize};
use crate::problem::Problem;
use crate::tuning::{EXPECTED_TREND, IDLE_COMPLEXITY, PLAIN_COMPLEXITY, TERM_CHOOSING_ROWS};

/// The *leaders* may have curves and interactions, and multiply probes. The *background* is the
/// trend of each other variable, and the levels of each category.
#[derive(Default)]
pub struct Roles<'a> {
    /// The leaders in order of entry, then the others.
    pub all: Vec<&'a Variable>,
    /// The place that each of `all` had in the set.
    pub places: Vec<usize>,
    /// Places in `all` of the leaders, those least like a plain trend first.
    pub ranked: Vec<usize>,
    /// How many variables show a trend and nothing more.
    pub plain_trends: usize,
}

impl<'a> Roles<'a> {
    pub fn new(problem: &Problem, variables: &[&'a Variable], most_leaders: usize) -> Self {
        let complexity = complexity(problem, variables);
        let mut ranked = top(&complexity, most_leaders);
        ranked.retain(|&k| variables.len() <= most_leaders || complexity[k] >= PLAIN_COMPLEXITY);
        let (mut places, others): (Vec<_>, Vec<_>) =
            (0..variables.len()).partition(|place| ranked.contains(place));
        let ranked = ranked.iter().map(|place| places.partition_point(|p| p < place)).collect();
        places.extend(others);
        let is_plain =
            |&place: &usize| complexity[place] < PLAIN_COMPLEXITY && !variables[place].is_category;
        let plain_trends = (0..variables.len()).filter(is_plain).count();
        let all = places.iter().map(|&place| variables[place]).collect();
        Self { all, places, ranked, plain_trends }
    }

    pub fn leaders(&self) -> &[&'a Variable] {
        &self.all[..self.ranked.len()]
    }

    /// The terms of the background, with trends in this shape.
    pub fn background(&self, trend: Shape) -> Vec<Term> {
        let mut terms = Vec::new();
        for (place, variable) in self.all.iter().enumerate() {
            if variable.is_category {
                terms.extend(variable.levels.iter().skip(1).map(|&level| vec![(place, level)]));
            } else if place >= self.ranked.len() {
                terms.push(vec![(place, variable.place(trend).unwrap_or(0))]);
            }
        }
        terms
    }

    /// The background's values, and what they leave of a target for the leaders to explain.
    pub fn split(&self, target: &[f32], trend: Shape) -> (Vec<Vec<f32>>, Vec<f32>) {
        let values = |term: &Term| self.all[term[0].0].factors[term[0].1].values.clone();
        let background: Vec<Vec<f32>> = self.background(trend).iter().map(values).collect();
        if background.is_empty() {
            return (background, target.to_vec());
        }
        let ones = vec![1.0; target.len()];
        let numeric = self.leaders().iter().filter(|variable| !variable.is_category);
        let columns = background.iter().map(Vec::as_slice).chain(numeric.map(|v| v.trend(trend)));
        let weights = least_squares(&Vec::from_iter(columns.chain([&ones[..]])), target, None);
        let rest = difference(target, &combine(&background, &weights, target.len()));
        (background, rest)
    }
}

/// For each variable, the largest χ² of a curve, a product or an effect on the spread against the
/// residuals of a linear fit. A variable with no trend must have been selected for something else,
/// so it gets a start.
fn complexity(problem: &Problem, variables: &[&Variable]) -> Vec<f64> {
    let (d, rows) = (variables.len(), problem.n.min(TERM_CHOOSING_ROWS));
    let scores: Vec<&[f32]> = variables.iter().map(|variable| &variable.scores[..]).collect();
    let (mut trends, mut largest) = (vec![0.0_f64; d], vec![0.0_f32; d]);
    for target in problem.targets().into_iter().filter(|_| d > 0) {
        let (t_squares, mut residuals) = t_squares(&scores, target);
        trends.iter_mut().zip(t_squares).for_each(|(trend, own)| *trend = trend.max(own));
        residuals.truncate(rows);
        standardize(&mut residuals);
        let mut magnitudes = map(&residuals, f32::abs);
        standardize(&mut magnitudes);
        let chi_square = |a: &[f32], b: &[f32]| dot(a, b).powi(2) / rows as f32;
        for (a, variable) in variables.iter().enumerate() {
            let mut own = chi_square(&magnitudes, &variable.scores);
            for factor in &variable.factors {
                own = own.max(chi_square(&residuals, &factor.values));
            }
            let mut weighted = product(&residuals, scores[a]);
            centre(&mut weighted);
            largest[a] = largest[a].max(own);
            for b in 0..a {
                let pair = chi_square(&weighted, scores[b]) - 2.0 * (d as f32).ln();
                (largest[a], largest[b]) = (largest[a].max(pair), largest[b].max(pair));
            }
        }
    }
    (0..d)
        .map(|k| {
            f64::from(largest[k]) + IDLE_COMPLEXITY * (1.0 - trends[k] / EXPECTED_TREND).max(0.0)
        })
        .collect()
}
