//! The weighted lasso, solved exactly by an active-set method.
//!
//! With the signs of the active coefficients fixed, the minimum solves a linear system, whose
//! Cholesky factor is updated as columns come and go. Unlike coordinate descent, this does not
//! slow down when the active columns are nearly collinear, as they are at the end of a path.

use siri_math::order::best_first;
use siri_math::updated_cholesky::UpdatedCholesky;

use super::Solution;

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
    factor: UpdatedCholesky,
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
            let violations = self.problem.violations(&self.solution, &penalty);
            let excess = |&(j, gradient): &(usize, f64)| gradient.abs() - penalty(j);
            let mut violations = best_first(&violations, excess);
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
        let entered = self.factor.push(self.problem.correlations(j, &self.solution), 1.0);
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
