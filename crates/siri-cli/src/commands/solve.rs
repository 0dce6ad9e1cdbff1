use siri_runner::{Claim, Question};

use crate::Outcome;
use crate::inquiry::InquiryOptions;

/// Find the n, or the value of another key, at which each method meets a target
#[derive(clap::Args)]
#[command(after_help = "\
The study's replicates are those of each value in the last round. More narrow the interval.

Examples:
  siri solve mine.toml --for n --between 50,2000 --target 'power >= 0.8'
  siri solve mine.toml --for rho --between 0,0.95 --target 'fp <= 0.5'")]
pub struct Solve {
    #[command(flatten)]
    options: InquiryOptions,
    /// A numeric key or a constant of the scenarios
    #[arg(long = "for", value_name = "KEY")]
    key: String,
    /// The least and the most that it may be
    #[arg(long, value_name = "LOW,HIGH", value_parser = ends, allow_hyphen_values = true)]
    between: (f64, f64),
    /// The claim to meet
    #[arg(long, value_name = "CLAIM")]
    target: Claim,
}

fn ends(text: &str) -> Result<(f64, f64), &'static str> {
    let number = |text: &str| text.trim().parse().ok();
    let ends = text.split_once(',').and_then(|(low, high)| number(low).zip(number(high)));
    ends.ok_or("give two numbers with a comma between them, as in 50,2000")
}

impl Solve {
    pub fn run(self) -> Outcome {
        let solve = siri_runner::Solve::new(&self.key, self.between, self.target);
        self.options.ask(Question::Solve(solve))
    }
}
