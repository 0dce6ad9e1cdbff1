//! How well scores order censored times.

use crate::order::ascending;

/// Harrell's concordance: among pairs in which one row is known to fail first, the share in which
/// that row has the higher risk. Equal risks count a half. None if there is no such pair.
///
/// With equal times, and one class as the events, it is the area under the ROC curve.
pub fn concordance(times: &[f64], events: &[bool], risks: &[f64]) -> Option<f64> {
    let mut ranks = vec![0; risks.len()];
    for (rank, ties) in ascending(risks).chunk_by(|&a, &b| risks[a] == risks[b]).enumerate() {
        ties.iter().for_each(|&row| ranks[row] = rank);
    }
    let mut survivors = Counts(vec![0.0; risks.len() + 1]);
    let (mut agreeing, mut pairs) = (0.0, 0.0);
    for ties in ascending(times).chunk_by(|&a, &b| times[a] == times[b]).rev() {
        let ranks_where =
            |event| ties.iter().filter(move |&&row| events[row] == event).map(|&row| ranks[row]);
        // A row that is censored at this time outlived those that fail at it.
        ranks_where(false).for_each(|rank| survivors.add(rank));
        for rank in ranks_where(true) {
            agreeing += 0.5 * (survivors.below(rank) + survivors.below(rank + 1));
            pairs += survivors.below(risks.len());
        }
        ranks_where(true).for_each(|rank| survivors.add(rank));
    }
    (pairs > 0.0).then(|| agreeing / pairs)
}

/// Counts by rank, as a Fenwick tree.
struct Counts(Vec<f64>);

impl Counts {
    fn add(&mut self, rank: usize) {
        let mut place = rank + 1;
        while place < self.0.len() {
            self.0[place] += 1.0;
            place += 1 << place.trailing_zeros();
        }
    }

    fn below(&self, mut rank: usize) -> f64 {
        let mut count = 0.0;
        while rank > 0 {
            count += self.0[rank];
            rank &= rank - 1;
        }
        count
    }
}

#[test]
fn it_counts_the_pairs_of_its_definition_with_ties_in_both() {
    let value = |row: u64, name, levels| (crate::seed::derive(row, name) % levels) as f64;
    let times: Vec<f64> = (0..60).map(|row| value(row, "time", 9)).collect();
    let risks: Vec<f64> = (0..60).map(|row| value(row, "risk", 7)).collect();
    let events: Vec<bool> = (0..60).map(|row| value(row, "event", 3) > 0.0).collect();
    let (mut agreeing, mut pairs) = (0.0, 0.0);
    for (a, b) in (0..60).flat_map(|a| (0..60).map(move |b| (a, b))) {
        if events[a] && (times[a] < times[b] || times[a] == times[b] && !events[b]) {
            agreeing += f64::from(risks[a] > risks[b]) + 0.5 * f64::from(risks[a] == risks[b]);
            pairs += 1.0;
        }
    }
    assert_eq!(concordance(&times, &events, &risks), Some(agreeing / pairs));
    assert_eq!(concordance(&times, &[false; 60], &risks), None);
}
