//! A function in Python or R as a method, or as a metric.

use std::sync::OnceLock;

use ndarray::{ArrayView2, Axis, aview1};
use serde_json::{Map, Value, json};
use siri_core::model::Expansion;
use siri_core::{Context, Data, Error, Fit, Method, Response};
use siri_methods::OnIndicators;

use super::reply::{self, Columns};
use super::workers::{Workers, small_seed};
use super::{Answer, Mark};
use crate::Parameters;

/// One call of a function, on columns that may be indicators.
struct Call<'a> {
    workers: &'a Workers,
    parameters: &'a Parameters,
    /// The marks that its signature names.
    reads: &'a [Mark],
    new_rows: Option<ArrayView2<'a, f64>>,
    predictions: OnceLock<Response>,
}

/// The fit and, if there are new rows and the function gave a `predict`, its predictions.
pub fn call(
    workers: &Workers,
    parameters: &Parameters,
    (data, context): (&Data, &Context),
    new_rows: Option<ArrayView2<f64>>,
) -> Result<Answer, String> {
    let marks = Mark::of(data);
    let mut reads = if marks.is_empty() { Vec::new() } else { workers.signature()? };
    reads.retain(|mark| !parameters.contains_key(mark.name()));
    let mut ignored = Mark::ignored(&marks, &reads, "give the function an argument `event`")?;
    let expands = ignored.contains(&Mark::Categories);
    ignored.retain(|&mark| mark != Mark::Categories);

    let expansions =
        expands.then(|| Expansion::of(data)).transpose().map_err(|error| error.to_string())?;
    let expanded = expansions.zip(new_rows).map(|(expansions, x)| Expansion::apply(&expansions, x));
    let new_rows = expanded.as_ref().map(|x| x.view()).or(new_rows.map(|x| x.reborrow()));
    let call = Call { workers, parameters, reads: &reads, new_rows, predictions: OnceLock::new() };
    let fit =
        if expands { OnIndicators(&call).fit(data, context) } else { call.fit(data, context) };
    let fit = fit.map_err(|error| match error {
        Error::Failed(problem) => problem,
        other => other.to_string(),
    })?;
    Ok(Answer { fit, predictions: call.predictions.into_inner(), ignored })
}

impl Method for Call<'_> {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.ask(data, small_seed(context.seed)).map_err(Error::Failed)
    }
}

impl Call<'_> {
    fn ask(&self, data: &Data, seed: u32) -> Result<Fit, String> {
        let (first, reads) =
            (self.workers.language.first_column(), |mark| self.reads.contains(&mark));
        let classes = match data.y() {
            Response::Classes(codes) => Some(distinct(codes)),
            Response::Numeric(_) => None,
        };
        let numbers = |y: &Response| match (y, &classes) {
            (Response::Classes(codes), Some(classes)) => places(codes, classes, 0),
            _ => y.to_numbers(),
        };
        let y = numbers(data.y());
        let groups = data.groups().filter(|_| reads(Mark::Groups));
        let groups = groups.map(|groups| places(groups, &distinct(groups), first));
        let event =
            data.events().map(|events| Vec::from_iter(events.iter().map(|&it| f64::from(it))));
        let validation = data.validation().filter(|_| reads(Mark::Validation));
        let validation = validation.map(|(x, y)| (x, numbers(y)));

        let column = |values| aview1(values).insert_axis(Axis(1));
        let mut arrays = vec![data.x().reborrow(), column(&y)];
        arrays.extend(groups.iter().chain(&event).map(|values| column(values)));
        arrays.extend(validation.iter().flat_map(|(x, y)| [x.reborrow(), column(y)]));
        arrays.extend(self.new_rows.map(|x| x.reborrow()));
        let numbered =
            |columns: &[usize]| Vec::from_iter(columns.iter().map(|column| column + first));
        let rows = self.new_rows.map_or(0, |x| x.nrows());
        let request = json!({
            "task": "fit",
            "seed": seed,
            "n": data.n(),
            "p": data.p(),
            "new_rows": rows,
            "classes": classes.as_ref().map_or(0, Vec::len),
            "parameters": self.parameters,
            "categories": numbered(data.factors()),
            "given": numbered(data.given()),
            "groups": groups.is_some(),
            "event": event.is_some(),
            "validation": validation.as_ref().map_or(0, |(x, _)| x.nrows()),
        });
        let reply = self.workers.call(&arrays, &request, |reply, _| Ok(reply))?;

        let result = match reply.value {
            Value::Null => return Err("returned nothing; return the selected columns".into()),
            Value::Object(result) => result,
            selected => Map::from_iter([("selected".into(), selected)]),
        };
        let columns = Columns { p: data.p(), first: Some(first) };
        let fit = reply::read(&result, columns, reply.seconds, reply.warnings)
            .map_err(|problem| format!("gave a bad result: {problem}"))?;
        if !reply.predictions.is_null() {
            _ = self.predictions.set(predictions(&reply.predictions, rows, classes.as_deref())?);
        }
        Ok(fit)
    }
}

