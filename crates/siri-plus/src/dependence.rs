//! Rows that depend on each other: groups, a series, or groups that are each a series.
//!
//! A [`Whitening`] removes the dependence that the residuals show, which gives a test its power.
//! What is left in a probe and a shape together is their [`Whitening::inflation`], which keeps the
//! test valid.

use std::ops::Range;
use std::sync::Arc;

use siri_core::Data;
use siri_math::order::by_group;

use crate::numeric::basis::Basis;
use crate::numeric::vector::{add_scaled, dot};
use crate::numeric::{LEAST_FREEDOM_SHARE, ROUNDING, SPANNED};

/// The longest autoregression, which reaches a year of weeks. Longer memory is left to the inflation.
const MOST_LAGS: usize = 53;

pub struct Dependence {
    /// The rows of each group, in order of time. A series without groups is one run.
    runs: Vec<Vec<usize>>,
    /// The same rows, run after run.
    order: Vec<usize>,
    has_groups: bool,
    is_series: bool,
    /// Whether the response is constant within every group, so that only the groups count.
    is_per_group: bool,
}

impl Dependence {
    /// Nothing for independent rows. Each of the data's rows has one of the `places` of `y`.
    pub fn new(data: &Data, places: &[usize], y: &[f64]) -> Option<Arc<Self>> {
        let mut runs = data.groups().map_or_else(|| vec![Vec::from_iter(0..y.len())], by_group);
        runs.iter_mut().flatten().for_each(|row| *row = places[*row]);
        let (has_groups, is_series) = (runs.len() > 1, data.is_series());
        let is_per_group = runs.iter().all(|run| run.iter().all(|&row| y[row] == y[run[0]]));
        let is_dependent = (has_groups || is_series) && runs.len() < y.len();
        is_dependent.then(|| {
            Arc::new(Self { order: runs.concat(), runs, has_groups, is_series, is_per_group })
        })
    }

    /// The lags whose correlations can be estimated: the root of the mean run's length.
    fn lags(&self) -> usize {
        (self.order.len() / self.runs.len()).isqrt()
    }

    /// A vector's values, run after run.
    fn in_order(&self, values: &[f32]) -> Vec<f32> {
        self.order.iter().map(|&row| values[row]).collect()
    }

    /// Each group's size, and the part of a vector's sum of squares that is in its mean.
    fn between(&self, values: &[f32]) -> impl Iterator<Item = (usize, f32)> {
        let sum = |run: &Vec<usize>| run.iter().map(|&row| values[row]).sum::<f32>();
        self.runs.iter().map(move |run| (run.len(), sum(run).powi(2) / run.len() as f32))
    }

    /// A unit vector's sum of squares within the groups, then between those of 1 to 3 rows, of 4 to
    /// 15, and so on.
    fn bands(&self, unit: &[f32]) -> Vec<f32> {
        bands(1.0, self.between(unit))
    }

    /// How alike a unit vector's rows are: its correlation at lag one, or its share between groups.
    /// If only the groups count, it is the sum of their squared means.
    pub fn likeness(&self, unit: &[f32]) -> f32 {
        if self.is_per_group {
            return self.between(unit).map(|(size, squares)| squares / size as f32).sum();
        }
        if self.is_series {
            let values = self.in_order(unit);
            return dot(&values, &values[1..]);
        }
        self.between(unit).map(|group| group.1).sum()
    }
}

fn bands(total: f32, groups: impl Iterator<Item = (usize, f32)>) -> Vec<f32> {
    let mut bands = vec![0.0; 1 + usize::BITS as usize / 2];
    groups.for_each(|(size, squares)| bands[1 + size.ilog2() as usize / 2] += squares);
    bands[0] = (total - bands.iter().sum::<f32>()).max(0.0);
    bands
}

/// A linear map of the rows: an autoregression's errors, and then a shrinking of each group's mean.
#[derive(Clone)]
pub struct Whitening {
    rows: Arc<Dependence>,
    /// The weights of a row and those before it, for a row with none before it, one, and so on.
    filters: Vec<Vec<f32>>,
    /// The variance of a group's intercept over that of the errors.
    ratio: f32,
    /// The dimensions in each of the groups' bands that the selected variables leave.
    freedom: Vec<f32>,
}

impl Whitening {
    /// The map that changes nothing, for its inflation.
    pub fn none(rows: &Arc<Dependence>) -> Self {
        let n = rows.order.len();
        let freedom = bands(n as f32, rows.runs.iter().map(|run| (run.len(), 1.0)));
        Self { rows: rows.clone(), filters: vec![vec![1.0]], ratio: 0.0, freedom }
    }

