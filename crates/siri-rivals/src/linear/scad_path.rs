//! The SCAD penalty, and its path by coordinate descent.

use siri_core::Watch;
use siri_math::cholesky;
use siri_math::simd::vectorized;
use siri_math::vector::add_scaled;

use super::gram::Gram;
use super::{SLACK, Solution};

/// The penalty is flat beyond this multiple of λ.
pub(super) const A: f64 = 3.7;
const MAX_SWEEPS: usize = 5000;
const SWEEPS_PER_NEWTON_STEP: usize = 4;

/// The slope of the penalty at a coefficient of this size.
pub(super) fn slope(size: f64, lambda: f64) -> f64 {
    lambda.min((A * lambda - size).max(0.0) / (A - 1.0))
}

/// The b that minimises ½(z − b)² + P(|b|).
#[inline(always)]
fn threshold(z: f64, lambda: f64) -> f64 {
    let size = z.abs();
    if size <= lambda + SLACK {
        0.0
    } else if size <= 2.0 * lambda {
        (size - lambda).copysign(z)
    } else if size <= A * lambda {
        (((A - 1.0) * size - A * lambda) / (A - 2.0)).copysign(z)
    } else {
        z
    }
}

/// A stationary point at each λ, started from the one before, and whether all converged.
pub(super) fn path(gram: &Gram, lambdas: &[f64], watch: Watch) -> (Vec<Solution>, bool) {
    let mut descent =
        Descent { gram, coefficients: vec![0.0; gram.p()], gradient: gram.covariances.clone() };
    let mut converged = true;
    let solve = |&lambda: &f64| {
        converged &= !watch.is_cancelled() && descent.converge(lambda);
        descent.solution()
    };
    (lambdas.iter().map(solve).collect(), converged)
}

struct Descent<'a> {
    gram: &'a Gram,
    coefficients: Vec<f64>,
    /// The covariance of each column with the residual.
    gradient: Vec<f64>,
}

impl Descent<'_> {
    fn solution(&self) -> Solution {
        self.coefficients.iter().copied().enumerate().filter(|&(_, b)| b != 0.0).collect()
    }

    fn converge(&mut self, lambda: f64) -> bool {
        vectorized(
            #[inline(always)]
            || {
                for sweep in 1..=MAX_SWEEPS {
                    let mut largest_change: f64 = 0.0;
                    for j in 0..self.gram.p() {
                        let new = threshold(self.coefficients[j] + self.gradient[j], lambda);
                        largest_change = largest_change.max((new - self.coefficients[j]).abs());
                        self.set(j, new);
                    }
                    if largest_change <= 2.0 * SLACK {
                        return true;
                    }
                    if sweep % SWEEPS_PER_NEWTON_STEP == 0 {
                        self.newton_step(lambda);
                    }
                }
                false
            },
        )
    }

    #[inline(always)]
    fn set(&mut self, j: usize, new: f64) {
        let change = new - std::mem::replace(&mut self.coefficients[j], new);
        if change != 0.0 {
            add_scaled(&mut self.gradient, -change, self.gram.row(j));
        }
    }

    /// While no coefficient leaves its piece of the penalty, the objective is quadratic. This goes
    /// straight towards that minimum, which the sweeps near only slowly on correlated columns.
    fn newton_step(&mut self, lambda: f64) {
        let active = self.solution();
        let order = active.len();
        let knots = [0.0, lambda, A * lambda, f64::INFINITY];
        let piece = |b: f64| usize::from(b.abs() > knots[1]) + usize::from(b.abs() > knots[2]);
        let (mut hessian, mut step) = (Vec::with_capacity(order * order), Vec::new());
        for (place, &(j, b)) in active.iter().enumerate() {
            hessian.extend(active.iter().map(|&(k, _)| self.gram.row(j)[k]));
            hessian[place * order + place] -= f64::from(piece(b) == 1) / (A - 1.0);
            step.push(self.gradient[j] - slope(b.abs(), lambda).copysign(b));
        }
        cholesky::factor(&mut hessian, order, 1e-12);
        cholesky::solve(&hessian, order, &mut step);
        let room = |(&(_, b), &change): (&(usize, f64), &f64)| {
            let knot = knots[piece(b) + usize::from(b * change > 0.0)];
            ((knot - b.abs()) / change).abs()
        };
        let length = active.iter().zip(&step).map(room).fold(1.0, f64::min);
        for (&(j, b), change) in active.iter().zip(step) {
            self.set(j, b + length * change);
        }
    }
}
