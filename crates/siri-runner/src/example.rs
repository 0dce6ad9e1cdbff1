//! A real table whose rows and decoys the caller draws. It is for `siri_analysis::real_data`, which
//! has the draws of `siri reproduce 7 8`, and is no part of the library's interface.

use std::path::PathBuf;

use siri_core::{Fit, Response};
use siri_datagen::ResponseKind;

pub use crate::study::Draw;
use crate::study::Table;
use crate::{Replicate, TestScores, classes};

/// Some files of numbers, stacked as a real scenario's are.
pub struct Example(Table);

impl Example {
    /// A gap is refused, since the paper's data have none.
    pub fn read(paths: &[PathBuf], target: &str, has_classes: bool) -> Result<Self, String> {
        let kind = if has_classes { ResponseKind::Classes } else { ResponseKind::Numeric };
        let table = Table::plain(paths, target, kind).map_err(|fault| fault.problem)?;
        let Some(((row, column), _)) = table.x.indexed_iter().find(|cell| cell.1.is_nan()) else {
            return Ok(Self(table));
        };
        let file = paths[if row < table.last_file { 0 } else { paths.len() - 1 }].display();
        Err(format!("{file} has gaps in `{}`; make the file again", table.names.0[column]))
    }

    /// The predictors' names.
    pub fn names(&self) -> &[String] {
        &self.0.names.0
    }

    /// The response of every row.
    pub fn response(&self) -> Response {
        match self.0.kind {
            ResponseKind::Classes => classes::numbered(&self.0.y),
            _ => Response::Numeric(self.0.y.clone()),
        }
    }

    /// The first row of the last file.
    pub fn last_file(&self) -> usize {
        self.0.last_file
    }

    /// The data of a draw.
    pub fn replicate(&self, draw: &Draw) -> Replicate {
        Replicate::new(self.0.sample(draw, &self.0.y, None, false), self.0.kind, false)
    }
}

/// The test rows that a fit gives the wrong class.
pub fn misclassified(replicate: &Replicate, fit: &Fit) -> Result<usize, String> {
    let share = TestScores::new(replicate, fit, None, None)?.and_then(|scores| scores.error);
    let rows = replicate.sample.test.as_ref().map_or(0, |test| test.y.len());
    Ok((share.unwrap_or(0.0) * rows as f64).round() as usize)
}
