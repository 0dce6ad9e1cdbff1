use std::path::PathBuf;

use crate::console::{self, FormatOption};
use crate::execution::load_results;
use crate::{Outcome, Status};

/// Show paired differences of every other method from one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri compare runs/readings --baseline siri-ae
  siri compare runs/slices --baseline 'siri-ae slices=5' --format csv")]
pub struct Compare {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The label of the method to subtract
    #[arg(long, value_name = "METHOD")]
    baseline: String,
    /// Print every method's table in a large study
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    format: FormatOption,
}

impl Compare {
    pub fn run(self) -> Outcome {
        let results = load_results(&self.folder)?;
        let comparison = results.compare(&self.baseline)?;
        let mut detail = siri_report::Detail::default();
        detail.all = self.all;
        console::print(siri_report::comparison_with(
            &results,
            &comparison,
            &detail,
            self.format.style(),
        ))?;
        Ok(Status::Success)
    }
}
