//! The options that say how to read a user's table.

use std::panic;
use std::path::{Path, PathBuf};
use std::sync::Once;

use siri_analysis::Dataset;
use siri_core::StoredColumns;
use siri_table::{Decimal, Header, Missing, Options, ResponseColumn, Source, Table};

use crate::{Outcome, console};

/// Smaller files are read before a bar could be seen.
const BAR_FROM_BYTES: u64 = 20_000_000;

#[derive(Clone, Copy, clap::ValueEnum)]
enum MissingChoice {
    Error,
    Drop,
    Median,
    Complete,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DecimalChoice {
    Point,
    Comma,
}

/// How the file is laid out.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading the table")]
pub struct FileOptions {
    /// Each row is a variable and each column a sample, as in an expression matrix
    #[arg(long, alias = "transpose")]
    variables_in_rows: bool,
    /// A second table, matched by sample name, with the response and any other column that is
    /// named and that the data lack
    #[arg(long, value_name = "FILE")]
    pub response_file: Option<PathBuf>,
    /// The response file's column of sample names [default: detected]
    #[arg(long, value_name = "COL", requires = "response_file")]
    key: Option<String>,
    /// On missing numbers: stop, drop their rows, or fill in each predictor's training median (random
    /// values, if the gaps go with the response). In a category they are a level, unless `complete`
    /// drops those rows too [default: error; predict prints NA]
    #[arg(long, value_name = "RULE")]
    missing: Option<MissingChoice>,
    /// More spellings of a missing value, as in --na=-999,unknown
    #[arg(long, value_name = "a,b", value_delimiter = ',', allow_hyphen_values = true)]
    na: Vec<String>,
    /// In a category or among classes, NA is a label and not a missing value
    #[arg(long)]
    na_is_label: bool,
    /// Columns to leave out, by name or by number from 1
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    drop: Vec<String>,
    /// Keep columns that would be left out as identifiers, text or annotation
    #[arg(long = "use", value_name = "a,b", value_delimiter = ',')]
    keep: Vec<String>,
    /// Never join labels that differ only in letter case, a full stop or a final .0
    #[arg(long)]
    exact_labels: bool,
    /// The row of the file that holds the names [default: detected]
    #[arg(long, value_name = "ROW", value_parser = clap::value_parser!(u32).range(1..))]
    header_row: Option<u32>,
    /// The last row of the file that holds data [default: detected]
    #[arg(long, value_name = "ROW", value_parser = clap::value_parser!(u32).range(1..))]
    last_row: Option<u32>,
    /// The file has no names; call its columns x1, x2, ...
    #[arg(long, conflicts_with = "header_row")]
    no_header: bool,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalChoice>,
    /// The worksheet of a workbook, or the file in a zip file [default: the first visible table,
    /// or the largest file]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

/// The layout, and which columns are the response and the predictors.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading the table")]
pub struct DataOptions {
    /// The response, by name or by number from 1 [default: the last column]
    #[arg(long, value_name = "COL")]
    response: Option<String>,
    /// Rows that share a value of this column are dependent, as a subject's visits are
    #[arg(long, value_name = "COL")]
    groups: Option<String>,
    /// The rows are in order of time
    #[arg(long)]
    series: bool,
    /// The response is a time, observed where COL is VALUE and else censored [default VALUE: 1 or true]
    #[arg(long, value_name = "COL[=VALUE]", conflicts_with = "categorical")]
    event: Option<String>,
    /// Treat a response of numbers as classes
    #[arg(long)]
    categorical: bool,
    /// Read these columns as categories, even if they hold numbers
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    factors: Vec<String>,
    /// Keep the rows that look like totals, comments or padding
    #[arg(long)]
    every_row: bool,
    #[command(flatten)]
    pub file: FileOptions,
}

impl FileOptions {
    /// `missing` is the rule when none is given.
    pub fn options(&self, missing: Missing) -> Options<'_> {
        let mut options = Options::default();
        options.response_file = self.response_file.as_deref().map(Source::path);
        options.key.clone_from(&self.key);
        options.na_is_label = self.na_is_label;
        options.last_row = self.last_row.map(|row| row as usize);
        options.categories = true;
        options.na.clone_from(&self.na);
        options.drop.clone_from(&self.drop);
        options.keep.clone_from(&self.keep);
        options.exact_labels = self.exact_labels;
        options.variables_in_rows = self.variables_in_rows;
        options.missing = self.missing.map_or(missing, |rule| match rule {
            MissingChoice::Error => Missing::Refuse,
            MissingChoice::Drop => Missing::DropRows,
            MissingChoice::Median => Missing::Fill,
            MissingChoice::Complete => Missing::CompleteRows,
        });
        options.header = match self.header_row {
            Some(row) => Header::Row(row as usize),
            None if self.no_header => Header::Absent,
            None => Header::Detect,
        };
        options.decimal = self.decimal.map(|mark| match mark {
            DecimalChoice::Point => Decimal::Point,
            DecimalChoice::Comma => Decimal::Comma,
        });
        options.sheet.clone_from(&self.sheet);
        options
    }
}

impl DataOptions {
    pub fn options(&self) -> Options<'_> {
        let mut options = self.file.options(Missing::Refuse);
        options.response =
            self.response.clone().map_or(ResponseColumn::Last, ResponseColumn::Named);
        options.groups.clone_from(&self.groups);
        options.event.clone_from(&self.event);
        options.categorical = self.categorical;
        options.factors.clone_from(&self.factors);
        options.every_row = self.every_row;
        options
    }

