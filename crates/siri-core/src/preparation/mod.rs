//! What is done to the data before any method sees them.

mod near_copies;
mod repeats;
mod transform;

pub use repeats::OnDistinctRows;
pub use transform::Transform;
