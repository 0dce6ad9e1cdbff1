use std::path::PathBuf;

use siri_analysis::{ScreenOptions, Screening, screen};
use siri_report::{Format, Table};
use siri_runner::{Parameters, Registry, parse_assignment};

use crate::input::{DataOptions, in_file};
use crate::selection::{heading, p_value};
use crate::{Outcome, Status, console};

/// Rank the columns of your own table by the second-order statistic n·D*
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri screen data.csv --response y --top 10
  siri screen data.csv --given x1,x2 --set transform=normal-scores --json")]
pub struct Screen {
    /// CSV, TSV or space-separated text, gzip or xlsx; - is standard input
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
        let dataset = self.input.read(&self.data)?;
        let screening = screen(&dataset, &options).map_err(in_file(&self.data))?;
        screening.warnings.iter().for_each(console::warn);
        let ((n, p), response) = (dataset.x.dim(), dataset.response.as_str());
        if self.json {
            let output =
                Output { n, p, response, screening: &screening, notices: &dataset.notices };
            console::print(serde_json::to_string_pretty(&output)? + "\n")?;
        } else {
            let table = table(heading(response, &dataset.classes, n, p), &screening);
            console::print(table.render(console::style(Format::Text)))?;
        }
        Ok(Status::Success)
    }

    fn options(&self) -> Outcome<ScreenOptions> {
        let changes: Parameters =
            self.set.iter().map(|text| parse_assignment(text)).collect::<Result<_, _>>()?;
        if let Some(key) =
            changes.keys().find(|key| !["slices", "transform"].contains(&key.as_str()))
        {
            return Err(
                format!("`screen` has no parameter `{key}`: it has slices and transform").into()
            );
        }
        let checked = Registry::built_in().configure("sis-star", &changes)?;
        let mut options = ScreenOptions::default();
        options.given.clone_from(&self.given);
        options.top = self.top as usize;
        options.slices = serde_json::from_value(checked.parameters["slices"].clone())?;
        options.transform = checked.transform;
        Ok(options)
    }
}

fn table(mut title: String, screening: &Screening) -> Table {
    if !screening.given.is_empty() {
        title += &format!("; given {}", screening.given.join(", "));
    }
    let mut table = Table::new(title).right("Rank").left("Variable").right("n·D*").right("p-value");
    for (rank, ranked) in (1..).zip(&screening.ranking) {
        let statistic = format!("{:.1}", ranked.statistic);
        table.row([format!("{rank}"), ranked.name.clone(), statistic, p_value(ranked.p_value)]);
    }
    table.note(format!(
        "The p-values are from χ² with {} degrees of freedom ({} slices). They assume normal \
         predictors and large slices, and are not adjusted for ranking {}.",
        screening.degrees_of_freedom,
        screening.slices,
        console::count(screening.candidates, "column")
    ));
    table
}
