//! The catalogue of selection methods: their ids, their parameters, and a method built from both.
//!
//! ```
//! let lasso = siri_methods::method("lasso")?.set("folds", 5)?;
//! assert_eq!(lasso.parameters["folds"], 5);
//!
//! let error = lasso.set("fold", 5).err().unwrap();
//! assert!(error.to_string().contains("did you mean `folds`?"));
//! # Ok::<(), siri_methods::Error>(())
//! ```

mod catalogue;
mod indicators;
mod kind;
mod value;

pub use catalogue::{Catalogue, DEFAULT_METHOD, method};
pub use indicators::OnIndicators;
pub use kind::{Configured, MethodKind};
pub use value::{Error, Parameters, show_value, typed};
