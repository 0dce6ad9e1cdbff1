use clap::CommandFactory;
use clap_complete::Shell;

use crate::{Arguments, Outcome, Status, console};

/// Print a script that completes siri's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(siri completions bash)
  siri completions fish > ~/.config/fish/completions/siri.fish")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "siri", &mut script);
        console::write(|output| output.write_all(&script))?;
        Ok(Status::Success)
    }
}
