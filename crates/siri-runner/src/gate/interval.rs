//! 95% intervals for a mean loss, by the Bayesian bootstrap with one pessimistic value added.
//!
//! Student's interval is too short when losses are rare, and it widens towards the bad side when
//! one replicate gets much better. These ends never rise when a replicate improves, and for losses
//! of 0 or 1 they are Clopper and Pearson's.

use rand_distr::{Distribution, Gamma};
use siri_math::order::sort_numbers;
use siri_math::seed::Generator;

use super::tally::tally;

/// The share of draws beyond each end.
const TAIL: f64 = 0.025;
/// An end is then good to about 2% of the interval's half-width.
const DRAWS: usize = 4000;

/// The losses behind an interval.
#[derive(Clone, Debug, PartialEq)]
pub enum Losses {
    /// Now less the baseline, in each replicate.
    Paired(Vec<f64>),
    /// Now, and in the baseline.
    Unpaired([Vec<f64>; 2]),
}

/// Each distinct value, with the law of its weight.
type Weighted = Vec<(f64, Gamma<f64>)>;

impl Losses {
    /// The draws are seeded, so equal losses give equal intervals.
    pub fn interval(&self) -> (f64, f64) {
        let rng = &mut siri_math::seed::stream(0, "interval");
        match self {
            Self::Paired(differences) => paired(differences, rng),
            Self::Unpaired([now, before]) => unpaired(now, before, rng),
        }
    }
}

/// For the mean of paired differences. Each end allows for one more replicate as extreme as any
/// that was seen, so it never passes 0 if no replicate moved its way.
fn paired(differences: &[f64], rng: &mut Generator) -> (f64, f64) {
    let [low, high] = [f64::min, f64::max].map(|pick| {
        let values = with(differences, differences.iter().copied().fold(0.0, pick));
        draws(|| weighted_mean(&values, rng))
    });
    ends(&low, &high)
}

/// For the mean of `now` less that of `before`. Each sample allows for one more replicate at the
/// end of their joint range, or a unit away if nothing varied.
fn unpaired(now: &[f64], before: &[f64], rng: &mut Generator) -> (f64, f64) {
    let pooled = || now.iter().chain(before).copied();
    let least = pooled().fold(f64::INFINITY, f64::min);
    let most = pooled().fold(f64::NEG_INFINITY, f64::max);
    let most = if most == least { least + 1.0 } else { most };
    let [low, high] = [(least, most), (most, least)].map(|extra| {
        let (now, before) = (with(now, extra.0), with(before, extra.1));
        draws(|| weighted_mean(&now, rng) - weighted_mean(&before, rng))
    });
    ends(&low, &high)
}

fn with(values: &[f64], extra: f64) -> Weighted {
    let law = |count: u64| Gamma::new(count as f64, 1.0).expect("a count is positive");
    let counts = tally(values.iter().copied().chain([extra]));
    counts.into_iter().map(|(value, count)| (value, law(count))).collect()
}

fn draws(draw: impl FnMut() -> f64) -> Vec<f64> {
    let mut draws: Vec<f64> = std::iter::repeat_with(draw).take(DRAWS).collect();
    sort_numbers(&mut draws);
    draws
}

fn ends(low: &[f64], high: &[f64]) -> (f64, f64) {
    let beyond = (TAIL * DRAWS as f64) as usize;
    (low[beyond], high[DRAWS - 1 - beyond])
}

/// The mean under weights that are uniform on the simplex.
fn weighted_mean(values: &Weighted, rng: &mut Generator) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (value, law) in values {
        let weight = law.sample(rng);
        sum += weight * value;
        total += weight;
    }
    sum / total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_of_zero_or_one_give_clopper_and_pearsons_interval() {
        let mut rng = siri_math::seed::stream(1, "test");
        // R's binom.test(5, 100) and binom.test(30, 100).
        for (losses, exact) in [(5, (0.0164, 0.1128)), (30, (0.2124, 0.3998))] {
            let differences: Vec<f64> = (0..100).map(|k| f64::from(k < losses)).collect();
            let (low, high) = paired(&differences, &mut rng);
            assert!((low - exact.0).abs() < 0.005 && (high - exact.1).abs() < 0.005);
        }
    }

    #[test]
    fn a_large_gain_is_no_sign_of_a_loss() {
        let mut differences = vec![0.0; 100];
        differences[0] = -48.0;
        let (_, high) = paired(&differences, &mut siri_math::seed::stream(1, "test"));
        // The gain times Clopper and Pearson's lower end for 1 in 100.
        assert!((high + 48.0 * (1.0 - 0.975_f64.powf(0.01))).abs() < 0.004, "{high}");
    }

    #[test]
    fn constant_samples_are_bounded_by_their_size() {
        // One more error in the next replicate cannot be ruled out: 1 − 0.025^(1/100).
        let (_, high) = unpaired(&[0.0; 100], &[0.0; 100], &mut siri_math::seed::stream(1, "test"));
        assert!((high - 0.0362).abs() < 0.003, "{high}");
    }
}
