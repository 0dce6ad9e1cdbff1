//! How the fitted model's prediction moves with one predictor, averaged over the others.

use ndarray::{ArrayView1, Axis};
use siri_math::order::{Arrange, quantile, sort_numbers};

use crate::Analysis;
use crate::outcome::{Outputs, Predictor};

/// The points of a curve. A predictor with no more values than this is shown at each.
const GRID_POINTS: usize = 30;
/// The rows that a curve is averaged over: enough to settle its shape.
const ROWS_AVERAGED: usize = 200;
/// A partner with more values is held at its low, middle and high ones.
const FEW_VALUES: usize = 4;
const LOW_MIDDLE_HIGH: [f64; 3] = [0.1, 0.5, 0.9];

/// The partial dependence (Friedman, 2001) of the prediction on one predictor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dependence {
    /// The predictor's values, rising, or the codes of its levels.
    pub grid: Vec<f64>,
    /// The mean prediction at each: one curve, or for classes the probability of each class.
    pub curves: Vec<Vec<f64>>,
}

impl Analysis {
    /// The training values of a predictor that the model reads, before any transform, and its
    /// level labels if it is a category.
    pub fn model_input(&self, name: &str) -> Option<(ArrayView1<'_, f64>, &[String])> {
        let (place, levels) = self.model.as_ref()?.predictor(name)?;
        (place < self.model_inputs.ncols()).then(|| (self.model_inputs.column(place), levels))
    }

    /// A few values of a predictor that show its range: its commonest levels, all its values if
    /// they are few, or else its 10th, 50th and 90th percentiles.
    pub fn typical_values(&self, name: &str) -> Option<Vec<f64>> {
        let (values, levels) = self.model_input(name)?;
        Some(representative(values, !levels.is_empty(), FEW_VALUES, &LOW_MIDDLE_HIGH))
    }

    /// The dependence on one predictor, with the `held` ones fixed at these values. None if the
    /// model does not read them all.
    pub fn dependence(&self, name: &str, held: &[(&str, f64)]) -> Option<Dependence> {
        self.dependence_by_row(name, held, &mut |_| ())
    }

    /// The same, which shows `see` the rows' outputs at each point before they are averaged.
    pub(crate) fn dependence_by_row(
        &self,
        name: &str,
        held: &[(&str, f64)],
        see: &mut dyn FnMut(&Outputs),
    ) -> Option<Dependence> {
        let (model, (values, levels)) = (self.model.as_ref()?, self.model_input(name)?);
        let shares: Vec<f64> =
            (0..GRID_POINTS).map(|k| (k as f64 + 0.5) / GRID_POINTS as f64).collect();
        let grid = representative(values, !levels.is_empty(), GRID_POINTS, &shares);
        let rows: Vec<usize> = (0..self.n).step_by(self.n.div_ceil(ROWS_AVERAGED)).collect();
        let mut x = self.model_inputs.select(Axis(0), &rows);
        for &(partner, value) in held {
            x.column_mut(model.predictor(partner)?.0).fill(value);
        }
        let predictor = Predictor::new(model.inner(), self.classes.len());
        let mut curves = vec![Vec::new(); self.classes.len().max(1)];
        for &value in &grid {
            x.column_mut(model.predictor(name)?.0).fill(value);
            let mut outputs = predictor.outputs(x.view()).ok()?;
            if predictor.scored_classes.is_some() {
                // Such a model gives classes, and no probabilities.
                outputs.mapv_inplace(|score| f64::from(score > 0.5));
            }
            see(&outputs);
            let means = outputs.mean_axis(Axis(0))?;
            curves.iter_mut().zip(means).for_each(|(curve, mean)| curve.push(mean));
        }
        Some(Dependence { grid, curves })
    }

    /// Each training row's response less its prediction or, for a censored time, its martingale
    /// residual. None for classes.
    pub fn residuals(&self) -> Option<Vec<f64>> {
        let (fitted, baseline) = (self.fitted()?, self.model.as_ref()?.baseline());
        let residual = |(row, y): (usize, &f64)| match baseline.zip(self.events.as_ref()) {
            Some((baseline, events)) => {
                f64::from(events[row]) - baseline.cumulative_hazard(*y, fitted[row])
            }
            None => y - fitted[row],
        };
        Some(self.response_values.iter().enumerate().map(residual).collect())
    }

    /// Each training row's predicted number or log hazard. None for classes.
    pub(crate) fn fitted(&self) -> Option<Vec<f64>> {
        let model = self.model.as_ref().filter(|_| self.classes.is_empty())?;
        Some(model.inner().predict(self.model_inputs.view()).ok()?.response.to_numbers())
    }
}

/// Up to `most` distinct values, the commonest for a category, or else the quantiles at `shares`.
fn representative(
    values: ArrayView1<f64>,
    category: bool,
    most: usize,
    shares: &[f64],
) -> Vec<f64> {
    let mut values = values.to_vec();
    sort_numbers(&mut values);
    let mut ties: Vec<&[f64]> = values.chunk_by(|a, b| a == b).collect();
    let mut chosen: Vec<f64> = if category || ties.len() <= most {
        ties.arrange_by_key(|tie| std::cmp::Reverse(tie.len()));
        ties.iter().take(most).map(|tie| tie[0]).collect()
    } else {
        shares.iter().map(|&share| quantile(&values, share)).collect()
    };
    sort_numbers(&mut chosen);
    chosen.dedup();
    chosen
}
