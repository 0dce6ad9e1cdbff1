//! What can be wrong with a scenario.

/// A scenario that cannot be built or drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One key of the definition is wrong.
    #[error("`{key}`: {problem}")]
    Key {
        /// The key.
        key: &'static str,
        /// The fault and its cure.
        problem: String,
    },
    /// The formula is undefined or overflows at a row of this replicate.
    #[error(
        "the formula gives {value} at row {row}; keep `log`, `sqrt`, `^`, `/` and the random draws inside their domains"
    )]
    NonFiniteResponse {
        /// The row, from 1.
        row: usize,
        /// NaN or an infinity.
        value: f64,
    },
    /// A [`Source`](crate::Source) could not give this replicate.
    #[error("{0}")]
    Source(String),
}

pub(crate) fn bad<T>(key: &'static str, problem: impl Into<String>) -> Result<T, Error> {
    Err(Error::Key { key, problem: problem.into() })
}
