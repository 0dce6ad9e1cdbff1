//! How well a fit predicts the rows that it did not see.

use serde::{Deserialize, Serialize};
use siri_core::{Fit, Response};

use super::{Replicate, ridge};
use crate::classes::codes_like;

/// A fit's errors on the test rows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TestScores {
    /// The mean squared error, for a numeric response.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mse: Option<f64>,
    /// The mean absolute error, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mae: Option<f64>,
    /// `mse` / σ², where `snr` sets σ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative_error: Option<f64>,
    /// The mean squared distance from the true mean of y, where that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model_error: Option<f64>,
    /// The share of wrong classes, for classes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
    /// Harrell's concordance of the predicted risks, for censored times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub concordance: Option<f64>,
    /// Whether the method has no model, so that a ridge refit on its variables predicted.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub refit: bool,
}

impl TestScores {
    /// None if there are no test rows.
    pub(crate) fn new(
        replicate: &Replicate,
        fit: &Fit,
        predicted: Option<Response>,
        means: Option<&[f64]>,
    ) -> Result<Option<Self>, String> {
        let (sample, y) = (&replicate.sample, &replicate.response);
        let Some(test) = &sample.test else { return Ok(None) };
        let mut scores =
            Self { refit: predicted.is_none() && fit.model.is_none(), ..Self::default() };
        let predicted = match (predicted, &fit.model) {
            (Some(predicted), _) => predicted,
            (None, Some(model)) => {
                model.predict(test.x.view()).map_err(|error| error.to_string())?.response
            }
            // A ridge refit would take censored times for observed ones.
            (None, None) if test.events.is_some() => return Ok(None),
            (None, None) => ridge::refit(sample, y, &fit.selected, test),
        };
        let (predicted, rows) = (predicted.to_numbers(), test.y.len());
        if predicted.len() != rows {
            return Err(format!("there are {} predictions for {rows} rows", predicted.len()));
        }
        let mean = |actual: &[f64], loss: fn(f64) -> f64| {
            let losses =
                predicted.iter().zip(actual).map(|(predicted, actual)| loss(predicted - actual));
            let mean = losses.sum::<f64>() / rows as f64;
            if mean.is_finite() {
                Ok(Some(mean))
            } else {
                Err("a prediction is not finite, or is far too large")
            }
        };
        if let Some(events) = &test.events {
            mean(&test.y, f64::abs)?;
            scores.concordance = siri_math::concordance::concordance(&test.y, events, &predicted);
        } else if let Response::Classes(_) = y {
            let actual = codes_like(&test.y, &sample.y, y);
            scores.error = mean(&actual, |gap| f64::from(gap != 0.0))?;
        } else {
            (scores.mse, scores.mae) = (mean(&test.y, |gap| gap * gap)?, mean(&test.y, f64::abs)?);
            scores.model_error = means.map_or(Ok(None), |means| mean(means, |gap| gap * gap))?;
            scores.relative_error =
                scores.mse.zip(sample.noise_variance).map(|(mse, noise)| mse / noise);
        }
        Ok(Some(scores))
    }
}
