//! `siri-plus`: this project's extension of SIRI, with nothing to tune.
//!
//! Like SIRI, it asks whether a candidate still depends on the response once the selected
//! variables are known. Unlike SIRI, it aims that test with a forward model of the selected
//! variables, holds the expected number of false selections at a stated level, and looks past a
//! stall at longer paths, pairs and triples. `docs/siri-plus.md` gives the algorithm.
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

mod evidence;
mod forward;
mod method;
mod numeric;
mod prediction;
mod problem;
mod search;
mod tuning;

pub use method::SiriPlus;
