//! What can go wrong in a fit.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// Why a method could not run. Rows and columns count from 0 in the fields and from 1 in messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter outside its range.
    #[error("`{name}` = {value} is not valid: it must be {valid}")]
    Parameter {
        /// The parameter.
        name: &'static str,
        /// The value given.
        value: String,
        /// The values allowed.
        valid: String,
    },
    /// Fewer rows than the method needs.
    #[error("{rows} rows are too few: {purpose} needs at least {needed}")]
    TooFewRows {
        /// The rows given.
        rows: usize,
        /// The fewest that would do.
        needed: usize,
        /// What needs them.
        purpose: String,
    },
    /// A predictor that is missing, infinite or too large to square.
    #[error("row {}, column {} of the predictors is {value:e}: values must be finite and at most 1e100 in size", row + 1, column + 1)]
    BadPredictor {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// Its value.
        value: f64,
    },
    /// A response that is missing, infinite or too large to square.
    #[error("row {} of the response is {value:e}: values must be finite and at most 1e100 in size", row + 1)]
    BadResponse {
        /// Its row.
        row: usize,
        /// Its value.
        value: f64,
    },
    /// A response with one value.
    #[error("the response is constant: it needs at least two distinct values")]
    ConstantResponse,
    /// Data that this method cannot use. The text gives the cause and the cure.
    #[error("{0}")]
    Unsuitable(String),
    /// A failure of the method itself, in its own words.
    #[error("{0}")]
    Failed(String),
    /// The caller ended the fit through [`crate::Progress::cancel`].
    #[error("the fit was cancelled")]
    Cancelled,
}

impl Error {
    /// An [`Error::Parameter`]; `valid` completes "it must be …".
    pub fn parameter(name: &'static str, value: impl Display, valid: impl Into<String>) -> Self {
        Self::Parameter { name, value: value.to_string(), valid: valid.into() }
    }

    /// Checks that a parameter lies in a range.
    pub fn check_range<T: PartialOrd + Display>(
        name: &'static str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<(), Self> {
        if range.contains(&value) {
            return Ok(());
        }
        Err(Self::parameter(name, value, format!("from {} to {}", range.start(), range.end())))
    }

    /// Checks that there are enough rows for `purpose`.
    pub fn check_rows(rows: usize, needed: usize, purpose: impl Display) -> Result<(), Self> {
        if rows >= needed {
            return Ok(());
        }
        Err(Self::TooFewRows { rows, needed, purpose: purpose.to_string() })
    }
}
