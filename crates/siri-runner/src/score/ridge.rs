//! The ridge refit, which predicts for a method that has no model of its own.

use siri_core::Response;
use siri_datagen::{Sample, TestRows};
use siri_math::simd::vectorized;
use siri_math::{cholesky, vector};

/// The penalties tried are n·10^(k/2): from all but least squares to all but the mean.
const HALF_DECADES: std::ops::RangeInclusive<i32> = -8..=6;

/// A column on the training rows and on the test rows, standardised by the former.
type Column = [Vec<f64>; 2];

/// Predicts the test rows from the selected columns and the covariates, at the penalty that
/// generalised cross-validation prefers. A class is the one whose indicator is predicted largest.
pub(crate) fn refit(
    sample: &Sample,
    y: &Response,
    selected: &[usize],
    test: &TestRows,
) -> Response {
    let chosen = selected.iter().filter(|j| !sample.given.contains(j));
    let columns = chosen.chain(&sample.given).flat_map(|&j| columns(sample, test, j));
    let columns: Vec<Column> = columns.collect();
    let scores = |targets: Vec<Vec<f64>>| {
        vectorized(
            #[inline(always)]
            || predict(&columns, targets, test.y.len()),
        )
    };
    match y {
        Response::Numeric(values) => Response::Numeric(scores(vec![values.clone()]).concat()),
        Response::Classes(codes) => {
            let mut classes = siri_math::order::sorted(codes);
            classes.dedup();
            let indicator =
                |class: &usize| codes.iter().map(|code| f64::from(code == class)).collect();
            let scores = scores(classes.iter().map(indicator).collect());
            let likeliest = |row: usize| {
                let best =
                    (0..classes.len()).max_by(|&a, &b| scores[a][row].total_cmp(&scores[b][row]));
                classes[best.unwrap_or_default()]
            };
            Response::Classes((0..test.y.len()).map(likeliest).collect())
        }
    }
}

/// A column of numbers, or an indicator for each level of a category.
fn columns(sample: &Sample, test: &TestRows, j: usize) -> Vec<Column> {
    let raw = [sample.x.column(j), test.x.column(j)];
    let mut columns: Vec<Column> = if sample.factors.contains(&j) {
        let last = raw[0].iter().copied().fold(0.0, f64::max) as u32;
        let indicator =
            |level| raw.map(|codes| codes.iter().map(|&code| f64::from(code == level)).collect());
        (0..=last).map(f64::from).map(indicator).collect()
    } else {
        vec![raw.map(|values| values.to_vec())]
    };
    columns.iter_mut().for_each(|[training, test]| vector::standardize_with(training, test));
    columns
}

/// The prediction of each target at each of the test rows.
#[inline(always)]
fn predict(columns: &[Column], mut targets: Vec<Vec<f64>>, test_rows: usize) -> Vec<Vec<f64>> {
    let mut predictions = Vec::new();
    for target in &mut targets {
        let mean = vector::mean(target);
        target.iter_mut().for_each(|value| *value -= mean);
        predictions.push(vec![mean; test_rows]);
    }
    let n = targets[0].len();
    let (gram, order) = gram(columns, n);
    let mut best = (f64::INFINITY, Vec::new());
    for half_decade in HALF_DECADES {
        let penalty = n as f64 * 10_f64.powf(f64::from(half_decade) / 2.0);
        let mut factor = gram.clone();
        factor.iter_mut().step_by(order + 1).for_each(|diagonal| *diagonal += penalty);
        cholesky::factor(&mut factor, order, 0.0);
        let (mut squares, mut all_slopes) = (0.0, Vec::new());
        for target in &targets {
            let (slopes, mut residuals) = (slopes(columns, &factor, order, target), target.clone());
            for (column, slope) in columns.iter().zip(&slopes) {
                vector::add_scaled(&mut residuals, -slope, &column[0]);
            }
            squares += vector::dot(&residuals, &residuals);
            all_slopes.push(slopes);
        }
        // The intercept takes one degree of freedom, and the slopes take order − penalty · trace.
        let freedom = n as f64 - 1.0 - order as f64 + penalty * trace_of_inverse(&factor, order);
        if squares / (freedom * freedom) < best.0 {
            best = (squares / (freedom * freedom), all_slopes);
        }
    }
    for (prediction, slopes) in predictions.iter_mut().zip(best.1) {
        for (column, slope) in columns.iter().zip(slopes) {
            vector::add_scaled(prediction, slope, &column[1]);
        }
    }
    predictions
}

/// The lower triangle of the smaller of XᵀX and XXᵀ, and its order.
#[inline(always)]
fn gram(columns: &[Column], n: usize) -> (Vec<f64>, usize) {
    let order = columns.len().min(n);
    let mut gram = vec![0.0; order * order];
    for i in 0..order {
        let row = &mut gram[i * order..][..=i];
        if columns.len() > n {
            for [column, _] in columns {
                vector::add_scaled(row, column[i], column);
            }
        } else {
            for (entry, [column, _]) in row.iter_mut().zip(columns) {
                *entry = vector::dot(column, &columns[i][0]);
            }
        }
    }
    (gram, order)
}

#[inline(always)]
fn slopes(columns: &[Column], factor: &[f64], order: usize, target: &[f64]) -> Vec<f64> {
    let products =
        |v: &[f64]| Vec::from_iter(columns.iter().map(|column| vector::dot(&column[0], v)));
    let is_wide = columns.len() > target.len();
    let mut solution = if is_wide { target.to_vec() } else { products(target) };
    cholesky::solve(factor, order, &mut solution);
    if is_wide { products(&solution) } else { solution }
}

/// The sum of squares of L⁻¹, row by row.
#[inline(always)]
fn trace_of_inverse(factor: &[f64], order: usize) -> f64 {
    let mut trace = 0.0;
    for k in 0..order {
        let mut row = vec![0.0; k + 1];
        row[k] = 1.0;
        cholesky::solve_upper(factor, order, &mut row);
        trace += vector::dot(&row, &row);
    }
    trace
}
