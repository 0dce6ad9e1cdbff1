//! Numbers such as -999 that stand far from the rest of their column, and likely for a gap.

use ndarray::ArrayView1;
use siri_math::columns::Columns;
use siri_math::order::{Arrange, sort_numbers};

use crate::Notice;

/// Fewer ordinary values say too little about their range.
const FEWEST_OTHERS: usize = 5;
/// Fewer columns than this may be different measurements, which say nothing of each other.
const FEWEST_SIGNED: usize = 50;

/// One warning for all the columns that are not `categorical`.
pub(crate) fn in_columns(x: Columns, names: &[String], categorical: &[bool]) -> Option<Notice> {
    let (lows, highs) = extremes(x);
    let (mut codes, mut columns) = (Vec::new(), Vec::new());
    // Where most columns of a wide table reach well below zero, a sign alone marks no code.
    let signed = lows.iter().filter(|&&low| low <= -9.0 && !is_code(low)).count();
    let sign_tells = signed < FEWEST_SIGNED.max(x.ncols() / 2);
    for j in (0..x.ncols()).filter(|&j| !categorical[j] && (is_code(lows[j]) || is_code(highs[j])))
    {
        let found = far_codes(x.values(j).view(), lows[j], sign_tells);
        columns.extend((!found.is_empty()).then(|| names[j].clone()));
        codes.extend(found);
    }
    sort_numbers(&mut codes);
    codes.dedup();
    let codes = codes.iter().map(f64::to_string).collect();
    (!columns.is_empty()).then_some(Notice::FarCodes { codes, columns })
}

pub(crate) fn in_column(values: &[f64], name: &str) -> Option<Notice> {
    in_columns(
        ArrayView1::from(values).insert_axis(ndarray::Axis(1)).into(),
        &[name.into()],
        &[false],
    )
}

/// Each column's least and greatest value, in one pass in memory order. NaN is passed over.
fn extremes(x: Columns) -> (Vec<f64>, Vec<f64>) {
    let Some(rows) = x.as_dense().and_then(|x| x.to_slice()).filter(|_| x.ncols() > 1) else {
        return (0..x.ncols()).map(|j| range(x.column(j).held_values().into_iter())).unzip();
    };
    let mut lows = vec![f64::INFINITY; x.ncols()];
    let mut highs = vec![f64::NEG_INFINITY; x.ncols()];
    for row in rows.chunks_exact(x.ncols()) {
        for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(row) {
            (*low, *high) = widen((*low, *high), value);
        }
    }
    (lows, highs)
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

fn widen((low, high): (f64, f64), value: f64) -> (f64, f64) {
    (if value < low { value } else { low }, if value > high { value } else { high })
}

/// The codes that lie further from the other values than those spread, or, if `sign_tells`, below
/// zero where nothing else does.
fn far_codes(column: ArrayView1<f64>, least: f64, sign_tells: bool) -> Vec<f64> {
    let (mut codes, others): (Vec<f64>, Vec<f64>) =
        column.iter().filter(|value| !value.is_nan()).partition(|&&value| is_code(value));
    let (mut low, mut high) = range(others.iter().copied());
    if others.len() < FEWEST_OTHERS || low == high {
        return Vec::new();
    }
    // From the inside outward, since an 88 that is no code brings a 99 nearer.
    codes.arrange_by(|a, b| a.abs().total_cmp(&b.abs()).then(a.total_cmp(b)));
    let mut far = Vec::new();
    for run in codes.chunk_by(|a, b| a == b) {
        let code = run[0];
        let below =
            low - code > high - low || (sign_tells && code < 0.0 && low >= 0.0 && least <= -9.0);
        // Counts have long tails, in which a lone 99 or 888 is no surprise.
        let above = code - high > high - low && (code >= 999.0 || run.len() > 1);
        match below || above {
            true => far.push(code),
            false => (low, high) = widen((low, high), code),
        }
    }
    far
}

/// -7, -8, -9 and, with either sign, the likes of 99, 777, 9998 and 999.9.
fn is_code(value: f64) -> bool {
    let size = value.abs();
    let mut nines =
        [99.0, 999.0, 9999.0, 99_999.0, 999_999.0, 9_999_999.0, 99_999_999.0].into_iter();
    let Some(nines) = nines.find(|&nines| size < nines + 1.0) else { return false };
    let ones = nines / 9.0;
    [-7.0, -8.0, -9.0, -666.0].contains(&value)
        || [nines, nines - 1.0, nines - 2.0, 8.0 * ones, 7.0 * ones].contains(&size)
        || [0.9, 0.99].iter().any(|fraction| (size - nines - fraction).abs() < 1e-6)
}
