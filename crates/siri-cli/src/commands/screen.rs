use std::path::PathBuf;

use siri_analysis::{ScreenOptions, Screening, screen};
use siri_methods::Parameters;
use siri_report::{Format, screening_table};
use siri_runner::parse_assignment;

use crate::input::{DataOptions, in_file};
use crate::{Outcome, Status, console};

/// Rank the columns of your own table by the second-order statistic n·D*
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri screen data.csv --response y --top 10
  siri screen data.csv --given x1,x2 --set transform=normal-scores --json")]
pub struct Screen {
    /// A table: text, a workbook, GEO, GCT, ARFF or PLINK, plain or compressed; - is standard input
    data: PathBuf,
    /// Condition on these predictors
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    given: Vec<String>,
    /// How many columns to list
    #[arg(long, value_name = "K", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    top: u32,
    /// slices=H or transform=normal-scores
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: DataOptions,
}

#[derive(serde::Serialize)]
struct Output<'a> {
    n: usize,
    p: usize,
    response: &'a str,
    #[serde(flatten)]
    screening: &'a Screening,
    notices: &'a [String],
}

impl Screen {
    pub fn run(self) -> Outcome {
        let options = self.options()?;
        let dataset = self.input.read(&self.data, &self.given)?;
        let screening = screen(&dataset, &options).map_err(in_file(&self.data))?;
        // The reader has given its own already.
        screening.warnings.iter().skip(dataset.warnings.len()).for_each(console::warn);
        let (n, p, response) = (dataset.y.rows(), dataset.names.len(), dataset.response.as_str());
        if self.json {
            let output =
                Output { n, p, response, screening: &screening, notices: &dataset.notices };
            console::print(serde_json::to_string_pretty(&output)? + "\n")?;
        } else {
            let table = screening_table(&dataset, &screening);
            console::print(table.render(console::style(Format::Text)))?;
        }
        Ok(Status::Success)
    }

    fn options(&self) -> Outcome<ScreenOptions> {
        let changes: Parameters =
            self.set.iter().map(|text| parse_assignment(text)).collect::<Result<_, _>>()?;
        Ok(ScreenOptions::configure(&changes)?.given(self.given.clone()).top(self.top as usize))
    }
}
