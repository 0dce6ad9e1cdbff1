//! The methods that SIRI is compared with.

#[allow(dead_code)]
mod design;
mod hiernet;
mod lockstep;
#[allow(dead_code)]
mod path;
mod products;
mod spam;

pub use hiernet::HierNet;
pub use path::Rule;
pub use spam::Spam;