/// The numbers that a `[[metric]]` gives a fit. Columns in `truth` count from 0.
pub fn score(workers: &Workers, fit: &Fit, truth: &Fit, seed: u64) -> Result<Fit, String> {
    let first = workers.language.first_column();
    let numbered =
        |columns: &[usize]| Value::from_iter(columns.iter().map(|column| column + first));
    let describe = |fit: &Fit, columns: &str| {
        let groups = Value::from_iter(fit.interactions.iter().map(|group| numbered(group)));
        let mut fields = json!({columns: numbered(&fit.selected), "interactions": groups});
        for (key, is_empty, value) in [
            ("ranking", fit.ranking.is_empty(), numbered(&fit.ranking)),
            ("coefficients", fit.coefficients.is_empty(), json!(fit.coefficients)),
            ("intervals", fit.intervals.is_empty(), json!(fit.intervals)),
            ("metrics", fit.metrics.is_empty(), json!(fit.metrics)),
        ] {
            if !is_empty {
                fields[key] = value;
            }
        }
        fields
    };
    let (fit, truth) = (describe(fit, "selected"), describe(truth, "relevant"));
    let request = json!({"task": "score", "seed": small_seed(seed), "fit": fit, "truth": truth});
    let reply = workers.call(&[], &request, |reply, _| Ok(reply))?;
    let result =
        Map::from_iter([("selected".into(), Value::Null), ("metrics".into(), reply.value)]);
    reply::read(&result, Columns { p: 0, first: None }, 0.0, reply.warnings)
        .map_err(|_| "must return at most 100 numbers, each with a name".into())
}

fn distinct(codes: &[usize]) -> Vec<usize> {
    let mut distinct = siri_math::order::sorted(codes);
    distinct.dedup();
    distinct
}

/// The place of each code among the `known` ones, counting from `first`. A new one is put last.
fn places(codes: &[usize], known: &[usize], first: usize) -> Vec<f64> {
    codes
        .iter()
        .map(|code| (first + known.binary_search(code).unwrap_or(known.len())) as f64)
        .collect()
}

fn predictions(value: &Value, rows: usize, classes: Option<&[usize]>) -> Result<Response, String> {
    let numbers =
        reply::numbers(value).filter(|numbers| numbers.len() == rows).ok_or_else(|| {
            format!("has a `predict` that did not give one finite number for each of {rows} rows")
        })?;
    let Some(classes) = classes else { return Ok(Response::Numeric(numbers)) };
    let code = |&number: &f64| {
        let class = classes.get(number as usize).filter(|_| number >= 0.0 && number.fract() == 0.0);
        class.copied().ok_or_else(|| {
            let last = classes.len() - 1;
            format!("has a `predict` that gave {number}, but the classes are 0 to {last}")
        })
    };
    numbers.iter().map(code).collect::<Result<_, _>>().map(Response::Classes)
}
