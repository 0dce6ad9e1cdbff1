//! Named predictors with a response.

use ndarray::{Array2, Axis};
use siri_core::{Data, Response};
use siri_table::{Table, Values};

use crate::Error;

/// Named predictors with a response.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dataset {
    /// One row a sample.
    pub x: Array2<f64>,
    /// The predictors' names.
    pub names: Vec<String>,
    /// The response. Class codes are positions in `classes`.
    pub y: Response,
    /// The response's name.
    pub response: String,
    /// The class labels, or none for a numeric response.
    pub classes: Vec<String>,
    /// What the reader left out or assumed.
    pub notices: Vec<String>,
}

impl Dataset {
    /// Takes over a table that was read with a response.
    pub fn new(table: Table) -> Result<Self, Error> {
        let response =
            table.response.ok_or_else(|| Error::Request("the table has no response".into()))?;
        let (y, classes) = match response.values {
            Values::Numeric(values) => (Response::Numeric(values), Vec::new()),
            Values::Classes { labels, codes } => (Response::Classes(codes), labels),
        };
        let notices = table.notices.iter().map(ToString::to_string).collect();
        Ok(Self { x: table.x, names: table.names, y, response: response.name, classes, notices })
    }

    /// The checked numbers, as methods take them.
    pub(crate) fn data(&self) -> Result<Data<'_>, Error> {
        let (rows, classes) = (self.x.nrows(), self.classes.len());
        if classes > 10 && 2 * classes > rows {
            return Err(Error::Request(format!(
                "the response `{}` has {classes} different labels in {rows} rows, like an \
                 identifier or a date: name the response with --response",
                self.response
            )));
        }
        Data::new_in_parallel(self.x.view(), &self.y).map_err(|error| match error {
            siri_core::Error::ConstantResponse => Error::Request(format!(
                "the response `{}` is constant: name one that varies with --response",
                self.response
            )),
            other => other.into(),
        })
    }

    /// The predictors and the response of some rows.
    pub(crate) fn rows(&self, rows: &[usize]) -> (Array2<f64>, Response) {
        (self.x.select(Axis(0), rows), self.y.subset(rows))
    }

    pub(crate) fn names_of(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|&column| self.names[column].clone()).collect()
    }
}
