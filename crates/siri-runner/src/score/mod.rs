//! One replicate, one fit to it, and the record that scores the fit.

mod estimates;
pub(crate) mod oracle;
mod record;
mod replicate;
mod ridge;
mod test_scores;

pub use record::Record;
pub(crate) use record::has;
pub use replicate::Replicate;
pub use test_scores::TestScores;
