//! Simulated regression data: a design for the predictors and a formula for the response.
//!
//! ```
//! use siri_datagen::{Definition, Scenario};
//!
//! let scenario = Scenario::new(Definition::new("x1 * x2 + 0.2 * eps", 200, 1000))?;
//! let sample = scenario.draw(1, 1)?;
//! assert_eq!(sample.x.dim(), (200, 1000));
//! assert_eq!(scenario.relevant(), [0, 1]);
//! # Ok::<(), siri_datagen::Error>(())
//! ```

mod design;
mod formula;
mod scenario;

pub use design::{Correlation, Design};
pub use formula::{Formula, FormulaError};
pub use scenario::{Definition, Error, ResponseKind, Sample, Scenario, TableSource};
