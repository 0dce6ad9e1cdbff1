//! Checked predictors and responses.

use ndarray::{Array1, ArrayView1, ArrayView2};
use siri_math::simd::vectorized;

use crate::{Error, Watch};

/// Sums of squares of anything larger could overflow.
const LARGEST_VALUE: f64 = 1e100;
/// Two slices of three rows.
const FEWEST_ROWS: usize = 6;
/// Methods keep a table of each level's rows, and a column with more is an identifier.
const MOST_LEVELS: usize = 10_000;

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

macro_rules! numeric_response_from {
    ($($numbers:ty),*) => {$(
        impl From<$numbers> for Response {
            fn from(values: $numbers) -> Self {
                Self::Numeric(values.to_vec())
            }
        }
    )*};
}

numeric_response_from!(&[f64], &Vec<f64>, Vec<f64>, ArrayView1<'_, f64>, &Array1<f64>);

/// Finite predictors, one row an observation and in either memory order, with a response that
/// varies. The matrix is borrowed, not copied.
#[derive(Clone, Copy, Debug)]
pub struct Data<'a> {
    x: ArrayView2<'a, f64>,
    y: &'a Response,
    factors: &'a [usize],
    given: &'a [usize],
    /// Here and not in [`crate::Context`], which has no lifetime to borrow it for.
    watch: Watch<'a>,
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
        Ok(Self { x: x.reborrow(), y, factors: &[], given: &[], watch: Watch::default() })
    }

    /// Marks some columns, in rising order, as categories with the codes 0, 1, 2, ….
    /// Only a method that [takes factors](crate::Method::takes_factors) reads the mark.
    pub fn with_factors(self, factors: &'a [usize]) -> Result<Self, Error> {
        self.check_columns("factors", factors)?;
        let is_code = |value: f64| value == (value as usize).min(MOST_LEVELS - 1) as f64;
        for &column in factors {
            if let Some(row) = self.x.column(column).iter().position(|&value| !is_code(value)) {
                return Err(Error::Unsuitable(format!(
                    "row {}, column {} of the predictors is {}: a category's codes must be whole \
                     numbers from 0 to {}",
                    row + 1,
                    column + 1,
                    self.x[[row, column]],
                    MOST_LEVELS - 1
                )));
            }
        }
        Ok(Self { factors, ..self })
    }

    /// Marks some columns, in rising order, as covariates: always adjusted for, and never selected.
    /// Only a method that [takes them](crate::Method::takes_given) reads the mark.
    pub fn with_given(self, given: &'a [usize]) -> Result<Self, Error> {
        self.check_columns("given", given)?;
        if given.len() == self.p() {
            let problem = "every predictor is in option `given`, so none is left to select";
            return Err(Error::Unsuitable(problem.into()));
        }
        Ok(Self { given, ..self })
    }

    /// Has the fit report to a [`crate::Progress`], through which it can also be cancelled.
    pub fn watched_by(self, watch: impl Into<Watch<'a>>) -> Self {
        Self { watch: watch.into(), ..self }
    }

    /// Other values or rows of the same columns, with the same marks and the same watcher.
    pub fn with_values<'b, 'x: 'b>(
        &'b self,
        x: ArrayView2<'x, f64>,
        y: &'b Response,
    ) -> Result<Data<'b>, Error> {
        Data::new(x, y)?.watched_by(self.watch).with_factors(self.factors)?.with_given(self.given)
    }

    fn check_columns(&self, name: &'static str, columns: &[usize]) -> Result<(), Error> {
        if columns.is_sorted_by(|a, b| a < b) && columns.last().is_none_or(|&j| j < self.p()) {
            return Ok(());
        }
        let valid = format!("a rising list of columns from 0 to {}", self.p() - 1);
        Err(Error::parameter(name, format!("{columns:?}"), valid))
    }

    /// The columns that are categories, rising.
    pub fn factors(&self) -> &'a [usize] {
        self.factors
    }

    /// The columns that are covariates, rising.
    pub fn given(&self) -> &'a [usize] {
        self.given
    }

    /// Where a method reports its progress, and learns that it is cancelled.
    pub fn progress(&self) -> Watch<'a> {
        self.watch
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
    let is_sound = |values: &[f64]| {
        let parts: Vec<&[f64]> = values.chunks(1 << 18).collect();
        !siri_math::parallel::map(parts.len(), parallel, |part| all_usable(parts[part]))
            .contains(&false)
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
