//! Gaussian kernel ridge regression on the relevant columns, for effects that involve more
//! variables at once than the forward model's terms do.

use siri_core::Columns;
use siri_core::model::{Factor, Model, Radial};
use siri_math::cholesky;

use super::coding::{Coding, Link, Values};
use crate::forward::FINAL_CHOOSING_ROWS;
use crate::numeric::ROUNDING;
use crate::numeric::regression::cross_products;
use crate::numeric::vector::{apply, centre, combine, dot, exp, standardized, update};
use crate::problem::Problem;

/// The kernel's time grows with the square of its bumps, and a saved model holds each.
const MOST_BUMPS: usize = 400;
/// From a strong signal to a weak one: the ratio of the noise's variance to the signal's.
pub const BUMP_RIDGES: [f64; 3] = [3.0, 0.5, 0.1];

/// Bumps of one width at the first rows, which span the response evenly.
pub struct Bumps {
    inputs: Vec<Factor>,
    centres: Vec<Vec<f32>>,
    /// For each of [`BUMP_RIDGES`] and each target, the intercept and each bump's weight.
    fits: Vec<Vec<(f32, Vec<f32>)>>,
}

impl Bumps {
    /// A bump falls to e^−`narrowness` at one standard deviation in every column.
    pub fn new(problem: &Problem, columns: &[usize], targets: &Values, narrowness: f64) -> Self {
        let rows = problem.n.min(FINAL_CHOOSING_ROWS);
        let width = (columns.len() as f64 / narrowness).sqrt();
        let input = |&column: &usize| {
            let (mut values, centre, scale) = standardized(&problem.values(column));
            values.truncate(rows);
            apply(&mut values, move |value| value / width as f32);
            (Factor::Linear { column, centre, scale: scale * width }, values)
        };
        let (inputs, values): (Vec<_>, Values) = columns.iter().map(input).unzip();
        let count = if columns.is_empty() { 0 } else { rows.min(MOST_BUMPS) };
        let centres = Vec::from_iter((0..count).map(|row| values.iter().map(|v| v[row]).collect()));
        let mut bumps = Self { inputs, centres, fits: Vec::new() };

        let mut heights = bumps.heights(&values);
        let overlaps = Vec::from_iter(heights.iter().flat_map(|own| &own[..count]).copied());
        let means: Vec<f32> = heights.iter_mut().map(|own| centre(own)).collect();
        let products =
            cross_products(&heights, rows, None, 0.1 * f64::from(ROUNDING) * rows as f64);
        for ridge in BUMP_RIDGES {
            let penalised =
                |(product, overlap): (&f64, &f32)| product + ridge * f64::from(*overlap);
            let mut factor: Vec<f64> = products.iter().zip(&overlaps).map(penalised).collect();
            cholesky::factor(&mut factor, count, ROUNDING.into());
            let fit = |target: &Vec<f32>| {
                let mut target = target[..rows].to_vec();
                let mean = centre(&mut target);
                let mut weights =
                    Vec::from_iter(heights.iter().map(|own| dot(own, &target).into()));
                cholesky::solve(&factor, count, &mut weights);
                let weights = Vec::from_iter(weights.into_iter().map(|weight| weight as f32));
                (mean - dot(&weights, &means), weights)
            };
            bumps.fits.push(targets.iter().map(fit).collect());
        }
        bumps
    }

    /// Each bump's height at each row, from each input's values.
    fn heights(&self, values: &Values) -> Values {
        let height = |centre: &Vec<f32>| {
            let mut distances = vec![0.0; values[0].len()];
            for (values, &centre) in values.iter().zip(centre) {
                update(&mut distances, values, move |sum, value| sum + (value - centre).powi(2));
            }
            apply(&mut distances, |distance| exp(-distance));
            distances
        };
        self.centres.iter().map(height).collect()
    }

    /// The fits at other rows, for each ridge.
    pub fn fits(&self, x: Columns) -> Vec<Values> {
        let values =
            |input: &Factor| x.values(input.column()).iter().map(|&x| input.at(x) as f32).collect();
        let heights = self.heights(&self.inputs.iter().map(values).collect());
        let fit = |&(intercept, ref weights): &(f32, Vec<f32>)| {
            let mut fit = combine(&heights, weights, x.nrows());
            apply(&mut fit, move |value| value + intercept);
            fit
        };
        self.fits.iter().map(|fits| fits.iter().map(fit).collect()).collect()
    }

    pub fn model(&self, ridge: usize, coding: &Coding, link: Link) -> Model {
        let fits = &self.fits[ridge];
        let centre = |centre: &Vec<f32>| centre.iter().map(|&value| value.into()).collect();
        let weights = |bump: usize| coding.weights(link, fits.iter().map(|fit| fit.1[bump]));
        let scores = Radial::new(
            self.inputs.clone(),
            self.centres.iter().map(centre).collect(),
            (0..self.centres.len()).map(weights).collect(),
            coding.intercepts(link, fits.iter().map(|fit| fit.0)),
        );
        Model::Radial { scores, groups: coding.groups.clone() }
    }
}
