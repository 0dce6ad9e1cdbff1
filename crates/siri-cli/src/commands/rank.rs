use std::path::PathBuf;

use siri_report::Detail;

use crate::console::{self, FormatOption};
use crate::execution::load_results;
use crate::{Outcome, Status};

/// Rank a stored study's methods over all its settings, and show which varied keys matter
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri rank runs/slices
  siri rank runs/slices --metric power --format csv")]
pub struct Rank {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The metric [default: the study's first with a direction, else errors, else the test error]
    #[arg(long, value_name = "M")]
    metric: Option<String>,
    /// List every method of a large study
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    format: FormatOption,
}

impl Rank {
    pub fn run(self) -> Outcome {
        let results = load_results(&self.folder)?;
        let ranking = results.rank(self.metric.as_deref())?;
        let mut detail = Detail::default();
        detail.all = self.all;
        console::print(siri_report::ranking(&results, &ranking, &detail, self.format.style()))?;
        Ok(Status::Success)
    }
}
