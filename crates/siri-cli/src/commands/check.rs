use std::path::PathBuf;

use siri_report::Format;
use siri_runner::{Gate, Tolerances};

use crate::console;
use crate::execution::load_results;
use crate::{Outcome, Status};

/// Fail if a claim is broken, or accuracy is worse than published or than a baseline's
///
/// Without a baseline, the study's `expect` claims and its published values are checked. With one,
/// each of its cells is compared, and so are the claims; whatever moved is printed. Only what is
/// beyond Monte Carlo error fails, with a 1% chance of a false alarm for the whole table.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri check runs/mine --strict
  siri check runs/mine --against baseline --margin fp=0.1,test_mse=1%")]
pub struct Check {
    /// The results under test
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The results to hold them to
    #[arg(long, value_name = "BASELINE_DIR")]
    against: Option<PathBuf>,
    /// Pass these metrics if their loss is shown to be within the margin, and fail them otherwise
    #[arg(long, value_name = "METRIC=LOSS,...", requires = "against")]
    margin: Option<Tolerances>,
    /// As --margin, but a loss that is shown to be real fails too, however small
    #[arg(long, value_name = "METRIC=LOSS,...", requires = "against")]
    tolerance: Option<Tolerances>,
    /// Also fail a claim that is not shown to hold
    #[arg(long)]
    strict: bool,
    /// The form of the findings
    #[arg(long, default_value = "text", value_name = "F")]
    format: Findings,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Findings {
    Text,
    Markdown,
    Json,
    Junit,
}

impl Check {
    pub fn run(self) -> Outcome {
        let (current, mut gate) = (load_results(&self.folder)?, Gate::default());
        (gate.tolerances, gate.strict) = (self.tolerance.unwrap_or_default(), self.strict);
        gate.margins = self.margin.unwrap_or_default();
        current.check_claims().map_err(|error| format!("{}: {error}", self.folder.display()))?;
        let (report, folder) = match &self.against {
            Some(folder) => (gate.against(&current, &load_results(folder)?), folder),
            None => (gate.alone(&current), &self.folder),
        };
        let report = report.map_err(|error| format!("{}: {error}", folder.display()))?;
        if report.underpowered {
            console::warn(
                "some cells have too few replicates for any result to fail their tests; run 100 or more",
            );
        }
        let as_format = |format| siri_report::gate(&report, console::style(format));
        console::print(match self.format {
            Findings::Text => as_format(Format::Text),
            Findings::Markdown => as_format(Format::Markdown),
            Findings::Json => as_format(Format::Json),
            Findings::Junit => siri_report::gate_junit(&report),
        })?;
        Ok(if report.faults.is_empty() { Status::Success } else { Status::Failure })
    }
}
