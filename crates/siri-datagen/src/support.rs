//! Where the variables of a formula fall among the columns.

use rand::RngExt;
use serde::{Deserialize, Serialize};
use siri_math::seed;

/// Where x1 … xk of a formula fall among the p columns, for the last xk that it names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Support {
    /// On the first k.
    #[default]
    First,
    /// Evenly from the first column to the last, as R's `round(seq(1, p, length = k))`.
    Spread,
    /// On k columns drawn anew in each replicate.
    Random,
}

impl Support {
    /// Part of a scenario's identity, so it must never change.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Spread => "spread",
            Self::Random => "random",
        }
    }

    /// The column of each of `count` variables. A larger random support begins with the smaller.
    pub(crate) fn columns(self, count: usize, p: usize, seed: u64) -> Vec<usize> {
        match self {
            Self::First => (0..count).collect(),
            Self::Spread => {
                let gaps = count.saturating_sub(1).max(1) as f64;
                let place = |k: usize| (1.0 + k as f64 * (p - 1) as f64 / gaps).round_ties_even();
                (0..count).map(|k| place(k) as usize - 1).collect()
            }
            Self::Random => {
                let mut rng = seed::stream(seed, "support");
                let mut columns: Vec<usize> = (0..p).collect();
                (0..count).for_each(|k| columns.swap(k, rng.random_range(k..p)));
                columns.truncate(count);
                columns
            }
        }
    }
}
