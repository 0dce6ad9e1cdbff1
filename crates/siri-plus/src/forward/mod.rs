//! The forward model: the response's mean and spread as sparse sums of products of the selected
//! variables. It aims the tests.

mod index;
mod lines;
mod roles;
mod shape;
mod terms;
mod variable;
mod working;

pub use lines::{broken_line, piece, pieces, surface};
pub use roles::{MOST_DESCRIBED, Roles};
pub use shape::{Shape, bounded, legendre, smooth_span};
pub use terms::{CORE, Expansion, FOREMOST, MOST_LEADERS, ROWS_PER_TERM, Term};
pub use variable::{FINAL_CHOOSING_ROWS, Variable};
pub use working::{Channel, WorkingModel};
