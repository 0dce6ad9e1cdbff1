use siri_runner::Question;

use crate::Outcome;
use crate::inquiry::InquiryOptions;

/// Search the scenarios' ranges for a setting that breaks a claim, or where a method loses
#[derive(clap::Args)]
#[command(after_help = "\
Exit status 1 if a breach is confirmed.

Examples:
  siri explore weaknesses
  siri explore mine.toml --baseline lasso --fits 50000")]
pub struct Explore {
    #[command(flatten)]
    options: InquiryOptions,
    /// Search for where another method loses to this one, and not for a broken claim
    #[arg(long, value_name = "METHOD")]
    baseline: Option<String>,
    /// The metric of that loss [default: as in `siri rank`]
    #[arg(long, value_name = "M", requires = "baseline")]
    metric: Option<String>,
    /// The most fits to spend
    #[arg(long, value_name = "N", default_value_t = siri_runner::Explore::default().fits)]
    fits: u64,
}

impl Explore {
    pub fn run(self) -> Outcome {
        if self.options.has_replicates() {
            return Err(
                "an exploration chooses its own replicates; set its size with --fits".into()
            );
        }
        let mut explore = siri_runner::Explore::default();
        (explore.fits, explore.baseline, explore.metric) = (self.fits, self.baseline, self.metric);
        self.options.ask(Question::Explore(explore))
    }
}
