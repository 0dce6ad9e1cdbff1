//! PLINK filesets, against what plink1.9 itself writes for them.

use std::fs;
use std::path::Path;

use siri_table::{Error, Missing, Options, Source, Table, Values};

use crate::{fixture, fixture_path, numbers};

fn read(path: &Path) -> Result<Table, Error> {
    let mut options = Options::default();
    (options.categories, options.missing) = (true, Missing::Keep);
    siri_table::read(Source::path(path), &options)
}

/// Reads the fileset with one of its files changed, or removed.
fn edited(extension: &str, edit: impl FnOnce(Vec<u8>) -> Option<Vec<u8>>) -> Result<Table, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = |extension: &str| folder.path().join("set").with_extension(extension);
    for other in ["bed", "bim", "fam"].into_iter().filter(|&other| other != extension) {
        fs::write(path(other), fixture(&format!("dummy.{other}"))).unwrap();
    }
    if let Some(bytes) = edit(fixture(&format!("dummy.{extension}"))) {
        fs::write(path(extension), bytes).unwrap();
    }
    read(&path("bed"))
}

fn with_phenotypes(values: &[&str]) -> Table {
    let line = |i: usize| format!("f{i} p 0 0 1 {}\n", values[i % values.len()]);
    edited("fam", |_| Some((0..23).map(line).collect::<String>().into())).unwrap()
}

#[test]
fn the_calls_are_those_of_recode_a() {
    let raw = String::from_utf8(fixture("dummy.raw")).unwrap();
    let rows: Vec<Vec<_>> = raw.lines().map(|line| line.split(' ').collect()).collect();
    let answered: Vec<_> = rows[1..].iter().filter(|row| row[5] != "-9").collect();
    assert!(answered.len() < 23 && answered.iter().any(|row| row.contains(&"NA")));
    for name in ["dummy.bed", "dummy.bim", "dummy.fam", "dummy", "dummy.raw"] {
        let table = read(&fixture_path(name)).unwrap();
        assert_eq!(table.x.dim(), (answered.len(), 12));
        assert!(rows[0][6..].iter().zip(&table.names).all(|(raw, name)| raw.starts_with(name)));
        let Values::Classes { labels, codes } = table.response.unwrap().values else { panic!() };
        for (i, row) in answered.iter().enumerate() {
            let calls = table.x.row(i).map(|call| call.to_string().replace("NaN", "NA"));
            assert_eq!(calls.to_vec(), row[6..], "{name}");
            assert_eq!(table.sample_names.as_ref().unwrap()[i], row[1]);
            assert_eq!(labels[codes[i]], row[5]);
        }
    }
}

#[test]
fn the_phenotype_is_no_predictor_of_another_response() {
    let mut options = Options::default();
    (options.categories, options.missing) = (true, Missing::Keep);
    options.response = siri_table::ResponseColumn::Named("SEX".into());
    let path = fixture_path("dummy.bed");
    let width =
        |options: &Options| siri_table::read(Source::path(&path), options).unwrap().x.ncols();
    assert_eq!(width(&options), 12);
    options.keep = vec!["PHENOTYPE".into()];
    assert_eq!(width(&options), 13);
}

#[test]
fn zero_is_a_missing_phenotype_only_beside_cases() {
    assert_eq!(with_phenotypes(&["1", "2", "0", "-9"]).x.nrows(), 12);
    assert_eq!(with_phenotypes(&["1", "0"]).x.nrows(), 23);
    let measured = with_phenotypes(&["1.5", "0", "-9", "2"]);
    assert_eq!(numbers(&measured)[..3], [1.5, 0.0, 2.0]);
    assert_eq!(measured.sample_names.unwrap()[2], "f3_p");
}

#[test]
fn a_fileset_that_does_not_fit_together_is_refused() {
    for (read, expected) in [
        (edited("bim", |_| None), "set.bim: there is no such file"),
        (edited("bed", |bed| Some(bed[..20].into())), "does not fit the 12 variants"),
        (edited("bed", |bed| Some([bed, vec![0]].concat())), "does not fit"),
        (edited("fam", |_| Some("f p 0 0 1\n".into())), "set.fam: row 1 has 5 fields"),
        (crate::read(fixture("dummy.bed")), "needs its .bim and .fam"),
    ] {
        let message = read.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_text_fileset_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("set.ped"), "f p 0 0 1 1 A G\nf q 0 0 1 2 A A\n").unwrap();
    fs::write(folder.path().join("set.map"), "1 rs1 0 5\n").unwrap();
    let message = read(&folder.path().join("set.ped")).unwrap_err().to_string();
    assert!(message.contains("plink1.9 --file"), "{message}");
}

#[test]
fn past_the_limit_of_a_dense_matrix_the_cure_is_one_chromosome() {
    let folder = tempfile::tempdir().unwrap();
    let lines = |line: fn(usize) -> String| (0..32_000).map(line).collect::<String>();
    fs::write(folder.path().join("all.fam"), lines(|i| format!("f p{i} 0 0 1 1\n"))).unwrap();
    fs::write(folder.path().join("all.bim"), lines(|i| format!("22 rs{i} 0 {i} A G\n"))).unwrap();
    fs::write(folder.path().join("all.bed"), b"\x6C\x1B\x01").unwrap();
    let bed = fs::OpenOptions::new().write(true).open(folder.path().join("all.bed")).unwrap();
    bed.set_len(3 + 32_000 * 8000).unwrap();
    let message = read(&folder.path().join("all.bed")).unwrap_err().to_string();
    assert!(message.contains("8.2 GB") && message.contains("--chr"), "{message}");
}

#[test]
fn packed_calls_are_filled_and_dropped_as_those_of_a_text_table() {
    for missing in [Missing::Median, Missing::Fill, Missing::DropRows] {
        let mut options = Options::default();
        (options.categories, options.missing) = (true, missing);
        let [bed, raw] = ["dummy.bed", "dummy.raw"].map(fixture_path);
        let packed = siri_table::read_columns(Source::path(&bed), &options).unwrap();
        let text = siri_table::read(Source::path(&raw), &options).unwrap();
        assert_eq!((packed.x.into_dense(), packed.positions), (text.x, text.positions));
    }
}
