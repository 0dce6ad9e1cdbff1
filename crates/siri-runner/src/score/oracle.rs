//! The oracle, which no method can be: least squares on the true columns.

use siri_core::model::Expansion;
use siri_core::{Context, Data, Error, Fit, Method, Response};

/// Other responses get the true selection alone, so a ridge refit predicts their classes.
pub fn fit(
    least_squares: &dyn Method,
    relevant: &[usize],
    data: &Data,
    context: &Context,
) -> Result<Fit, Error> {
    let mut fit = Fit::new(relevant.into());
    if matches!(data.y(), Response::Classes(_)) || data.events().is_some() || relevant.is_empty() {
        return Ok(fit);
    }
    let columns = siri_math::order::sorted(&[relevant, data.given()].concat());
    let kept = Vec::from_iter(columns.iter().map(|&column| Expansion::new(column, None)));
    let narrow = least_squares.fit(&data.with_columns(&kept)?.data(), context)?;
    fit.coefficients = widened(&narrow.coefficients, &columns, data.p());
    fit.intervals = widened(&narrow.intervals, &columns, data.p());
    fit.model = narrow.model;
    fit.model.iter_mut().for_each(|model| model.renumber(|place| columns[place]));
    Ok(fit)
}

/// The values of some columns among `p`, with zero for the others.
fn widened<T: Copy + Default>(values: &[T], columns: &[usize], p: usize) -> Vec<T> {
    let mut all = vec![T::default(); if values.is_empty() { 0 } else { p }];
    values.iter().zip(columns).for_each(|(&value, &column)| all[column] = value);
    all
}
