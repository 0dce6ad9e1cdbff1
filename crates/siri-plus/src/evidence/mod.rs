//! The evidence that a column depends on the response, given the selected variables.
//!
//! A *probe* is any function of the response and the selected variables. If a column is irrelevant,
//! what the selected variables leave of it is uncorrelated with every probe. That holds only if all
//! that they predict of it is removed, curves and surfaces too. Evidence is −ln p for that hypothesis.

mod association;
mod battery;
mod candidate;
mod families;
mod inverse;
mod probes;
mod space;
mod surface;
mod tail;
mod verdict;

pub use battery::{Battery, trend_evidence};
pub use candidate::{Candidate, SHAPES, shapes};
pub use families::{FAMILIES, Kind, RETIRED_FAMILIES, Shapes};
pub use tail::chi_square_evidence;
