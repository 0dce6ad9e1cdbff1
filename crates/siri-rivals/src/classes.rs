//! The response of a classifier.

use siri_core::model::Groups;
use siri_core::{Data, Error, Folds, Response};

use crate::design::distinct_codes;

/// A numeric response with at most this many values is read as classes.
const MOST_VALUES: usize = 10;

/// The class of each row, numbered from 0 without gaps.
pub(crate) struct Classes {
    pub of_row: Vec<usize>,
    pub groups: Groups,
}

impl Classes {
    /// Refuses a response that is not made of classes, naming `method`.
    pub fn new(y: &Response, method: &str) -> Result<Self, Error> {
        let values = match y {
            Response::Numeric(values) => values,
            Response::Classes(codes) => {
                let distinct = distinct_codes(codes);
                let of_row =
                    codes.iter().map(|code| distinct.partition_point(|other| other < code));
                return Ok(Self {
                    of_row: of_row.collect(),
                    groups: Groups::Classes { codes: distinct },
                });
            }
        };
        let mut means = values.clone();
        means.sort_by(f64::total_cmp);
        means.dedup();
        if means.len() > MOST_VALUES {
            return Err(Error::Unsuitable(format!(
                "{method} needs classes, and this response is numeric with {} distinct values: \
                 give it a categorical response, or use a regression method such as `lasso`",
                means.len()
            )));
        }
        let of_row = values.iter().map(|value| means.partition_point(|other| other < value));
        Ok(Self { of_row: of_row.collect(), groups: Groups::Slices { means } })
    }

    pub fn count(&self) -> usize {
        self.groups.count()
    }

    /// Folds that suit the data, and share these classes out evenly.
    pub fn folds(&self, data: &Data, count: usize, seed: u64) -> Result<Folds, Error> {
        match data.groups() {
            Some(groups) => Folds::of_groups(&self.response(), groups, count, seed),
            None if data.is_series() => Folds::of(data, count, seed),
            None => Folds::random(&self.response(), count, seed),
        }
    }

    /// The classes as a categorical response.
    pub fn response(&self) -> Response {
        Response::Classes(self.of_row.clone())
    }
}
