//! The evidence that a column depends on the response, given the selected variables.
//!
//! A *probe* is any function of the response and the selected variables. If a column is irrelevant,
//! what the selected variables leave of it is uncorrelated with every probe, however the probe was
//! fitted. Evidence is −ln p for that hypothesis.

mod association;
mod battery;
mod candidate;
mod frame;
mod inverse;
mod probes;
mod screen;
mod table;
mod tail;
mod verdict;

pub use battery::{Battery, trend_evidence};
pub use screen::{Screen, Screener, strengths};
pub use table::BATTERY;
pub use tail::chi_square_evidence;

use crate::forward::Shape;

/// The functions of a candidate that probes are correlated with, each taken orthogonal to those
/// before it. A scan spells them out again, in [`frame`].
const CANDIDATE_SHAPES: [Shape; 5] =
    [Shape::Score, Shape::Absolute, Shape::Legendre(3), Shape::Legendre(4), Shape::Legendre(5)];
