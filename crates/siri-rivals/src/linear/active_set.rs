//! The weighted lasso, solved exactly by an active-set method.
//!
//! With the signs of the active coefficients fixed, the minimum solves a linear system, whose
//! Cholesky factor is updated as columns come and go. Unlike coordinate descent, this does not
//! slow down when the active columns are nearly collinear, as they are at the end of a path.

use siri_math::cholesky::{solve_lower, solve_upper};
use siri_math::simd::vectorized;
use siri_math::vector::dot;

use super::Solution;

/// A column with less of its variance left than this lies in the span of the active ones.
const LEAST_PIVOT: f64 = 1e-11;

/// What the solver asks about standardised columns and a centred response.
pub(crate) trait LeastSquares {
    /// The covariance of column `j` with the response.
    fn covariance(&self, j: usize) -> f64;

    /// The correlation of column `j` with each column of a solution.
    fn correlations(&self, j: usize, others: &[(usize, f64)]) -> Vec<f64>;

    /// Columns outside the solution whose covariance with its residual exceeds their penalty, with
    /// that covariance. It may leave some out, but is empty only if there are none.
    fn violations(
        &mut self,
        solution: &[(usize, f64)],
        penalty: &impl Fn(usize) -> f64,
    ) -> Vec<(usize, f64)>;
}

/// Minimises RSS/(2n) + Σ penalty(j)·|bⱼ|, each time starting from the last solution.
pub(crate) struct ActiveSet<Problem> {
    problem: Problem,
    solution: Solution,
    signs: Vec<f64>,
    covariances: Vec<f64>,
    factor: Factor,
    /// False once any solve has failed.
    pub converged: bool,
}

impl<Problem: LeastSquares> ActiveSet<Problem> {
    pub fn new(problem: Problem) -> Self {
        let (solution, signs, covariances, factor) = Default::default();
        Self { problem, solution, signs, covariances, factor, converged: true }
    }

    pub fn solve(&mut self, penalty: impl Fn(usize) -> f64) -> &Solution {
        self.descend(&penalty);
        for _ in 0..1000 {
            let mut violations = self.problem.violations(&self.solution, &penalty);
            let excess = |&(j, gradient): &(usize, f64)| gradient.abs() - penalty(j);
            violations.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
            // Most of a large batch of correlated columns would only leave again.
            violations.truncate(4 + self.solution.len() / 8);
            let Some(&(worst, gradient)) = violations.first() else { return &self.solution };
            if self.enter(worst, gradient.signum(), 0.0) {
                for &(j, gradient) in &violations[1..] {
                    self.enter(j, gradient.signum(), 0.0);
                }
            } else if !self.exchange(worst, gradient.signum()) {
                break;
            }
            self.descend(&penalty);
        }
        self.converged = false;
        &self.solution
    }

    /// Moves to the minimum over the active columns, dropping each that reaches zero on the way.
    fn descend(&mut self, penalty: &impl Fn(usize) -> f64) {
        loop {
            let mut step: Vec<f64> = (self.solution.iter().zip(&self.signs).zip(&self.covariances))
                .map(|((&(j, _), sign), covariance)| covariance - sign * penalty(j))
                .collect();
            self.factor.solve(&mut step);
            step.iter_mut().zip(&self.solution).for_each(|(target, (_, now))| *target -= now);
            let blocked = self.first_zero(&step).filter(|&(_, length)| length <= 1.0);
            self.advance(&step, blocked.map_or(1.0, |(_, length)| length));
            match blocked {
                Some((place, _)) => self.remove(place),
                None => return,
            }
        }
    }

    /// The first coefficient to reach zero along a direction, and how far along.
    fn first_zero(&self, direction: &[f64]) -> Option<(usize, f64)> {
        (0..direction.len())
            .filter(|&place| self.signs[place] * direction[place] < 0.0)
            .map(|place| (place, (self.solution[place].1 / direction[place]).abs()))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn advance(&mut self, direction: &[f64], length: f64) {
        self.solution.iter_mut().zip(direction).for_each(|((_, b), change)| *b += length * change);
    }

    /// Makes a column active, unless the active ones span it.
    fn enter(&mut self, j: usize, sign: f64, coefficient: f64) -> bool {
        let entered = self.factor.push(self.problem.correlations(j, &self.solution));
        if entered {
            self.solution.push((j, coefficient));
            self.signs.push(sign);
            self.covariances.push(self.problem.covariance(j));
        }
        entered
    }

    /// Trades an active column for one in their span, which keeps the fit and lowers the penalty.
    fn exchange(&mut self, j: usize, sign: f64) -> bool {
        let mut direction = self.problem.correlations(j, &self.solution);
        self.factor.solve(&mut direction);
        direction.iter_mut().for_each(|change| *change *= -sign);
        let Some((place, length)) = self.first_zero(&direction) else { return false };
        self.advance(&direction, length);
        self.remove(place);
        self.enter(j, sign, sign * length)
    }

    fn remove(&mut self, place: usize) {
        self.solution.remove(place);
        self.signs.remove(place);
        self.covariances.remove(place);
        self.factor.remove(place);
    }
}

/// The lower Cholesky factor of a correlation matrix that gains and loses variables.
#[derive(Default)]
struct Factor {
    lower: Vec<f64>,
    stride: usize,
    order: usize,
}

impl Factor {
    fn solve(&self, b: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                solve_lower(&self.lower, self.stride, b);
                solve_upper(&self.lower, self.stride, b);
            },
        );
    }

    /// Appends a variable with these correlations, unless the others span it.
    fn push(&mut self, mut row: Vec<f64>) -> bool {
        vectorized(
            #[inline(always)]
            || solve_lower(&self.lower, self.stride, &mut row),
        );
        let pivot = 1.0 - dot(&row, &row);
        if pivot <= LEAST_PIVOT {
            return false;
        }
        if self.order == self.stride {
            let stride = self.stride * 3 / 2 + 24;
            let mut lower = vec![0.0; stride * stride];
            for k in 0..self.order {
                lower[k * stride..][..=k].copy_from_slice(&self.lower[k * self.stride..][..=k]);
            }
            (self.lower, self.stride) = (lower, stride);
        }
        row.push(pivot.sqrt());
        self.lower[self.order * self.stride..][..row.len()].copy_from_slice(&row);
        self.order += 1;
        true
    }

    /// Deletes a row, and restores the triangle by Givens rotations.
    fn remove(&mut self, place: usize) {
        let Self { lower, stride, order } = self;
        let stride = *stride;
        *order -= 1;
        for k in place..*order {
            lower.copy_within((k + 1) * stride..(k + 1) * stride + k + 2, k * stride);
        }
        for k in place..*order {
            let (a, b) = (lower[k * stride + k], lower[k * stride + k + 1]);
            let length = (a * a + b * b).sqrt();
            let (cosine, sine) = (a / length, b / length);
            for row in lower[k * stride..*order * stride].chunks_exact_mut(stride) {
                let (a, b) = (row[k], row[k + 1]);
                (row[k], row[k + 1]) = (cosine * a + sine * b, cosine * b - sine * a);
            }
        }
    }
}
