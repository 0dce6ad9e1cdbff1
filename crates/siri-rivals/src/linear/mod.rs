//! Penalised least squares on standardised columns: the solvers behind the lasso and SCAD.

pub(crate) mod active_set;
pub(crate) mod gram;
pub(crate) mod sample;
pub(crate) mod scad;
mod scad_path;
pub(crate) mod sieve;
pub(crate) mod wide;

/// The non-zero coefficients of a fit, with their columns, for a response of unit variance.
pub(crate) type Solution = Vec<(usize, f64)>;

/// A gradient that exceeds its penalty by less than this is rounding error.
const SLACK: f64 = 1e-10;
