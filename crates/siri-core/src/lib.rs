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
mod fit;
mod method;
pub mod model;
mod preparation;
mod progress;
#[cfg(feature = "lapack")]
pub mod reference;
mod search;
mod siri;
mod slicing;
mod statistics;

pub use data::{Data, Folds, OwnedData, Response, default_screen_size};
pub use error::Error;
pub use fit::{Action, Cell, Effect, Evidence, Fit, Sets, Signal, Step, Tuning, Warning};
pub use method::{Capabilities, Configurable, Context, Method};
pub use preparation::{OnDistinctRows, Transform, repeated_rows};
pub use progress::{Progress, Stage, Watch};
pub use search::Addition;
pub use siri::{Criterion, CrossValidation, Siri, SisStar, TunedSiri};
pub use siri_math::columns::{AsColumns, Columns, StoredColumns};
pub use slicing::Slicing;
pub use statistics::{Scanner, Sir};
