//! The variance of a formula, which `snr` turns into that of the noise.

use siri_math::{order, seed, vector};

use crate::error::bad;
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
    predictors: &Predictors,
    rho: f64,
    rows: usize,
) -> Result<f64, Error> {
    let exact = formula.slopes(rho).and_then(|slopes| {
        let mut slopes: Vec<_> = slopes.into_iter().map(|(k, b)| (columns[k], b)).collect();
        slopes.sort_by_key(|slope| slope.0);
        predictors.variance(&slopes)
    });
    let variance = match exact {
        Some(variance) => variance,
        None => {
            vector::standardize(&mut sample(formula, columns, predictors, rho, rows)?).1.powi(2)
        }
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
    predictors: &Predictors,
    rho: f64,
    rows: usize,
) -> Result<Vec<f64>, Error> {
    let mut values = Vec::new();
    if let Predictors::Table(table) = predictors {
        values = formula.evaluate_rows(table.view(), columns, rho, 0.0, 0);
    } else {
        let mut named = order::sorted(&Vec::from_iter(formula.named().map(|k| columns[k])));
        named.dedup();
        let places: Vec<usize> = columns.iter().map(|j| named.partition_point(|k| k < j)).collect();
        let rows = rows * STEPS_AT_FULL_SIZE / formula.steps().max(STEPS_AT_FULL_SIZE);
        let mut rng = seed::stream(0, "variance");
        for batch in 0..rows.div_ceil(BATCH) {
            let x = predictors.draw(&named, 0..BATCH, &mut rng)?;
            values.extend(formula.evaluate_rows(x.view(), &places, rho, 0.0, batch as u64));
        }
    }
    match values.iter().find(|value| !value.is_finite()) {
        Some(value) => bad(
            "snr",
            format!("the formula gives {value} on some rows, so it has no variance; mend it"),
        ),
        None => Ok(values),
    }
}
