//! Numerical kernels, and a few words, shared by the siri crates.
//!
//! This crate is a detail of the others and carries no promise of stability.
//!
//! Small matrices are row-major slices, factored in the caller's space: a tuned fit factors
//! hundreds of matrices of order five, where a general library's set-up costs more than the work.
//! No kernel fuses a multiplication with an addition, and each sums in a fixed order, so every
//! instruction set gives the same bits.

pub mod cholesky;
pub mod columns;
pub mod concordance;
pub mod distribution;
pub mod eigen;
pub mod elementary;
pub mod integer;
pub mod names;
pub mod order;
pub mod panels;
pub mod parallel;
pub mod product;
pub mod seed;
pub mod simd;
pub mod transpose;
pub mod updated_cholesky;
pub mod vector;
pub mod words;
