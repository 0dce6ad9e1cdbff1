//! The generator against plain formulas and known distributions.

mod designs;
mod formulas;
mod streams;
