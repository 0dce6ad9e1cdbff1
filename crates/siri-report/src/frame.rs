//! Rows of values with every digit: the tables that programs read.

use serde_json::{Map, Value};
use siri_runner::{Metric, Results, show_value};

use crate::Table;
use crate::escape::csv_lines;
use crate::plot::place_of;

pub struct Frame {
    columns: Vec<String>,
    rows: Vec<Vec<Value>>,
}

impl Frame {
    /// The headings have commas between them.
    pub fn new(headings: &str) -> Self {
        Self { columns: headings.split(',').map(String::from).collect(), rows: Vec::new() }
    }

    /// Adds a column. A heading that is taken gets an underscore.
    pub fn add_column(&mut self, mut heading: String) {
        while self.columns.contains(&heading) {
            heading.push('_');
        }
        self.columns.push(heading);
    }

    /// Adds a list of values. Any that it lacks at its end are null.
    pub fn push(&mut self, row: Value) {
        let mut row = if let Value::Array(row) = row { row } else { vec![row] };
        row.resize(self.columns.len(), Value::Null);
        self.rows.push(row);
    }

    pub fn objects(&self) -> Value {
        let object = |row: &Vec<Value>| {
            Map::from_iter(self.columns.iter().cloned().zip(row.iter().cloned()))
        };
        self.rows.iter().map(object).collect()
    }

    fn texts(&self) -> impl Iterator<Item = Vec<String>> {
        let text = |value: &Value| match value {
            Value::Null => String::new(),
            Value::Number(number) => number.to_string(),
            other => show_value(other),
        };
        self.rows.iter().map(move |row| row.iter().map(text).collect())
    }

    pub fn csv(&self) -> String {
        csv_lines([self.columns.clone()].into_iter().chain(self.texts()))
    }

    pub fn table(&self, title: &str) -> Table {
        let mut table = self.columns.iter().fold(Table::new(title), Table::right);
        self.texts().for_each(|row| table.row(row));
        table
    }
}

/// Every score of every fit. The time differs between runs, so it is there only if the study lists it.
pub fn per_replicate(results: &Results) -> Frame {
    let (study, mut metrics) = (results.study(), Vec::new());
    for (setting, method) in study.cells() {
        results.metrics(setting, method).into_iter().for_each(|it| _ = place_of(&mut metrics, it));
    }
    // Stability is a property of all the replicates together.
    metrics.retain(|&metric| metric != Metric::Stability);
    metrics.extend(Some(Metric::Seconds).filter(|&metric| study.lists(metric)));
    let mut frame = Frame::new("setting,method,replicate");
    metrics.iter().for_each(|metric| frame.add_column(metric.to_string()));
    frame.add_column("failed".into());
    for (setting, method) in study.cells() {
        let of_metric = |&metric| results.values(setting, method, metric).into_iter().peekable();
        let mut columns = Vec::from_iter(metrics.iter().map(of_metric));
        for (number, record) in results.records(setting, method) {
            let mut row = vec![(&*setting.label).into(), (&*method.label).into(), number.into()];
            for column in &mut columns {
                row.push(column.next_if(|value| value.0 == number).map(|value| value.1).into());
            }
            row.push(u8::from(record.error.is_some()).into());
            frame.push(Value::Array(row));
        }
    }
    frame
}
