use std::path::PathBuf;

use siri_report::Format;
use siri_runner::Tolerances;

use crate::console;
use crate::execution::load_results;
use crate::{Outcome, Status};

/// Fail if accuracy is worse than a baseline's, beyond Monte Carlo error
///
/// FP, FN, the screening proportions and the failure rate of every baseline cell are tested, with
/// a 1% chance of a false alarm for the whole table. Missing cells also fail the gate. Whatever
/// moved is printed, whether or not it fails.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri run regression --fresh --allow-failures
  siri check runs/regression --against results/regression --tolerance fp=0.1,fn=0.1")]
pub struct Check {
    /// The results under test
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The results to hold them to
    #[arg(long, value_name = "BASELINE_DIR")]
    against: PathBuf,
    /// Also fail unless each cell is shown to be no more than this much worse, as in fp=0.1,fn=0.1
    #[arg(long, value_name = "METRIC=LOSS,...")]
    tolerance: Option<Tolerances>,
}

impl Check {
    pub fn run(self) -> Outcome {
        let (current, baseline) = (load_results(&self.folder)?, load_results(&self.against)?);
        let tolerances = self.tolerance.unwrap_or_default();
        let report = siri_runner::check_within(&current, &baseline, &tolerances)
            .map_err(|error| format!("{}: {error}", self.against.display()))?;
        if report.underpowered {
            console::warn(
                "some cells have too few replicates for any result to fail their tests; run 100 or more",
            );
        }
        console::print(siri_report::gate(&report, console::style(Format::Text)))?;
        Ok(if report.faults.is_empty() { Status::Success } else { Status::Failure })
    }
}
