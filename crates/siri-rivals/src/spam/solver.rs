//! Block coordinate descent on a working set of columns, and the check of all the others.

use std::array::from_fn;

use siri_core::Watch;
use siri_core::model::{Forward, Term};
use siri_math::cholesky;
use siri_math::product::inner_products;
use siri_math::simd::vectorized;
use siri_math::vector::{self, add_scaled, dot};

use super::basis::{Basis, Orders, SIZE};
use crate::design::Design;
use crate::lockstep::{MOST_IDLE_VALUES, Solver};

const MOST_SWEEPS: usize = 20_000;
/// The sweeps that each extrapolation draws on.
const MEMORY: usize = 6;

/// The columns that descent visits, with what it needs of them in place of the rows.
#[derive(Default)]
struct WorkingSet {
    columns: Vec<usize>,
    /// `SIZE` orthonormal vectors for each column. A large set drops them between solutions.
    values: Vec<Vec<f64>>,
    /// Their inner products with each other.
    gram: Vec<Vec<f64>>,
    /// Their inner products with the residual.
    slopes: Vec<f64>,
    coordinates: Vec<f64>,
}

impl WorkingSet {
    fn extend(&mut self, columns: &[usize], values: Vec<Vec<f64>>, residual: &[f64]) {
        let old = self.values.len();
        self.columns.extend(columns);
        self.values.extend(values);
        let all: Vec<&[f64]> = self.values.iter().map(Vec::as_slice).collect();
        self.slopes.extend(inner_products(&[residual], &all[old..]));
        self.coordinates.resize(all.len(), 0.0);
        let new = inner_products(&all[old..], &all);
        for (k, row) in self.gram.iter_mut().enumerate() {
            row.extend(new.iter().skip(k).step_by(all.len()));
        }
        self.gram.extend(new.chunks(all.len()).map(<[f64]>::to_vec));
    }

    fn group(values: &[f64], place: usize) -> [f64; SIZE] {
        from_fn(|k| values[SIZE * place + k])
    }

    fn sweep(&mut self, lambda: f64) {
        vectorized(
            #[inline(always)]
            || {
                for place in 0..self.columns.len() {
                    let old = Self::group(&self.coordinates, place);
                    let slopes = Self::group(&self.slopes, place);
                    let free: [f64; SIZE] = from_fn(|k| old[k] + slopes[k]);
                    let shrink = (1.0 - lambda / length(&free)).max(0.0);
                    let new = free.map(|coordinate| shrink * coordinate);
                    if new == old {
                        continue;
                    }
                    self.coordinates[SIZE * place..][..SIZE].copy_from_slice(&new);
                    let [a, b, c] = from_fn(|k| new[k] - old[k]);
                    let rows = &self.gram[SIZE * place..];
                    let rows = rows[0].iter().zip(&rows[1]).zip(&rows[2]);
                    for (slope, ((u, v), w)) in self.slopes.iter_mut().zip(rows) {
                        *slope -= a * u + b * v + c * w;
                    }
                }
            },
        );
    }

    /// The most by which a column misses its optimality condition.
    fn violation(&self, lambda: f64) -> f64 {
        let miss = |(slopes, coordinates): (&[f64; SIZE], &[f64; SIZE])| match length(coordinates) {
            0.0 => length(slopes) - lambda,
            size => length(&from_fn(|k| slopes[k] - lambda / size * coordinates[k])),
        };
        let groups = self.slopes.as_chunks().0.iter().zip(self.coordinates.as_chunks().0);
        groups.map(miss).fold(0.0, f64::max)
    }

    /// Anderson's extrapolation from successive coordinates and slopes, kept if it does better.
    fn extrapolate(&mut self, history: &[(Vec<f64>, Vec<f64>)], lambda: f64) {
        let change = |from: &[f64], to: &[f64]| to.iter().zip(from).map(|(a, b)| a - b).collect();
        let moves: Vec<Vec<f64>> = history.windows(2).map(|w| change(&w[0].0, &w[1].0)).collect();
        let moves: Vec<&[f64]> = moves.iter().map(Vec::as_slice).collect();
        let mut gram = inner_products(&moves, &moves);
        let mut shares = vec![1.0; moves.len()];
        gram.iter_mut().step_by(moves.len() + 1).for_each(|square| *square *= 1.0 + 1e-10);
        cholesky::factor(&mut gram, moves.len(), 0.0);
        cholesky::solve(&gram, moves.len(), &mut shares);
        let total: f64 = shares.iter().sum();
        let (mut coordinates, mut slopes) = (self.coordinates.clone(), self.slopes.clone());
        for (share, past) in shares.iter().zip(&history[1..]) {
            add_scaled(&mut coordinates, share / total, &change(&self.coordinates, &past.0));
            add_scaled(&mut slopes, share / total, &change(&self.slopes, &past.1));
        }
        // The loss is quadratic, so the mean of the two slopes gives its change exactly.
        let step: Vec<f64> = change(&self.coordinates, &coordinates);
        let gain = 0.5 * (dot(&step, &slopes) + dot(&step, &self.slopes));
        let penalty = |all: &[f64]| all.as_chunks().0.iter().map(length).sum::<f64>();
        if gain > lambda * (penalty(&coordinates) - penalty(&self.coordinates)) {
            (self.coordinates, self.slopes) = (coordinates, slopes);
        }
    }

    /// Descends until the conditions hold within `slack`, and says whether they came to.
    fn descend(&mut self, lambda: f64, slack: f64, watch: Watch) -> bool {
        let mut history = Vec::new();
        for _ in (0..MOST_SWEEPS).take_while(|_| !watch.is_cancelled()) {
            self.sweep(lambda);
            if self.violation(lambda) <= slack {
                return true;
            }
            history.push((self.coordinates.clone(), self.slopes.clone()));
            if history.len() == MEMORY {
                self.extrapolate(&history, lambda);
                history.clear();
            }
        }
        false
    }
}

