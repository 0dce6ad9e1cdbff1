use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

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
        let name = self.file.display();
        match File::create_new(&self.file).and_then(|mut file| file.write_all(STARTER.as_bytes())) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                Err(format!("{name} exists already; choose another name"))?
            }
            written => written.map_err(siri_runner::Error::io("write", &self.file))?,
        }
        console::note(format!("Wrote {name}. Edit it, then: siri run {name}"));
        Ok(Status::Success)
    }
}
