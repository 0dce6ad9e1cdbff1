//! Identifiers, headers and annotation: each guess is told, and can be overruled.

use siri_table::{Notice, Options, ResponseColumn, Source};

use crate::{fixture, judge, judge_with, labels, read, strings, with_column};

/// Different whole numbers, in no order.
fn scattered(from: usize) -> impl Fn(usize) -> String {
    move |i| (from + i * 17 % 41 * 3).to_string()
}

fn in_rows(options: &mut Options) {
    options.variables_in_rows = true;
}

#[test]
fn a_count_of_the_rows_is_left_out_and_any_other_rising_column_stays() {
    let file = fixture("id-unusual-name.csv");
    let table = judge(&file);
    assert_eq!(table.names, ["a", "b", "c"]);
    assert_eq!(table.notices, [Notice::Identifiers(strings(&["SEQN"]))]);
    assert_eq!(judge_with(&file, |o| o.keep = strings(&["seqn"])).unwrap().names[0], "SEQN");
    assert_eq!(read(&file).unwrap().names[0], "SEQN");
    assert_eq!(judge(with_column("n", |i| (100 - i).to_string())).names, ["a"]);
    assert_eq!(judge(with_column("n", |i| (i + i / 10).to_string())).names, ["a"]);
    let uneven = judge(with_column("people", |i| (i * i).to_string()));
    assert_eq!(uneven.notices, [Notice::Rising(strings(&["people"]))]);
    for cell in [|i| format!("{i}.5"), |i: usize| (i / 2).to_string()] {
        assert_eq!(judge(with_column("dose", cell)).names, ["dose", "a"]);
    }
}

#[test]
fn a_rising_column_stays_with_a_warning_if_it_is_the_only_one() {
    let rows: String = (0..15).map(|i| format!("{},{}\n", 58 + i, 115 + i * i)).collect();
    let table = judge(format!("height,weight\n{rows}"));
    assert_eq!(table.notices, [Notice::RowCounter("height".into())]);
}

#[test]
fn names_count_by_whole_words_and_with_their_values() {
    for name in ["PassengerId", "patient_ID", "PID", "SUBJID", "userid", "visit date", "Obs"] {
        assert_eq!(judge(with_column(name, scattered(45_000))).names, ["a"], "{name}");
    }
    for name in ["LIPID", "lipid", "UricACID", "COVID", "update", "candidate", "sales_to_date"] {
        assert_eq!(judge(with_column(name, scattered(45_000))).names, [name, "a"]);
    }
    assert_eq!(judge(with_column("has_id", |i| (i % 2).to_string())).names, ["has_id", "a"]);
    assert_eq!(judge(with_column("pipe_ID", |i| format!("{}.5", i % 7))).names, ["pipe_ID", "a"]);
}

#[test]
fn an_identifier_is_never_the_default_response() {
    let columns: [(&str, &dyn Fn(usize) -> String); 4] = [
        ("id", &scattered(0)),
        ("SEQN", &|i| (500 + 3 * i).to_string()),
        ("Sample name", &|i| format!("s{i}")),
        ("seen", &|i| format!("2024-01-0{}", 1 + i % 4)),
    ];
    for (name, cell) in columns {
        let rows: String = (0..40).map(|i| format!("{i}.5,{},{}\n", i % 7, cell(i))).collect();
        let text = format!("a,b,{name}\n{rows}");
        let table = judge(&text);
        assert_eq!(table.response.unwrap().name, "b");
        let told = Notice::EarlierResponse { response: "b".into(), passed: strings(&[name]) };
        assert_eq!(table.notices[0], told);
        let named = judge_with(text, |o| o.response = ResponseColumn::Named(name.into()));
        assert_eq!(named.unwrap().names, ["a", "b"]);
    }
}

