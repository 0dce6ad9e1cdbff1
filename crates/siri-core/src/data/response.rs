//! The response: numbers or classes.

use ndarray::{Array1, ArrayView1};

use super::usable;
use crate::Error;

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
