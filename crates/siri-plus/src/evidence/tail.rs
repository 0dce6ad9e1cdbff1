//! Far tails of test statistics.

use siri_math::distribution::chi_square_tail;
use siri_math::elementary::exp;

use crate::tuning::{
    MOST_SADDLEPOINT_STEPS, SADDLEPOINT_BINS, SADDLEPOINT_TOLERANCE, STEEPEST_TILT,
};

/// −ln P(χ² > x), which stays finite however large x is.
pub fn chi_square_evidence(x: f64, freedom: f64) -> f64 {
    // Past this, the tail nears the smallest double, and falls as exp(−x / 2).
    let reach = 1000.0 + 4.0 * freedom;
    -chi_square_tail(x.min(reach), freedom).max(1e-300).ln() + 0.5 * (x - reach).max(0.0)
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
    for _ in 0..MOST_SADDLEPOINT_STEPS {
        let (mut cumulant, mut mean, mut variance) = (0.0, 0.0, 0.0);
        for &(weight, share) in &probe_law {
            let mut moments = [0.0; 3];
            for &(value, mass) in &law {
                let mass = mass * exp(tilt * weight * value);
                moments = [
                    moments[0] + mass,
                    moments[1] + mass * value,
                    moments[2] + mass * value * value,
                ];
            }
            let tilted_mean = moments[1] / moments[0];
            cumulant += share * moments[0].ln();
            mean += share * weight * tilted_mean;
            variance += share * weight * weight * (moments[2] / moments[0] - tilted_mean.powi(2));
        }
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
    let (least, most) = values.iter().fold((f32::MAX, f32::MIN), |(a, b), &v| (a.min(v), b.max(v)));
    let per_unit = SADDLEPOINT_BINS as f32 / (most - least);
    let mut bins = [(0.0, 0.0); SADDLEPOINT_BINS];
    for &value in values {
        let bin = &mut bins[(((value - least) * per_unit) as usize).min(SADDLEPOINT_BINS - 1)];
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
            assert!((chi_square_evidence(x, 2.0) / (0.5 * x) - 1.0).abs() < 1e-9);
        }
    }
}
