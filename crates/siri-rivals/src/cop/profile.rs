//! The SIR eigenvalues of a set, and COP's statistic for each column that might join or leave it.
//!
//! The non-zero eigenvalues are those of Σ v·vᵀ, where v holds the weighted slice means of a
//! member once it is made orthonormal to those before it. So one column changes an H × H matrix
//! by rank one, and a secular equation gives the new eigenvalues.

use std::collections::HashMap;

use siri_core::Slicing;
use siri_math::eigen::{self, Eigen};
use siri_math::product::inner_products;
use siri_math::simd::vectorized;
use siri_math::vector::{add_scaled, dot};
use siri_math::{cholesky, order};

use crate::design::Design;

/// A column is explained if the members leave less than this share of its variance.
const EXPLAINED: f64 = 1e-10;
/// The floor of 1 − e, which a perfect class marker takes to zero.
const LEAST_GAP: f64 = 1e-9;

/// A member, made orthonormal to those before it.
struct Link {
    column: usize,
    /// Its covariance with every column.
    covariances: Vec<f64>,
    /// Its mean in each slice, times √(n_h / n).
    means: Vec<f64>,
}

/// What is left of every column after regression on a set.
#[derive(Clone)]
struct Remainders {
    variances: Vec<f64>,
    /// Slice by slice, weighted as in [`Link`].
    means: Vec<Vec<f64>>,
}

impl Remainders {
    fn take_out(&mut self, link: &Link) {
        vectorized(
            #[inline(always)]
            || {
                for (variance, covariance) in self.variances.iter_mut().zip(&link.covariances) {
                    *variance -= covariance * covariance;
                }
                for (means, mean) in self.means.iter_mut().zip(&link.means) {
                    add_scaled(means, -mean, &link.covariances);
                }
            },
        );
    }
}

/// A set of columns that can be moved to another, keeping the work on their common head.
pub(super) struct Profile<'a> {
    design: &'a Design,
    /// The correlations with every column, of each column that was ever a member.
    correlations: HashMap<usize, Vec<f64>>,
    marginal: Remainders,
    left: Remainders,
    links: Vec<Link>,
    spectrum: Eigen,
}

impl<'a> Profile<'a> {
    pub fn new(design: &'a Design, slicing: &Slicing) -> Self {
        let (n, p) = (design.n(), design.p());
        let mut weights = vec![vec![0.0; n]; slicing.count()];
        for (row, h) in slicing.members() {
            weights[h][row] = 1.0 / (n as f64 * slicing.sizes()[h] as f64).sqrt();
        }
        let weights: Vec<&[f64]> = weights.iter().map(Vec::as_slice).collect();
        let columns: Vec<&[f64]> = (0..p).map(|j| design.column(j)).collect();
        let marginal = Remainders {
            variances: (0..p).map(|j| f64::from(!design.is_constant(j))).collect(),
            means: inner_products(&weights, &columns).chunks(p).map(<[f64]>::to_vec).collect(),
        };
        let (links, correlations, spectrum) = Default::default();
        Self { design, correlations, left: marginal.clone(), marginal, links, spectrum }
    }

    /// Makes `set` the members. A column that those before it explain is passed over.
    pub fn move_to(&mut self, set: &[usize]) {
        let common = self.links.iter().zip(set).take_while(|(link, j)| link.column == **j).count();
        if common < self.links.len() {
            self.links.truncate(common);
            self.left.clone_from(&self.marginal);
            self.links.iter().for_each(|link| self.left.take_out(link));
        }
        set[common..].iter().for_each(|&column| self.push(column));
        let slices = self.left.means.len();
        let mut between = vec![0.0; slices * slices];
        for link in &self.links {
            for (row, &mean) in between.chunks_mut(slices).zip(&link.means) {
                add_scaled(row, mean, &link.means);
            }
        }
        self.spectrum = eigen::decompose(&mut between, slices);
    }

    fn push(&mut self, column: usize) {
        if self.left.variances[column] <= EXPLAINED {
            return;
        }
        let (design, scale) = (self.design, self.left.variances[column].sqrt().recip());
        let correlate = || {
            let products = design.products(design.column(column));
            products.into_iter().map(|product| product / design.n() as f64).collect()
        };
        let mut covariances = self.correlations.entry(column).or_insert_with(correlate).clone();
        vectorized(
            #[inline(always)]
            || {
                for link in &self.links {
                    add_scaled(&mut covariances, -link.covariances[column], &link.covariances);
                }
                covariances.iter_mut().for_each(|covariance| *covariance *= scale);
            },
        );
        let means = self.left.means.iter().map(|means| scale * means[column]).collect();
        let link = Link { column, covariances, means };
        self.left.take_out(&link);
        self.links.push(link);
    }

    pub fn members(&self) -> Vec<usize> {
        self.links.iter().map(|link| link.column).collect()
    }

