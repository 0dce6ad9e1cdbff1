//! The evidence that a column depends on the response, given the selected variables.
//!
//! A *probe* is any function of the response and the selected variables. If a column is irrelevant,
//! what the selected variables leave of it is uncorrelated with every probe, however the probe was
//! fitted. Evidence is −ln p for that hypothesis.

mod battery;
mod exact;
mod inverse;
mod screen;
mod tail;

pub use battery::Battery;
pub use screen::{Screen, Screener};

use crate::forward::Shape;

/// The functions of a candidate that probes are correlated with, each taken orthogonal to those
/// before it.
const CANDIDATE_SHAPES: [Shape; 5] =
    [Shape::Score, Shape::Size, Shape::Wave(3), Shape::Wave(4), Shape::Wave(5)];
/// A shape with less than this share of its sum of squares left repeats the earlier ones.
const LEAST_NEW_SHAPE: f32 = 2e-3;
