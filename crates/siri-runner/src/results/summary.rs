//! Means and standard errors: the rows of `summary.csv` and `timing.csv`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde_json::{Value, json};
use siri_math::order::{quantile, set_of, sort_numbers};
use siri_math::words::count;
use siri_table::spreadsheet_text;

use crate::error::unknown;
use crate::metric::mean_and_deviation;
use crate::{Metric, Parameters, Published, Results, Setting, Variant, Verdict, show_value};

const COLUMNS: &str = "setting,scenario,n,p,rho,method,metric,mean,se,replicates,failed,published,published_se,verdict,planned,unconverged,refit";

/// One metric of one method in one setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SummaryRow<'a> {
    /// The setting.
    pub setting: &'a Setting,
    /// The method.
    pub method: &'a Variant,
    /// The metric.
    pub metric: Metric,
    /// Over the successful replicates, if there are any. For a percentile, that percentile.
    pub mean: Option<f64>,
    /// The standard error of the mean, if there are two or more. It allows for splits that overlap.
    pub se: Option<f64>,
    /// The replicates behind the mean.
    pub replicates: usize,
    /// The replicates that failed.
    pub failed: usize,
    /// The replicates that the study asks for.
    pub planned: u64,
    /// The successful replicates whose solver did not converge.
    pub unconverged: usize,
    /// For a metric of predictions, the replicates in which a ridge refit made them.
    pub refit: usize,
    /// The replicates in which a program or a function did not allow for the data's covariates,
    /// groups or categories.
    pub unadjusted: usize,
    /// The paper's cell, if it has one.
    pub published: Option<Published>,
    /// Ours against that cell.
    pub verdict: Option<Verdict>,
    /// The joint standard errors between them.
    pub(crate) distance: f64,
}

/// How many of a cell's fits have each mark. It is the same for all the cell's metrics.
#[derive(Clone, Copy, Default)]
struct Tally {
    failed: usize,
    unconverged: usize,
    refit: usize,
    unadjusted: usize,
}

impl Results {
    /// One metric of one cell. Replicates are summed in order, so the bits never vary.
    pub fn summarize<'a>(
        &self,
        setting: &'a Setting,
        method: &'a Variant,
        metric: Metric,
    ) -> SummaryRow<'a> {
        self.summarize_with(setting, method, metric, self.tally(setting, method))
    }

    fn tally(&self, setting: &Setting, method: &Variant) -> Tally {
        let mut tally = Tally::default();
        for (_, record) in self.records(setting, method) {
            tally.failed += usize::from(record.error.is_some());
            tally.unconverged += usize::from(record.unconverged);
            tally.refit += usize::from(matches!(&record.test, Some(test) if test.refit));
            tally.unadjusted += usize::from(!record.unadjusted.is_empty());
        }
        tally
    }

    fn summarize_with<'a>(
        &self,
        setting: &'a Setting,
        method: &'a Variant,
        metric: Metric,
        Tally { failed, unconverged, refit, unadjusted }: Tally,
    ) -> SummaryRow<'a> {
        let values = self.values(setting, method, metric.base());
        let mut values = Vec::from_iter(values.into_iter().map(|pair| pair.1));
        let (mean, deviation) = match metric.percent() {
            Some(percent) => {
                sort_numbers(&mut values);
                ((!values.is_empty()).then(|| quantile(&values, f64::from(percent) / 100.0)), None)
            }
            None => mean_and_deviation(&values),
        };
        let replicates = values.len();
        let widening = if metric == Metric::Seconds { 1.0 } else { setting.widening(replicates) };
        let published = self.study().published_cell(setting, method, metric);
        let judged = (|| published?.judge(metric, mean?, &values, widening))();
        SummaryRow {
            setting,
            method,
            metric,
            mean,
            se: deviation.map(|deviation| deviation / (replicates as f64).sqrt() * widening),
            replicates,
            failed,
            planned: self.study().planned(setting, method),
            unconverged,
            refit: if metric.is_of_predictions() { refit } else { 0 },
            unadjusted,
            published,
            verdict: judged.map(|judged| judged.0),
            distance: judged.map_or(0.0, |judged| judged.1),
        }
    }

    /// Every [metric](Self::metrics) of every cell, and its [percentiles](Self::percentiles).
    pub fn summary(&self) -> Vec<SummaryRow<'_>> {
        let mut rows = Vec::new();
        for (setting, method) in self.study().cells() {
            let tally = self.tally(setting, method);
            let mut metrics = self.metrics(setting, method);
            metrics.extend(self.percentiles(setting, method));
            metrics.retain(|metric| metric.base() != Metric::Seconds);
            rows.extend(
                metrics
                    .into_iter()
                    .map(|metric| self.summarize_with(setting, method, metric, tally)),
            );
        }
        rows
    }

    /// The time of a fit in every cell.
    pub fn timing(&self) -> Vec<SummaryRow<'_>> {
        let mut rows = Vec::new();
        for (setting, method) in self.study().cells() {
            let mut metrics = set_of(self.asked(setting, method));
            metrics.insert(Metric::Seconds);
            metrics.retain(|metric| metric.base() == Metric::Seconds);
            rows.extend(metrics.into_iter().map(|metric| self.summarize(setting, method, metric)));
        }
        rows
    }

    /// The names of the arguments, such as `given`, that a method ignored though its data had them.
    pub fn unadjusted(&self, method: &Variant) -> BTreeSet<&'static str> {
        self.records_of(method)
            .flat_map(|record| &record.unadjusted)
            .map(|mark| mark.name())
            .collect()
    }

    /// The rows of the summary that have a published value.
    pub fn published_rows(&self) -> Vec<SummaryRow<'_>> {
        self.summary().into_iter().filter(|row| row.published.is_some()).collect()
    }

    /// A sentence on each group of rows, in the study's file of published values, that stands for
    /// nothing that the study measures.
    pub fn unmatched_values(&self) -> Vec<String> {
        let (study, mut reasons) = (self.study(), BTreeMap::<String, usize>::new());
        for row in &study.values {
            let (name, metric) = (row.labels()[2], self.metric(row.labels()[2]));
            let reason = study.place_of(row).and_then(|(setting, method)| {
                let has_fits = self.records(setting, method).any(|fit| fit.1.error.is_none());
                match metric.base() {
                    base if !has_fits || !self.values(setting, method, base).is_empty() => Ok(()),
                    Metric::Returned(name, _) if !study.owns(name, &self.returned) => {
                        Err(unknown("metric", name, study.known_metrics(&self.returned)))
                    }
                    _ => Err(format!("no fit of `{}` has `{name}`", method.label)),
                }
            });
            reason.err().into_iter().for_each(|reason| *reasons.entry(reason).or_default() += 1);
        }
        let line = |(reason, rows): (String, usize)| {
            let reason = reason.split(" (valid: ").next().unwrap_or_default();
            format!("No verdict on {}: {reason}", count(rows, "published value"))
        };
        reasons.into_iter().map(line).collect()
    }
}

