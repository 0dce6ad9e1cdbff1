//! Single-precision numerics. Ranks and standardising come first, in double precision, so every
//! vector here is of order one.

pub mod basis;
pub mod regression;
pub mod rounded;
pub mod scores;
mod sorting;
pub mod vector;
pub mod wald;
