//! Predicting from a saved model.

use serde_json::{Value, json};
use siri::SavedModel;
use siri::ndarray::Array2;
use siri::table::{Values, find_name};

use crate::Failure;
use crate::frame::{Frame, is_loss, options};

/// The predicted `values` and the `probabilities` of the `groups`, row by row, for the `rows` that
/// the rule for missing values keeps. A class is given by its place in `classes`. If each slice
/// holds one value, those are the `slice_values`. `survival` is at the `times`, row by row.
pub fn predict(model: &[u8], x: &Frame, missing: &str, times: &[f64]) -> Result<Value, Failure> {
    let model = SavedModel::from_json(model)?;
    let place = |name: &str| {
        let place = find_name(name, &x.names).or_else(|| x.place_of(&name.into()));
        place.ok_or_else(|| {
            Failure::Input(format!("the new data lack `{name}`, which the model reads"))
        })
    };
    let places: Vec<_> = model.predictors().map(place).collect::<Result<_, Failure>>()?;
    let mut options = options(missing)?;
    model.prepare(&mut options, false);
    let (values, rows, notices) = match places.is_empty() || x.rows == 0 {
        true => (Array2::zeros((x.rows, places.len())), (0..x.rows).collect(), Vec::new()),
        false => {
            x.read(&places, &[], &options).map(|table| (table.x, table.positions, table.notices))?
        }
    };
    let predictions = model.predict(values.view())?;
    let survival = (!times.is_empty()).then(|| model.survival(values.view(), times)).transpose()?;
    let slice_values: Option<Vec<_>> =
        model.slice_ranges().iter().map(|&(low, high)| (low == high).then_some(low)).collect();
    let warnings = notices.iter().filter(|notice| is_loss(notice));
    Ok(json!({
        "values": match predictions.values {
            Values::Numeric(values) => json!(values),
            Values::Classes { codes, .. } => json!(codes),
        },
        "rows": rows,
        "slice_values": slice_values,
        "survival": survival.iter().flatten().collect::<Vec<_>>(),
        "classes": model.classes(),
        "groups": predictions.groups,
        "probabilities": predictions.probabilities.iter().collect::<Vec<_>>(),
        "warnings": warnings.map(ToString::to_string).collect::<Vec<_>>(),
    }))
}
