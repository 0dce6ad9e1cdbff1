//! Checked predictors and responses.

use ndarray::ArrayView2;
use rayon::prelude::*;
use siri_math::simd::vectorized;

use crate::Error;

/// Sums of squares of anything larger could overflow.
const LARGEST_VALUE: f64 = 1e100;
/// Two slices of three rows.
const FEWEST_ROWS: usize = 6;

/// The response of each row.
#[derive(Clone, Debug, PartialEq)]
pub enum Response {
    /// Numbers.
    Numeric(Vec<f64>),
    /// Class codes. They need not be consecutive.
    Classes(Vec<usize>),
}

impl Response {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        match self {
            Self::Numeric(values) => values.len(),
            Self::Classes(codes) => codes.len(),
        }
    }

    /// The numbers, or the class codes as numbers.
    pub fn to_numbers(&self) -> Vec<f64> {
        match self {
            Self::Numeric(values) => values.clone(),
            Self::Classes(codes) => codes.iter().map(|&code| code as f64).collect(),
        }
    }

    /// The response of the given rows.
    pub fn subset(&self, rows: &[usize]) -> Self {
        match self {
            Self::Numeric(values) => Self::Numeric(rows.iter().map(|&row| values[row]).collect()),
            Self::Classes(codes) => Self::Classes(rows.iter().map(|&row| codes[row]).collect()),
        }
    }

    /// Checks that the response is finite, varies and has enough rows.
    pub fn check(&self) -> Result<(), Error> {
        Error::check_rows(self.rows(), FEWEST_ROWS, "variable selection")?;
        let values = self.to_numbers();
        if let Some(row) = values.iter().position(|&value| !usable(value)) {
            return Err(Error::BadResponse { row, value: values[row] });
        }
        if values.iter().all(|&value| value == values[0]) {
            return Err(Error::ConstantResponse);
        }
        Ok(())
    }
}

/// Finite predictors, one row an observation and in either memory order, with a response that
/// varies. The matrix is borrowed, not copied.
#[derive(Clone, Copy, Debug)]
pub struct Data<'a> {
    x: ArrayView2<'a, f64>,
    y: &'a Response,
}

impl<'a> Data<'a> {
    /// Checks the shapes and every value.
    pub fn new<'x: 'a>(x: ArrayView2<'x, f64>, y: &'a Response) -> Result<Self, Error> {
        Self::checked(x, y, false)
    }

    /// The same, with a large matrix checked on the current rayon pool.
    pub fn new_in_parallel<'x: 'a>(x: ArrayView2<'x, f64>, y: &'a Response) -> Result<Self, Error> {
        Self::checked(x, y, true)
    }

    fn checked<'x: 'a>(
        x: ArrayView2<'x, f64>,
        y: &'a Response,
        parallel: bool,
    ) -> Result<Self, Error> {
        check_shape(x, y.rows())?;
        y.check()?;
        check_predictors(x, parallel)?;
        Ok(Self { x: x.reborrow(), y })
    }

    /// The predictors.
    pub fn x(&self) -> ArrayView2<'a, f64> {
        self.x
    }

    /// The response.
    pub fn y(&self) -> &'a Response {
        self.y
    }

    /// The number of rows.
    pub fn n(&self) -> usize {
        self.x.nrows()
    }

    /// The number of predictors.
    pub fn p(&self) -> usize {
        self.x.ncols()
    }
}

/// min(p, ⌊n / ln n⌋): how many variables a screening keeps.
pub fn default_screen_size(n: usize, p: usize) -> usize {
    p.min((n as f64 / (n as f64).ln()) as usize)
}

pub(crate) fn check_shape(x: ArrayView2<f64>, responses: usize) -> Result<(), Error> {
    if x.nrows() != responses {
        return Err(Error::Unsuitable(format!(
            "the predictors have {} rows and the response has {responses}: they must be equal",
            x.nrows()
        )));
    }
    if x.ncols() == 0 {
        return Err(Error::Unsuitable("there are no predictors: at least 1 is needed".into()));
    }
    Ok(())
}

pub(crate) fn check_predictors(x: ArrayView2<f64>, parallel: bool) -> Result<(), Error> {
    let all_usable = |values: &[f64]| {
        vectorized(
            #[inline(always)]
            || values.iter().map(|&value| u64::from(!usable(value))).fold(0, |a, b| a | b) == 0,
        )
    };
    let is_sound = |values: &[f64]| match parallel {
        true => values.par_chunks(1 << 18).all(all_usable),
        false => all_usable(values),
    };
    if x.as_slice_memory_order().is_some_and(is_sound) {
        return Ok(());
    }
    match x.indexed_iter().find(|&(_, &value)| !usable(value)) {
        Some(((row, column), &value)) => Err(Error::BadPredictor { row, column, value }),
        None => Ok(()),
    }
}

#[inline(always)]
pub(crate) fn usable(value: f64) -> bool {
    value.abs() <= LARGEST_VALUE
}
