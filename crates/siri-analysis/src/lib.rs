//! Variable selection on a user's data: any method, with what a reader needs to judge its result.
//!
//! A [`Dataset`] comes from a table or from arrays. [`analyse`] turns it into an [`Analysis`],
//! [`screen`] ranks its columns, and a [`SavedModel`] predicts new rows. Nothing here prints.

mod analyse;
mod analysis;
mod by_slice;
mod cross_validation;
mod dataset;
mod dependence;
mod error;
mod outcome;
mod pairs;
pub mod real_data;
mod saved;
mod screening;
mod selector;
mod shape;
mod sizes;
mod slice_odds;
mod stability;
mod survival;
mod variable;

pub use analyse::analyse;
pub use analysis::{
    Analysis, Candidate, Direction, Directions, Finding, Loss, PathStep, Performance, Slice,
    StandIns,
};
pub use cross_validation::{CrossValidated, cross_validate};
pub use dataset::{Dataset, Matrix};
pub use dependence::Dependence;
pub use error::Error;
pub use pairs::Pair;
pub use saved::{Predictions, SavedModel};
pub use screening::{Ranked, ScreenOptions, Screening, screen};
pub use selector::Selector;
pub use siri_core::AsColumns;
pub use sizes::{Band, LevelSize, Size};
pub use stability::{Frequency, Stability, stability};
pub use survival::SurvivalCurve;
pub use variable::Variable;
