//! Orderings and quantiles.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

/// The places of the `count` largest scores, best first. Ties go to the lower place, and
/// −∞ and NaN never rank.
pub fn top(scores: &[f64], count: usize) -> Vec<usize> {
    if count == 0 {
        return Vec::new();
    }
    let room = count.saturating_mul(3);
    let mut kept = Vec::with_capacity(room.min(scores.len()));
    let mut bar = f64::NEG_INFINITY;
    for (place, &score) in scores.iter().enumerate() {
        if score > bar {
            kept.push(key(-score, place));
            if kept.len() == room {
                bar = scores[place_of(*kept.select_nth_unstable(count - 1).1)];
                kept.truncate(count);
            }
        }
    }
    kept.sort_unstable();
    kept.into_iter().take(count).map(place_of).collect()
}

/// The places of the values from smallest to largest, ties in their first order.
pub fn ascending(values: &[f64]) -> Vec<usize> {
    let mut keys = Vec::from_iter(values.iter().enumerate().map(|(place, &own)| key(own, place)));
    keys.sort_unstable();
    keys.into_iter().map(place_of).collect()
}

/// Integers sort fastest, so a key is a value's bits in `total_cmp`'s order, then its place.
fn key(value: f64, place: usize) -> i128 {
    let bits = (value + 0.0).to_bits() as i64;
    i128::from(bits ^ ((bits >> 63) & i64::MAX)) << 64 | place as i128
}

fn place_of(key: i128) -> usize {
    key as u64 as usize
}

/// The items from the highest score to the lowest, as [`top`] ranks them. Unlike `sort_by`, it
/// compiles no new sort for each caller.
pub fn best_first<T: Clone>(items: &[T], score: impl Fn(&T) -> f64) -> Vec<T> {
    let scores: Vec<f64> = items.iter().map(score).collect();
    top(&scores, items.len()).into_iter().map(|place| items[place].clone()).collect()
}

/// Stable sorts that are compiled once. Each call of `sort_by` compiles a sort of its own, and a
/// hundred of those are a good part of the build.
pub trait Arrange<T> {
    /// As `sort_by`.
    fn arrange_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// As `sort_by_cached_key`.
    fn arrange_by_key<Key: Ord>(&mut self, key: impl FnMut(&T) -> Key);
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let swaps = swaps(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        swaps.into_iter().enumerate().for_each(|(place, other)| self.swap(place, other));
    }

    fn arrange_by_key<Key: Ord>(&mut self, key: impl FnMut(&T) -> Key) {
        let keys = Vec::from_iter(self.iter().map(key));
        let swaps = swaps(keys.len(), &mut |a, b| keys[a].cmp(&keys[b]));
        swaps.into_iter().enumerate().for_each(|(place, other)| self.swap(place, other));
    }
}

/// For each place in turn, the one to swap it with, so that the items end in order.
#[inline(never)]
fn swaps(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = Vec::from_iter(0..count);
    order.sort_by(|&a, &b| compare(a, b));
    for place in 0..count {
        // An item that stood earlier has been swapped on since.
        while order[place] < place {
            order[place] = order[order[place]];
        }
    }
    order
}

/// Sorts numbers as `total_cmp` orders them.
#[inline(never)]
pub fn sort_numbers(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// A set of these items. Unlike `from_iter`, it compiles no sort.
pub fn set_of<T: Ord>(items: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    let mut set = BTreeSet::new();
    set.extend(items);
    set
}

/// A set of columns in rising order, so that equal sets are equal lists.
pub fn sorted(set: &[usize]) -> Vec<usize> {
    let mut set = set.to_vec();
    set.sort_unstable();
    set
}

/// The quantile of sorted, non-empty values, interpolated at position (n − 1)·`probability`.
pub fn quantile(sorted: &[f64], probability: f64) -> f64 {
    let position = (sorted.len() - 1) as f64 * probability;
    let (low, high) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    low + (high - low) * position.fract()
}

/// The rising rows of each group, in order of code. An unused code has no entry.
pub fn by_group(groups: &[usize]) -> Vec<Vec<usize>> {
    let mut rows = BTreeMap::<usize, Vec<usize>>::new();
    groups.iter().enumerate().for_each(|(row, &group)| rows.entry(group).or_default().push(row));
    rows.into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arranging_matches_a_stable_sort() {
        let mut sorted = Vec::from_iter((0..500).map(|i| (i * 7919 % 101, i)));
        let (mut by_key, mut compared) = (sorted.clone(), sorted.clone());
        sorted.sort_by_key(|own| own.0);
        by_key.arrange_by_key(|own| own.0);
        compared.arrange_by(|a, b| a.0.cmp(&b.0));
        assert!(by_key == sorted && compared == sorted);
    }

    #[test]
    fn top_matches_a_stable_sort() {
        let scores: Vec<f64> = (0..500).map(|i| f64::from(i * 7919 % 101)).collect();
        let mut sorted: Vec<usize> = (0..500).collect();
        sorted.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        for count in [0, 1, 7, 37, 500] {
            assert_eq!(top(&scores, count), sorted[..count]);
        }
        assert_eq!(top(&[f64::NAN, 1.0, f64::NEG_INFINITY], 3), [1]);
    }
}
