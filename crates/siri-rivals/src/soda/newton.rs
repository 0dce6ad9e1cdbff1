//! Fitting the logistic model by Newton's method.

use siri_core::Watch;
use siri_math::cholesky;
use siri_math::vector::{add_scaled, dot};

use super::dual;
use super::logistic::{DEPENDENT, Logistic, Point};

/// A fit has converged once a step would lower the deviance by less than this.
const CONVERGED: f64 = 1e-8;
const MOST_STEPS: usize = 200;

/// How a fit ended.
pub(super) enum Outcome {
    Converged(Point),
    Stalled(Point),
    /// The deviance cannot go below this, which is too high to matter.
    AtLeast(f64),
}

impl Logistic {
    /// The best of a few multiples of `step`, if any lowers the deviance. A whole step is expected
    /// to lower it by `gain`.
    pub fn advance(
        &self,
        terms: &[&[f64]],
        from: &Point,
        step: &[f64],
        gain: f64,
    ) -> Option<Point> {
        let at = |length: f64| {
            let mut coefficients = from.coefficients.clone();
            coefficients.resize(step.len(), 0.0);
            add_scaled(&mut coefficients, length, step);
            self.point(terms, coefficients)
        };
        let mut lengths = (0..30).map(|k| 0.4_f64.powi(k));
        let mut best =
            lengths.find_map(|t| Some(at(t)).filter(|to| to.deviance < from.deviance))?;
        // Near separation Newton's steps fall short, and each would gain only a constant factor.
        if from.deviance - best.deviance > 1.15 * gain {
            for length in [2.0, 4.0] {
                let further = at(length);
                if further.deviance >= best.deviance {
                    break;
                }
                best = further;
            }
        }
        Some(best)
    }

    /// Maximises the likelihood from `point`, unless the deviance is shown to stay above `bar`.
    /// It stalls if `watch` is cancelled.
    pub fn fit(&self, terms: &[&[f64]], mut point: Point, bar: f64, watch: Watch) -> Outcome {
        let order = self.free * terms.len();
        for _ in (0..MOST_STEPS).take_while(|_| !watch.is_cancelled()) {
            let mut factor = self.information(terms, &self.covariances(&point));
            cholesky::factor(&mut factor, order, DEPENDENT);
            let solve = |b: &mut [f64]| cholesky::solve(&factor, order, b);
            let gradient = self.gradient(terms, &point.probabilities);
            let mut step = gradient.clone();
            solve(&mut step);
            let gain = dot(&gradient, &step);
            if gain.min(point.deviance) < CONVERGED {
                return Outcome::Converged(point);
            }
            if point.deviance - gain > bar {
                let bound = dual::bound(self, terms, &point, &step, solve);
                if bound > bar {
                    return Outcome::AtLeast(bound);
                }
            }
            match self.advance(terms, &point, &step, gain) {
                Some(next) => point = next,
                None if gain < 1e-5 => return Outcome::Converged(point),
                None => break,
            }
        }
        Outcome::Stalled(point)
    }
}
