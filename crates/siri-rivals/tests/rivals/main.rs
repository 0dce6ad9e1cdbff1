//! Each method against the numbers of its R package, and against its optimality conditions.

mod classifiers;
mod cop;
mod dc_sis;
mod fixtures;
mod hiernet;
mod isis;
mod lasso;
mod linear_fit;
mod linear_hard_cases;
mod scad;
mod sis;
mod soda;
mod spam;
