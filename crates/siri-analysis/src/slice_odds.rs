//! Slice probabilities from the number that a model predicts.

use ndarray::{Array2, Axis, aview1};
use serde::{Deserialize, Serialize};
use siri_core::model::{Groups, Model};
use siri_core::{Error, Scanner, Sets, Slicing};

/// The inverse model with the prediction as its one variable: normal within each slice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SliceOdds {
    /// Predictions are held to the training range, beyond which the widest slice would always win.
    range: (f64, f64),
    model: Model,
}

impl SliceOdds {
    pub fn new(fitted: &[f64], slicing: &Slicing) -> Result<Self, Error> {
        let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
        let range = fitted.iter().fold((f64::MAX, f64::MIN), widen);
        let columns = if range.0 < range.1 { vec![0] } else { Vec::new() };
        let scanner = Scanner::new(aview1(fitted).insert_axis(Axis(1)), slicing)?;
        Ok(Self { range, model: Model::inverse(&scanner, &Sets::new(Vec::new(), columns, 0))? })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn is_sound(&self) -> bool {
        self.range.0 <= self.range.1
            && self.model.check(1).is_ok()
            && matches!(self.model.groups(), Some(Groups::Slices { .. }))
    }

    /// Predictions by slices.
    pub fn probabilities(&self, predicted: &[f64]) -> Result<Option<Array2<f64>>, Error> {
        let held = aview1(predicted).mapv(|value| value.clamp(self.range.0, self.range.1));
        Ok(self.model.predict(held.insert_axis(Axis(1)).view())?.probabilities)
    }
}
