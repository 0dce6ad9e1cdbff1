//! Normal scores, fast enough to take of every column.

use siri_math::distribution::normal_quantile;
use siri_math::order::ascending;
use siri_math::simd::vectorized;

use super::rounded::{LENGTH, nearest, widened};
use super::sorting::sorted_keys;
use super::vector::standardize;

/// Normal scores are far from normal once one value holds more than one row in this many.
const HEAVY_TIES_ONE_IN: usize = 10;
/// A column with this many values has five contrasts, which a candidate's five shapes span.
pub const MOST_DISCRETE_VALUES: usize = 6;

/// Standardised normal scores, rounded to 16 bits. Equal values share the mean of their scores.
pub struct Scores {
    pub values: Vec<f32>,
    pub ties: Ties,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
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
    /// In steps of the rounding.
    by_rank: Vec<f32>,
    /// The sum of those below each rank.
    below: Vec<f64>,
}

impl Scorer {
    pub fn new(rows: usize) -> Self {
        let score = |rank| normal_quantile((rank as f64 + 0.5) / rows as f64) as f32;
        let mut scorer = Self { by_rank: (0..rows).map(score).collect(), below: vec![0.0] };
        let scale = scorer.scale();
        standardize(&mut scorer.by_rank);
        scorer.by_rank.iter_mut().for_each(|score| *score *= scale);
        for (rank, &score) in scorer.by_rank.iter().enumerate() {
            scorer.below.push(scorer.below[rank] + f64::from(score));
        }
        scorer
    }

    pub fn rows(&self) -> usize {
        self.by_rank.len()
    }

    /// The steps of the rounding in a standard deviation.
    pub fn scale(&self) -> f32 {
        LENGTH / (self.rows() as f32).sqrt()
    }

    pub fn scores<T: Copy + Into<f64>>(&self, sample: &[T]) -> Scores {
        let (codes, ties) = self.codes(sample);
        Scores { values: decoded(&codes), ties }
    }

    /// The scores as integers.
    pub fn codes<T: Copy + Into<f64>>(&self, sample: &[T]) -> (Vec<i16>, Ties) {
        self.counted_codes(sample).unwrap_or_else(|| self.sorted_codes(sample))
    }

    /// The same for a sample in which each of `values` stands for so many rows.
    pub fn codes_of_entries(&self, values: &[f64], counts: &[u32]) -> (Vec<i16>, Ties) {
        let mut order = ascending(&Vec::from_iter(values.iter().map(|value| value + 0.0)));
        order.retain(|&entry| counts[entry] > 0);
        let groups = || order.chunk_by(|&a, &b| values[a] == values[b]);
        let rows = |group: &[usize]| group.iter().map(|&entry| counts[entry] as usize).sum();
        let (shared, ties) = self.shared_codes(&Vec::from_iter(groups().map(rows)));
        let mut codes = vec![0; values.len()];
        for (group, code) in groups().zip(shared) {
            group.iter().for_each(|&entry| codes[entry] = code);
        }
        (codes, ties)
    }

    /// For a sample with a few tied values, such as genotypes, which needs no sorting.
    fn counted_codes<T: Copy + Into<f64>>(&self, sample: &[T]) -> Option<(Vec<i16>, Ties)> {
        let (mut levels, mut unseen) = (Vec::<(f64, usize)>::new(), sample.len());
        let mut values = sample.iter().map(|&value| value.into());
        while unseen > 0 {
            let level = values.find(|&value| levels.iter().all(|known| known.0 != value))?;
            let size = vectorized(
                #[inline(always)]
                || sample.iter().filter(|&&value| value.into() == level).count(),
            );
            if levels.len() == MOST_DISCRETE_VALUES || levels.is_empty() && size == 1 {
                return None;
            }
            levels.insert(levels.partition_point(|known| known.0 < level), (level, size));
            unseen -= size;
        }
        let (shared, ties) = self.shared_codes(&Vec::from_iter(levels.iter().map(|own| own.1)));
        let mut codes = vec![0; sample.len()];
        for ((level, _), own) in levels.into_iter().zip(shared) {
            let cells = codes.iter_mut().zip(sample);
            vectorized(
                #[inline(always)]
                move || {
                    for (code, &value) in cells {
                        *code |= if value.into() == level { own } else { 0 };
                    }
                },
            );
        }
        Some((codes, ties))
    }

