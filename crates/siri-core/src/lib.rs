//! Variable selection by sliced inverse regression (SIRI; Jiang and Liu, 2014).
//!
//! SIRI finds the few predictors among thousands that drive a response, through interactions and
//! unequal variance too, at a cost linear in their number. This crate reads no files and prints
//! nothing.
//!
//! ```
//! use ndarray::Array2;
//! use rand::{RngExt, SeedableRng};
//! use siri_core::{Context, Criterion, Data, Method, Response, TunedSiri};
//!
//! let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
//! let x = Array2::from_shape_simple_fn((300, 1000), || rng.sample(rand_distr::StandardNormal));
//! let y = Response::Numeric(x.rows().into_iter().map(|row| row[3] * row[7]).collect());
//!
//! let data = Data::new(x.view(), &y)?;
//! let fit = TunedSiri::new(Criterion::Ae).fit(&data, &Context::new(1))?;
//! assert!(fit.selected.contains(&3) && fit.selected.contains(&7));
//!
//! let predicted = fit.model.expect("SIRI has a model").predict(x.view())?;
//! assert_eq!(predicted.response.rows(), 300);
//! # Ok::<(), siri_core::Error>(())
//! ```
//!
//! [`Siri`], [`TunedSiri`] and [`SisStar`] are the methods. [`Scanner`] gives the statistics
//! themselves. Columns count from 0.

mod data;
mod error;
mod finding;
mod fit;
mod folds;
mod held_out;
mod method;
pub mod model;
mod near_copies;
mod progress;
#[cfg(feature = "lapack")]
pub mod reference;
mod repeats;
mod search;
mod siri;
mod sis_star;
mod slicing;
mod statistics;
mod stored;
mod transform;
mod tuned;
mod warning;

pub use data::{Data, Response, default_screen_size};
pub use error::Error;
pub use finding::{Effect, Evidence, Signal};
pub use fit::{Action, Cell, Fit, Sets, Step, Tuning};
pub use folds::Folds;
pub use method::{Configurable, Context, Method};
pub use progress::{Progress, Stage, Watch};
pub use repeats::OnDistinctRows;
pub use search::Addition;
pub use siri::Siri;
pub use sis_star::SisStar;
pub use slicing::Slicing;
pub use statistics::{Scanner, Sir};
pub use transform::Transform;
pub use tuned::{Criterion, CrossValidation, TunedSiri};
pub use warning::Warning;
