//! Selecting and screening.

use serde::Deserialize;
use serde_json::{Value, json};
use siri::report::{Format, Style, selection, selection_details};
use siri::table::Column;
use siri::{Analysis, Catalogue, Parameters, Response, ScreenOptions, Selector};

use crate::frame::{Frame, Prepared, Reading};
use crate::{Failure, Job, parse};

const PLAIN: Style = Style { format: Format::Text, colour: false };

#[derive(Deserialize)]
struct Select {
    #[serde(flatten)]
    reading: Reading,
    method: String,
    parameters: Parameters,
    seed: u64,
    stability: Option<usize>,
    cv: Option<usize>,
}

/// The analysis, and its JSON as the command prints it. That also has the frame's `columns` that
/// were selected, the `rows` that were used with any `events` and `martingale` residuals,
/// a row of each class in `class_rows`,
/// the `model` as text, and the printed
/// `summary` and `details`.
pub fn select<'a>(
    job: &Job,
    (x, y): (&Frame<'a>, Column<'a>),
    request: Value,
) -> Result<(Analysis, Value), Failure> {
    let Select { reading, method, parameters, seed, stability, cv } = parse(request)?;
    let method = Catalogue::built_in().configure(&method, &parameters)?;
    let selector = Selector::from(method).watched_by(&job.progress);
    let (Prepared { dataset, rows }, mut analysis) =
        x.analysed(y, &reading, |dataset| siri::analyse(dataset, &selector, seed))?;
    let repeat = |subsamples| siri::stability(&dataset, &selector, subsamples, seed, &|| ());
    analysis.stability = stability.map(repeat).transpose()?;
    let validate = |folds| siri::analysis::cross_validate(&dataset, &selector, folds, seed);
    analysis.cv = cv.map(validate).transpose()?;

    let class_row = |class: usize| match &dataset.y {
        Response::Classes(codes) => codes.iter().position(|&code| code == class).map(|at| rows[at]),
        Response::Numeric(_) => None,
    };
    let mut value = serde_json::to_value(&analysis)?;
    value["columns"] = analysis.selected.iter().map(|name| x.place_of(name)).collect();
    value["class_rows"] = (0..analysis.classes.len()).map(class_row).collect();
    value["rows"] = rows.clone().into();
    value["events"] = dataset.events.clone().into();
    value["martingale"] = dataset.events.as_ref().and_then(|_| analysis.residuals()).into();
    value["model"] = analysis.model.as_ref().map(|model| model.to_json()).into();
    value["summary"] = selection(&analysis, PLAIN).into();
    value["details"] = selection_details(&analysis, PLAIN).into();
    Ok((analysis, value))
}

/// What the packages draw: the `effects` of the first selected variables, each with any band, and
/// for a censored time the `survival` by predicted risk.
pub fn drawings(analysis: &Analysis) -> Value {
    const MOST_PANELS: usize = 12;
    let effect = |name: &String| {
        let (dependence, (_, levels)) =
            (analysis.dependence(name, &[])?, analysis.model_input(name)?);
        let (lower, upper) = analysis.band(name).map(|band| (band.lower, band.upper)).unzip();
        Some(json!({
            "variable": name, "levels": levels, "grid": dependence.grid, "curves": dependence.curves,
            "lower": lower, "upper": upper,
        }))
    };
    let effects: Vec<_> = analysis.selected.iter().take(MOST_PANELS).filter_map(effect).collect();
    let curves = analysis.survival_curves().into_iter();
    let survival =
        curves.map(|c| json!({"label": c.label, "times": c.times, "survival": c.survival}));
    json!({"effects": effects, "survival": survival.collect::<Vec<_>>()})
}

#[derive(Deserialize)]
struct Screen {
    #[serde(flatten)]
    reading: Reading,
    top: Option<usize>,
    /// `slices` and `transform`.
    parameters: Parameters,
}

/// The screening's JSON, as the command prints it.
pub fn screen<'a>((x, y): (&Frame<'a>, Column<'a>), request: Value) -> Result<Value, Failure> {
    let Screen { reading, top, parameters } = parse(request)?;
    let options = ScreenOptions::configure(&parameters)?.top(top.unwrap_or(usize::MAX));
    let (_, screening) = x.analysed(y, &reading, |dataset| siri::screen(dataset, &options))?;
    Ok(serde_json::to_value(screening)?)
}

/// A record for each parameter of each built-in method.
pub fn methods() -> Value {
    let catalogue = Catalogue::built_in();
    let records = catalogue.kinds().iter().flat_map(|kind| {
        kind.parameters().into_iter().map(|(name, default, meaning)| {
            let default = siri::study::show_value(&default);
            json!({"method": kind.id(), "parameter": name, "default": default, "meaning": meaning})
        })
    });
    records.collect()
}