    fn sorted_codes<T: Copy + Into<f64>>(&self, sample: &[T]) -> (Vec<i16>, Ties) {
        let row_bits = sample.len().next_power_of_two() as i64 - 1;
        let row = |key: i64| (key & row_bits) as usize;
        let are_close = |a: &i64, b: &i64| (a ^ b) & !row_bits == 0;
        let mut keys = sorted_keys(sample, row_bits);
        let mut codes = vec![0; sample.len()];
        let mut has_close = false;
        let mut previous = !keys[0];
        for (&key, &score) in keys.iter().zip(&self.by_rank) {
            codes[row(key)] = nearest(score);
            has_close |= are_close(&key, &std::mem::replace(&mut previous, key));
        }
        if !has_close {
            return (codes, Ties { distinct: sample.len(), largest: 1 });
        }

        // Keys hold only the leading bits, so close values are ordered again before ties are sought.
        let value = |key: i64| sample[row(key)].into() + 0.0;
        let mut groups = Vec::new();
        for close in keys.chunk_by_mut(are_close) {
            let first = value(close[0]);
            if close.iter().all(|&key| value(key) == first) {
                groups.push(close.len());
            } else {
                close.sort_unstable_by(|&a, &b| value(a).total_cmp(&value(b)));
                groups.extend(close.chunk_by(|&a, &b| value(a) == value(b)).map(<[i64]>::len));
            }
        }
        let ((shared, ties), mut keys) = (self.shared_codes(&groups), keys.iter());
        for (size, code) in groups.into_iter().zip(shared) {
            keys.by_ref().take(size).for_each(|&key| codes[row(key)] = code);
        }
        (codes, ties)
    }

    /// The integer for each of some groups of equal values, given their sizes in rising order of value.
    fn shared_codes(&self, groups: &[usize]) -> (Vec<i16>, Ties) {
        let mut start = 0;
        let mean = |&size: &usize| {
            start += size;
            match size {
                1 => f64::from(self.by_rank[start - 1]),
                _ => (self.below[start] - self.below[start - size]) / size as f64,
            }
        };
        let means = Vec::from_iter(groups.iter().map(mean));
        let ties =
            Ties { distinct: groups.len(), largest: groups.iter().copied().max().unwrap_or(1) };
        // Sharing takes away variance, which is then restored.
        let squares: f64 =
            means.iter().zip(groups).map(|(mean, &size)| mean * mean * size as f64).sum();
        let factor = match ties {
            Ties { distinct: 1, .. } => 0.0,
            Ties { largest: 1, .. } => 1.0,
            _ => f64::from(LENGTH) / squares.sqrt(),
        };
        (means.into_iter().map(|mean| nearest((factor * mean) as f32)).collect(), ties)
    }
}

/// The scores that integers stand for.
pub fn decoded(codes: &[i16]) -> Vec<f32> {
    let mut scores = widened(codes);
    standardize(&mut scores);
    scores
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

    #[test]
    fn counting_few_values_gives_the_scores_that_sorting_does() {
        for levels in 1..=MOST_DISCRETE_VALUES {
            let value = |row: usize| (row * row / 3 % levels) as f64 * [1.0, -1.0][levels % 2];
            let (sample, scorer) = (Vec::from_iter((0..101).map(value)), Scorer::new(101));
            assert_eq!(scorer.counted_codes(&sample), Some(scorer.sorted_codes(&sample)));
        }
    }
}
