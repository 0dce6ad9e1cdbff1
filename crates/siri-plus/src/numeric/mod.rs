//! Single-precision numerics. Ranks and standardising come first, in double precision, so every
//! vector here is of order one.

pub mod basis;
pub mod panel;
pub mod regression;
pub mod rounded;
pub mod scores;
mod sorting;
pub mod sweep;
pub mod tiles;
pub mod vector;

/// A vector with less than this share of its sum of squares left is taken to lie in the span.
pub const SPANNED: f32 = 1e-4;
/// A shape or a term with less than this share left outside the earlier ones is not worth its noise.
pub const LEAST_NEW_SHARE: f32 = 2e-3;
/// A smaller share of a sum of squares is rounding error.
pub const ROUNDING: f32 = 1e-5;
/// A fit that leaves less than this share of the variance is exact.
pub const EXACT_FIT: f32 = 1e-9;
/// The floor of the share of degrees of freedom left, by which an error is divided.
pub const LEAST_FREEDOM_SHARE: f64 = 0.05;
