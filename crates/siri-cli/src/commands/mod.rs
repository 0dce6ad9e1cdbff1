//! One file for each command. The doc comment of its arguments is its help.

mod check;
mod compare;
mod completions;
mod explore;
mod generate;
mod init;
mod list;
mod merge;
mod predict;
mod rank;
mod replay;
mod report;
mod reproduce;
mod run;
mod screen;
mod select;
mod solve;
mod submit;
mod tune;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Reproduce(reproduce::Reproduce),
    Select(select::Select),
    Screen(screen::Screen),
    Predict(predict::Predict),
    Init(init::Init),
    Run(run::Run),
    Report(report::Report),
    Compare(compare::Compare),
    Rank(rank::Rank),
    Tune(tune::Tune),
    Solve(solve::Solve),
    Explore(explore::Explore),
    Check(check::Check),
    Replay(replay::Replay),
    Merge(merge::Merge),
    Submit(submit::Submit),
    Generate(generate::Generate),
    Methods(list::Methods),
    Scenarios(list::Scenarios),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Reproduce(command) => command.run(),
            Self::Select(command) => command.run(),
            Self::Screen(command) => command.run(),
            Self::Predict(command) => command.run(),
            Self::Init(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Rank(command) => command.run(),
            Self::Tune(command) => command.run(),
            Self::Solve(command) => command.run(),
            Self::Explore(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Replay(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Submit(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Methods(command) => command.run(),
            Self::Scenarios(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
