//! A lower bound on the deviance of a logistic model, which lets a hopeless fit end early.
//!
//! By duality, twice the entropy of any probabilities Q with Xᵀ(Y − Q) = 0 is such a bound.
//! Newton's step, taken linearly, gives a Q that lacks at most positivity.

use siri_math::simd::vectorized;
use siri_math::{elementary, vector};

use super::logistic::{Logistic, Point};

/// How often a Q with negative entries is pulled back and made feasible again.
const REPAIRS: usize = 10;
/// A probability this far below zero is zero, as happens where slices are separated.
const ROUNDING: f64 = 1e-9;
/// A repair raises an entry q to at least `LEAST_SHARE`·p − `REBOUND`·q.
const LEAST_SHARE: f64 = 0.3;
const REBOUND: f64 = 2.0;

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

/// Raises the entries of `dual` that are near or past zero, and makes each row sum to one again.
#[inline(always)]
fn pull_back(dual: &mut [f64], probabilities: &[f64], n: usize) {
    let mut totals = vec![0.0; n];
    for (dual, probabilities) in dual.chunks_mut(n).zip(probabilities.chunks(n)) {
        for ((q, p), total) in dual.iter_mut().zip(probabilities).zip(&mut totals) {
            // Making Q feasible again undoes part of a rise, so a deep fall needs a high rise.
            let raised = LEAST_SHARE * p - REBOUND * *q;
            *q = if *q > raised { *q } else { raised };
            *total += *q;
        }
    }
    totals.iter_mut().for_each(|total| *total = total.recip());
    for dual in dual.chunks_mut(n) {
        dual.iter_mut().zip(&totals).for_each(|(q, scale)| *q *= scale);
    }
}
