//! A function in Python or R as a method.

use ndarray::{ArrayView2, Axis, aview1};
use serde_json::{Map, Value, json};
use siri_core::{Data, Fit, Response};

use super::reply::{self, Columns};
use super::workers::Workers;
use crate::Parameters;

/// The fit and, if there are new rows and the function gave a `predict`, its predictions.
pub fn call(
    workers: &Workers,
    parameters: &Parameters,
    (data, seed): (&Data, u32),
    new_rows: Option<ArrayView2<f64>>,
) -> Result<(Fit, Option<Response>), String> {
    let (y, classes) = recoded(data.y());
    let rows = new_rows.map_or(0, |x| x.nrows());
    let request = json!({
        "task": "fit",
        "seed": seed,
        "n": data.n(),
        "p": data.p(),
        "new_rows": rows,
        "classes": classes.is_some(),
        "parameters": parameters,
    });
    let mut arrays = vec![data.x().reborrow(), aview1(&y).insert_axis(Axis(1))];
    arrays.extend(new_rows.map(|x| x.reborrow()));
    let reply = workers.call(&arrays, &request, |reply, _| Ok(reply))?;

    let result = match reply.value {
        Value::Null => return Err("returned nothing; return the selected columns".into()),
        Value::Object(result) => result,
        selected => Map::from_iter([("selected".into(), selected)]),
    };
    let columns = Columns { p: data.p(), first: Some(workers.language.first_column()) };
    let fit = reply::read(&result, columns, reply.seconds, reply.warnings)
        .map_err(|problem| format!("gave a bad result: {problem}"))?;
    let predictions = (!reply.predictions.is_null())
        .then(|| predictions(&reply.predictions, rows, classes.as_deref()))
        .transpose()?;
    Ok((fit, predictions))
}

/// The response with any classes numbered 0, 1, …, and the code that each number stands for.
fn recoded(y: &Response) -> (Vec<f64>, Option<Vec<usize>>) {
    let Response::Classes(codes) = y else { return (y.to_numbers(), None) };
    let mut classes = codes.clone();
    classes.sort_unstable();
    classes.dedup();
    let number = |code: &usize| classes.partition_point(|class| class < code) as f64;
    (codes.iter().map(number).collect(), Some(classes))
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
