//! A fitted model with its names, as versioned JSON.

use std::collections::HashSet;

use ndarray::{Array2, ArrayView2, Axis};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use siri_core::model::{Groups, Model};
use siri_core::{Response, Slicing};
use siri_table::{
    Options, Pick, ResponseColumn, Table, Values, commonest, decode_text, find_label, find_name,
    median,
};

use crate::Error;
use crate::dataset::AnyDataset;
use crate::outcome::{Baseline, Outcome, outcome};
use crate::slice_odds::SliceOdds;

const FORMAT: &str = "siri-model";
/// Version 2 adds categories, the ranges of the slices, and more kinds of model. Version 3 adds
/// the baseline hazard, and only a model that has one is written in it.
const VERSION: u64 = 3;

/// A model that finds its predictors by name, and applies the transform that it was fitted with.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedModel(Content);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Content {
    format: String,
    version: u64,
    method: String,
    response: String,
    /// Empty for a numeric response.
    classes: Vec<String>,
    /// The columns of `model`, in order.
    predictors: Vec<Predictor>,
    model: Model,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    slice_odds: Option<SliceOdds>,
    /// The least and the greatest training response in each slice that gets a probability.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    slice_ranges: Vec<(f64, f64)>,
    /// For a censored time, whose prediction is a log hazard.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    baseline: Option<Baseline>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Predictor {
    name: String,
    /// What fills a gap: for a category, its commonest level.
    median: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    levels: Vec<String>,
}

/// Predictions for the rows of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Predictions {
    /// The predicted numbers or classes.
    pub values: Values,
    /// The class labels, or `slice1` and so on. Empty if the model gives no probabilities.
    pub groups: Vec<String>,
    /// Rows by `groups`.
    pub probabilities: Array2<f64>,
}

impl SavedModel {
    /// The largest file that [`Self::from_json`] takes, in bytes.
    pub const MOST_BYTES: usize = 500_000_000;

    pub(crate) fn new(mut model: Model, dataset: &AnyDataset, method: &str) -> Result<Self, Error> {
        model.check(dataset.names.len())?;
        let columns = model.columns();
        model.renumber(|column| columns.partition_point(|&other| other < column));
        let predictor = |&column: &usize| {
            let levels = dataset.levels.get(&column).cloned().unwrap_or_default();
            let values = dataset.matrix().column(column).to_vec();
            let typical = if levels.is_empty() { median(values) } else { commonest(values) };
            Predictor {
                name: dataset.names[column].clone(),
                median: typical.unwrap_or_default(),
                levels,
            }
        };
        Ok(Self(Content {
            format: FORMAT.into(),
            version: VERSION - 1,
            method: method.into(),
            response: dataset.response.clone(),
            classes: dataset.classes.clone(),
            predictors: columns.iter().map(predictor).collect(),
            model,
            slice_odds: None,
            slice_ranges: Vec::new(),
            baseline: None,
        }))
    }

    /// Makes the probabilities those of these slices. Unless the model has its own for them, they
    /// come from its predictions in training.
    pub(crate) fn add_slices(&mut self, fitted: &Response, slicing: &Slicing) -> Result<(), Error> {
        let Response::Numeric(fitted) = fitted else { return Ok(()) };
        if self.0.model.groups() != Some(slicing.groups()) {
            self.0.slice_odds = Some(SliceOdds::new(fitted, slicing)?);
        }
        self.0.slice_ranges = slicing.bounds().to_vec();
        Ok(())
    }

    pub(crate) fn add_baseline(&mut self, baseline: Baseline) {
        (self.0.version, self.0.baseline) = (VERSION, Some(baseline));
    }

    pub(crate) fn baseline(&self) -> Option<&Baseline> {
        self.0.baseline.as_ref()
    }

    /// Whether it was fitted to censored times. It then predicts a risk score, which is the log hazard
    /// up to a constant.
    pub fn is_censored(&self) -> bool {
        self.0.baseline.is_some()
    }

    /// The probability that each row survives past each time, by Breslow's estimate: rows by `times`.
    /// `x` is as for [`Self::predict`].
    pub fn survival(&self, x: ArrayView2<f64>, times: &[f64]) -> Result<Array2<f64>, Error> {
        let option = siri_math::words::option;
        let Some(baseline) = self.baseline() else {
            let (times, event) = (option("times"), option("event"));
            return Err(Error::Request(format!(
                "{times} needs a model that was fitted with {event}"
            )));
        };
        if let Some(time) =
            times.iter().find(|time| !(f64::MIN..=baseline.follow_up).contains(time))
        {
            return Err(Error::Request(format!(
                "{} has {time}, but the model knows survival only up to {}, the longest time in training",
                option("times"),
                baseline.follow_up
            )));
        }
        let scores = self.0.model.predict(x)?.response.to_numbers();
        let survival =
            |(row, k): (usize, usize)| (-baseline.cumulative_hazard(times[k], scores[row])).exp();
        Ok(Array2::from_shape_fn((x.nrows(), times.len()), survival))
    }

