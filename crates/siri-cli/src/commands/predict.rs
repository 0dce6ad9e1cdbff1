use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use siri_analysis::{Predictions, SavedModel};
use siri_table::{Table, Values, spreadsheet_text};

use crate::input::{self, FileOptions, in_file};
use crate::{Outcome, Status, console};

/// Predict from a saved model, as CSV with slice or class probabilities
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
        let mut options = self.file.options();
        model.prepare(&mut options, false);
        let table = input::read(&self.data, options)?;
        let predictions = model.predict(table.x.view()).map_err(in_file(&self.data))?;
        console::write(|output| write_csv(&table, &predictions, output))?;
        Ok(Status::Success)
    }
}

fn write_csv(table: &Table, predictions: &Predictions, output: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(output);
    // Keeps the kind of the error, so that a closed pipe is known for one.
    let mut write = |cells: Vec<String>| {
        writer.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    };
    let first = if table.sample_names.is_some() { "sample" } else { "row" };
    let groups = predictions.groups.iter().map(|group| format!("p_{group}"));
    write([first.into(), "prediction".into()].into_iter().chain(groups).collect())?;
    for (row, probabilities) in predictions.probabilities.rows().into_iter().enumerate() {
        let sample = match &table.sample_names {
            Some(names) => spreadsheet_text(&names[row]).into(),
            None => (table.positions[row] + 1).to_string(),
        };
        let prediction = match &predictions.values {
            Values::Numeric(values) => format!("{:?}", values[row]),
            Values::Classes { labels, codes } => spreadsheet_text(&labels[codes[row]]).into(),
        };
        let probabilities = probabilities.iter().map(|probability| format!("{probability:?}"));
        write([sample, prediction].into_iter().chain(probabilities).collect())?;
    }
    writer.flush()
}
