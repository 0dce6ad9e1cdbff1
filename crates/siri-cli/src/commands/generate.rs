use siri_runner::{Parameters, Setting, parse_assignment, write_data};

use crate::{Outcome, Status, console};

/// Write one simulated data set as CSV: x1 … xp, y
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri generate 2.3 > data.csv
  siri generate 2.4 --set n=500 --set design=uniform --seed 7
  siri generate intro --set 'formula=sin(x1) + x2 * eps' --set p=20")]
pub struct Generate {
    /// A built-in scenario (see `siri scenarios`)
    scenario: String,
    /// Change a key of the scenario: formula, n, p, rho, design or correlation
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The seed
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The replicate; a study with the same seed draws the same data
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    replicate: u64,
}

impl Generate {
    pub fn run(self) -> Outcome {
        let changes: Parameters =
            self.set.iter().map(|text| parse_assignment(text)).collect::<Result<_, _>>()?;
        let sample = Setting::built_in(&self.scenario, &changes)?
            .generator()?
            .draw(self.seed, self.replicate)?;
        console::write(|output| write_data(sample.x.view(), &sample.y, output))?;
        Ok(Status::Success)
    }
}
