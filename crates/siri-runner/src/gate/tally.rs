//! Values with their counts. Errors take few distinct values, which makes resampling them cheap.

use siri_math::order::sort_numbers;

/// Each distinct value, rising, and how many times it occurs.
pub type Tally = Vec<(f64, u64)>;

pub fn tally(values: impl IntoIterator<Item = f64>) -> Tally {
    let mut values = Vec::from_iter(values);
    sort_numbers(&mut values);
    values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u64)).collect()
}
