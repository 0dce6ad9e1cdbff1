//! A fit's coefficients and interactions against the true ones.

use serde::{Deserialize, Serialize};

/// Variables count from 1, and lists of them rise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Estimates {
    /// Each coefficient less the true one, where that is not zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<Vec<(usize, f64)>>,
    /// Whether each interval that was given holds the true coefficient.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub covers: Vec<(usize, bool)>,
    /// The pairs named wrongly, and those missed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs: Option<[usize; 2]>,
}
