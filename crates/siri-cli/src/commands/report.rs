use std::path::{Path, PathBuf};

use siri_runner::{Error, Results};

use crate::console::{self, FormatOption};
use crate::execution::load_results;
use crate::{Outcome, Status};

/// Print a stored study's ranking and tables
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri report runs/slices
  siri report runs/reproduce --format latex > tables.tex
  siri report runs/mine --rows n,rho --columns method
  siri report runs/slices --per-replicate --format csv
  siri report runs/slices --figures figures")]
pub struct Report {
    /// A results folder, finished or not
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Also write each plot into this folder as SVG, with its numbers as CSV
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
    /// The keys down each table: varied ones, scenario, method or metric
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    rows: Vec<String>,
    /// The keys across it, outermost first
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    columns: Vec<String>,
    /// Print every score of every fit
    #[arg(long, conflicts_with_all = ["rows", "columns"])]
    per_replicate: bool,
    /// Print every method and setting of a large study
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    format: FormatOption,
}

impl Report {
    pub fn run(self) -> Outcome {
        let results = load_results(&self.folder)?;
        if let Some(folder) = &self.figures {
            write_figures(&results, folder)?;
        }
        let mut detail = siri_report::Detail::default();
        (detail.rows, detail.columns) = (self.rows, self.columns);
        (detail.all, detail.per_replicate) = (self.all, self.per_replicate);
        console::print(siri_report::study_with(&results, &detail, self.format.style())?)?;
        Ok(Status::Success)
    }
}

fn write_figures(results: &Results, folder: &Path) -> Result<(), Error> {
    let figures = siri_report::figures(results);
    std::fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
    for figure in &figures {
        for (extension, text) in [("svg", &figure.svg), ("csv", &figure.csv)] {
            let path = folder.join(format!("{}.{extension}", figure.name));
            siri_runner::replace_file(&path, |file| file.write_all(text.as_bytes()))
                .map_err(Error::io("write", &path))?;
        }
    }
    console::note(format!(
        "Wrote {} to {}.",
        console::count(figures.len(), "figure"),
        folder.display()
    ));
    Ok(())
}
