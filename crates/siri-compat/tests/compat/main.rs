//! A user's program and files from release 0.1.0. When one of these tests fails, mend the crate
//! that broke it: the tests and their fixtures only ever grow.

mod api;
mod models;
mod own_method;
mod studies;

use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/0.1.0").join(name)
}

/// The header and the rows of a CSV fixture.
fn csv_fixture(name: &str) -> (csv::StringRecord, Vec<csv::StringRecord>) {
    let mut reader = csv::Reader::from_path(fixture(name)).unwrap();
    (reader.headers().unwrap().clone(), reader.records().map(Result::unwrap).collect())
}
