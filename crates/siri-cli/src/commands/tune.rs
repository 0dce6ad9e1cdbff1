use siri_runner::{Claim, Question};

use crate::Outcome;
use crate::inquiry::InquiryOptions;

/// Race a study's methods, and measure the winner on fresh replicates
#[derive(clap::Args)]
#[command(after_help = "\
The study's replicates are the most that a method gets in the race.
Exit status 1 if no method meets the requirements.

Examples:
  siri tune tuning
  siri tune mine.toml --metric power --require 'fdp <= 0.1'")]
pub struct Tune {
    #[command(flatten)]
    options: InquiryOptions,
    /// The metric [default: the study's first with a direction, else errors, else the test error]
    #[arg(long, value_name = "M")]
    metric: Option<String>,
    /// A claim that the winner must meet in every setting; repeat it for more
    #[arg(long, value_name = "CLAIM")]
    require: Vec<Claim>,
    /// The label of the method to measure the gain over [default: the winner's defaults]
    #[arg(long, value_name = "METHOD")]
    baseline: Option<String>,
}

impl Tune {
    pub fn run(self) -> Outcome {
        let mut tune = siri_runner::Tune::default();
        (tune.metric, tune.require, tune.baseline) = (self.metric, self.require, self.baseline);
        self.options.ask(Question::Tune(tune))
    }
}
