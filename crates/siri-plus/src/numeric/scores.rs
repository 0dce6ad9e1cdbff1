//! Normal scores, fast enough to take of every column.

use siri_math::distribution::normal_quantile;

use super::vector::standardize;
use crate::tuning::HEAVY_TIES_ONE_IN;

/// Standardised normal scores. Equal values share the mean of their scores.
pub struct Scores {
    pub values: Vec<f32>,
    pub ties: Ties,
}

#[derive(Clone, Copy, Default)]
pub struct Ties {
    /// The number of distinct values.
    pub distinct: usize,
    /// The rows of the commonest value.
    pub largest: usize,
}

impl Ties {
    /// Whether one value holds so many rows that the scores are far from normal.
    pub fn are_heavy(self, rows: usize) -> bool {
        self.largest > 1 && HEAVY_TIES_ONE_IN * self.largest > rows
    }
}

/// Scores samples of one size.
pub struct Scorer {
    by_rank: Vec<f32>,
}

impl Scorer {
    pub fn new(rows: usize) -> Self {
        let score = |rank| normal_quantile((rank as f64 + 0.5) / rows as f64) as f32;
        let mut by_rank: Vec<f32> = (0..rows).map(score).collect();
        standardize(&mut by_rank);
        Self { by_rank }
    }

    pub fn scores<T: Copy + Into<f64>>(&self, sample: &[T]) -> Scores {
        // Integers sort fastest, so each key is a value's leading bits followed by its row.
        let row_bits = sample.len().next_power_of_two() as u64 - 1;
        let row = |key: u64| (key & row_bits) as usize;
        let value = |key: u64| sample[row(key)].into() + 0.0;
        let ordered = |bits: u64| bits ^ (((bits as i64 >> 63) as u64) | 1 << 63);
        let mut keys: Vec<u64> = (0..sample.len() as u64)
            .map(|row| ordered(value(row).to_bits()) & !row_bits | row)
            .collect();
        keys.sort_unstable();

        let mut values = vec![0.0; sample.len()];
        let mut ties = Ties { distinct: 0, largest: 1 };
        let mut below = 0;
        for close in keys.chunk_by_mut(|a, b| a ^ b <= row_bits) {
            if let [key] = *close {
                values[row(key)] = self.by_rank[below];
                (below, ties.distinct) = (below + 1, ties.distinct + 1);
                continue;
            }
            close.sort_unstable_by(|&a, &b| value(a).total_cmp(&value(b)));
            for equal in close.chunk_by(|&a, &b| value(a) == value(b)) {
                let shared = &self.by_rank[below..below + equal.len()];
                let mean = shared.iter().map(|&s| f64::from(s)).sum::<f64>() / equal.len() as f64;
                equal.iter().for_each(|&key| values[row(key)] = mean as f32);
                below += equal.len();
                ties = Ties { distinct: ties.distinct + 1, largest: ties.largest.max(equal.len()) };
            }
        }
        if ties.largest > 1 {
            standardize(&mut values);
        }
        Scores { values, ties }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_keep_the_order_of_values_that_differ_in_the_last_bit() {
        let sample = [1.0_f64.next_up(), -3.0, 1.0, 0.0, -0.0, 1.0_f64.next_down(), 1e100, -1e-300];
        let Scores { values, ties } = Scorer::new(8).scores(&sample);
        for (a, b) in (0..64).map(|k| (k / 8, k % 8)) {
            assert_eq!(values[a].partial_cmp(&values[b]), sample[a].partial_cmp(&sample[b]));
        }
        assert_eq!((ties.distinct, ties.largest), (7, 2));
    }
}