    pub(crate) fn inner(&self) -> &Model {
        &self.0.model
    }

    /// The place of a predictor among [`Self::predictors`], and its level labels.
    pub(crate) fn predictor(&self, name: &str) -> Option<(usize, &[String])> {
        let place = self.0.predictors.iter().position(|predictor| predictor.name == name)?;
        Some((place, &self.0.predictors[place].levels))
    }

    /// The names of the predictors that the model reads, in the order that [`Self::predict`] takes.
    pub fn predictors(&self) -> impl Iterator<Item = &str> {
        self.0.predictors.iter().map(|predictor| predictor.name.as_str())
    }

    /// The id of the method that fitted it.
    pub fn method(&self) -> &str {
        &self.0.method
    }

    /// The class labels, or none for a numeric response.
    pub fn classes(&self) -> &[String] {
        &self.0.classes
    }

    /// What the slice probabilities of [`Self::predict`] are about, if it gives any.
    pub fn describe_slices(&self) -> Option<String> {
        let Content { response, model, slice_odds, slice_ranges, .. } = &self.0;
        let Groups::Slices { means } =
            slice_odds.as_ref().map_or(model, SliceOdds::model).groups()?
        else {
            return None;
        };
        // Seven digits tell slices apart, and hide the last bits of a mean.
        let short = |value: f64| format!("{value:.6e}").parse().unwrap_or(value);
        let slice = |(h, &mean): (usize, &f64)| match slice_ranges.get(h) {
            Some(&(low, high)) => format!("slice{}, {} to {}", h + 1, short(low), short(high)),
            None => format!("slice{}, with mean {}", h + 1, short(mean)),
        };
        let slices: Vec<String> = means.iter().enumerate().map(slice).collect();
        Some(format!(
            "the probabilities are for slices of `{response}` in training: {}",
            slices.join("; ")
        ))
    }

    /// The least and the greatest training response in each slice. An old model has none.
    pub fn slice_ranges(&self) -> &[(f64, f64)] {
        &self.0.slice_ranges
    }

