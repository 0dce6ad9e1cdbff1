//! Which variables of a large set get the full model, and which only a trend.

use siri_math::order::{Arrange, top};

use super::terms::{CORE, Expansion, MOST_LEADERS, Term, evaluate};
use super::{FINAL_CHOOSING_ROWS, Shape, Variable};
use crate::numeric::regression::{least_squares, t_squares};
use crate::numeric::vector::{centre, combine, difference, dot, dots, map, product, standardize};
use crate::problem::Problem;

/// Terms are chosen on at most this many rows, for speed. Their coefficients use all.
pub const TERM_CHOOSING_ROWS: usize = 2000;
/// A variable that was selected for its trend has about this t², or more.
const EXPECTED_TREND: f64 = 9.0;
/// Nearly every plain trend has a complexity below this.
const PLAIN_COMPLEXITY: f64 = 13.0;
/// In a larger selection, only this many variables are given more than a trend.
pub const MOST_DESCRIBED: usize = 48;

/// The *leaders* may have curves and interactions, and multiply probes. The *background* is the
/// trend of each other variable, the levels of each category, and any clear product of two
/// variables that the leaders' terms do not cover.
#[derive(Default)]
pub struct Roles<'a> {
    /// Those least like a plain trend come first, so the order of entry plays no part.
    pub all: Vec<&'a Variable>,
    /// The place that each of `all` had in the set.
    pub places: Vec<usize>,
    /// The places in the set of the variables that show a trend and nothing more.
    pub plain_trends: Vec<usize>,
    leaders: usize,
    products: Vec<Term>,
}

impl<'a> Roles<'a> {
    pub fn new(problem: &Problem, variables: &[&'a Variable], most_leaders: usize) -> Self {
        let (complexity, mut pairs) = complexity(problem, variables);
        let (d, places) = (variables.len(), top(&complexity, variables.len()));
        let complex = places.partition_point(|&k| complexity[k] >= PLAIN_COMPLEXITY);
        let leaders = if d <= most_leaders { d } else { complex.min(most_leaders) };
        let all = Vec::from_iter(places.iter().map(|&place| variables[place]));
        let plain_trends =
            places[complex..].iter().copied().filter(|&k| !variables[k].is_category).collect();

        pairs.arrange_by(|a, b| b.0.total_cmp(&a.0));
        let rank = |place: usize| places.iter().position(|&own| own == place).unwrap_or(0);
        let ranks = pairs.into_iter().map(|(_, pair)| pair.map(rank));
        let beyond = ranks.filter(|pair| pair[0].max(pair[1]) >= leaders.min(MOST_LEADERS));
        let products = beyond.take(d).map(|[a, b]| vec![(a.min(b), 0), (a.max(b), 0)]).collect();
        Self { all, places, plain_trends, leaders, products }
    }

    pub fn leaders(&self) -> &[&'a Variable] {
        &self.all[..self.leaders]
    }

    pub fn core(&self) -> &[&'a Variable] {
        &self.all[..self.leaders.min(CORE)]
    }

    /// The terms of the background, with trends in this shape.
    pub fn background(&self, trend: Shape) -> Vec<Term> {
        let mut terms = self.products.clone();
        for (place, variable) in self.all.iter().enumerate() {
            if variable.is_category {
                terms.extend(variable.levels.iter().skip(1).map(|&level| vec![(place, level)]));
            } else if place >= self.leaders {
                terms.push(vec![(place, variable.place(trend).unwrap_or(0))]);
            }
        }
        terms
    }

    /// The terms of a final model: the `most` that the leaders earn on many rows, and the background.
    pub fn final_terms(&self, target: &[f32], trend: Shape, most: usize) -> Vec<Term> {
        let (leaders, (_, rest)) = (self.leaders(), self.split(target, trend));
        let chosen = Expansion::select_up_to(
            leaders,
            leaders.len(),
            &rest[..rest.len().min(FINAL_CHOOSING_ROWS)],
            most,
        );
        [chosen.terms, self.background(trend)].concat()
    }

    /// The background's values, and what they leave of a target for the leaders to explain.
    pub fn split(&self, target: &[f32], trend: Shape) -> (Vec<Vec<f32>>, Vec<f32>) {
        let values = |term: &Term| evaluate(&self.all, term, target.len());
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
/// residuals of a linear fit; and the pairs whose product has a clear one. A variable with no trend
/// must have been selected for something else, so it gets a start.
fn complexity(problem: &Problem, variables: &[&Variable]) -> (Vec<f64>, Vec<(f32, [usize; 2])>) {
    let (d, rows) = (variables.len(), problem.n.min(TERM_CHOOSING_ROWS));
    let scores: Vec<&[f32]> = variables.iter().map(|variable| &variable.scores[..]).collect();
    let (mut trends, mut largest, mut pairs) = (vec![0.0_f64; d], vec![0.0_f32; d], Vec::new());
    for target in problem.targets().into_iter().filter(|_| d > 0) {
        let (t_squares, mut residuals) = t_squares(&scores, target);
        trends.iter_mut().zip(t_squares).for_each(|(trend, own)| *trend = trend.max(own));
        residuals.truncate(rows);
        standardize(&mut residuals);
        let mut magnitudes = map(&residuals, f32::abs);
        standardize(&mut magnitudes);
        let chi_square = |product: f32| product * product / rows as f32;
        for (a, variable) in variables.iter().enumerate() {
            let mut own = dots(&residuals, variable.factors.iter().map(|own| &own.values[..]));
            own.push(dot(&magnitudes, &variable.scores));
            largest[a] = own.into_iter().map(chi_square).fold(largest[a], f32::max);
            let mut weighted = product(&residuals, scores[a]);
            centre(&mut weighted);
            for (b, product) in dots(&weighted, scores[..a].iter().copied()).into_iter().enumerate()
            {
                let pair = chi_square(product) - 2.0 * (d as f32).ln();
                (largest[a], largest[b]) = (largest[a].max(pair), largest[b].max(pair));
                pairs.extend((f64::from(pair) > PLAIN_COMPLEXITY).then_some((pair, [a, b])));
            }
        }
    }
    let start = |k: usize| 2.0 * (EXPECTED_TREND - trends[k]).max(0.0);
    ((0..d).map(|k| f64::from(largest[k]) + start(k)).collect(), pairs)
}
