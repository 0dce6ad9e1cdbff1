//! One-sided permutation tests.
//!
//! Errors are mostly zero with rare large values, where a normal approximation fails in the far
//! tail that a gate of many cells works in. These tests hold their level for any law.

use rand::RngExt;
use rand_distr::{Binomial, Distribution};
use siri_math::seed::Generator;

use super::tally::{Tally, tally};

/// Sampling stops once so many rearrangements look as bad as the data (Besag and Clifford's rule).
const EXCEEDANCES: u64 = 30;
/// Sums of the same values in another order agree to this relative precision.
const ROUNDING: f64 = 1e-12;

/// The evidence that current losses exceed the baseline's.
pub enum Test {
    /// Under the null, each difference is as likely to have the other sign.
    Paired { sizes: Tally, observed: f64 },
    /// Under the null, any `current` of the pooled values are as likely to be the current ones.
    Unpaired { pooled: Tally, current: u64, observed: f64 },
}

impl Test {
    /// From current less baseline losses.
    pub fn paired(differences: &[f64]) -> Self {
        let sizes = tally(differences.iter().filter(|&&gap| gap != 0.0).map(|gap| gap.abs()));
        Self::Paired { sizes, observed: differences.iter().map(|gap| gap.max(0.0)).sum() }
    }

    pub fn unpaired(current: &[f64], baseline: &[f64]) -> Self {
        let pooled = tally(current.iter().chain(baseline).copied());
        Self::Unpaired { pooled, current: current.len() as u64, observed: current.iter().sum() }
    }

    /// Whether any rearrangement differs. A test where none does cannot raise a false alarm.
    pub fn can_vary(&self) -> bool {
        match self {
            Self::Paired { sizes, .. } => !sizes.is_empty(),
            Self::Unpaired { pooled, .. } => pooled.len() > 1,
        }
    }

    /// Whether the p-value is at most `level`, which under the null has at most that probability.
    pub fn rejects(&self, level: f64, rng: &mut Generator) -> bool {
        let (Self::Paired { observed, .. } | Self::Unpaired { observed, .. }) = self;
        let observed = observed - ROUNDING * observed.abs();
        let draws = (EXCEEDANCES as f64 / level).ceil() as u64;
        let as_bad = (0..draws).filter(|_| self.rearranged(rng) >= observed);
        as_bad.take(EXCEEDANCES as usize).count() < EXCEEDANCES as usize
    }

    /// The statistic of one random rearrangement, at a cost that depends on the distinct values.
    fn rearranged(&self, rng: &mut Generator) -> f64 {
        match self {
            Self::Paired { sizes, .. } => {
                sizes.iter().map(|&(size, count)| size * heads(count, rng) as f64).sum()
            }
            Self::Unpaired { pooled, current, .. } => {
                let (mut left, mut wanted, mut sum) =
                    (pooled.iter().map(|entry| entry.1).sum::<u64>(), *current, 0.0);
                for &(value, count) in pooled {
                    let taken = hypergeometric(left, count, wanted, rng);
                    sum += value * taken as f64;
                    (left, wanted) = (left - count, wanted - taken);
                }
                sum
            }
        }
    }
}

fn heads(tosses: u64, rng: &mut Generator) -> u64 {
    match tosses {
        1..=64 => u64::from((rng.random::<u64>() >> (64 - tosses)).count_ones()),
        _ => Binomial::new(tosses, 0.5).expect("a half is a probability").sample(rng),
    }
}

/// How many of `marked` among `total` are in a random `sample`, by walking the shortest list.
fn hypergeometric(total: u64, marked: u64, sample: u64, rng: &mut Generator) -> u64 {
    if 2 * marked > total {
        return sample - hypergeometric(total, total - marked, sample, rng);
    }
    if marked > 64
        && let Ok(law) = rand_distr::Hypergeometric::new(total, marked, sample)
    {
        return law.sample(rng);
    }
    (0..marked).fold(0, |taken, seen| {
        taken + u64::from(rng.random_range(0..total - seen) < sample - taken)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_decisions_straddle_exact_p_values() {
        let mut rng = siri_math::seed::stream(1, "test");
        // Ten losses in ten have p = 2⁻¹⁰. Five of five against none of five have p = 1/252.
        for (test, exact) in [
            (Test::paired(&[1.0; 10]), 1.0 / 1024.0),
            (Test::paired(&[0.1, 0.2, 0.3, 0.7, 0.11, 0.13, 0.01, 0.9]), 1.0 / 256.0),
            (Test::unpaired(&[1.0; 5], &[0.0; 5]), 1.0 / 252.0),
        ] {
            assert!(test.rejects(2.0 * exact, &mut rng));
            assert!(!test.rejects(0.5 * exact, &mut rng));
        }
    }
}
