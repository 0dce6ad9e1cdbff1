use std::path::PathBuf;

use crate::console::{self, count};
use crate::execution::load_results;
use crate::{Outcome, Status};

/// Fail if accuracy is worse than a baseline's, beyond Monte Carlo error
///
/// FP, FN and the screening proportions of every baseline cell are tested, with a 1% chance of a
/// false alarm for the whole table. Missing cells and new failures also fail the gate.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri run regression --fresh
  siri check runs/regression --against results/regression")]
pub struct Check {
    /// The results under test
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The results to hold them to
    #[arg(long, value_name = "BASELINE_DIR")]
    against: PathBuf,
}

impl Check {
    pub fn run(self) -> Outcome {
        let (current, baseline) = (load_results(&self.folder)?, load_results(&self.against)?);
        let report = siri_runner::check(&current, &baseline)
            .map_err(|error| format!("{}: {error}", self.against.display()))?;
        if report.underpowered {
            console::warn(
                "some cells have too few replicates for any result to fail; run 100 or more",
            );
        }
        let scope = format!(
            "{} compared, {}; {} varied",
            count(report.compared, "measure"),
            if report.paired { "paired by replicate" } else { "unpaired because the seeds differ" },
            report.tested
        );
        if report.faults.is_empty() {
            console::print(format!("PASS: nothing is worse than the baseline ({scope}).\n"))?;
            return Ok(Status::Success);
        }
        let lines: String = report.faults.iter().map(|fault| format!("  {fault}\n")).collect();
        console::print(format!(
            "FAIL: {} ({scope}).\n{lines}",
            count(report.faults.len(), "fault")
        ))?;
        Ok(Status::Failure)
    }
}
