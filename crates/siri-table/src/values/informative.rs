//! Gaps that go with the response.

use siri_math::distribution::chi_square_tail;
use siri_math::order::sort_numbers;

use crate::Values;

/// The chance of a warning, over all columns, if every gap falls at random.
const LEVEL: f64 = 0.01;
/// Enough to see gaps at one end of a numeric response, or at both.
const SLICES: usize = 4;

/// The rows' classes, or the slices of their response.
pub(crate) struct Strata {
    of_row: Vec<usize>,
    sizes: Vec<f64>,
}

impl Strata {
    pub fn new(response: &Values) -> Self {
        let of_row: Vec<usize> = match response {
            Values::Classes { codes, .. } => codes.clone(),
            Values::Numeric(values) => {
                let mut sorted = values.clone();
                sort_numbers(&mut sorted);
                // By middle rank, so that equal values share a slice.
                let slice = |y: &f64| {
                    let ranks =
                        sorted.partition_point(|v| v < y) + sorted.partition_point(|v| v <= y);
                    SLICES * ranks / (2 * sorted.len())
                };
                values.iter().map(slice).collect()
            }
        };
        let mut sizes = vec![0.0; of_row.iter().max().map_or(0, |last| last + 1)];
        of_row.iter().for_each(|&stratum| sizes[stratum] += 1.0);
        Self { of_row, sizes }
    }

    /// Whether the share of gaps differs among the strata, for one of so many `columns`. This is
    /// the likelihood-ratio test, which a gap or two in a rare class cannot sway as they can Pearson's.
    pub fn differ(&self, gap_rows: &[usize], columns: usize) -> bool {
        let mut gaps = vec![0.0; self.sizes.len()];
        gap_rows.iter().for_each(|&row| gaps[self.of_row[row]] += 1.0);
        let term = |part: f64, all: f64| if part > 0.0 { part * (part / all).ln() } else { 0.0 };
        let likelihood = |gaps: f64, rows: f64| term(gaps, rows) + term(rows - gaps, rows);
        let apart: f64 = gaps.iter().zip(&self.sizes).map(|(&g, &rows)| likelihood(g, rows)).sum();
        let statistic = 2.0 * (apart - likelihood(gaps.iter().sum(), self.of_row.len() as f64));
        let strata = self.sizes.iter().filter(|&&size| size > 0.0).count();
        strata > 1
            && chi_square_tail(statistic.max(0.0), (strata - 1) as f64) * (columns as f64) < LEVEL
    }
}
