use std::path::PathBuf;

use siri_runner::{Merged, Shard};

use crate::console::{self, FormatOption, count};
use crate::execution::conclude;
use crate::{Outcome, Status};

/// Join the shards of a study, or folders that hold different methods of it
///
/// If shards are missing, the rest are joined and the exit status is 1. If one is of another
/// study or seed, or holds another version of a method, nothing is written.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri merge runs/slices-1 runs/slices-2 --out runs/slices")]
pub struct Merge {
    /// The shards' results folders
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the joined results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: FormatOption,
}

impl Merge {
    pub fn run(self) -> Outcome {
        let Merged { mut store, missing, empty, .. } =
            siri_runner::merge(&self.folders, &self.out)?;
        empty
            .iter()
            .for_each(|folder| console::warn(format!("{} holds no results", folder.display())));
        let status = conclude(&mut store)?;
        console::print(siri_report::study(store.results(), self.format.style()))?;
        if missing.is_empty() {
            return Ok(status);
        }
        let shards: Vec<String> = missing.iter().map(Shard::to_string).collect();
        console::warn(format!(
            "{} missing, from shard {}; run what is missing, then merge again",
            count(store.results().missing(), "fit"),
            shards.join(", ")
        ));
        Ok(Status::Failure)
    }
}
