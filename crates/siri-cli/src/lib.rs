//! The `siri` command: arguments in, calls out.

mod commands;
mod console;
mod execution;
mod input;
mod inquiry;
mod invocation;
mod output;
mod real_tables;
mod slurm;

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;

use commands::Command;

const MAX_THREADS: i64 = 4096;

/// How a command that could run came out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// A failed gate, or failed or missing replicates.
    Failure = 1,
    Interrupted = 130,
}

/// An error is bad input or usage, and exits with 2.
type Outcome<T = Status> = Result<T, Box<dyn std::error::Error>>;

/// Variable selection by sliced inverse regression, and simulation studies of it
#[derive(Parser)]
#[command(
    name = "siri",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  siri reproduce                       the SIRI rows of the paper's Tables 1 to 6
  siri select data.csv --response y    select variables in your own table
  siri init mine.toml                  start a study of your own

Exit status: 0 for success, 1 for a failed gate or failed replicates, 2 for bad input."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Threads to compute on [default: every core]
    #[arg(long, global = true, value_name = "N", display_order = 900, value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
}

/// Runs the command on the program's arguments, and gives its exit status.
pub fn run() -> u8 {
    let arguments = Arguments::parse_from(invocation::command_line());
    siri_math::words::speaking(console::as_flag, || match dispatch(arguments) {
        Ok(status) => status as u8,
        Err(error) => {
            console::note(format!("error: {error}"));
            2
        }
    })
}

/// As [`run`], once, for an interpreter that has loaded this code from `library`. A Slurm job starts
/// the command with the words of `launcher`.
pub fn run_embedded(launcher: Vec<OsString>, arguments: Vec<OsString>, library: &Path) -> u8 {
    invocation::embed(launcher, arguments);
    siri_runner::Program::loaded_from(library);
    run()
}

fn dispatch(arguments: Arguments) -> Outcome {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| format!("cannot start {threads} threads ({error}); lower --threads"))?;
    }
    arguments.command.run()
}
