//! A selected variable, row by row and slice by slice.

use serde::Serialize;

/// A selected variable.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its level labels, if it is a category. It then has no means or spreads.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<String>,
    /// Its value in each row.
    #[serde(skip)]
    pub values: Vec<f64>,
    /// Its mean in each slice.
    pub slice_means: Vec<f64>,
    /// Its standard deviation in each slice, with divisor n_h.
    pub slice_spreads: Vec<f64>,
}
