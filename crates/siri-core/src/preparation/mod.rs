//! What is done to the data before any method sees them.

mod repeats;
mod transform;

pub use repeats::{OnDistinctRows, repeated_rows};
pub use transform::Transform;