#[test]
fn a_header_of_gene_numbers_is_a_header() {
    let file = fixture("gene-id-header.csv");
    let named = judge_with(&file, |o| o.response = ResponseColumn::Named("status".into()));
    let unmarked = String::from_utf8_lossy(&file).replace("sample", "line");
    for table in [named.unwrap(), judge(&file), judge(unmarked)] {
        assert_eq!(table.names, ["7157", "672", "1956"]);
        assert_eq!(labels(&table), ["ill", "well"]);
        assert_eq!(table.notices[0], Notice::NumericHeader(1));
    }
    let headless = file.splitn(2, |&byte| byte == b'\n').last().unwrap();
    assert_eq!(judge(headless).x.nrows(), 30);
    let samples = judge_with("gene,205,101,333\n7157,1,2,3\n672,4,5,7\n", in_rows).unwrap();
    assert_eq!(samples.sample_names.unwrap(), ["205", "101", "333"]);
}

#[test]
fn fractions_name_the_rows_of_a_spectrum() {
    for corner in ["m/z", "Wavelength (nm)", ""] {
        let text = format!("{corner},s1,s2\n101.50,1,2\n102.25,3,4\n103.5,5,7\n");
        assert_eq!(judge_with(text, in_rows).unwrap().names, ["101.50", "102.25"], "{corner}");
    }
}

#[test]
fn an_empty_last_field_is_not_the_response() {
    let file = fixture("trailing-comma-no-header.txt");
    let table = judge(&file);
    assert_eq!(judge_with(&file, |options| options.drop = strings(&["x5"])).unwrap(), table);
    assert_eq!(judge_with(&file, in_rows).unwrap().x.dim(), (4, 29));
    assert_eq!((table.response.unwrap().name, table.names.len()), ("x4".into(), 3));
}

#[test]
fn annotation_beside_the_samples_is_left_out_and_can_be_dropped_or_used() {
    let file = String::from_utf8(fixture("length-as-sample.tsv")).unwrap();
    let read = |text: &str, drop: &[&str], keep: &[&str]| {
        let table = judge_with(text, |options| {
            in_rows(options);
            (options.drop, options.keep) = (strings(drop), strings(keep));
        });
        table.unwrap()
    };
    let table = read(&file, &[], &[]);
    assert_eq!(table.x.dim(), (30, 3));
    assert_eq!(table.notices, [Notice::Annotations(strings(&["Length"]))]);
    assert_eq!(read(&file, &["Length"], &[]).x, table.x);
    assert_eq!(read(&file.replace("Length", "kb"), &["kb"], &[]).x, table.x);
    assert_eq!(read(&file, &["s3", "b"], &["Length"]).x.dim(), (30, 2));
    let symbols = "probe,symbol,s1,s2\np1,A,1,2\np2,B,3,4\np3,y,5,7\n";
    assert_eq!(read(symbols, &["probe"], &[]).names, ["A", "B"]);
}

#[test]
fn repeated_names_in_rows_are_numbered() {
    let (genes, samples) = (fixture("repeated-gene.tsv"), fixture("samples.csv"));
    let mut options = Options::default();
    in_rows(&mut options);
    options.response_file = Some(Source::bytes("samples.csv", &samples));
    let table = siri_table::read(Source::bytes("genes.tsv", &genes), &options).unwrap();
    assert_eq!(table.names, ["A", "B", "A.1"]);
    assert_eq!(table.notices[0], Notice::RepeatedNames(strings(&["A"])));
    let text = "g,s1,s2\nA,1,2\nA.1,3,4\nA,5,6\nA,7,8\ny,9,1\n";
    let names = |drop: &[&str]| {
        let table = judge_with(text, |o| (o.variables_in_rows, o.drop) = (true, strings(drop)));
        table.unwrap().names
    };
    assert_eq!(names(&[]), ["A", "A.1", "A.2", "A.3"]);
    assert_eq!(names(&["A.2"]), ["A", "A.1", "A.3"]);
    assert_eq!(names(&["A"]), ["A.1"]);
}
