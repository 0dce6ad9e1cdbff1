//! Means and standard errors: the rows of `summary.csv` and `timing.csv`.

use std::io::{self, Write};

use siri_table::spreadsheet_text;

use crate::metric::mean_and_deviation;
use crate::{Metric, Published, Results, Setting, Variant, Verdict};

const COLUMNS: &str = "setting,scenario,n,p,rho,method,metric,mean,se,replicates,failed,published,published_se,verdict,planned,unconverged";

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
    /// Over the successful replicates, if there are any.
    pub mean: Option<f64>,
    /// The standard error of the mean, if there are two or more.
    pub se: Option<f64>,
    /// The replicates behind the mean.
    pub replicates: usize,
    /// The replicates that failed.
    pub failed: usize,
    /// The replicates that the study asks for.
    pub planned: u64,
    /// The successful replicates whose solver did not converge.
    pub unconverged: usize,
    /// The paper's cell, if it has one.
    pub published: Option<Published>,
    /// Ours against that cell.
    pub verdict: Option<Verdict>,
}

impl Results {
    /// One metric of one cell. Replicates are summed in order, so the bits never vary.
    pub fn summarize<'a>(
        &self,
        setting: &'a Setting,
        method: &'a Variant,
        metric: Metric,
    ) -> SummaryRow<'a> {
        let (mut values, mut failed, mut unconverged) = (Vec::new(), 0, 0);
        for (_, record) in self.records(setting, method) {
            values.extend(metric.of(setting, record));
            failed += usize::from(record.error.is_some());
            unconverged += usize::from(record.unconverged);
        }
        let (mean, deviation) = mean_and_deviation(&values);
        let replicates = values.len();
        let published = Published::shown(self.study(), setting, method, metric);
        SummaryRow {
            setting,
            method,
            metric,
            mean,
            se: deviation.map(|deviation| deviation / (replicates as f64).sqrt()),
            replicates,
            failed,
            planned: self.study().planned(setting, method),
            unconverged,
            published,
            verdict: (|| published?.verdict(metric, mean?, deviation?, replicates))(),
        }
    }

    /// Every accuracy metric of every cell. A method that does not rank has no screening rows.
    pub fn summary(&self) -> Vec<SummaryRow<'_>> {
        let rows = self.study().cells().flat_map(|(setting, method)| {
            Metric::of_summary(setting).map(move |metric| self.summarize(setting, method, metric))
        });
        rows.filter(|row| row.replicates > 0 || !matches!(row.metric, Metric::Screened(_)))
            .collect()
    }

    /// The time of a fit in every cell.
    pub fn timing(&self) -> Vec<SummaryRow<'_>> {
        self.study()
            .cells()
            .map(|(setting, method)| self.summarize(setting, method, Metric::Seconds))
            .collect()
    }
}

/// Writes rows in the format of `summary.csv`.
pub fn write_csv(rows: &[SummaryRow], writer: impl Write) -> io::Result<()> {
    fn optional(value: Option<impl ToString>) -> String {
        value.map_or(String::new(), |value| value.to_string())
    }
    let mut writer = csv::Writer::from_writer(writer);
    writer.write_record(COLUMNS.split(','))?;
    for row in rows {
        let definition = &row.setting.definition;
        writer.write_record([
            spreadsheet_text(&row.setting.label).into_owned(),
            spreadsheet_text(&row.setting.scenario).into_owned(),
            definition.n.to_string(),
            definition.p.to_string(),
            definition.rho.to_string(),
            spreadsheet_text(&row.method.label).into_owned(),
            row.metric.to_string(),
            optional(row.mean),
            optional(row.se),
            row.replicates.to_string(),
            row.failed.to_string(),
            optional(row.published.map(|cell| cell.value)),
            optional(row.published.and_then(|cell| cell.se)),
            optional(row.verdict),
            row.planned.to_string(),
            row.unconverged.to_string(),
        ])?;
    }
    writer.flush()
}
