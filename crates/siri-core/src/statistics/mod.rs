//! The two test statistics, computed from cross-products rather than regressions.
//!
//! One pass over the data ([`sweep`]) gives each column's [`moments`] within each slice. A
//! [`conditioning`] turns those into statistics for sixteen columns at a time. A [`pool`] keeps
//! the moments of the few columns that a stepwise search works on.

mod conditioning;
mod kernel;
mod moments;
mod plan;
mod pool;
mod scanner;
mod sir;
mod sweep;

pub(crate) use conditioning::{EXPLAINED, VARIANCE_FLOOR};
pub(crate) use pool::Pool;
pub use scanner::Scanner;
pub use sir::Sir;
