//! The methods that SIRI is compared with.

mod classes;
mod cop;
mod dc_sis;
mod design;
mod distance;
mod effects;
mod hiernet;
mod isis;
mod lanes;
mod lasso;
mod least_squares;
mod limits;
mod linear;
mod lockstep;
mod path;
mod ranking;
mod screening;
mod shrunken_centroids;
mod sis;
mod sis_scad_ld;
mod soda;
mod spam;
mod work;

pub use cop::{Cop, CopScore, CopStart};
pub use dc_sis::DcSis;
pub use hiernet::HierNet;
pub use isis::{Isis, RankBy, Screening};
pub use lasso::Lasso;
pub use least_squares::Ols;
pub use linear::scad::{Criterion, ScadSolver};
pub use path::Rule;
pub use shrunken_centroids::ShrunkenCentroids;
pub use sis::Sis;
pub use sis_scad_ld::SisScadLd;
pub use soda::SSoda;
pub use spam::Spam;
