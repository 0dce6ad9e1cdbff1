//! The training transform of one column, for new rows.

use serde::{Deserialize, Serialize};

/// An increasing map of one column: linear between its training values, and flat beyond them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Margin {
    pub(crate) column: usize,
    values: Vec<f64>,
    scores: Vec<f64>,
}

impl Margin {
    /// The map that takes each training value to its score.
    pub(crate) fn new(column: usize, pairs: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut pairs: Vec<(f64, f64)> = pairs.collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs.dedup_by_key(|pair| pair.0);
        let (values, scores) = pairs.into_iter().unzip();
        Self { column, values, scores }
    }

    pub(crate) fn is_sound(&self) -> bool {
        !self.values.is_empty()
            && self.values.len() == self.scores.len()
            && self.values.is_sorted_by(|a, b| a < b)
    }

    pub(crate) fn at(&self, x: f64) -> f64 {
        let above = self.values.partition_point(|&value| value <= x);
        match above {
            _ if !x.is_finite() => f64::NAN,
            0 => self.scores[0],
            _ if above == self.values.len() => self.scores[above - 1],
            _ => {
                let share =
                    (x - self.values[above - 1]) / (self.values[above] - self.values[above - 1]);
                self.scores[above - 1] + share * (self.scores[above] - self.scores[above - 1])
            }
        }
    }
}
