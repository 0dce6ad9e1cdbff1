//! The first Newton step of many enlargements of one model. They share its information matrix,
//! so each costs only a border of it, and the step's dual bound rules most of them out.

use siri_math::cholesky;
use siri_math::product::inner_products;
use siri_math::simd::vectorized;
use siri_math::vector::{add_scaled, dot};

use super::dual;
use super::logistic::{DEPENDENT, Logistic, Point, pair_place};

/// What one step says about an enlarged model.
pub(super) struct Preview {
    /// For the old coefficients, then the new.
    pub step: Vec<f64>,
    /// The score statistic: an estimate of the fall in deviance.
    pub gain: f64,
    /// The deviance cannot go below this.
    pub bound: f64,
}

/// A fitted model, ready to be enlarged.
pub(super) struct Base<'a> {
    logistic: &'a Logistic,
    terms: &'a [&'a [f64]],
    point: &'a Point,
    covariances: Vec<Vec<f64>>,
    /// Each term times each of the covariances.
    weighted: Vec<Vec<f64>>,
    /// Which of `weighted` serves each pair of a new term's slice and an old coefficient.
    places: Vec<usize>,
    /// The Cholesky factor L of the information.
    factor: Vec<f64>,
    gradient: Vec<f64>,
}

impl<'a> Base<'a> {
    pub fn new(logistic: &'a Logistic, terms: &'a [&'a [f64]], point: &'a Point) -> Self {
        let (free, order) = (logistic.free, point.coefficients.len());
        let covariances = logistic.covariances(point);
        let mut factor = logistic.information(terms, &covariances);
        cholesky::factor(&mut factor, order, DEPENDENT);
        let mut weighted = Vec::new();
        for term in terms {
            let times = |other: &Vec<f64>| term.iter().zip(other).map(|(a, b)| a * b).collect();
            weighted.extend(covariances.iter().map(times));
        }
        let place = |k| k % order / free * covariances.len() + pair_place(k / order, k % free);
        let places = (0..free * order).map(place).collect();
        let gradient = logistic.gradient(terms, &point.probabilities);
        Self { logistic, terms, point, covariances, weighted, places, factor, gradient }
    }

    /// Previews a few enlargements, each given by the values of its new terms.
    pub fn preview(&self, enlargements: &[Vec<&[f64]>]) -> Vec<Preview> {
        let borders = self.borders(&enlargements.concat());
        let mut rows = borders.chunks(self.gradient.len());
        let one = |new: &Vec<&[f64]>| {
            let border: Vec<&[f64]> = rows.by_ref().take(new.len() * self.logistic.free).collect();
            self.enlarge(new, &border)
        };
        enlargements.iter().map(one).collect()
    }

    /// For each new coefficient, L⁻¹ times its information with the old ones.
    fn borders(&self, new: &[&[f64]]) -> Vec<f64> {
        const LANES: usize = 32;
        let order = self.gradient.len();
        let weighted: Vec<&[f64]> = self.weighted.iter().map(Vec::as_slice).collect();
        let mut borders = Vec::with_capacity(new.len() * self.places.len());
        for sums in inner_products(new, &weighted).chunks(weighted.len()) {
            borders.extend(self.places.iter().map(|&place| sums[place]));
        }
        // Forward substitution, on several right-hand sides at once.
        let mut solved = vec![[0.0; LANES]; order];
        for rows in borders.chunks_mut(LANES * order) {
            solved.fill([0.0; LANES]);
            for (lane, row) in rows.chunks(order).enumerate() {
                solved.iter_mut().zip(row).for_each(|(lanes, &value)| lanes[lane] = value);
            }
            vectorized(
                #[inline(always)]
                || {
                    for (k, row) in self.factor.chunks(order).enumerate() {
                        let mut lanes = solved[k];
                        for (earlier, weight) in solved[..k].iter().zip(row) {
                            add_scaled(&mut lanes, -weight, earlier);
                        }
                        solved[k] = [0.0; LANES];
                        add_scaled(&mut solved[k], cholesky::reciprocal(row[k]), &lanes);
                    }
                },
            );
            for (lane, row) in rows.chunks_mut(order).enumerate() {
                row.iter_mut().zip(&solved).for_each(|(value, lanes)| *value = lanes[lane]);
            }
        }
        borders
    }

    fn enlarge(&self, new: &[&[f64]], border: &[&[f64]]) -> Preview {
        let (order, width) = (self.gradient.len(), border.len());
        let mut corner = self.logistic.information(new, &self.covariances);
        let floors: Vec<f64> = corner.iter().step_by(width + 1).map(|v| DEPENDENT * v).collect();
        add_scaled(&mut corner, -1.0, &inner_products(border, border));
        cholesky::factor_with(&mut corner, width, |k, v| if v > floors[k] { v } else { 0.0 });
        let solve = |b: &mut [f64]| {
            let (old, new) = b.split_at_mut(order);
            cholesky::solve_lower(&self.factor, order, old);
            add_scaled(new, -1.0, &inner_products(&[old], border));
            cholesky::solve(&corner, width, new);
            border.iter().zip(&*new).for_each(|(row, weight)| add_scaled(old, -weight, row));
            cholesky::solve_upper(&self.factor, order, old);
        };
        let mut gradient = self.gradient.clone();
        gradient.extend(self.logistic.gradient(new, &self.point.probabilities));
        let mut step = gradient.clone();
        solve(&mut step);
        let terms = [self.terms, new].concat();
        let bound = dual::bound(self.logistic, &terms, self.point, &step, solve);
        Preview { gain: dot(&gradient, &step), step, bound }
    }
}
