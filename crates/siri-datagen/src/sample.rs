//! One data set, and what gives such data sets.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use ndarray::Array2;

use crate::Error;

/// One data set. Columns count from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// n by p, column by column in memory.
    pub x: Array2<f64>,
    /// The response at each row.
    pub y: Vec<f64>,
    /// A seed for the methods that fit this sample, unrelated to its values.
    pub method_seed: u64,
    /// The true columns of this replicate, rising.
    pub relevant: Vec<usize>,
    /// The covariates, rising: always adjusted for, and never selected.
    pub given: Vec<usize>,
    /// The columns that hold the codes 0, 1, … of a category, rising.
    pub factors: Vec<usize>,
    /// Rows that no method is fitted to.
    pub test: Option<TestRows>,
    /// σ², where `snr` sets it.
    pub noise_variance: Option<f64>,
}

/// Rows held out for the prediction metrics.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestRows {
    /// With the columns of the sample.
    pub x: Array2<f64>,
    /// The response at each row.
    pub y: Vec<f64>,
}

impl Sample {
    /// A sample with no true columns, covariates, categories or test rows.
    pub fn new(x: Array2<f64>, y: Vec<f64>, method_seed: u64) -> Self {
        let (relevant, given, factors) = Default::default();
        Self { x, y, method_seed, relevant, given, factors, test: None, noise_variance: None }
    }
}

impl TestRows {
    /// Predictors and their responses.
    pub fn new(x: Array2<f64>, y: Vec<f64>) -> Self {
        Self { x, y }
    }
}

/// What gives a scenario its replicates: a formula, a real table, or a function of the user's.
pub trait Source: Debug + Send + Sync + RefUnwindSafe {
    /// Replicate number `replicate`, from 1. It may depend on nothing else but `seed`.
    fn draw(&self, seed: u64, replicate: u64) -> Result<Sample, Error>;
}
