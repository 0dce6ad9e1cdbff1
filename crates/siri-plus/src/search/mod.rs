//! The search for a set whose every member passes the test given the others, and that no move
//! improves.

mod beam;
mod bits;
mod groups;
mod judge;
mod level;
mod moves;
mod outcome;
mod path;
mod products;
mod stand_ins;
mod tables;

pub use groups::FullBudget;
pub use judge::Rated;
pub use level::Level;
pub use moves::Search;
