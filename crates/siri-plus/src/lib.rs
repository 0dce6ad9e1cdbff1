//! `siri-plus`: this project's extension of SIRI, with nothing to tune.
//!
//! Like SIRI, it asks whether a candidate still depends on the response once the selected
//! variables are known. Unlike SIRI, it aims that test with a forward model of the selected
//! variables, holds false selections at a stated level, looks past a stall at other sets, pairs
//! and triples, and names each variable's stand-ins. A [`Goal`] says what the selection is for.
//! `docs/siri-plus.md` gives the algorithm.
//!
//! ```
//! use siri_core::{Context, Data, Method, Response};
//! use siri_datagen::{Definition, Scenario};
//! use siri_plus::SiriPlus;
//!
//! // Neither variable tells anything about the response on its own.
//! let sample = Scenario::new(Definition::new("sign(x4 * x8)", 300, 500))?.draw(1, 1)?;
//! let y = Response::Numeric(sample.y);
//! let mut fit = SiriPlus::default().fit(&Data::new(sample.x.view(), &y)?, &Context::new(1))?;
//! fit.selected.sort();
//! assert_eq!(fit.selected, [3, 7]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod dependence;
mod effects;
mod evidence;
mod forward;
mod goals;
mod look_ahead;
mod numeric;
mod parameters;
mod prediction;
mod problem;
// It reads the private forward model, so it is built with the unit tests.
#[cfg(test)]
#[path = "../tests/reference/mod.rs"]
mod reference;
mod scan;
mod search;
mod shortlists;
mod target;
mod times;
mod warnings;

pub use parameters::{Goal, SiriPlus};
