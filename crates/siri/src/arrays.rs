//! Arrays in, a selection out.

use ndarray::{Array2, ArrayView2};
use siri_analysis::Error;
use siri_core::{Context, Data, Fit, Method, OnDistinctRows, Response};
use siri_plus::SiriPlus;

/// The seed of the command line too, so that both give the same fit.
const SEED: u64 = 1;

/// Selects variables with the default method, on the current rayon pool.
pub fn select<'a>(x: impl Predictors<'a>, y: impl Into<Response>) -> Result<Fit, Error> {
    SiriPlus::default().select(x, y)
}

/// Gives every method one call from arrays to a fit.
pub trait Select: Method + Sized {
    /// Selects variables on the current rayon pool, with a fixed seed. [`Method::fit`] takes
    /// another, and [`Data`] with categories, covariates or a watcher.
    fn select<'a>(&self, x: impl Predictors<'a>, y: impl Into<Response>) -> Result<Fit, Error> {
        let y = y.into();
        let data = Data::new_in_parallel(x.with_rows(y.rows())?, &y)?;
        Ok(OnDistinctRows(self).fit(&data, &Context::new(SEED).in_parallel())?)
    }
}

impl<M: Method> Select for M {}

/// Predictors that are borrowed, never copied: an array or a view in either memory order, or a
/// plain slice that holds one row after another.
pub trait Predictors<'a> {
    /// A view of them. A slice is cut into this many rows.
    fn with_rows(self, rows: usize) -> Result<ArrayView2<'a, f64>, Error>;
}

impl<'a> Predictors<'a> for ArrayView2<'a, f64> {
    fn with_rows(self, _: usize) -> Result<Self, Error> {
        Ok(self)
    }
}

impl<'a> Predictors<'a> for &'a Array2<f64> {
    fn with_rows(self, _: usize) -> Result<ArrayView2<'a, f64>, Error> {
        Ok(self.view())
    }
}

impl<'a> Predictors<'a> for &'a [f64] {
    fn with_rows(self, rows: usize) -> Result<ArrayView2<'a, f64>, Error> {
        let columns = self.len().checked_div(rows).filter(|columns| columns * rows == self.len());
        let view = columns.and_then(|columns| ArrayView2::from_shape((rows, columns), self).ok());
        view.ok_or_else(|| {
            Error::Request(format!(
                "`x` has {} values, which do not make {rows} equal rows, one for each value of `y`",
                self.len()
            ))
        })
    }
}

impl<'a> Predictors<'a> for &'a Vec<f64> {
    fn with_rows(self, rows: usize) -> Result<ArrayView2<'a, f64>, Error> {
        self.as_slice().with_rows(rows)
    }
}
