//! Sliced inverse regression: the eigenproblem behind the first-order statistic.

use siri_math::{cholesky, eigen, vector};

use super::conditioning::factor_gram;
use super::{Pool, VARIANCE_FLOOR};

/// The sliced inverse regression of some columns.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sir {
    /// The eigenvalues of (total covariance)⁻¹(between-slice covariance), largest first. There
    /// are min(columns, H − 1).
    pub profile_r_squared: Vec<f64>,
    /// For each eigenvalue, the weight of each column. Each projection has variance one, and a
    /// mean in the last slice no lower than in the first.
    pub directions: Vec<Vec<f64>>,
}

/// The slice means of a set, in coordinates where its total cross-products are the identity.
struct Whitened {
    factor: Vec<f64>,
    /// Slice by slice, times √n_h.
    means: Vec<f64>,
    members: usize,
    slices: usize,
}

impl Whitened {
    fn new(pool: &Pool, set: &[usize]) -> Self {
        let (d, slices) = (set.len(), pool.slices());
        let mut factor = vec![0.0; d * d];
        factor_gram(&mut factor, d, |row, column| pool.gram(set, slices, row, column));
        let mut means = Vec::with_capacity(slices * d);
        for (h, &size) in pool.sizes().iter().enumerate() {
            let weight = (size as f64).sqrt();
            means.extend(set.iter().map(|&place| weight * pool.mean(h, place)));
            cholesky::solve_lower(&factor, d, &mut means[h * d..]);
        }
        Self { factor, means, members: d, slices }
    }

    /// Whether the eigenproblem is smaller among slices than among variables.
    fn by_slice(&self) -> bool {
        self.slices < self.members
    }

    /// MᵀM or MMᵀ, whichever is smaller, and its order. They share their non-zero eigenvalues.
    fn between(&self) -> (Vec<f64>, usize) {
        let (d, slices) = (self.members, self.slices);
        let (order, terms, step, term_step) =
            if self.by_slice() { (slices, d, d, 1) } else { (d, slices, 1, d) };
        let mut matrix = vec![0.0; order * order];
        for i in 0..order {
            for j in 0..=i {
                let product = |k: usize| {
                    self.means[i * step + k * term_step] * self.means[j * step + k * term_step]
                };
                matrix[i * order + j] = (0..terms).map(product).sum();
                matrix[j * order + i] = matrix[i * order + j];
            }
        }
        (matrix, order)
    }
}

impl Pool<'_> {
    /// L(set) = −n·Σ log(1 − λ_k) over the first q eigenvalues, for q = 0, 1, … while it grows.
    pub fn first_order_likelihoods(&self, set: &[usize]) -> Vec<f64> {
        let n = self.sizes().iter().sum::<usize>() as f64;
        let (mut between, order) = Whitened::new(self, set).between();
        let mut likelihoods = vec![0.0];
        for (k, value) in eigen::values(&mut between, order).iter().enumerate() {
            likelihoods.push(likelihoods[k] - n * (1.0 - value).max(VARIANCE_FLOOR).ln());
        }
        likelihoods
    }

    /// The leading directions of `set`: at most `most`.
    pub fn sir(&self, set: &[usize], most: usize) -> Sir {
        let count = most.min(set.len()).min(self.slices() - 1);
        if count == 0 {
            return Sir { profile_r_squared: Vec::new(), directions: Vec::new() };
        }
        let whitened = Whitened::new(self, set);
        let (mut between, order) = whitened.between();
        let found = eigen::decompose(&mut between, order);
        let (d, last) = (set.len(), self.slices() - 1);
        let n = self.sizes().iter().sum::<usize>() as f64;
        let direction = |eigenvector: &[f64]| {
            let mut weights = eigenvector.to_vec();
            if whitened.by_slice() {
                weights = vec![0.0; d];
                for (&weight, means) in eigenvector.iter().zip(whitened.means.chunks_exact(d)) {
                    vector::add_scaled(&mut weights, weight, means);
                }
            }
            let scale = n.sqrt() * cholesky::reciprocal(vector::dot(&weights, &weights).sqrt());
            cholesky::solve_upper(&whitened.factor, d, &mut weights);
            let gap = |(weight, &place): (&f64, &usize)| {
                weight * (self.mean(last, place) - self.mean(0, place))
            };
            let scale = scale.copysign(weights.iter().zip(set).map(gap).sum());
            weights.iter_mut().for_each(|weight| *weight *= scale);
            weights
        };
        Sir {
            profile_r_squared: found.values[..count]
                .iter()
                .map(|value| value.clamp(0.0, 1.0))
                .collect(),
            directions: found.vectors.chunks_exact(order).take(count).map(direction).collect(),
        }
    }
}
