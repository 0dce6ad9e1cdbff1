//! Orderings and quantiles.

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
    let mut rows = std::collections::BTreeMap::<usize, Vec<usize>>::new();
    groups.iter().enumerate().for_each(|(row, &group)| rows.entry(group).or_default().push(row));
    rows.into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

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
