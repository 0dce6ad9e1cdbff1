//! Dependent rows, with the whitening as a whole matrix.

use siri_core::Data;
use siri_math::cholesky;

use super::algebra::{Vector, dot, times};
use crate::problem::Problem;

pub struct Rows {
    /// The 0/1 indicator of each group.
    groups: Vec<Vector>,
    /// If the rows are a series, their places in order of time: one run, or one for each group.
    runs: Vec<Vec<usize>>,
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
        let runs = match groups.is_empty() {
            true => vec![places.clone()],
            false => {
                groups.iter().map(|rows| rows.iter().map(|&row| places[row]).collect()).collect()
            }
        };
        let groups = Vec::from_iter(groups.iter().map(|rows| indicator(rows)));
        let matrix = Vec::from_iter((0..n).map(|i| (0..n).map(|k| f64::from(i == k)).collect()));
        let mut rows = Self { groups, runs: Vec::new(), matrix, rank: n };
        if data.is_series() {
            rows.runs = runs;
            rows.autoregress(residuals);
        }
        if !rows.groups.is_empty() {
            let (filter, errors) = (rows.matrix.clone(), rows.whitened(residuals));
            rows.matrix = vec![vec![0.0; n]; n];
            rows.shrink_means(&problem.y, &errors);
            for row in &mut rows.matrix {
                let terms = row.iter().zip(&filter).filter(|own| *own.0 != 0.0);
                *row =
                    terms.fold(vec![0.0; n], |sum, (&weight, own)| super::plus(&sum, weight, own));
            }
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
        let covariance = |lag| self.runs.iter().map(|run| lagged(run, residuals, lag)).sum::<f64>();
        let correlation = |lag: usize| covariance(lag) / covariance(0);
        let fits = Vec::from_iter((0..=(n / self.runs.len()).isqrt().min(53)).map(|q| {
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
        for (run, time) in
            self.runs.iter().flat_map(|run| (0..run.len()).map(move |time| (run, time)))
        {
            let (left, weights) = &fits[time.min(order)];
            for (lag, weight) in [-1.0].iter().chain(weights).enumerate() {
                self.matrix[run[time]][run[time - lag]] = -weight / left.sqrt();
            }
        }
    }

    pub fn whitened(&self, v: &[f64]) -> Vector {
        let is_independent = self.groups.is_empty() && self.runs.is_empty();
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
        let (all, lags) = (self.runs.concat(), (g.len() / self.runs.len().max(1)).isqrt());
        let terms = (1..=lags).map(|lag| lagged(&all, g, lag) * lagged(&all, u, lag));
        let serial = (1.0 + 2.0 * terms.sum::<f64>()).max(1.0);
        if self.groups.is_empty() {
            return serial;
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
        banded.max(if is_clear { sandwich } else { 1.0 }).max(serial)
    }
}

fn lagged(run: &[usize], v: &[f64], lag: usize) -> f64 {
    run.iter().zip(run.iter().skip(lag)).map(|(&a, &b)| v[a] * v[b]).sum()
}
