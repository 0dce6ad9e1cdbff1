//! What the Python and R packages share, so that both follow the command's rules. Each call takes
//! borrowed columns and a request as JSON, and gives JSON. Columns and rows count from 0.

mod frame;
mod predicting;
mod selecting;
mod studies;
mod waiting;

pub use frame::{Frame, Predictors};
pub use predicting::predict;
pub use selecting::{drawings, methods, screen, select};
pub use siri;
pub use siri_math::words::Advice;
pub use studies::{read_study, run_study, simulate};
pub use waiting::{Failure, Job, wait};

/// The value of a request, which the package's own code has built.
fn parse<T: serde::de::DeserializeOwned>(request: serde_json::Value) -> Result<T, Failure> {
    Ok(serde_json::from_value(request)?)
}
