//! Prints a results folder's plot of ours against published, as SVG: the README's picture.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("give a results folder")?;
    let results = siri_runner::Results::load(folder.as_ref())?;
    println!("{}", siri_report::agreement_svg(&results).ok_or("no cell has a published value")?);
    Ok(())
}