    /// The map that leaves centred residuals about uncorrelated.
    pub fn fit(rows: &Arc<Dependence>, residuals: &[f32]) -> Self {
        let mut whitening = Self::none(rows);
        if rows.is_per_group {
            whitening.freedom[0] = 0.0;
            return whitening;
        }
        if rows.is_series {
            whitening.filters = autoregression(rows, residuals);
        }
        if rows.has_groups {
            // One-way analysis of variance, by its moments.
            let (errors, groups) = (whitening.apply(residuals), rows.runs.len() as f32);
            let (n, between) =
                (errors.len() as f32, rows.between(&errors).map(|own| own.1).sum::<f32>());
            let within = (dot(&errors, &errors) - between).max(ROUNDING * between) / (n - groups);
            let spread =
                n - rows.runs.iter().map(|run| (run.len() as f32).powi(2)).sum::<f32>() / n;
            whitening.ratio =
                ((between / within - (groups - 1.0)) / spread).max(0.0).min(SPANNED.recip());
        }
        whitening
    }

    /// Takes the dimensions of the whitened selected variables from their bands.
    pub fn given(mut self, given: &Basis) -> Self {
        given
            .vectors
            .iter()
            .for_each(|unit| add_scaled(&mut self.freedom, -1.0, &self.rows.bands(unit)));
        self
    }

    /// Whether it keeps only the groups' means.
    pub fn is_per_group(&self) -> bool {
        self.rows.is_per_group
    }

    /// The dimension of the whitened vectors.
    pub fn rank(&self) -> usize {
        if self.rows.is_per_group { self.rows.runs.len() } else { self.rows.order.len() }
    }

    /// What is kept of the mean of a group of this size, and of the differences from it.
    fn kept(&self, size: usize) -> (f32, f32) {
        match self.rows.is_per_group {
            true => ((size as f32).sqrt().recip(), 0.0),
            false => ((1.0 + size as f32 * self.ratio).sqrt().recip(), 1.0),
        }
    }

    fn shrink(&self, run: &mut [f32]) {
        if self.rows.has_groups {
            let mean = run.iter().sum::<f32>() / run.len() as f32;
            let (between, within) = self.kept(run.len());
            run.iter_mut().for_each(|value| *value = between * mean + within * (*value - mean));
        }
    }

    /// Visits each weight of the filters, with the times of a run that it serves and its lag.
    fn for_each_tap(&self, length: usize, mut visit: impl FnMut(Range<usize>, usize, f32)) {
        for (time, filter) in self.filters.iter().enumerate().take(length) {
            let times = time..if time + 1 == self.filters.len() { length } else { time + 1 };
            (0..).zip(filter).for_each(|(lag, &weight)| visit(times.clone(), lag, weight));
        }
    }

    /// Has `change` turn each run's values, in order of time, into sums that start from zero.
    fn by_run(&self, values: &[f32], change: impl Fn(&mut [f32], &mut [f32])) -> Vec<f32> {
        let (mut own, mut sums) = (self.rows.in_order(values), vec![0.0; values.len()]);
        let mut start = 0;
        for length in self.rows.runs.iter().map(Vec::len) {
            change(&mut own[start..start + length], &mut sums[start..start + length]);
            start += length;
        }
        self.rows.order.iter().zip(sums).for_each(|(&row, sum)| own[row] = sum);
        own
    }

    pub fn apply(&self, values: &[f32]) -> Vec<f32> {
        self.by_run(values, |run, errors| {
            self.for_each_tap(run.len(), |times, lag, weight| {
                let earlier = &run[times.start - lag..];
                errors[times].iter_mut().zip(earlier).for_each(|(sum, own)| *sum += weight * own);
            });
            self.shrink(errors);
        })
    }

    /// The vector whose inner product with any column is that of `probe` with the whitened column.
    pub fn transposed(&self, probe: &[f32]) -> Vec<f32> {
        self.by_run(probe, |run, sums| {
            self.shrink(run);
            self.for_each_tap(run.len(), |times, lag, weight| {
                let earlier = sums[times.start - lag..].iter_mut();
                earlier.zip(&run[times]).for_each(|(sum, own)| *sum += weight * own);
            });
        })
    }

