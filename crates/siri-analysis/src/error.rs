//! What can stop an analysis.

/// Why an analysis could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table could not be read.
    #[error(transparent)]
    Table(#[from] siri_table::Error),
    /// A method could not run on the data.
    #[error(transparent)]
    Method(#[from] siri_core::Error),
    /// A file that is not a sound saved model.
    #[error("{0}")]
    Model(String),
    /// A request that these data cannot meet. The text gives the cause and the cure.
    #[error("{0}")]
    Request(String),
}

impl From<siri_methods::Error> for Error {
    fn from(fault: siri_methods::Error) -> Self {
        Self::Request(fault.problem)
    }
}
