//! One data set, and what gives such data sets.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use ndarray::Array2;

use crate::Error;
use crate::truth::Truth;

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
    /// Further rows, on which a method may tune itself.
    pub validation: Option<TestRows>,
    /// The pairs of columns that truly interact, rising, if the scenario states them.
    pub interactions: Option<Vec<[usize; 2]>>,
    /// Each row's group, below n, if rows come in groups.
    pub groups: Option<Vec<usize>>,
    /// Whether the rows are in order of time.
    pub series: bool,
    /// Whether each `y` was observed, if it is a time that may be censored.
    pub events: Option<Vec<bool>>,
    pub(crate) truth: Option<Truth>,
}

/// Rows held out for the prediction metrics.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestRows {
    /// With the columns of the sample.
    pub x: Array2<f64>,
    /// The response at each row.
    pub y: Vec<f64>,
    /// Whether each `y` was observed, if it is a time that may be censored.
    pub events: Option<Vec<bool>>,
}

impl Sample {
    /// A sample with no true columns, covariates, categories or test rows.
    pub fn new(x: Array2<f64>, y: Vec<f64>, method_seed: u64) -> Self {
        let (relevant, given, factors, test, noise_variance) = Default::default();
        let (validation, interactions, groups, series, events, truth) = Default::default();
        Self {
            x,
            y,
            method_seed,
            relevant,
            given,
            factors,
            test,
            noise_variance,
            validation,
            interactions,
            groups,
            series,
            events,
            truth,
        }
    }

    /// The true mean of the response at each test row. It is known for a formula whose draws enter
    /// by sums and independent factors, and for any whose only noise is `eps`.
    pub fn test_means(&self) -> Option<Vec<f64>> {
        self.truth.as_ref().filter(|_| self.events.is_none())?.means(self.test.as_ref()?.x.view())
    }

    /// The true slope of every column, if the mean of the formula is linear in them.
    pub fn coefficients(&self) -> Option<Vec<f64>> {
        self.truth.as_ref()?.coefficients(self.x.ncols())
    }

    /// The true columns with a term of the formula to themselves, rising.
    pub fn main_effects(&self) -> Option<Vec<usize>> {
        let mut columns = self.truth.as_ref()?.main_effects();
        columns.retain(|column| self.relevant.contains(column));
        Some(columns)
    }
}

impl TestRows {
    /// Predictors and their responses.
    pub fn new(x: Array2<f64>, y: Vec<f64>) -> Self {
        Self { x, y, events: None }
    }
}

/// What gives a scenario its replicates: a formula, a real table, or a function of the user's.
pub trait Source: Debug + Send + Sync + RefUnwindSafe {
    /// Replicate number `replicate`, from 1. It may depend on nothing else but `seed`.
    fn draw(&self, seed: u64, replicate: u64) -> Result<Sample, Error>;
}