    /// The `count` outside columns of largest statistic over `k` directions, best first.
    ///
    /// The terms tᵢ of a statistic satisfy Π(1 + tᵢ) = 1/(1 − w) over all directions, with
    /// w = Σ zᵢ²/(1 − eᵢ). So w/(1 − w) bounds it, and few columns need their eigenvalues.
    pub fn leaders(&self, k: usize, count: usize) -> Vec<(usize, f64)> {
        let (variances, slices) = (&self.left.variances, self.left.means.len());
        let mut loadings = vec![vec![0.0; variances.len()]; slices];
        let mut bounds = vec![0.0; variances.len()];
        vectorized(
            #[inline(always)]
            || {
                for (i, loadings) in loadings.iter_mut().enumerate() {
                    for (h, means) in self.left.means.iter().enumerate() {
                        add_scaled(loadings, self.spectrum.vectors[i * slices + h], means);
                    }
                    let weight = gap(self.spectrum.values[i]).recip();
                    for (bound, loading) in bounds.iter_mut().zip(&*loadings) {
                        *bound += weight * loading * loading;
                    }
                }
                for (bound, &variance) in bounds.iter_mut().zip(variances) {
                    let ratio = *bound / (variance - *bound).max(f64::MIN_POSITIVE);
                    *bound = if variance > EXPLAINED { ratio } else { f64::NEG_INFINITY };
                }
            },
        );
        self.links.iter().for_each(|link| bounds[link.column] = f64::NEG_INFINITY);

        let mut leaders: Vec<(usize, f64)> = Vec::new();
        let mut squares = vec![0.0; slices];
        // The largest bounds go first, to set a bar that most of the rest cannot reach.
        for j in order::top(&bounds, count + 8).into_iter().chain(0..bounds.len()) {
            let bar = leaders.get(count.wrapping_sub(1)).map_or(-1.0, |last| last.1);
            let bound = std::mem::replace(&mut bounds[j], f64::NEG_INFINITY);
            if count == 0 || bound * self.design.n() as f64 * (1.0 + 1e-9) < bar {
                continue;
            }
            (0..slices).for_each(|i| squares[i] = loadings[i][j].powi(2) / variances[j]);
            let statistic = self.statistic(&squares, k, true);
            let ahead = |other: &(usize, f64)| (other.1, j) > (statistic, other.0);
            leaders.insert(leaders.partition_point(ahead), (j, statistic));
            leaders.truncate(count);
        }
        leaders
    }

    /// Each member, with its statistic against the others.
    pub fn standings(&self, k: usize) -> Vec<(usize, f64)> {
        let (d, slices) = (self.links.len(), self.left.means.len());
        let row = |member: &Link| {
            let column = member.column;
            self.links.iter().map(move |link| link.covariances[column])
        };
        let factor: Vec<f64> = self.links.iter().flat_map(row).collect();
        let against_others = |place: usize| {
            let mut shares = vec![0.0; d];
            shares[place] = 1.0;
            cholesky::solve_lower(&factor, d, &mut shares);
            let mut means = vec![0.0; slices];
            for (link, &share) in self.links.iter().zip(&shares) {
                add_scaled(&mut means, share, &link.means);
            }
            let length = dot(&shares, &shares);
            let square = |vector: &[f64]| dot(vector, &means).powi(2) / length;
            let squares: Vec<f64> = self.spectrum.vectors.chunks(slices).map(square).collect();
            (self.links[place].column, self.statistic(&squares, k, false))
        };
        (0..d).map(against_others).collect()
    }

    /// The statistic of a column that joins or leaves, from its squared loadings on the
    /// eigenvectors. Each new eigenvalue lies between two old ones, and bisection finds it.
    fn statistic(&self, squares: &[f64], k: usize, joins: bool) -> f64 {
        let (values, reach) = (&self.spectrum.values, squares.iter().sum::<f64>());
        let sign = if joins { 1.0 } else { -1.0 };
        let term = |i: usize| {
            let neighbour = values.get(if joins { i.wrapping_sub(1) } else { i + 1 });
            let mut width = neighbour.map_or(reach, |other| (other - values[i]).abs().min(reach));
            let mut shift = 0.0;
            for _ in 0..40 {
                width *= 0.5;
                let pull = |(square, value): (&f64, &f64)| {
                    square / (shift + width + sign * (values[i] - value))
                };
                if squares.iter().zip(values).map(pull).sum::<f64>() > 1.0 {
                    shift += width;
                }
            }
            shift / gap(if joins { values[i] + shift } else { values[i] })
        };
        self.design.n() as f64 * (0..k).map(term).sum::<f64>()
    }
}

fn gap(eigenvalue: f64) -> f64 {
    (1.0 - eigenvalue).max(LEAST_GAP)
}