    /// A whitened vector as independent values: one a group if only the groups count, or else itself.
    pub fn independent(&self, values: Vec<f32>) -> Vec<f32> {
        let of_group = |run: &Vec<usize>| values[run[0]] * (run.len() as f32).sqrt();
        if self.rows.is_per_group { self.rows.runs.iter().map(of_group).collect() } else { values }
    }

    /// The sum of squares of a whitened unit vector, roughly, as a polynomial in its
    /// [`Dependence::likeness`].
    pub fn gain(&self) -> Vec<f32> {
        if self.rows.is_per_group {
            return vec![0.0, 1.0];
        }
        if self.rows.is_series {
            let filter = &self.filters[self.filters.len() - 1];
            let overlap =
                |lag: usize| dot(filter, &filter[lag..]) * if lag > 0 { 2.0 } else { 1.0 };
            return (0..filter.len()).map(overlap).collect();
        }
        let sizes = || self.rows.runs.iter().map(Vec::len);
        let between: f32 = sizes().map(|size| size as f32 * self.kept(size).0.powi(2)).sum();
        vec![1.0, between / sizes().sum::<usize>() as f32 - 1.0]
    }

    /// The factor by which the variance of two unit vectors' inner product exceeds that of
    /// independent rows: by the bands of the groups, and by Bartlett's formula for a series.
    /// Groups that differ in more than their means show in a sandwich estimate, which counts if it
    /// is more than a standard error above one.
    pub fn inflation(&self, a: &[f32], b: &[f32]) -> f32 {
        let mut factor = 1.0_f32;
        if self.rows.has_groups {
            let shares = self.rows.bands(a).into_iter().zip(self.rows.bands(b)).zip(&self.freedom);
            let variance: f32 = shares.map(|((a, b), freedom)| a * b / freedom.max(1.0)).sum();
            let (dimension, slope) = (self.freedom.iter().sum::<f32>(), dot(a, b));
            let left_out = |run: &Vec<usize>| {
                let sum = |of: &[f32]| run.iter().map(|&row| of[row] * b[row]).sum::<f32>();
                ((sum(a) - slope * sum(b)).powi(2)) / (1.0 - sum(b)).max(LEAST_FREEDOM_SHARE as f32)
            };
            let total: f32 = self.rows.runs.iter().map(left_out).sum();
            let sandwich = dimension * total / (1.0 - slope * slope).max(ROUNDING);
            let is_clear = sandwich > 1.0 + (2.0 / self.rows.runs.len() as f32).sqrt();
            factor = factor.max(variance * dimension).max(if is_clear { sandwich } else { 1.0 });
        }
        if self.rows.is_series && !self.rows.is_per_group {
            let [a, b] = [a, b].map(|own| self.rows.in_order(own));
            let lags = 1..=self.rows.lags();
            factor = factor
                .max(1.0 + 2.0 * lags.map(|k| dot(&a, &a[k..]) * dot(&b, &b[k..])).sum::<f32>());
        }
        factor
    }
}

/// The filters of the Yule–Walker autoregression, by Levinson's recursion, as far as BIC goes.
fn autoregression(rows: &Dependence, residuals: &[f32]) -> Vec<Vec<f32>> {
    let runs = Vec::from_iter(
        rows.runs.iter().map(|run| Vec::from_iter(run.iter().map(|&row| residuals[row]))),
    );
    let covariance =
        |lag: usize| runs.iter().map(|run| dot(run, &run[lag.min(run.len())..])).sum::<f32>();
    let (n, most) = (residuals.len() as f32, rows.lags().min(MOST_LAGS));
    let covariances = Vec::from_iter((0..=most).map(covariance));
    let (mut filters, mut taps, mut left, mut best) =
        (vec![vec![1.0]], vec![1.0], 1.0_f32, (0.0, 0));
    for order in 1..=most {
        let predicted: f32 =
            taps.iter().zip(covariances[..=order].iter().rev()).map(|(a, c)| a * c).sum();
        let partial = predicted / (left * covariances[0]);
        if partial.is_nan() || 1.0 - partial * partial < SPANNED {
            break;
        }
        taps.push(0.0);
        let reversed = Vec::from_iter(taps.iter().rev().copied());
        add_scaled(&mut taps, -partial, &reversed);
        left *= 1.0 - partial * partial;
        filters.push(taps.iter().map(|tap| tap / left.sqrt()).collect());
        let criterion = n * left.ln() + order as f32 * n.ln();
        best = if criterion < best.0 { (criterion, order) } else { best };
    }
    filters.truncate(best.1 + 1);
    filters
}
