//! The forward model: the response's mean and spread as sparse sums of products of the selected
//! variables. It only aims the tests, so a poor fit costs power, not validity.

mod index;
mod shape;
mod terms;
mod working;

pub use shape::{Shape, Variable};
pub use terms::{Expansion, Term};
pub use working::{Channel, WorkingModel};
