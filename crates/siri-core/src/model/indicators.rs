//! Categories as columns of zeros and ones, for a model that needs numbers.

use std::collections::BTreeSet;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use siri_math::columns::MOST_DENSE_CELLS;

use crate::{Columns, Data, Error, StoredColumns};

/// Where one column of an expanded matrix comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Expansion {
    /// The original column.
    pub column: usize,
    /// The level that is marked by 1, or none if the column is copied.
    pub level: Option<usize>,
}

impl Expansion {
    /// An expansion with all its fields.
    pub fn new(column: usize, level: Option<usize>) -> Self {
        Self { column, level }
    }

    /// Each column of numbers, and each level of a category, so that a selector can take any level
    /// alone. Two levels need one column.
    pub fn of(data: &Data) -> Result<Vec<Self>, Error> {
        let x = data.columns();
        let of_column = |column: usize| {
            if data.factors().binary_search(&column).is_err() {
                return vec![Self::new(column, None)];
            }
            let levels: BTreeSet<_> = x.values(column).iter().map(|&c| c as usize).collect();
            let implied = usize::from(levels.len() == 2);
            levels.into_iter().skip(implied).map(|level| Self::new(column, Some(level))).collect()
        };
        let expansions: Vec<Self> = (0..data.p()).flat_map(of_column).collect();
        // Only the columns of a dense matrix are copied.
        let copied = expansions.iter().filter(|own| own.level.is_some() || x.as_dense().is_some());
        match copied.count().saturating_mul(data.n()) {
            cells if cells <= MOST_DENSE_CELLS || data.factors().is_empty() => Ok(expansions),
            cells => Err(Error::Unsuitable(format!(
                "with a column for each level of each category, the predictors would take {} GB; \
                 leave out the categories with the most levels, or select with `siri-plus`",
                cells / 125_000_000
            ))),
        }
    }

    /// One column for each expansion, column by column in memory. Their columns must be in `x`.
    pub fn apply(expansions: &[Self], x: ArrayView2<f64>) -> Array2<f64> {
        Self::of_columns(expansions, x.into()).into_dense()
    }

    /// The same for predictors in any form.
    pub fn of_columns<'a>(expansions: &[Self], x: Columns<'a>) -> StoredColumns<'a> {
        x.derive(expansions.len(), &|place| {
            let source = x.column(expansions[place].column);
            let Some(level) = expansions[place].level else { return source };
            let mut values = source.to_vec();
            let known = values.iter_mut().filter(|value| value.is_finite());
            known.for_each(|value| *value = f64::from(*value == level as f64));
            source.like(values)
        })
    }
}
