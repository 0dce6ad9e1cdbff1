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
pub use roles::{CORE, FOREMOST, MOST_DESCRIBED, MOST_LEADERS, Roles};
pub use shape::{Shape, bounded, legendre, smooth_span};
pub use terms::{Expansion, FINAL_CHOOSING_ROWS, ROWS_PER_TERM, Term};
pub use variable::Variable;
pub use working::{Channel, WorkingModel};
