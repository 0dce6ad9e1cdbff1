//! A warning for rows that are almost copies of each other, as repeated measurements are.

use siri_core::Data;
use siri_math::vector::standardize;

/// Distances over this many columns, spread across the table, show a copy as well as all would.
const COLUMNS_USED: usize = 64;
/// In fewer dimensions, a row often has a very close neighbour by chance.
const FEWEST_COLUMNS: usize = 5;
/// In a table with fewer columns than this, those with few values make close rows natural.
const WIDE: usize = 30;
const FEW_VALUES: usize = 10;
/// The rows whose neighbours are sought, fewer in a tall table so that the cost stays linear.
const PROBES: std::ops::RangeInclusive<usize> = 20..=100;
const DISTANCES: usize = 200_000;
/// A copy is this much nearer than the row of this rank, which is taken to be no copy.
const NEARER: f64 = 0.2;
const STRANGER_RANK: usize = 12;
const SHARE_THAT_WARNS: f64 = 0.25;

pub(crate) fn warning(data: &Data) -> Option<String> {
    let (n, p) = (data.n(), data.p());
    let spread_out = (0..p).step_by(p.div_ceil(COLUMNS_USED)).map(|j| data.x().column(j).to_vec());
    let mut columns: Vec<_> = spread_out.filter(|values| p >= WIDE || has_many(values)).collect();
    columns.retain_mut(|values| standardize(values).1 > 0.0);
    if columns.len() < FEWEST_COLUMNS || n < 2 * STRANGER_RANK {
        return None;
    }
    let mut y = data.y().to_numbers();
    standardize(&mut y);
    let has_near_copy = |&probe: &usize| {
        let mut squares = vec![0.0; n];
        for values in columns.iter().chain([&y]) {
            let own = values[probe];
            squares.iter_mut().zip(values).for_each(|(sum, value)| *sum += (value - own).powi(2));
        }
        let reach = NEARER.powi(2)
            * *squares.clone().select_nth_unstable_by(STRANGER_RANK, f64::total_cmp).1;
        // Exact copies are the fit's business.
        squares.iter().any(|&square| square > 0.0 && square < reach)
    };
    let probes = (0..n).step_by(n.div_ceil((DISTANCES / n).clamp(*PROBES.start(), *PROBES.end())));
    let share = probes.clone().filter(has_near_copy).count() as f64 / probes.count() as f64;
    (share >= SHARE_THAT_WARNS).then(|| {
        format!(
            "about {:.0}% of the rows have a near copy, as repeated measurements of one subject \
             do; the tests take rows to be independent and will select too much, so average the \
             copies or keep one of each",
            100.0 * share
        )
    })
}

fn has_many(values: &[f64]) -> bool {
    let mut seen = Vec::new();
    values.iter().any(|value| {
        seen.extend((!seen.contains(&value)).then_some(value));
        seen.len() > FEW_VALUES
    })
}
