//! GEO, GCT, featureCounts, ARFF, zip files and workbooks, and the formats that are only named.

use std::io::{Cursor, Write};

use ndarray::array;
use siri_table::{Error, Missing, Notice, Options, ResponseColumn, Source, Table};

use crate::{fixture, judge, judge_with, labels, numbers, read, strings};

const GEO: &str = include_str!("../fixtures/characteristics_series_matrix.txt");

const ARFF: &str = include_str!("../fixtures/types.arff");

fn with_samples(file: &[u8], samples: &[u8], response: ResponseColumn) -> Result<Table, Error> {
    let mut options = Options::default();
    (options.categories, options.response) = (true, response);
    options.response_file = Some(Source::bytes("samples", samples));
    siri_table::read(Source::bytes("data", file), &options)
}

fn ill_or_well(file: &[u8]) -> Table {
    let table = with_samples(file, &fixture("samples.csv"), ResponseColumn::Last).unwrap();
    assert_eq!((table.x.nrows(), labels(&table)), (12, &strings(&["ill", "well"])[..]));
    table
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, expected: &str) {
    let message = judge_with(file, |_| {}).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn a_geo_series_takes_its_response_from_a_file_or_a_characteristic() {
    let table = ill_or_well(&fixture("geo_series_matrix.txt"));
    assert_eq!((table.names.len(), table.x[[2, 0]], table.x[[11, 7]]), (8, 10.35, 7.6));
    let read = |text: &str, response: &str, keep: &[&str]| {
        let table = judge_with(text, |options| {
            options.response = ResponseColumn::Named(response.into());
            (options.keep, options.missing) = (strings(keep), Missing::Median);
        });
        table.unwrap()
    };
    let table = read(GEO, "disease state", &[]);
    assert_eq!(table.names, ["7892501", "7892502"]);
    assert_eq!(table.x, array![[1.125, 5.0], [2.125, 6.0], [2.125, 7.0], [4.125, 8.0]]);
    assert_eq!(labels(&table), ["ill", "well"]);
    assert_eq!(read(&GEO.replace('\n', "\t\t\r\n"), "disease state", &[]), table);
    assert_eq!(numbers(&read(GEO, "age", &[])), [50.0, 61.0, 47.0]);
    assert_eq!(read(GEO, "disease state", &["age"]).names[0], "age");
}

#[test]
fn a_probe_is_never_the_default_response_of_a_geo_series() {
    assert_refused(GEO, "from `age`, `disease state`");
    assert_refused(fixture("geo_series_matrix.txt"), "the file has no response");
    let only = judge_with(GEO, |o| (o.drop, o.missing) = (strings(&["age"]), Missing::Median));
    assert_eq!(only.unwrap().response.unwrap().name, "disease state");
    assert_refused(&GEO[..GEO.len() - 25], "cut short");
}

#[test]
fn a_geo_series_without_measurements_serves_as_a_response_file() {
    let series = GEO.replace("7892501\t1.125\t2.125\tnull\t4.125\n7892502\t5\t6\t7\t8\n", "");
    let age = judge_with(&series, |o| o.response = ResponseColumn::Named("age".into()));
    assert!(age.unwrap_err().to_string().contains("has no measurements"));
    let response = ResponseColumn::Named("disease state".into());
    let table = with_samples(b"id,g\nt4,1\nt1,2\n", series.as_bytes(), response).unwrap();
    let expected =
        siri_table::Values::Classes { labels: strings(&["ill", "well"]), codes: vec![1, 0] };
    assert_eq!(table.response.unwrap().values, expected);
}

#[test]
fn the_counts_of_a_gct_file_set_its_metadata_apart() {
    let file = fixture("sample-metadata.gct");
    assert_eq!(ill_or_well(&file).names, ["p0", "p1", "p2"]);
    let dose = judge_with(&file, |o| o.response = ResponseColumn::Named("dose".into())).unwrap();
    assert_eq!((&numbers(&dose)[..3], dose.x[[1, 0]]), (&[10.0, 1.0, 12.0][..], 7.98));
    let table =
        judge_with("#1.2\t\t\n3\t2\t\nName\tDescription\t7\t9\n11\t5\t1\t2\n12\t6\t3\t4\n", |o| {
            o.response = ResponseColumn::Named("12".into())
        })
        .unwrap();
    assert_eq!(table.x, array![[1.0], [2.0]]);
    assert!(table.notices.contains(&Notice::Miscounted { stated: (3, 2), found: (2, 2) }));
    assert_refused("#1.3\n1 2 9 0\nid\ts1\ts2\na\t1\t2\n", "mend the counts");
}

#[test]
fn feature_counts_without_their_usual_columns_are_told_how_to_be_read() {
    let file = String::from_utf8(fixture("featurecounts.txt")).unwrap();
    let file = file.replace("\tChr\t", "\t").replace("\tchr1\t", "\t");
    let refusal = with_samples(file.as_bytes(), &fixture("samples.csv"), ResponseColumn::Last);
    assert!(refusal.unwrap_err().to_string().contains("if the header names the samples"));
}

#[test]
fn feature_counts_are_read_with_their_paths_and_lists_of_exons() {
    let file = String::from_utf8(fixture("featurecounts.txt")).unwrap();
    let table = ill_or_well(file.as_bytes());
    assert_eq!(table.x.row(0).to_vec(), [21.0, 24.0, 24.0, 18.0]);
    let left_out = Notice::Annotations(strings(&["Chr", "Start", "End", "Strand", "Length"]));
    assert!(table.notices.contains(&left_out));
    let paths = (1..=12).rev().fold(file, |file, i| {
        file.replacen(&format!("\tGSM{i}"), &format!("\tbam/GSM{i}.sorted.bam"), 1)
    });
    let exons = paths.replace("chr1\t1\t500\t+", "1;1\t1;301\t200;500\t+;+").replace("chr1", "1");
    assert_eq!(ill_or_well(exons.as_bytes()).x, table.x);
}

#[test]
fn arff_gives_its_names_and_types() {
    assert_eq!(judge(fixture("names-lost.arff")), judge(fixture("train.csv")));
    let table = judge_with(ARFF, |options| options.missing = Missing::Median).unwrap();
    assert_eq!(table.names, ["body mass", "town", "grade"]);
    assert_eq!(table.levels[&1], ["L'Aquila", "New York", "Oslo"]);
    assert_eq!(table.levels[&2], ["0", "2", "(missing)"]);
    let expected = [[1.125, 1., 1.], [2.0625, 2., 0.], [3., 0., 2.], [4.5, 2., 0.], [0., 1., 0.]];
    assert_eq!(table.x, ndarray::arr2(&expected));
    assert_eq!(labels(&table), ["0", "1"]);
    for (from, to, expected) in [
        ("REAL", "relational", "row 3: the attribute `body mass` must be"),
        (", 2024-01-01, 1", ", 1", "row 10 has 4 cells"),
        ("01, 1", "01, 1, {5}", "row 10: the row has a weight"),
        ("{3 ?", "{5 ?", "row 15: a sparse row"),
        ("4 1}", "4 1", "row 15: a sparse row"),
    ] {
        assert_refused(ARFF.replace(from, to), expected);
    }
}

#[test]
fn a_zipped_table_is_found_among_its_companions() {
    assert_eq!(judge(fixture("table.csv.zip")).x.dim(), (6, 3));
    let (train, workbook) = (fixture("train.csv"), fixture("hidden-sheet.xlsx"));
    let alone =
        [("__MACOSX/._t.csv", &[0; 5000][..]), ("README", &[b'a'; 5000]), ("d/t.csv", &train)];
    assert_eq!(judge(zipped(&alone)), judge(&train));
    assert_eq!(judge(zipped(&[("book.xlsx", &workbook)])), judge(&workbook));
    let two = zipped(&[("d/small.csv", b"p,q\n1,2\n3,5\n"), ("d/large.csv", &train)]);
    assert_eq!(judge(&two).notices, [Notice::Member("d/large.csv".into())]);
    let small = judge_with(&two, |options| options.sheet = Some("small.csv".into()));
    assert_eq!(small.unwrap().names, ["p"]);
    assert_refused(&two[..two.len() - 30], "cut short");
    assert_refused((0..4).fold(train, |file, _| zipped(&[("z", &file)])), "many times over");
}

#[test]
fn every_kind_of_workbook_gives_its_visible_sheet() {
    let table = read(fixture("hidden-sheet.xlsx")).unwrap();
    assert_eq!(table.notices, [Notice::Sheet("data".into())]);
    for name in ["hidden-sheet.xls", "hidden-sheet.ods"] {
        let table = judge_with(fixture(name), |o| o.missing = Missing::DropRows).unwrap();
        assert_eq!(table.x, array![[0.0, 1.125], [1.0, 2.125], [1.0, 4.125]], "{name}");
        assert_eq!(table.levels[&0], ["FALSE", "TRUE"]);
        let hidden = judge_with(fixture(name), |o| o.sheet = Some("old".into())).unwrap();
        assert_eq!(hidden.x.nrows(), 30);
        assert_refused(&fixture(name)[..700], "xlsx");
    }
}

#[test]
fn other_formats_are_named_with_a_way_to_convert_them() {
    for (file, expected) in [
        (fixture("stata.dta"), "a Stata data set: convert it in R"),
        (fixture("table.json"), "JSON: convert it in Python"),
        (fixture("sparse.libsvm"), "LIBSVM"),
        (b"<stata_dta><header>".into(), "Stata"),
        (b"$FL2@(#) SPSS DATA FILE".into(), "SPSS"),
        (b"\xEF\xBB\xBF [\n {\"a\": 1}]".into(), "JSON"),
        (b"{\"a\":1}\n{\"a\":2}\n".into(), "lines=True"),
        (b"##fileformat=VCFv4.2\n".into(), "plink1.9 --vcf"),
        (b"%%MatrixMarket matrix coordinate\n".into(), "readMM"),
        (b"BZh61AY&SY".into(), "bzip2 -dk"),
        (b"\x6C\x1B\x10\0".into(), "plink2"),
        (zipped(&[("x.npy", b"\x93NUMPY\x01\0")]), "NumPy"),
        (zipped(&[("xl/workbook.bin", b"")]), "xlsb"),
    ] {
        assert_refused(file, expected);
    }
    assert_eq!(judge("year,duration,subgenre,y\n1,2,3,4\n4,5,7,9\n").names.len(), 3);
    assert_eq!(judge("[mg],{b},y\n1,2,3\n4,5,7\n").names, ["[mg]", "{b}"]);
}
