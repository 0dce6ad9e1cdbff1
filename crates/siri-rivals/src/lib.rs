//! The methods that SIRI is compared with.

#[allow(dead_code)]
mod design;
#[allow(dead_code)]
mod path;

pub use path::Rule;
