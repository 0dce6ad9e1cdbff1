use std::path::PathBuf;

use crate::output::{Output, Replace};
use crate::{Outcome, Status, console};

const STARTER: &str = include_str!("starter.toml");

/// Write a commented starter study
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri init mine.toml
  siri run mine.toml")]
pub struct Init {
    /// The file to create; an existing one is never overwritten
    #[arg(default_value = "study.toml")]
    file: PathBuf,
}

impl Init {
    pub fn run(self) -> Outcome {
        Output::claim(&self.file, Replace::Nothing)?.write_text(STARTER)?;
        let name = self.file.display();
        console::note(format!("Wrote {name}. Edit it, then: siri run {name}"));
        Ok(Status::Success)
    }
}
