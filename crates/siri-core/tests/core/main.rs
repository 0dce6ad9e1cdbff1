//! SIRI against reference numbers, plain formulas and the paper's theory.

mod bad_input;
mod evidence;
mod fast_path;
#[cfg(feature = "lapack")]
mod lapack;
mod marks;
mod prediction;
mod rare_values;
mod reference;
mod slicing;
mod support;
mod theory;
