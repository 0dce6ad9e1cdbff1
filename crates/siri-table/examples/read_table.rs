//! Reads the table that the first argument names, and prints its size and the seconds that it took.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use siri_table::{Options, Source};

fn main() -> ExitCode {
    let path = PathBuf::from(std::env::args_os().nth(1).unwrap_or("-".into()));
    let start = Instant::now();
    match siri_table::read(Source::path(&path), &Options::default()) {
        Ok(table) => {
            let seconds = start.elapsed().as_secs_f64();
            println!("{} rows, {} predictors, {seconds:.3} s", table.x.nrows(), table.x.ncols());
            table.notices.iter().for_each(|notice| eprintln!("{notice}"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}