/// The column of a key that some scenario, or else some method, varies.
struct Varied<'a> {
    heading: String,
    key: &'a str,
    of_setting: bool,
}

/// A key that is already a heading gets `scenario_` or `method_` before it.
fn varied_columns<'a>(rows: &[SummaryRow<'a>]) -> Vec<Varied<'a>> {
    let of_settings = rows.iter().flat_map(|row| row.setting.varied.keys()).map(|key| (key, true));
    let of_methods = rows.iter().flat_map(|row| row.method.varied.keys()).map(|key| (key, false));
    let mut columns: Vec<Varied> = Vec::new();
    for (key, of_setting) in of_settings.chain(of_methods) {
        let is_size = of_setting && ["n", "p", "rho"].contains(&key.as_str());
        if is_size || columns.iter().any(|known| known.key == key && known.of_setting == of_setting)
        {
            continue;
        }
        let mut heading = key.clone();
        while COLUMNS
            .split(',')
            .chain(columns.iter().map(|known| &*known.heading))
            .any(|known| known == heading)
        {
            heading.insert_str(0, if of_setting { "scenario_" } else { "method_" });
        }
        columns.push(Varied { heading, key, of_setting });
    }
    columns
}

type MarkColumn = (&'static str, fn(&SummaryRow) -> usize);

/// The columns that are there only if some row needs them, and no varied key has their name.
fn mark_columns(rows: &[SummaryRow]) -> Vec<MarkColumn> {
    let all: [MarkColumn; 2] =
        [("unadjusted", |row| row.unadjusted), ("oracle", |row| row.method.oracle.into())];
    let varied = varied_columns(rows);
    let is_needed = |(heading, count): &MarkColumn| {
        rows.iter().any(|row| count(row) > 0) && varied.iter().all(|it| it.heading != *heading)
    };
    all.into_iter().filter(is_needed).collect()
}

impl SummaryRow<'_> {
    fn fields(&self, varied: &[Varied], marks: &[MarkColumn]) -> Parameters {
        let definition = &self.setting.definition;
        let fixed = [
            json!(self.setting.label),
            json!(self.setting.scenario),
            json!(definition.n),
            json!(definition.p),
            json!(definition.rho),
            json!(self.method.label),
            json!(self.metric.to_string()),
            json!(self.mean),
            json!(self.se),
            json!(self.replicates),
            json!(self.failed),
            json!(self.published.map(|cell| cell.value)),
            json!(self.published.and_then(|cell| cell.se)),
            json!(self.verdict.map(|verdict| verdict.to_string())),
            json!(self.planned),
            json!(self.unconverged),
            json!(self.refit),
        ];
        let field = |Varied { heading, key, of_setting }: &Varied| {
            let of_method =
                || self.method.varied.get(*key).or(self.method.parameters.get(*key)).cloned();
            let value = if *of_setting { self.setting.value(key) } else { of_method() };
            (heading.clone(), value.unwrap_or_default())
        };
        let marks = marks.iter().map(|(heading, count)| (heading.to_string(), json!(count(self))));
        COLUMNS
            .split(',')
            .map(String::from)
            .zip(fixed)
            .chain(varied.iter().map(field))
            .chain(marks)
            .collect()
    }
}

/// The rows of `summary.csv` as objects, with a field for each key that any of them varies.
pub fn summary_objects(rows: &[SummaryRow]) -> Vec<Parameters> {
    let (varied, marks) = (varied_columns(rows), mark_columns(rows));
    rows.iter().map(|row| row.fields(&varied, &marks)).collect()
}

/// Writes rows in the format of `summary.csv`.
pub fn write_csv(rows: &[SummaryRow], writer: impl Write) -> io::Result<()> {
    let cell = |value: Value| match (value.as_f64(), value) {
        (_, Value::Null) => String::new(),
        (Some(number), value) if value.is_f64() => number.to_string(),
        (_, value) => spreadsheet_text(&show_value(&value)).into_owned(),
    };
    let (mut writer, varied) = (csv::Writer::from_writer(writer), varied_columns(rows));
    let headings = COLUMNS.split(',').chain(varied.iter().map(|column| &*column.heading));
    let marks = mark_columns(rows);
    let headings = headings.chain(marks.iter().map(|mark| mark.0));
    writer.write_record(headings.map(|heading| cell(heading.into())))?;
    for row in rows {
        writer.write_record(row.fields(&varied, &marks).into_values().map(cell))?;
    }
    writer.flush()
}
