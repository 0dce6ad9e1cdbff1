//! Latent normals with any covariance.

use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis};
use siri_math::seed::Generator;
use siri_math::simd::vectorized;
use siri_math::{cholesky, vector};
use xxhash_rust::xxh3::Xxh3;

use crate::correlation::normals;
use crate::error::bad;
use crate::{Definition, Error, Formula, TableSource};

/// Factoring a matrix of this order takes some seconds.
const MAX_ORDER: usize = 5000;
/// How far two mirrored correlations may differ, as rounding in a file makes them.
const ASYMMETRY: f64 = 1e-6;
/// A variable with less than this share of its variance left, given the earlier ones, is their
/// combination to within rounding.
const SMALLEST_PIVOT: f64 = 1e-10;

/// Rows are drawn so many at a time, so that a thousand columns of them stay in the cache.
const STRIP: usize = 128;

/// A checked and factored covariance matrix. Its clones share the numbers.
#[derive(Clone, Debug)]
pub struct Covariance {
    pub(crate) source: TableSource,
    deviations: Arc<[f64]>,
    correlations: Arc<Array2<f64>>,
    /// The Cholesky factor of the correlations, row by row.
    factor: Arc<Vec<f64>>,
}

impl Covariance {
    /// Checks that the matrix read from `path` is symmetric and positive definite.
    pub fn new(path: PathBuf, matrix: ArrayView2<f64>) -> Result<Self, Error> {
        let fault = |problem: String| bad("covariance", format!("{} {problem}", path.display()));
        let (order, columns) = matrix.dim();
        if order != columns {
            return fault(format!("has {order} rows and {columns} columns; it must be square"));
        }
        if order > MAX_ORDER {
            return fault(format!("has {order} rows, and may have at most {MAX_ORDER}"));
        }
        if let Some(j) = matrix.diag().iter().position(|&value| value <= 0.0) {
            let (name, value) = (j + 1, matrix[[j, j]]);
            return fault(format!("is not positive definite: the variance of x{name} is {value}"));
        }
        let deviations: Arc<[f64]> = matrix.diag().iter().map(|value| value.sqrt()).collect();
        let correlations = Array2::from_shape_fn((order, order), |(i, j)| {
            matrix[[i, j]] / (deviations[i] * deviations[j])
        });
        let lopsided = |&((i, j), value): &((usize, usize), &f64)| {
            !(0.0..=ASYMMETRY).contains(&(value - correlations[[j, i]]).abs())
        };
        if let Some(((i, j), _)) = correlations.indexed_iter().find(lopsided) {
            let (upper, lower, i, j) = (matrix[[i, j]], matrix[[j, i]], i + 1, j + 1);
            return fault(format!(
                "is not symmetric: row {i}, column {j} is {upper}, but row {j}, column {i} is {lower}"
            ));
        }
        let factor = factor(&correlations);
        if let Some(j) = (0..order).find(|j| factor[j * order + j] == 0.0) {
            return fault(format!(
                "is not positive definite: x{} has no variance left, given the variables before \
                 it; check its row, or add a small number to the diagonal",
                j + 1
            ));
        }
        let mut hash = Xxh3::new();
        matrix.iter().for_each(|value| hash.update(&value.to_le_bytes()));
        let source = TableSource { path, fingerprint: format!("{:016x}", hash.digest()) };
        let (correlations, factor) = (Arc::new(correlations), Arc::new(factor));
        Ok(Self { source, deviations, correlations, factor })
    }

    /// The matrix with ones on its diagonal, and a formula in `i` and `j` elsewhere.
    pub(crate) fn of_formula(text: &str, definition: &Definition) -> Result<Self, Error> {
        /// Evaluating this many steps takes some seconds.
        const MOST_STEPS: usize = 2_000_000_000;
        let (p, mut scope) = (definition.p, definition.scope_of_constants()?);
        // The two indices stand in for x1 and x2.
        let parse = |text: &str, scope: &_| {
            Formula::parse_in(text, scope).or_else(|error| bad("covariance", error.to_string()))
        };
        for (index, variable) in [("i", "x1"), ("j", "x2")] {
            scope.check_new(index).or_else(|problem| bad("constants", problem))?;
            scope.latent.insert(index.into(), parse(variable, &scope)?);
        }
        let formula = parse(text, &scope)?;
        if !formula.is_made_of_names() {
            return bad("covariance", "its formula may use only i, j, rho and constants");
        }
        if p > MAX_ORDER || p * p * formula.steps() > MOST_STEPS {
            return bad(
                "covariance",
                format!("`p` may be at most {MAX_ORDER}, or less for a long formula"),
            );
        }
        let matrix = Array2::from_shape_fn((p, p), |(i, j)| match i == j {
            true => 1.0,
            false => formula.evaluate(|index| ([i, j][index] + 1) as f64, 0.0, definition.rho),
        });
        let is_wild = |(_, value): &((usize, usize), &f64)| !(-1.0..=1.0).contains(*value);
        if let Some(((i, j), value)) = matrix.indexed_iter().find(is_wild) {
            let place = format!("i = {} and j = {}", i + 1, j + 1);
            return bad(
                "covariance",
                format!("its formula gives {value} at {place}; a correlation is from -1 to 1"),
            );
        }
        Self::new("the matrix of its formula".into(), matrix.view())
    }

    /// The number of variables.
    pub fn order(&self) -> usize {
        self.deviations.len()
    }

    pub(crate) fn deviation(&self, column: usize) -> f64 {
        self.deviations[column]
    }

    /// Appends `n` standard normals with these correlations for each of the rising `columns` to
    /// the empty `values`.
    pub(crate) fn draw(
        &self,
        columns: &[usize],
        n: usize,
        rng: &mut Generator,
        values: &mut Vec<f64>,
    ) {
        // The factor of the leading columns is the leading block of the whole factor.
        let own;
        let (factor, order) = if columns.last().is_none_or(|&last| last < columns.len()) {
            (&*self.factor, self.order())
        } else {
            own = factor(&self.correlations.select(Axis(0), columns).select(Axis(1), columns));
            (&own, columns.len())
        };
        values.extend(normals(n * columns.len(), rng));
        vectorized(
            #[inline(always)]
            || {
                let strips = (0..n).step_by(STRIP).map(|first| first..n.min(first + STRIP));
                let steps = strips
                    .flat_map(|rows| (0..columns.len()).rev().map(move |j| (rows.clone(), j)));
                for (rows, j) in steps {
                    let (earlier, later) = values.split_at_mut(j * n);
                    let (target, weights) = (&mut later[rows.clone()], &factor[j * order..]);
                    target.iter_mut().for_each(|z| *z *= weights[j]);
                    for (source, &weight) in earlier.chunks_exact(n).zip(weights) {
                        if weight != 0.0 {
                            vector::add_scaled(target, weight, &source[rows.clone()]);
                        }
                    }
                }
            },
        );
    }

    /// Var(Σ slope · column).
    pub(crate) fn variance(&self, slopes: &[(usize, f64)]) -> f64 {
        let scaled = || slopes.iter().map(|&(j, slope)| (j, slope * self.deviations[j]));
        let with_all = |(i, a): (usize, f64)| {
            a * scaled().map(|(j, b)| b * self.correlations[[i, j]]).sum::<f64>()
        };
        scaled().map(with_all).sum()
    }
}

fn factor(correlations: &Array2<f64>) -> Vec<f64> {
    let mut factor: Vec<f64> = correlations.iter().copied().collect();
    vectorized(
        #[inline(always)]
        || cholesky::factor(&mut factor, correlations.nrows(), SMALLEST_PIVOT),
    );
    factor
}
