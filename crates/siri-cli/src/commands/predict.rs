use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use siri_analysis::{Predictions, SavedModel};
use siri_table::{Missing, Table, Values, spreadsheet_text};

use crate::input::{self, FileOptions, in_file};
use crate::{Outcome, Status, console};

/// Fills the line of a row that lacks a predictor.
const NO_PREDICTION: &str = "NA";

/// Predict from a saved model, as CSV with slice or class probabilities, or with survival
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri select train.csv --save model.json
  siri predict model.json new.csv > predictions.csv")]
pub struct Predict {
    /// A model from `siri select --save`
    model: PathBuf,
    /// A table with the model's predictors, by name and in any order; - is standard input
    data: PathBuf,
    /// For a censored time: also give the probability of surviving past these times
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    times: Vec<f64>,
    #[command(flatten)]
    file: FileOptions,
}

impl Predict {
    pub fn run(self) -> Outcome {
        let mut bytes = Vec::new();
        File::open(&self.model)
            .and_then(|file| file.take(SavedModel::MOST_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| format!("cannot read {}: {error}", self.model.display()))?;
        let model = SavedModel::from_json(&bytes).map_err(in_file(&self.model))?;
        let mut options = self.file.options(Missing::DropRows);
        model.prepare(&mut options, false);
        options.every_row = true;
        let table = input::read(&self.data, options)?;
        let mut predictions = model.predict(table.x.view()).map_err(in_file(&self.data))?;
        let mut headings: Vec<_> =
            predictions.groups.iter().map(|group| format!("p_{group}")).collect();
        if !self.times.is_empty() {
            let survival = model.survival(table.x.view(), &self.times);
            predictions.probabilities = survival.map_err(in_file(&self.model))?;
            headings = self.times.iter().map(|time| format!("survival_{time}")).collect();
        }
        if model.is_censored() {
            console::note("note: the prediction is a risk score, the log hazard up to a constant");
        }
        if !table.dropped.is_empty() {
            console::warn(format_args!(
                "the prediction is {NO_PREDICTION} in {} with missing values; --missing median \
                 fills in the training medians",
                console::count(table.dropped.len(), "row")
            ));
        }
        model.describe_slices().inspect(|slices| console::note(format_args!("note: {slices}")));
        console::write(|output| write_csv(&table, &predictions, &headings, output))?;
        Ok(Status::Success)
    }
}

/// One line for each row of the input, in its order. `headings` name the probabilities.
fn write_csv(
    table: &Table,
    predictions: &Predictions,
    headings: &[String],
    output: &mut dyn Write,
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(output);
    // Keeps the kind of the error, so that a closed pipe is known for one.
    let mut write = |cells: Vec<String>| {
        writer.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    };
    let first = if table.sample_names.is_some() { "sample" } else { "row" };
    write([&[first.into(), "prediction".into()], headings].concat())?;
    let sample = |position: usize, name: Option<&String>| {
        name.map_or_else(|| (position + 1).to_string(), |name| spreadsheet_text(name).into())
    };
    let mut dropped = table.dropped.iter().peekable();
    let mut row = 0;
    for position in 0..table.positions.len() + table.dropped.len() {
        if let Some((_, name)) = dropped.next_if(|(next, _)| *next == position) {
            let gaps = vec![NO_PREDICTION.into(); 1 + headings.len()];
            write([vec![sample(position, name.as_ref())], gaps].concat())?;
            continue;
        }
        let sample = sample(position, table.sample_names.as_ref().map(|names| &names[row]));
        let probabilities = predictions.probabilities.row(row);
        let prediction = match &predictions.values {
            Values::Numeric(values) => format!("{:?}", values[row]),
            Values::Classes { labels, codes } => spreadsheet_text(&labels[codes[row]]).into(),
        };
        let probabilities = probabilities.iter().map(|probability| format!("{probability:?}"));
        write([sample, prediction].into_iter().chain(probabilities).collect())?;
        row += 1;
    }
    writer.flush()
}
