//! A user's programs and files from each release. When one of these tests fails, mend the crate
//! that broke it: the tests and their fixtures only ever grow.

mod api;
mod models;
mod own_method;
mod studies;

use std::path::{Path, PathBuf};

/// The folders of fixtures. A release that kept its version is named by its commit.
const RELEASES: [&str; 2] = ["0.1.0", "2903437"];

fn fixture(release: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(release).join(name)
}

/// The header and the rows of a CSV fixture.
fn csv_fixture(release: &str, name: &str) -> (csv::StringRecord, Vec<csv::StringRecord>) {
    let mut reader = csv::Reader::from_path(fixture(release, name)).unwrap();
    (reader.headers().unwrap().clone(), reader.records().map(Result::unwrap).collect())
}
