//! A flexible regression on the selected variables, which gives their effects standard errors.
//!
//! A selector's own model is shrunk, and its terms were chosen. This one is neither. Its errors come
//! from a jackknife over blocks of rows, so they hold under unequal variance and dependent rows.

use ndarray::{Array2, Axis};
use siri_core::{Data, Folds};
use siri_math::cholesky;
use siri_math::distribution::student_upper_quantile;
use siri_math::vector::{add_scaled, dot, mean, sum};

use super::basis::{self, Feature};
use crate::outcome::{Derivatives, Outcome, gram, outcome};

/// Enough blocks for a standard error that is good to 7%.
const BLOCKS: usize = 100;
/// The blocks of a series must be long, so that neighbouring ones are nearly independent.
const BLOCKS_OF_A_SERIES: usize = 10;
/// A larger table is thinned to this many rows, which widens its intervals but keeps them quick.
const MOST_ROWS: usize = 10_000;
/// Far too small to shrink a slope. It keeps those of separated classes or a lone level finite.
const RIDGE: f64 = 1e-4;
const MOST_STEPS: usize = 50;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Refit {
    /// The variables, block after block.
    x: Array2<f64>,
    features: Vec<Feature>,
    slopes: Vec<f64>,
    /// The rows of each block, and what they add to the slopes.
    blocks: Vec<(std::ops::Range<usize>, Vec<f64>)>,
}

impl Refit {
    /// `interactions` hold places in `columns`. None if the rows are too few for so many variables.
    pub fn new(
        data: &Data,
        columns: &[usize],
        interactions: &[Vec<usize>],
        seed: u64,
    ) -> Option<Self> {
        let mut rows: Vec<usize> = (0..data.n().min(MOST_ROWS)).collect();
        let kept = rows.len();
        rows.iter_mut().for_each(|row| *row = *row * data.n() / kept);
        let count =
            if data.groups().is_none() && data.is_series() { BLOCKS_OF_A_SERIES } else { BLOCKS };
        let folds = Folds::of_rows(data, &rows, count, seed).ok()?;
        let members = siri_math::order::by_group(folds.of_row());
        let rows: Vec<usize> = members.iter().flatten().map(|&place| rows[place]).collect();

        let x = data.columns().select(columns).select(Axis(0), &rows);
        let is_category: Vec<bool> = columns.iter().map(|j| data.factors().contains(j)).collect();
        let events = data.events().map(|events| rows.iter().map(|&row| events[row]).collect());
        let outcome = outcome(data.y().subset(&rows), events, 2);
        let features = basis::features(x.view(), &is_category, interactions, outcome.worth())?;
        let values: Vec<_> =
            features.iter().map(|feature| basis::values(feature, x.view())).collect();
        let (slopes, at_best) = maximise(&*outcome, &values, rows.len())?;

        let mut start = 0;
        let block = |members: &Vec<usize>| {
            let own = start..start + members.len();
            start = own.end;
            // One Newton step from the fit to all rows towards the fit without these.
            let roots: Vec<&[f64]> = at_best.roots.iter().map(|root| &root[own.clone()]).collect();
            let mut others = at_best.information.clone();
            add_scaled(&mut others, -1.0, &gram(&roots));
            let gradient = at_best.parts.iter().map(|part| sum(&part[own.clone()])).collect();
            (own, solve(others, gradient))
        };
        let blocks: Vec<_> = members.iter().map(block).collect();
        (blocks.len() > 2).then_some(Self { x, features, slopes, blocks })
    }

    /// Σ weight · (the mean linear score with `variable` at value), and the half-width of its 95%
    /// interval. The weights sum to zero.
    pub fn contrast(&self, variable: usize, weighted_values: &[(f64, f64)]) -> (f64, f64) {
        let rows = self.x.nrows();
        let (mut weights, mut of_row) = (vec![0.0; self.features.len()], vec![0.0; rows]);
        for (k, feature) in self.features.iter().enumerate() {
            let Some(own) = feature.iter().find(|curve| curve.variable == variable) else {
                continue;
            };
            weights[k] = weighted_values.iter().map(|&(x, weight)| weight * own.at(x)).sum();
            if feature.len() > 1 {
                let partners = basis::values(
                    feature.iter().filter(|curve| curve.variable != variable),
                    self.x.view(),
                );
                add_scaled(&mut of_row, weights[k] * self.slopes[k], &partners);
                weights[k] *= mean(&partners);
            }
        }
        // An effect that depends on partners also varies with the rows that it is averaged over.
        let centre = mean(&of_row);
        let square = |(own, shift): &(std::ops::Range<usize>, Vec<f64>)| {
            let sampling = (sum(&of_row[own.clone()]) - centre * own.len() as f64) / rows as f64;
            (dot(&weights, shift) + sampling).powi(2)
        };
        let error = self.blocks.iter().map(square).sum::<f64>().sqrt();
        let freedom = (self.blocks.len() - 1) as f64;
        (dot(&weights, &self.slopes), error * student_upper_quantile(0.025, freedom))
    }
}

/// Newton's method, with halved steps where a whole one does harm.
pub(crate) fn maximise(
    outcome: &dyn Outcome,
    features: &[Vec<f64>],
    rows: usize,
) -> Option<(Vec<f64>, Derivatives)> {
    let at = |slopes: &[f64]| {
        let mut found = outcome.derivatives(&linear_scores(features, slopes, rows), features);
        found.log_likelihood -= 0.5 * RIDGE * dot(slopes, slopes);
        found
    };
    let mut slopes = vec![0.0; features.len()];
    let mut best = at(&slopes);
    let tolerance = 1e-9 * best.log_likelihood.abs();
    for _ in 0..MOST_STEPS {
        let mut gradient: Vec<f64> = best.parts.iter().map(|part| sum(part)).collect();
        add_scaled(&mut gradient, -RIDGE, &slopes);
        let step = solve(best.information.clone(), gradient.clone());
        if dot(&step, &gradient) <= tolerance {
            return Some((slopes, best));
        }
        let tried = (0..20).map(|halvings| {
            let mut next = slopes.clone();
            add_scaled(&mut next, 0.5_f64.powi(halvings), &step);
            let found = at(&next);
            (next, found)
        });
        (slopes, best) = { tried }.find(|next| next.1.log_likelihood > best.log_likelihood)?;
    }
    None
}

pub(crate) fn linear_scores(features: &[Vec<f64>], slopes: &[f64], rows: usize) -> Vec<f64> {
    let mut scores = vec![0.0; rows];
    features.iter().zip(slopes).for_each(|(values, &slope)| add_scaled(&mut scores, slope, values));
    scores
}

fn solve(mut information: Vec<f64>, mut gradient: Vec<f64>) -> Vec<f64> {
    let order = gradient.len();
    (0..order).for_each(|k| information[k * order + k] += RIDGE);
    cholesky::factor(&mut information, order, 0.0);
    cholesky::solve(&information, order, &mut gradient);
    gradient
}
