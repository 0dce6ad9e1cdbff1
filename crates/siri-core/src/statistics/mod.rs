//! The two test statistics, computed from cross-products rather than regressions.
//!
//! One pass over the data ([`sweep`]) gives each column's [`moments`] within each slice. A
//! [`conditioning`] turns those into statistics for sixteen columns at a time. A [`pool`] keeps
//! the moments of the few columns that a stepwise search works on. Columns with [`rare`] values
//! are scored apart.

mod conditioning;
mod kernel;
mod moments;
mod permutation;
mod plan;
mod pool;
mod rare;
mod scanner;
mod sir;
mod sweep;

pub(crate) use conditioning::{EXPLAINED, VARIANCE_FLOOR};
pub(crate) use permutation::chance_of_slicing;
pub(crate) use pool::Pool;
pub use scanner::Scanner;
pub use sir::Sir;
