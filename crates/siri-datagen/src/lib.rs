//! Simulated regression data: a design for the predictors and a formula for the response.
//!
//! ```
//! use siri_datagen::{Definition, Scenario, Support};
//!
//! let scenario = Scenario::new(Definition::new("x1 * x2 + 0.2 * eps", 200, 1000))?;
//! let sample = scenario.draw(1, 1)?;
//! assert_eq!(sample.x.dim(), (200, 1000));
//! assert_eq!(scenario.relevant(), [0, 1]);
//!
//! // Ten effects of random sign and place, which explain two thirds of the variance.
//! let mut sparse = Definition::new("sum(j, 1, s, b[j] * x[j])", 200, 1000);
//! sparse.constants.insert("s".into(), 10.0);
//! sparse.random.insert("b".into(), "sign(rnorm())".into());
//! (sparse.support, sparse.snr) = (Support::Random, Some(2.0));
//! let sample = Scenario::new(sparse)?.draw(1, 1)?;
//! assert_eq!((sample.relevant.len(), sample.noise_variance), (10, Some(5.0)));
//! # Ok::<(), siri_datagen::Error>(())
//! ```

mod correlation;
mod covariance;
mod definition;
mod dependence;
mod design;
mod error;
mod formula;
mod made_columns;
mod predictors;
mod sample;
mod scenario;
mod simulation;
mod support;
mod truth;
mod variance;

pub use correlation::Correlation;
pub use covariance::Covariance;
pub use definition::{Definition, ResponseKind, SignalVariance, TableSource, TestOn};
pub use dependence::Grouping;
pub use design::{Design, Frequency};
pub use error::Error;
pub use formula::{Formula, FormulaError};
pub use sample::{Sample, Source, TestRows};
pub use scenario::{ClassCodes, Scenario};
pub use support::Support;
