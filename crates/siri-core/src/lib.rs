//! Variable selection by sliced inverse regression.

mod data;
mod error;
mod fit;
mod folds;
mod method;
pub mod model;

pub use data::{Data, Response, default_screen_size};
pub use error::Error;
pub use fit::{Action, Cell, Fit, Sets, Step, Tuning, Warning};
pub use folds::Folds;
pub use method::{Configurable, Context, Method};
