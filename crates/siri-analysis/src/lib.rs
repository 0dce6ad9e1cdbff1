//! Variable selection on a user's table: any method, with what a reader needs to judge its result.
//!
//! [`analyse`] turns a [`Dataset`] into an [`Analysis`], [`screen`] ranks its columns, and a
//! [`SavedModel`] predicts new rows. Nothing here prints.

mod analysis;
mod dataset;
mod error;
mod pairs;
pub mod real_data;
mod saved;
mod screening;
mod select;
mod shape;
mod slice_odds;
mod stability;

pub use analysis::{Analysis, Direction, Directions, Loss, PathStep, Performance, Slice, Variable};
pub use dataset::Dataset;
pub use error::Error;
pub use pairs::Pair;
pub use saved::{Predictions, SavedModel};
pub use screening::{Ranked, ScreenOptions, Screening, screen};
pub use select::{Selector, analyse};
pub use stability::{Frequency, Stability, stability};