    /// Reads and checks a saved model.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        let foreign = |cause: &str| {
            Error::Model(format!(
                "this is not a saved model ({cause}): `siri select --save` writes one"
            ))
        };
        if bytes.len() > Self::MOST_BYTES {
            return Err(foreign(&format!("it has more than {} bytes", Self::MOST_BYTES)));
        }
        let text = decode_text(bytes).map_err(|_| foreign("it is not text"))?;
        let json: Value =
            serde_json::from_str(&text).map_err(|e| foreign(&format!("as JSON, {e}")))?;
        if json["format"] != FORMAT {
            return Err(foreign(&format!("it lacks \"format\": \"{FORMAT}\"")));
        }
        if let Some(version) =
            json["version"].as_u64().filter(|version| !(1..=VERSION).contains(version))
        {
            return Err(Error::Model(format!(
                "the model's version is {version}, and this program reads 1 to {VERSION}: update \
                 siri, or save the model again"
            )));
        }
        let damaged =
            |cause: String| Error::Model(format!("the model is damaged ({cause}): save it again"));
        let content: Content = serde_json::from_str(&text).map_err(|e| damaged(e.to_string()))?;
        content.check().map_err(damaged)?;
        Ok(Self(content))
    }

    /// The text that [`Self::from_json`] reads back exactly.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.0).expect("a model has only string keys") + "\n"
    }

    /// Sets the reader to give this model's predictors, and its response if `with_response`.
    pub fn prepare(&self, options: &mut Options, with_response: bool) {
        let pick = |p: &Predictor| Pick { name: p.name.clone(), median: p.median };
        options.pick = Some(self.0.predictors.iter().map(pick).collect());
        let categories = self.0.predictors.iter().enumerate().filter(|(_, p)| !p.levels.is_empty());
        options.pick_levels = categories.map(|(place, p)| (place, p.levels.clone())).collect();
        options.categorical = !self.0.classes.is_empty();
        options.response = match with_response {
            true => ResponseColumn::Named(self.0.response.clone()),
            false => ResponseColumn::None,
        };
    }

    /// Predicts the rows of a matrix whose columns have these names, among them the model's.
    pub fn predict_named(
        &self,
        x: ArrayView2<f64>,
        names: &[String],
    ) -> Result<Predictions, Error> {
        let column = |name: &str| {
            let absent = || format!("`names` lacks `{name}`, a column that the model reads");
            find_name(name, names)
                .filter(|&j| j < x.ncols())
                .ok_or_else(|| Error::Request(absent()))
        };
        let columns: Vec<usize> = self.predictors().map(column).collect::<Result<_, _>>()?;
        self.predict(x.select(Axis(1), &columns).view())
    }

    /// Predicts the rows of a matrix of [`Self::predictors`], as [`Self::prepare`] has it read.
    pub fn predict(&self, x: ArrayView2<f64>) -> Result<Predictions, Error> {
        let Content { model, classes, .. } = &self.0;
        let prediction = model.predict(x)?;
        let values = match prediction.response {
            Response::Numeric(values) if values.iter().any(|value| !value.is_finite()) => {
                return Err(Error::Model("the model's predictions overflow: save it again".into()));
            }
            Response::Numeric(values) => Values::Numeric(values),
            Response::Classes(codes) => Values::Classes { labels: classes.clone(), codes },
        };
        let probabilities = match (prediction.probabilities, &self.0.slice_odds, &values) {
            (_, Some(odds), Values::Numeric(values)) => odds.probabilities(values)?,
            (own, ..) => own,
        };
        let probabilities = probabilities.unwrap_or_else(|| Array2::zeros((x.nrows(), 0)));
        let groups = match model.groups() {
            Some(Groups::Classes { codes }) => codes.iter().map(|&c| classes[c].clone()).collect(),
            _ => (1..=probabilities.ncols()).map(|h| format!("slice{h}")).collect(),
        };
        Ok(Predictions { values, groups, probabilities })
    }

    /// The response of a table, and the labels in it that the model does not know.
    pub(crate) fn response_of(
        &self,
        table: &Table,
    ) -> Result<(Box<dyn Outcome>, Vec<String>), Error> {
        let events = table
            .events
            .as_ref()
            .filter(|_| self.is_censored())
            .map(|events| events.observed.clone());
        if self.is_censored() && events.is_none() {
            let option = siri_math::words::option("event");
            return Err(Error::Request(format!("the test data need the column of {option} too")));
        }
        let classes = &self.0.classes;
        let (actual, unknown) = match table.response.as_ref().map(|response| &response.values) {
            Some(Values::Numeric(values)) if classes.is_empty() => {
                (Response::Numeric(values.clone()), Vec::new())
            }
            Some(Values::Classes { labels, codes }) if !classes.is_empty() => {
                let known: Vec<_> = labels.iter().map(|label| find_label(label, classes)).collect();
                let unknown = labels.iter().zip(&known).filter(|(_, code)| code.is_none());
                let codes = codes.iter().map(|&code| known[code].unwrap_or(classes.len()));
                (
                    Response::Classes(codes.collect()),
                    unknown.map(|(label, _)| label.clone()).collect(),
                )
            }
            _ => {
                let kind = if classes.is_empty() { "numbers" } else { "classes" };
                return Err(Error::Request(format!(
                    "the response `{}` must hold {kind}, as it does in the training data",
                    self.0.response
                )));
            }
        };
        Ok((outcome(actual, events, classes.len()), unknown))
    }
}

impl Content {
    fn check(&self) -> Result<(), String> {
        self.model.check(self.predictors.len()).map_err(|error| error.to_string())?;
        if self.slice_odds.as_ref().is_some_and(|odds| !odds.is_sound()) {
            return Err("its slice probabilities do not fit together".into());
        }
        if self.predictors.iter().map(|p| &p.name).collect::<HashSet<_>>().len()
            < self.predictors.len()
        {
            return Err("a predictor is named twice".into());
        }
        if self
            .baseline
            .as_ref()
            .is_some_and(|baseline| !baseline.is_sound() || !self.classes.is_empty())
        {
            return Err("its baseline hazard is not one that rises with time".into());
        }
        let codes = class_codes(&self.model);
        let labelled = codes.iter().all(|&code| code < self.classes.len());
        if !labelled || codes.is_empty() != self.classes.is_empty() {
            return Err("its classes do not match its labels".into());
        }
        Ok(())
    }
}

/// The classes that a model can predict: none, if it predicts numbers.
fn class_codes(model: &Model) -> &[usize] {
    match (model, model.groups()) {
        (_, Some(Groups::Classes { codes })) => codes,
        (Model::Indicator { codes, .. }, _) => codes,
        (Model::Transformed { model, .. } | Model::Expanded { model, .. }, _) => class_codes(model),
        _ => &[],
    }
}
