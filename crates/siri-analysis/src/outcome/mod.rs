//! What differs between kinds of response. A new kind is one file here.

mod classes;
mod numbers;
mod times;

use ndarray::{Array2, ArrayView2};
use siri_core::Response;
use siri_core::model::{Groups, Model, Prediction};
use siri_math::product::inner_products;
pub(crate) use times::{Baseline, Times};

use crate::{Error, Loss};

/// Rows by the predicted number, the log hazard, or the probability of each class.
pub(crate) type Outputs = Array2<f64>;

/// The observed response of some rows.
pub(crate) trait Outcome: Sync {
    /// What [`Errors::error`] measures.
    fn loss(&self) -> Loss;

    fn errors(&self, outputs: &Outputs) -> Errors;

    /// A smooth loss of the outputs, which importances share out.
    fn deviance(&self, outputs: &Outputs) -> f64;

    /// The outputs of a model with no predictors that was fitted to this response, for so many rows.
    fn uninformed(&self, rows: usize) -> Outputs;

    /// The least deviance with no predictors.
    fn null_deviance(&self, rows: usize) -> f64 {
        self.deviance(&self.uninformed(rows))
    }

    /// Each row's output on the scale where effects add. None if it is not one number.
    fn linear_scores(&self, outputs: &Outputs) -> Option<Vec<f64>> {
        Some(outputs.column(0).to_vec())
    }

    /// How many rows of numbers would say about as much.
    fn worth(&self) -> usize;

    /// The derivatives of the log likelihood at these linear scores, by the slope of each feature.
    fn derivatives(&self, scores: &[f64], features: &[Vec<f64>]) -> Derivatives;
}

/// How wrong some predictions are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    /// A mean over the rows, or over their pairs. None if there is no pair.
    pub error: Option<f64>,
    pub auc: Option<f64>,
    pub log_loss: Option<f64>,
}

pub(crate) struct Derivatives {
    pub log_likelihood: f64,
    /// For each feature, each row's part in the gradient.
    pub parts: Vec<Vec<f64>>,
    /// For each feature, values whose products over some rows give those rows' information.
    pub roots: Vec<Vec<f64>>,
    /// Minus the second derivatives, row by row.
    pub information: Vec<f64>,
}

impl Derivatives {
    /// For a generalised linear model with its natural link.
    fn of_glm(
        log_likelihood: f64,
        residuals: &[f64],
        weights: &[f64],
        features: &[Vec<f64>],
    ) -> Self {
        let roots = scaled(features, &Vec::from_iter(weights.iter().map(|weight| weight.sqrt())));
        Self {
            log_likelihood,
            parts: scaled(features, residuals),
            information: gram(&roots),
            roots,
        }
    }
}

fn scaled(features: &[Vec<f64>], by: &[f64]) -> Vec<Vec<f64>> {
    features.iter().map(|values| values.iter().zip(by).map(|(a, b)| a * b).collect()).collect()
}

pub(crate) fn gram(columns: &[impl AsRef<[f64]>]) -> Vec<f64> {
    let columns: Vec<&[f64]> = columns.iter().map(AsRef::as_ref).collect();
    inner_products(&columns, &columns)
}

/// The outcome of a response. Class codes from `classes` up stand for labels that no model knows.
pub(crate) fn outcome(y: Response, events: Option<Vec<bool>>, classes: usize) -> Box<dyn Outcome> {
    match (y, events) {
        (Response::Numeric(times), Some(events)) => Box::new(Times::new(times, events)),
        (Response::Numeric(values), None) => Box::new(numbers::Numbers(values)),
        (Response::Classes(codes), _) => Box::new(classes::Classes { codes, count: classes }),
    }
}

/// A model as a source of [`Outputs`].
pub(crate) struct Predictor {
    model: Model,
    classes: usize,
    /// The two classes of a least-squares score, which is not a probability: it may leave 0 to 1.
    pub scored_classes: Option<[usize; 2]>,
}

impl Predictor {
    pub fn new(model: &Model, classes: usize) -> Self {
        fn uncut(model: &mut Model) -> Option<[usize; 2]> {
            match model {
                Model::Transformed { model, .. } | Model::Expanded { model, .. } => uncut(model),
                Model::Indicator { score, codes } => {
                    let codes = *codes;
                    *model = Model::Regression { score: score.clone() };
                    Some(codes)
                }
                _ => None,
            }
        }
        let mut model = model.clone();
        Self { scored_classes: uncut(&mut model), model, classes }
    }

    pub fn outputs(&self, x: ArrayView2<f64>) -> Result<Outputs, Error> {
        Ok(self.of(self.model.predict(x)?))
    }

    /// The same with a column, if there is one, set to each of some values.
    pub fn outputs_at(
        &self,
        x: ArrayView2<f64>,
        column: Option<usize>,
        values: &[f64],
    ) -> Result<Vec<Outputs>, Error> {
        let Some(column) = column else { return Ok(vec![self.outputs(x)?; values.len()]) };
        Ok(self.model.predict_at(x, column, values)?.into_iter().map(|own| self.of(own)).collect())
    }

    fn of(&self, prediction: Prediction) -> Outputs {
        let mut outputs = Array2::zeros((prediction.response.rows(), self.classes.max(1)));
        match (prediction.probabilities, self.model.groups()) {
            (Some(probabilities), Some(Groups::Classes { codes })) => {
                for (&code, column) in codes.iter().zip(probabilities.columns()) {
                    outputs.column_mut(code).assign(&column);
                }
            }
            _ => {
                let values = ndarray::Array1::from(prediction.response.to_numbers());
                let [first, second] = self.scored_classes.unwrap_or([0, 0]);
                outputs.column_mut(first).assign(&(1.0 - &values));
                outputs.column_mut(second).assign(&values);
            }
        }
        outputs
    }

    pub fn errors(&self, x: ArrayView2<f64>, outcome: &dyn Outcome) -> Result<Errors, Error> {
        let errors = outcome.errors(&self.outputs(x)?);
        Ok(Errors { log_loss: errors.log_loss.filter(|_| self.scored_classes.is_none()), ..errors })
    }
}
