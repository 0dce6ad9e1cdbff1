//! The variance of a formula, which `snr` turns into that of the noise.

use std::collections::BTreeSet;

use siri_math::{seed, vector};

use crate::dependence::Dependence;
use crate::error::bad;
use crate::made_columns::MadeColumns;
use crate::predictors::Predictors;
use crate::{Error, Formula};

/// The rows of an estimate that serves every replicate. It is good to about 0.3% for x1·x2.
pub(crate) const ROWS_ONCE: usize = 1_000_000;
/// The rows of an estimate that serves one replicate, whose coefficients or support are its own.
pub(crate) const ROWS_EACH_REPLICATE: usize = 50_000;
/// A longer formula gets fewer rows in proportion, to bound the time.
const STEPS_AT_FULL_SIZE: usize = 200;
/// The rows in memory at once, and the fewest of any estimate.
const BATCH: usize = 500;

/// The variance of `formula`, whose variables fall on `columns`: exact where it can be, and
/// otherwise from about so many `rows`. It depends on no seed.
pub(crate) fn of_formula(
    formula: &Formula,
    columns: &[usize],
    (predictors, made): (&Predictors, &MadeColumns),
    rho: f64,
    rows: usize,
) -> Result<f64, Error> {
    let exact = formula.slopes(rho).filter(|_| made.is_empty()).and_then(|slopes| {
        let mut slopes: Vec<_> = slopes.into_iter().map(|(k, b)| (columns[k], b)).collect();
        slopes.sort_by_key(|slope| slope.0);
        predictors.variance(&slopes)
    });
    let variance = match exact {
        Some(variance) => variance,
        None => vector::standardize(&mut sample(formula, columns, (predictors, made), rho, rows)?)
            .1
            .powi(2),
    };
    if variance == 0.0 {
        return bad("snr", "the formula does not vary, so it has no signal; remove `snr`");
    }
    Ok(variance)
}

/// The formula on every row of a table, or on a large sample of the columns that it names.
fn sample(
    formula: &Formula,
    columns: &[usize],
    (predictors, made): (&Predictors, &MadeColumns),
    rho: f64,
    rows: usize,
) -> Result<Vec<f64>, Error> {
    let mut values = Vec::new();
    let mut named: BTreeSet<usize> = formula.named().map(|k| columns[k]).collect();
    let made = made.behind(&mut named);
    let named = Vec::from_iter(named);
    let place = |column: usize| named.partition_point(|&other| other < column);
    let places: Vec<usize> = (0..named.last().map_or(0, |last| last + 1)).map(place).collect();
    let variables: Vec<usize> = columns.iter().map(|&column| place(column)).collect();
    let rows = rows * STEPS_AT_FULL_SIZE / (formula.steps() + made.steps()).max(STEPS_AT_FULL_SIZE);
    let batches =
        if let Predictors::Table(_) = predictors { 1 } else { rows.div_ceil(BATCH).max(1) };
    let mut rng = seed::stream(0, "variance");
    for batch in 0..batches as u64 {
        let mut x = match predictors {
            Predictors::Table(table) => table.select(ndarray::Axis(1), &named),
            _ => predictors.draw(&named, 0..BATCH, Dependence::default(), &mut rng)?,
        };
        made.apply(&mut x, &places, rho, batch)?;
        values.extend(formula.evaluate_rows(x.view(), &variables, rho, &[], batch));
    }
    match values.iter().find(|value| !value.is_finite()) {
        Some(value) => bad(
            "snr",
            format!("the formula gives {value} on some rows, so it has no variance; mend it"),
        ),
        None => Ok(values),
    }
}
