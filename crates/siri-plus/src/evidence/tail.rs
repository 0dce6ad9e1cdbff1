//! Far tails of test statistics.

use std::f64::consts::{FRAC_2_SQRT_PI, SQRT_2};

use crate::numeric::regression::MOST_NEWTON_STEPS;
use siri_math::distribution::{chi_square_tail, normal_tail};
use siri_math::elementary::{exp, ln};
use siri_math::simd::vectorized;
use siri_math::vector::sum_pairs;

/// The saddlepoint works on histograms of this many bins, at a cost of their square.
const SADDLEPOINT_BINS: usize = 24;
/// The steepest tilt tried, as a log ratio between the largest and smallest value's weights.
const STEEPEST_TILT: f64 = 40.0;
/// The relative error of the exponent, far below that of the approximation itself.
const SADDLEPOINT_TOLERANCE: f64 = 2e-3;

/// −ln P(χ² > x), which stays finite however large x is.
pub fn chi_square_evidence(x: f64, freedom: usize) -> f64 {
    // Up to here the series below is quicker than the general function, and cannot overflow.
    if freedom > 32 {
        // Past this, the tail nears the smallest double, and falls as exp(−x / 2).
        let reach = 1000.0 + 4.0 * freedom as f64;
        let tail = chi_square_tail(x.min(reach), freedom as f64);
        return -ln(tail.max(1e-300)) + 0.5 * (x - reach).max(0.0);
    }
    // The tail is e⁻ʰ times a finite sum, to which an odd freedom adds eʰ·erfc √h.
    let half = 0.5 * x.max(0.0);
    let (mut sum, mut term, mut order) = (0.0, 1.0, 1.0);
    if freedom % 2 == 1 {
        (sum, term, order) = (scaled_erfc(half.sqrt()), FRAC_2_SQRT_PI * half.sqrt(), 1.5);
    }
    for _ in 0..freedom / 2 {
        (sum, term, order) = (sum + term, term * half / order, order + 1.0);
    }
    (half - ln(sum)).max(0.0)
}

/// e^(x²)·erfc x, for x ≥ 0. Far out, where erfc vanishes, this is its asymptotic series.
fn scaled_erfc(x: f64) -> f64 {
    if x < 20.0 {
        return 2.0 * normal_tail(SQRT_2 * x) * exp(x * x);
    }
    0.5 * FRAC_2_SQRT_PI / x * (1.0 - 0.5 / (x * x))
}

/// The χ² value that a positive correlation between two centred vectors is worth, when one of them
/// is far from normal: twice the Chernoff exponent of Σ probeᵢ·Uᵢ, with each Uᵢ drawn from `values`.
///
/// For normal values this is n·correlation². It is much less when a few rows carry both vectors.
pub fn saddlepoint(probe: &[f32], values: &[f32], correlation: f64) -> f64 {
    let (probe_law, law) = (histogram(probe), histogram(values));
    let (least, most) = (law[0].0, law[law.len() - 1].0);
    let largest_probe = probe_law[0].0.abs().max(probe_law[probe_law.len() - 1].0);
    let (mut low, mut high) = (0.0, STEEPEST_TILT / (largest_probe * (most - least)));
    let mut tilt = correlation.min(0.5 * high);
    let mut exponent = 0.0_f64;
    let bin = |k: usize| probe_law.get(k).copied().unwrap_or_default();
    let weights: [f64; SADDLEPOINT_BINS] = std::array::from_fn(|k| bin(k).0);
    let shares: [f64; SADDLEPOINT_BINS] = std::array::from_fn(|k| bin(k).1);
    for _ in 0..2 * MOST_NEWTON_STEPS {
        let (cumulant, mean, variance) = vectorized(
            #[inline(always)]
            || {
                // One lane for each bin of the probe.
                let [mut total, mut first, mut second] = [[0.0; SADDLEPOINT_BINS]; 3];
                for &(value, mass) in &law {
                    for k in 0..SADDLEPOINT_BINS {
                        let mass = mass * exp(tilt * value * weights[k]);
                        total[k] += mass;
                        first[k] += mass * value;
                        second[k] += mass * value * value;
                    }
                }
                for k in 0..SADDLEPOINT_BINS {
                    first[k] *= weights[k] / total[k];
                    second[k] =
                        weights[k] * weights[k] * second[k] / total[k] - first[k] * first[k];
                    total[k] = ln(total[k]);
                }
                let mean = |of: &[f64]| sum_pairs(of, &shares, |a, b| a * b);
                (mean(&total), mean(&first), mean(&second))
            },
        );
        exponent = exponent.max(tilt * correlation - cumulant);
        let step = (correlation - mean) / variance;
        if (step * (correlation - mean)).abs() < SADDLEPOINT_TOLERANCE * exponent {
            break;
        }
        (low, high) = if step > 0.0 { (tilt, high) } else { (low, tilt) };
        tilt =
            if low < tilt + step && tilt + step < high { tilt + step } else { 0.5 * (low + high) };
    }
    2.0 * probe.len() as f64 * exponent
}

/// The mean and the share of each occupied bin, rising, scaled to a mean square of one. Bins of
/// equal width keep outliers apart, and outliers are what decide a far tail.
fn histogram(values: &[f32]) -> Vec<(f64, f64)> {
    let (least, most) = values.iter().fold((f32::MAX, f32::MIN), |(a, b), &v| {
        (if v < a { v } else { a }, if v > b { v } else { b })
    });
    let per_unit = SADDLEPOINT_BINS as f32 / (most - least);
    let mut bins = [(0.0, 0.0); SADDLEPOINT_BINS];
    for &value in values {
        let bin =
            &mut bins[(((value - least) * per_unit) as u8 as usize).min(SADDLEPOINT_BINS - 1)];
        *bin = (bin.0 + f64::from(value), bin.1 + 1.0);
    }
    let occupied = || bins.iter().filter(|bin| bin.1 > 0.0);
    let n = values.len() as f64;
    let scale = (occupied().map(|(sum, count)| sum * sum / count).sum::<f64>() / n).sqrt();
    occupied().map(|(sum, count)| (sum / count / scale, count / n)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_sign_vectors_give_the_binomial_exponent() {
        let signs: Vec<f32> = (0..100).map(|i| if i % 2 == 0 { 1.0 } else { -1.0 }).collect();
        for agreeing in [0.6_f64, 0.8, 0.95] {
            let divergence: f64 =
                [agreeing, 1.0 - agreeing].iter().map(|q| q * (2.0 * q).ln()).sum();
            let ratio = saddlepoint(&signs, &signs, 2.0 * agreeing - 1.0) / (200.0 * divergence);
            assert!((ratio - 1.0).abs() < 2e-3, "{agreeing}: {ratio}");
        }
    }

    #[test]
    fn evidence_keeps_rising_past_the_smallest_double() {
        for x in [10.0, 900.0, 5000.0, 1e6] {
            assert!((chi_square_evidence(x, 2) / (0.5 * x) - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn the_series_matches_the_incomplete_gamma_function() {
        for freedom in 1..40 {
            for x in [0.0, 0.01, 1.0, 7.5, 40.0, 300.0, 900.0] {
                let general = -chi_square_tail(x, freedom as f64).ln();
                assert!((chi_square_evidence(x, freedom) - general).abs() < 1e-5, "{x}, {freedom}");
            }
        }
    }
}
