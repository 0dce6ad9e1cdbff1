//! The reader, through its public interface.

mod categories;
mod columns;
mod design;
mod dialects;
mod errors;
mod formats;
mod gaps;
mod guesses;
mod joins;
mod plink;
mod properties;
mod workbooks;

use std::path::{Path, PathBuf};

use siri_table::{Error, Options, Pick, ResponseColumn, Source, Table, Values};

fn read_with(bytes: impl AsRef<[u8]>, set: impl FnOnce(&mut Options)) -> Result<Table, Error> {
    let mut options = Options::default();
    set(&mut options);
    siri_table::read(Source::bytes("data.csv", bytes.as_ref()), &options)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Table, Error> {
    read_with(bytes, |_| {})
}

fn numbers(table: &Table) -> &[f64] {
    match &table.response.as_ref().unwrap().values {
        Values::Numeric(values) => values,
        classes => panic!("the response is {classes:?}"),
    }
}

/// Reads as the command does.
fn judge_with(bytes: impl AsRef<[u8]>, set: impl FnOnce(&mut Options)) -> Result<Table, Error> {
    read_with(bytes, |options| {
        options.categories = true;
        set(options);
    })
}

#[track_caller]
fn judge(bytes: impl AsRef<[u8]>) -> Table {
    judge_with(bytes, |_| {}).unwrap()
}

fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixture_path(name)).unwrap()
}

/// A table whose first column has this name and these cells, beside a measurement `a` and `y`.
fn with_column(name: &str, cell: impl Fn(usize) -> String) -> String {
    let row = |i: usize| format!("{},{}.5,{}.25\n", cell(i), i * 7 % 11, i * 5 % 13);
    format!("{name},a,y\n{}", (0..40).map(row).collect::<String>())
}

fn cycle<'a>(cells: &'a [&str]) -> impl Fn(usize) -> String + 'a {
    |i| cells[i % cells.len()].into()
}

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

fn labels(table: &Table) -> &[String] {
    match &table.response.as_ref().unwrap().values {
        Values::Classes { labels, .. } => labels,
        numbers => panic!("the response is {numbers:?}"),
    }
}

/// Asks for these predictors of every row, as prediction does.
fn predicting(options: &mut Options, picks: &[(&str, f64)]) {
    let pick = |&(name, median): &(&str, f64)| Pick { name: name.into(), median };
    options.pick = Some(picks.iter().map(pick).collect());
    options.response = ResponseColumn::None;
    options.missing = siri_table::Missing::DropRows;
    options.every_row = true;
}
