use std::path::PathBuf;

use crate::console::{self, FormatOption};
use crate::execution::load_results;
use crate::{Outcome, Status};

/// Print a stored study's tables
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri report runs/slices
  siri report runs/reproduce --format latex > tables.tex")]
pub struct Report {
    /// A results folder, finished or not
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    format: FormatOption,
}

impl Report {
    pub fn run(self) -> Outcome {
        console::print(siri_report::study(&load_results(&self.folder)?, self.format.style()))?;
        Ok(Status::Success)
    }
}
