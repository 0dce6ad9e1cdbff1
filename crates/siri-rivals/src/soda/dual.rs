//! A lower bound on the deviance of a logistic model, which lets a hopeless fit end early.
//!
//! By duality, twice the entropy of any probabilities Q with Xᵀ(Y − Q) = 0 is such a bound.
//! Newton's step, taken linearly, gives a Q that lacks at most positivity.

use siri_math::simd::vectorized;
use siri_math::{elementary, vector};

use super::logistic::{Logistic, Point};

/// How often a Q with negative entries is pulled back and made feasible again.
const REPAIRS: usize = 3;
/// A probability this far below zero is zero, as happens where slices are separated.
const ROUNDING: f64 = 1e-9;
/// A repair acts on a row where some probability has lost more than the first share of itself,
/// and leaves it having lost the second.
const FALLS: (f64, f64) = (0.85, 0.6);

/// A deviance that no coefficients of these terms can beat, or zero if none is found. `step` is
/// Newton's from `point`, and `solve` applies the inverse of the information there.
pub(super) fn bound(
    logistic: &Logistic,
    terms: &[&[f64]],
    point: &Point,
    step: &[f64],
    solve: impl Fn(&mut [f64]),
) -> f64 {
    let (mut dual, mut step) = (point.probabilities.clone(), step.to_vec());
    for repairs_left in (0..=REPAIRS).rev() {
        let entropy = vectorized(
            #[inline(always)]
            || {
                shift(&mut dual, &point.probabilities, &logistic.scores(terms, &step), logistic.n);
                if dual.iter().map(|&q| u64::from(q < -ROUNDING)).sum::<u64>() > 0 {
                    pull_back(&mut dual, &point.probabilities, logistic.n);
                    return None;
                }
                for q in &mut dual {
                    *q *= elementary::ln(if *q > 1e-300 { *q } else { 1.0 });
                }
                Some(-vector::sum(&dual))
            },
        );
        if let Some(entropy) = entropy {
            return (2.0 * entropy).max(0.0);
        }
        if repairs_left > 0 {
            step = logistic.gradient(terms, &dual);
            solve(&mut step);
        }
    }
    0.0
}

/// Adds to `dual` the first-order change in `probabilities` that a change of scores makes.
#[inline(always)]
fn shift(dual: &mut [f64], probabilities: &[f64], changes: &[f64], n: usize) {
    let mut means = vec![0.0; n];
    let slices = || probabilities.chunks(n).zip(changes.chunks(n));
    for (probabilities, changes) in slices() {
        for (mean, (p, change)) in means.iter_mut().zip(probabilities.iter().zip(changes)) {
            *mean += p * change;
        }
    }
    for (dual, (probabilities, changes)) in dual.chunks_mut(n).zip(slices()) {
        let rows = probabilities.iter().zip(changes).zip(&means);
        for (q, ((p, change), mean)) in dual.iter_mut().zip(rows) {
            *q += p * (change - mean);
        }
    }
}

/// Moves the rows of `dual` that are near or past zero back toward `probabilities`.
#[inline(always)]
fn pull_back(dual: &mut [f64], probabilities: &[f64], n: usize) {
    let mut falls = vec![FALLS.1; n];
    for (dual, probabilities) in dual.chunks(n).zip(probabilities.chunks(n)) {
        for (most, (q, p)) in falls.iter_mut().zip(dual.iter().zip(probabilities)) {
            let fall = 1.0 - q / p;
            *most = if (fall > *most) & (fall > FALLS.0) { fall } else { *most };
        }
    }
    falls.iter_mut().for_each(|fall| *fall = FALLS.1 / *fall);
    for (dual, probabilities) in dual.chunks_mut(n).zip(probabilities.chunks(n)) {
        for (q, (p, share)) in dual.iter_mut().zip(probabilities.iter().zip(&falls)) {
            *q = p + share * (*q - p);
        }
    }
}
