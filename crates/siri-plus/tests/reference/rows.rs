//! Dependent rows, with the whitening as a whole matrix. Groups that are also series are left out.

use siri_core::Data;
use siri_math::cholesky;

use super::algebra::{Vector, dot, times};
use crate::problem::Problem;

pub struct Rows {
    /// The 0/1 indicator of each group.
    groups: Vec<Vector>,
    /// The place of each of the data's rows, if they are a series.
    times: Vec<usize>,
    matrix: Vec<Vector>,
    pub rank: usize,
}

impl Rows {
    pub fn new(data: &Data, problem: &Problem, residuals: &[f64]) -> Self {
        let n = problem.n;
        let places = problem.in_first_order(&Vec::from_iter((0..n).map(|place| place as f32)));
        let places = Vec::from_iter(places.into_iter().map(|place| place as usize));
        let indicator = |rows: &[usize]| {
            Vec::from_iter((0..n).map(|k| f64::from(rows.iter().any(|&row| places[row] == k))))
        };
        let groups = data.groups().map(siri_math::order::by_group).unwrap_or_default();
        let groups = Vec::from_iter(groups.iter().map(|rows| indicator(rows)));
        let matrix = Vec::from_iter((0..n).map(|i| (0..n).map(|k| f64::from(i == k)).collect()));
        let mut rows = Self { groups, times: Vec::new(), matrix, rank: n };
        if data.is_series() {
            rows.times = places;
            rows.autoregress(residuals);
        } else if !rows.groups.is_empty() {
            rows.shrink_means(&problem.y, residuals);
        }
        rows
    }

    /// A random intercept, by the analysis of variance. If y is constant within groups, only their
    /// means remain.
    fn shrink_means(&mut self, y: &[f64], residuals: &[f64]) {
        let between =
            |v: &[f64]| self.groups.iter().map(|g| dot(g, v).powi(2) / dot(g, g)).sum::<f64>();
        let (n, count) = (y.len() as f64, self.groups.len() as f64);
        let within = (dot(residuals, residuals) - between(residuals)) / (n - count);
        let sizes = self.groups.iter().map(|g| dot(g, g).powi(2)).sum::<f64>();
        let ratio = ((between(residuals) / within - (count - 1.0)) / (n - sizes / n)).max(0.0);
        let is_per_group = dot(y, y) - between(y) < 1e-9;
        self.rank = if is_per_group { self.groups.len() } else { y.len() };
        for (group, (i, k)) in self
            .groups
            .iter()
            .flat_map(|g| (0..y.len().pow(2)).map(move |at| (g, (at / g.len(), at % g.len()))))
        {
            if group[i] * group[k] > 0.0 {
                let m = dot(group, group);
                self.matrix[i][k] = match is_per_group {
                    true => m.powf(-1.5),
                    false => f64::from(i == k) - (1.0 - (1.0 + m * ratio).powf(-0.5)) / m,
                };
            }
        }
    }

    /// Each row less its best prediction from those before it, by Yule and Walker's equations.
    fn autoregress(&mut self, residuals: &[f64]) {
        let n = residuals.len();
        let correlation = |lag: usize| self.lagged(residuals, lag) / dot(residuals, residuals);
        let fits = Vec::from_iter((0..=n.isqrt().min(53)).map(|q| {
            let mut toeplitz =
                Vec::from_iter((0..q * q).map(|at| correlation((at / q).abs_diff(at % q))));
            let known = Vec::from_iter((1..=q).map(correlation));
            let mut weights = known.clone();
            cholesky::factor(&mut toeplitz, q, 0.0);
            cholesky::solve(&toeplitz, q, &mut weights);
            (1.0 - dot(&weights, &known), weights)
        }));
        let bic = |q: &usize| n as f64 * fits[*q].0.ln() + *q as f64 * (n as f64).ln();
        let order = (0..fits.len()).min_by(|a, b| bic(a).total_cmp(&bic(b))).unwrap();
        for (time, &row) in self.times.iter().enumerate() {
            let (left, weights) = &fits[time.min(order)];
            for (lag, weight) in [-1.0].iter().chain(weights).enumerate() {
                self.matrix[row][self.times[time - lag]] = -weight / left.sqrt();
            }
        }
    }

    fn lagged(&self, v: &[f64], lag: usize) -> f64 {
        self.times.iter().zip(&self.times[lag..]).map(|(&a, &b)| v[a] * v[b]).sum()
    }

    pub fn whitened(&self, v: &[f64]) -> Vector {
        let is_independent = self.groups.is_empty() && self.times.is_empty();
        if is_independent {
            v.to_vec()
        } else {
            self.matrix.iter().map(|row| dot(row, v)).collect()
        }
    }

    pub fn whitened_if(&self, is_due: bool, v: &[f64]) -> Vector {
        if is_due { self.whitened(v) } else { v.to_vec() }
    }

    /// One value a group if only the groups count.
    pub fn independent(&self, v: &[f64]) -> Vector {
        if self.rank == v.len() {
            v.to_vec()
        } else {
            self.groups.iter().map(|g| dot(g, v) / dot(g, g).sqrt()).collect()
        }
    }

    /// What the dependence that remains does to the variance of g·u.
    pub fn inflation(&self, g: &[f64], u: &[f64], span: &[Vector]) -> f64 {
        if !self.times.is_empty() {
            let terms = (1..=g.len().isqrt()).map(|lag| self.lagged(g, lag) * self.lagged(u, lag));
            return (1.0 + 2.0 * terms.sum::<f64>()).max(1.0);
        }
        if self.groups.is_empty() {
            return 1.0;
        }
        // The bands: between groups of 1 to 3 rows, of 4 to 15 and so on, and then within groups.
        let band =
            |k: u32| self.groups.iter().filter(move |own| (dot(own, own) as usize).ilog(4) == k);
        let shares = |v: &[f64]| {
            let mut shares = Vec::from_iter(
                (0..8).map(|k| band(k).map(|own| dot(own, v).powi(2) / dot(own, own)).sum::<f64>()),
            );
            shares.push(1.0 - shares.iter().sum::<f64>());
            shares
        };
        let mut freedom = Vec::from_iter((0..8).map(|k| band(k).count() as f64));
        freedom.push((self.rank - self.groups.len()) as f64);
        span.iter().for_each(|unit| freedom = super::plus(&freedom, -1.0, &shares(unit)));
        let (dimension, slope) = ((self.rank - span.len()) as f64, dot(g, u));
        let banded = dot(
            &times(&shares(g), &shares(u)),
            &super::map(&freedom, |own| dimension / own.max(1.0)),
        );
        let errors = times(&super::plus(g, -slope, u), u);
        let term =
            |own: &Vector| dot(own, &errors).powi(2) / (1.0 - dot(own, &times(u, u))).max(0.05);
        let sandwich =
            dimension * self.groups.iter().map(term).sum::<f64>() / (1.0 - slope * slope);
        let is_clear = sandwich > 1.0 + (2.0 / self.groups.len() as f64).sqrt();
        banded.max(if is_clear { sandwich } else { 1.0 }).max(1.0)
    }
}
