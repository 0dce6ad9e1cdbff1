use std::path::{Path, PathBuf};

use siri_runner::{Parameters, Setting, StudyFile, parse_assignment, write_rows};

use super::list::names;
use crate::execution::study_file;
use crate::{Outcome, Status, console};

/// Write one replicate of a scenario as CSV: x1 … xp, y
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri generate 2.3 > data.csv
  siri generate 2.4 --set n=500 --set design=uniform --seed 7
  siri generate intro --set 'formula=sin(x1) + x2 * eps' --set p=20
  siri generate mine.toml --setting 'sparse snr=2' --replicate 7")]
pub struct Generate {
    /// A built-in scenario, a study file, or a shipped study (see `siri scenarios`)
    scenario: String,
    /// The label of one of a study's settings [default: its first]
    #[arg(long, value_name = "LABEL")]
    setting: Option<String>,
    /// Change a key of the scenario, such as formula, n, p, rho, design or snr, or a constant
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The seed [default: the study's, or 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// The replicate; a study with the same seed draws the same data
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    replicate: u64,
    /// Write the replicate's test rows, in place of its training rows
    #[arg(long)]
    test_rows: bool,
    /// The folder of the real tables that a study names
    #[arg(long, value_name = "DIR", env = "SIRI_DATA_DIR")]
    data_dir: Option<PathBuf>,
}

impl Generate {
    pub fn run(self) -> Outcome {
        let changes: Parameters =
            self.set.iter().map(|text| parse_assignment(text)).collect::<Result<_, _>>()?;
        let is_study = StudyFile::is_meant_by(&self.scenario);
        let (seed, setting) = if is_study {
            let file = study_file(Path::new(&self.scenario), self.data_dir.as_deref())?;
            file.setting(self.setting.as_deref(), &changes)?
        } else if self.setting.is_some() {
            return Err("--setting chooses among the settings of a study: give its file".into());
        } else {
            (1, Setting::built_in(&self.scenario, &changes)?)
        };
        let sample = setting.generator()?.draw(self.seed.unwrap_or(seed), self.replicate)?;
        let (x, y, groups, events) = match &sample.test {
            _ if !self.test_rows => {
                (&sample.x, &sample.y, sample.groups.as_deref(), &sample.events)
            }
            Some(test) => (&test.x, &test.y, None, &test.events),
            None => return Err("the scenario has no test rows; set `test_n` or `folds`".into()),
        };
        let truth: Vec<usize> = sample.relevant.iter().map(|column| column + 1).collect();
        if is_study || truth != setting.relevant {
            let truth = if setting.has_truth() { names(truth.iter()) } else { "unknown".into() };
            console::note(format!("Setting `{}`. True variables: {truth}.", setting.label));
        }
        console::write(|output| write_rows(x.view(), y, groups, events.as_deref(), output))?;
        Ok(Status::Success)
    }
}
