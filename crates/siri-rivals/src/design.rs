//! The predictors and the response in the form that penalised regressions work on.

use ndarray::ArrayView2;
use siri_core::model::{Factor, Forward, Model};
use siri_core::{Error, Response, Warning};
use siri_math::simd::vectorized;
use siri_math::{order, vector};

use crate::lanes::Lanes;

/// Columns copied together: one cache line of a row-major matrix.
const BLOCK: usize = 8;

/// A column-major copy of the predictors, each with mean 0 and standard deviation 1 (divisor n).
/// A constant column is all zeros, with a scale of zero.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    n: usize,
    values: Vec<f64>,
    centres: Vec<f64>,
    scales: Vec<f64>,
}

impl Design {
    /// All rows of `x`.
    pub fn new(x: ArrayView2<f64>) -> Self {
        Self::of_rows(x, &(0..x.nrows()).collect::<Vec<_>>())
    }

    /// The given rows of `x`, standardised among themselves.
    pub fn of_rows(x: ArrayView2<f64>, rows: &[usize]) -> Self {
        let n = rows.len();
        let mut values = vec![0.0; n * x.ncols()];
        for (block, columns) in values.chunks_mut(n * BLOCK).enumerate() {
            for (place, &row) in rows.iter().enumerate() {
                for (offset, column) in columns.chunks_exact_mut(n).enumerate() {
                    column[place] = x[[row, block * BLOCK + offset]];
                }
            }
        }
        Self::from_columns(n, values)
    }

    /// Columns of `n` values each, end to end.
    pub fn from_columns(n: usize, mut values: Vec<f64>) -> Self {
        let p = values.len() / n;
        let (mut centres, mut scales) = (vec![0.0; p], vec![0.0; p]);
        vectorized(
            #[inline(always)]
            || {
                for (j, column) in values.chunks_exact_mut(n).enumerate() {
                    (centres[j], scales[j]) = vector::standardize(column);
                }
            },
        );
        Self { n, values, centres, scales }
    }

    /// Drops all but these columns, which rise.
    pub fn keep(&mut self, columns: &[usize]) {
        for (place, &j) in columns.iter().enumerate() {
            self.values.copy_within(j * self.n..(j + 1) * self.n, place * self.n);
            (self.centres[place], self.scales[place]) = (self.centres[j], self.scales[j]);
        }
        self.values.truncate(columns.len() * self.n);
        self.centres.truncate(columns.len());
        self.scales.truncate(columns.len());
    }

    /// The number of rows.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The number of columns.
    pub fn p(&self) -> usize {
        self.scales.len()
    }

    /// A standardised column.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.n..][..self.n]
    }

    /// The mean that was subtracted from a column.
    pub fn centre(&self, j: usize) -> f64 {
        self.centres[j]
    }

    /// The standard deviation that a column was divided by.
    pub fn scale(&self, j: usize) -> f64 {
        self.scales[j]
    }

    /// Whether a column has one value in these rows.
    pub fn is_constant(&self, j: usize) -> bool {
        self.scales[j] == 0.0
    }

    /// A standardised column, which must not be constant, as a factor of a model.
    pub fn factor(&self, j: usize) -> Factor {
        Factor::Linear { column: j, centre: self.centres[j], scale: self.scales[j] }
    }

    /// The inner product of each column with `v`.
    pub fn products(&self, v: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; self.p()];
        vectorized(
            #[inline(always)]
            || {
                for (j, product) in products.iter_mut().enumerate() {
                    *product = vector::dot(self.column(j), v);
                }
            },
        );
        products
    }

    /// The size of each column's inner product with `v`, ready for ranking.
    pub fn strengths(&self, v: &[f64]) -> Vec<f64> {
        self.without_constants(self.products(v).into_iter().map(f64::abs).collect())
    }

    /// One score a column, with −∞ for the constant ones so that they never rank.
    pub fn without_constants(&self, mut scores: Vec<f64>) -> Vec<f64> {
        (0..self.p()).filter(|&j| self.is_constant(j)).for_each(|j| scores[j] = f64::NEG_INFINITY);
        scores
    }

    /// `WIDTH` columns from `first`, row by row. Lanes past the last column are zero.
    pub fn panel<const WIDTH: usize>(&self, first: usize) -> Vec<Lanes<WIDTH>> {
        let mut panel = vec![Lanes([0.0; WIDTH]); self.n];
        for (lane, j) in (first..self.p()).take(WIDTH).enumerate() {
            panel.iter_mut().zip(self.column(j)).for_each(|(row, &x)| row[lane] = x);
        }
        panel
    }

    /// A warning about the constant columns, if there are any.
    pub fn warnings(&self) -> Vec<Warning> {
        constant_warnings(self.p(), |j| self.is_constant(j))
    }
}

/// A warning about those of `p` columns that are constant, if there are any.
pub(crate) fn constant_warnings(p: usize, is_constant: impl Fn(usize) -> bool) -> Vec<Warning> {
    let constant: Vec<usize> = (0..p).filter(|&j| is_constant(j)).collect();
    if constant.is_empty() { Vec::new() } else { vec![Warning::ConstantColumns(constant)] }
}

/// The response of a regression: numbers as they are, or two classes as 0 and 1.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    /// One for each row, not centred.
    pub values: Vec<f64>,
    codes: Option<[usize; 2]>,
}

impl Target {
    /// Refuses more than two classes, naming `method`.
    pub fn new(y: &Response, method: &str) -> Result<Self, Error> {
        check_spread(y)?;
        let Response::Classes(codes) = y else {
            return Ok(Self { values: y.to_numbers(), codes: None });
        };
        let distinct = distinct_codes(codes);
        let &[first, second] = distinct.as_slice() else {
            return Err(Error::Unsuitable(format!(
                "{method} needs a numeric response or two classes, and this one has {} classes: \
                 merge classes, or use `siri-ce` or `shrunken-centroids`",
                distinct.len()
            )));
        };
        let values = codes.iter().map(|&code| f64::from(code == second)).collect();
        Ok(Self { values, codes: Some([first, second]) })
    }

    /// The values of the given rows.
    pub fn subset(&self, rows: &[usize]) -> Vec<f64> {
        rows.iter().map(|&row| self.values[row]).collect()
    }

    /// The model whose one score estimates these values.
    pub fn model(&self, score: Forward) -> Model {
        match self.codes {
            None => Model::Regression { score },
            Some(codes) => Model::Indicator { score, codes },
        }
    }
}

/// Refuses a response so small that its squares would vanish.
pub(crate) fn check_spread(y: &Response) -> Result<(), Error> {
    if vector::standardize(&mut y.to_numbers()).1 >= 1e-140 {
        return Ok(());
    }
    Err(Error::Unsuitable("the response varies by less than 1e-140: rescale it".into()))
}

/// Each class code once, rising.
pub(crate) fn distinct_codes(codes: &[usize]) -> Vec<usize> {
    let mut distinct = order::sorted(codes);
    distinct.dedup();
    distinct
}

/// The values less their mean, and that mean.
pub(crate) fn centred(values: &[f64]) -> (Vec<f64>, f64) {
    let mean = vector::mean(values);
    (values.iter().map(|value| value - mean).collect(), mean)
}