#[inline(always)]
fn length([a, b, c]: &[f64; SIZE]) -> f64 {
    (a * a + b * b + c * c).sqrt()
}

/// SpAM on one set of rows. Its vectors span all rows, and are zero on those held out.
pub(super) struct Additive<'a> {
    design: &'a Design,
    /// 1 for a training row, else 0.
    weights: Vec<f64>,
    bases: Vec<Basis>,
    tolerance: f64,
    watch: Watch<'a>,
    mean: f64,
    centred: Vec<f64>,
    residual: Vec<f64>,
    working: WorkingSet,
    /// For each column outside the working set, at least the length of the residual's projection.
    bounds: Vec<f64>,
}

impl<'a> Additive<'a> {
    pub fn new(
        design: &'a Design,
        orders: &Orders,
        rows: &[usize],
        y: &[f64],
        tolerance: f64,
        watch: Watch<'a>,
    ) -> Self {
        let mut weights = vec![0.0; design.n()];
        rows.iter().for_each(|&row| weights[row] = 1.0);
        let mean = dot(y, &weights) / rows.len() as f64;
        let centred: Vec<f64> = y.iter().zip(&weights).map(|(y, w)| (y - mean) * w).collect();
        let start = |j| {
            let knots = orders.knots(design, j, &weights, rows.len());
            let basis = Basis::new(knots, design.column(j), &weights, rows.len());
            let bound = basis.projection(design.column(j), &centred);
            (basis, bound)
        };
        let (bases, bounds) = (0..design.p()).map(start).unzip();
        let (residual, working) = (centred.clone(), WorkingSet::default());
        Self { design, weights, bases, tolerance, watch, mean, centred, residual, working, bounds }
    }

    /// Recomputes the residual. No projection of it can have grown by more than it moved.
    fn refresh(&mut self) {
        let mut residual = self.centred.clone();
        vectorized(
            #[inline(always)]
            || {
                for (values, &weight) in self.working.values.iter().zip(&self.working.coordinates) {
                    add_scaled(&mut residual, -weight, values);
                }
            },
        );
        let moved = vector::sum_pairs(&residual, &self.residual, |a, b| (a - b) * (a - b)).sqrt();
        self.bounds.iter_mut().for_each(|bound| *bound += moved);
        self.residual = residual;
    }

    fn projection(&self, j: usize) -> f64 {
        self.bases[j].projection(self.design.column(j), &self.residual)
    }

    fn values(&self, columns: &[usize]) -> Vec<Vec<f64>> {
        let values = |&j: &usize| self.bases[j].values(self.design.column(j), &self.weights);
        columns.iter().flat_map(values).collect()
    }

    /// Takes the columns whose projection exceeds `limit` into the working set, if there are any.
    fn recruit(&mut self, limit: f64) -> bool {
        for j in 0..self.bounds.len() {
            if self.bounds[j] > limit {
                self.bounds[j] = self.projection(j);
            }
        }
        // Where many columns stand in for one another, the first few relieve the rest.
        let mut recruits = siri_math::order::top(&self.bounds, 24 + self.working.columns.len() / 2);
        recruits.retain(|&j| self.bounds[j] > limit);
        // Of copies of a column, the first is enough; they would only share its part.
        recruits.dedup_by(|copy, first| self.bounds[*copy] == self.bounds[*first]);
        if recruits.is_empty() {
            return false;
        }
        self.working.extend(&recruits, self.values(&recruits), &self.residual);
        recruits.iter().for_each(|&j| self.bounds[j] = f64::NEG_INFINITY);
        true
    }

    /// Each column of the working set with its coordinates.
    fn groups(&self) -> impl Iterator<Item = (usize, &[f64; SIZE])> {
        self.working.columns.iter().copied().zip(self.working.coordinates.as_chunks().0)
    }
}

impl Solver for Additive<'_> {
    fn largest_penalty(&mut self) -> f64 {
        let largest = self.bounds.iter().copied().fold(0.0, f64::max);
        if largest > 1e-8 * (self.design.n() as f64).sqrt() { largest } else { 0.0 }
    }

    fn solve(&mut self, lambda: f64) -> bool {
        let slack = self.tolerance * lambda + 1e-13 * (self.design.n() as f64).sqrt();
        if self.working.values.is_empty() {
            self.working.values = self.values(&self.working.columns);
        }
        let converged = loop {
            let converged = self.working.descend(lambda, slack, self.watch);
            self.refresh();
            if self.watch.is_cancelled() || !self.recruit(lambda + slack) {
                break converged;
            }
        };
        if self.working.values.len() * self.design.n() > MOST_IDLE_VALUES {
            self.working.values.clear();
        }
        converged
    }

    fn score(&self) -> Forward {
        let term = |(j, &coordinates): (usize, &[f64; SIZE])| {
            let size = length(&coordinates);
            (size > 0.0).then(|| {
                let factor = self.bases[j].factor(coordinates.map(|c| c / size), self.design, j);
                Term { factors: vec![factor], weights: vec![size] }
            })
        };
        Forward { intercepts: vec![self.mean], terms: self.groups().filter_map(term).collect() }
    }

    fn strengths(&self) -> Vec<f64> {
        let mut strengths = vec![0.0; self.design.p()];
        self.groups().for_each(|(j, coordinates)| strengths[j] = length(coordinates));
        strengths
    }

    fn pulls(&mut self) -> Vec<f64> {
        let pull = |j: usize| match self.bases[j].is_empty() {
            true => f64::NEG_INFINITY,
            false => self.projection(j),
        };
        (0..self.design.p()).map(pull).collect()
    }
}