    /// The options for a test table, which ends where it ends and needs no groups.
    pub fn test_options(&self) -> Options<'_> {
        let mut options = self.options();
        (options.last_row, options.groups) = (None, None);
        options
    }

    /// The `given` columns are never left out. The data set's covariates are the format's own.
    pub fn read(&self, path: &Path, given: &[String]) -> Outcome<Dataset<StoredColumns<'static>>> {
        let mut options = self.options();
        options.keep.extend_from_slice(given);
        let table = read_with(siri_table::read_columns, path, options)?;
        let covariates: Vec<_> = table.covariates.iter().map(|&j| table.names[j].clone()).collect();
        let mut dataset = Dataset::new(table)?.with_given(covariates)?;
        dataset.series = self.series;
        Ok(dataset)
    }
}

/// Reads a table, with a progress bar if it is large, and reports what was left out or assumed.
pub fn read(path: &Path, options: Options) -> Outcome<Table> {
    read_with(siri_table::read, path, options)
}

fn read_with<X>(
    reader: for<'a> fn(Source<'a>, &Options<'a>) -> Result<Table<X>, siri_table::Error>,
    path: &Path,
    options: Options,
) -> Outcome<Table<X>> {
    let bar = console::progress_bar(0, "MB read");
    let progress = |done: u64, total: Option<u64>| {
        let total = total.unwrap_or(done);
        if total >= BAR_FROM_BYTES {
            bar.set_length(total / 1_000_000);
            bar.set_position(done / 1_000_000);
        }
    };
    let mut options = options;
    options.progress = Some(&progress);
    hush_workbook_panics();
    let source = Source::path(path);
    let table = reader(source, &options);
    bar.finish_and_clear();
    let table = table?;
    for notice in &table.notices {
        let kind = if notice.is_warning() { "warning" } else { "note" };
        console::note(format_args!("{kind}: {}: {notice}", source.name()));
    }
    Ok(table)
}

/// The reader turns a panic of calamine's into an error, which says all that a user needs.
fn hush_workbook_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !info.location().is_some_and(|place| place.file().contains("calamine")) {
                report(info);
            }
        }));
    });
}

/// Names the file in an error about its data.
pub fn in_file<E: std::fmt::Display>(path: &Path) -> impl Fn(E) -> String {
    move |error| format!("{}: {error}", Source::path(path).name())
}
