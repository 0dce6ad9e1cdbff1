//! Categorical predictors and class labels.

use ndarray::array;
use siri_table::{Column, ErrorKind, Missing, Notice, Options, ResponseColumn, commonest};

use crate::{cycle, fixture, judge, judge_with, labels, predicting, read, strings, with_column};

#[test]
fn repeated_texts_are_one_column_of_codes() {
    for (cells, levels, first_codes) in [
        (&["male", "female"][..], &["female", "male"][..], [1.0, 0.0]),
        (&["TRUE", "FALSE", "True", "TRUE"], &["FALSE", "TRUE"], [1.0, 0.0]),
        (&["no", "yes", "No", "no"], &["no", "yes"], [0.0, 1.0]),
        (&["3+", "0", "1", "2"], &["0", "1", "2", "3+"], [3.0, 0.0]),
        (&["5more", "2", "3", "4"], &["2", "3", "4", "5more"], [3.0, 0.0]),
        (&["36 months", "60 months"], &["36 months", "60 months"], [0.0, 1.0]),
        (&["20-29", "10-19"], &["10-19", "20-29"], [1.0, 0.0]),
        (&["x", ""], &["x", "(missing)"], [0.0, 1.0]),
        (&["?", "b", "NA", "a"], &["a", "b", "(missing)"], [2.0, 1.0]),
        (&["aa", "AA", "Aa", "BB"], &["AA", "Aa", "aa", "BB"], [2.0, 0.0]),
        (&["1.10", "1.1", "x", "y", "z"], &["1.1", "1.10", "x", "y", "z"], [1.0, 0.0]),
    ] {
        let table = judge(with_column("c", cycle(cells)));
        assert_eq!(table.names, ["c", "a"], "{cells:?}");
        assert_eq!(table.levels, [(0, strings(levels))].into(), "{cells:?}");
        assert_eq!([table.x[[0, 0]], table.x[[1, 0]]], first_codes, "{cells:?}");
        assert_eq!(table.x.nrows(), 40);
        assert!(table.notices.contains(&Notice::Categories(strings(&["c"]))));
    }
}

#[test]
fn categories_are_off_unless_asked_for() {
    let file = fixture("true-false.csv");
    assert_eq!(judge(&file).names, ["smoker", "a", "b", "c"]);
    assert_eq!(read(&file).unwrap().names, ["a", "b", "c"]);
}

#[test]
fn names_remarks_codes_and_dates_are_left_out_unless_used() {
    let columns: [(&str, &dyn Fn(usize) -> String); 6] = [
        ("name", &|i| format!("\"Doe, Mx. {i}\"")),
        ("ticket", &|i| {
            if i % 4 == 1 { format!("PC {i}") } else { format!("{}", 3000 + i * 7 % 37) }
        }),
        ("cabin", &|i| if i % 3 == 0 { format!("C{}", i % 33) } else { String::new() }),
        ("seen", &|i| format!("2024-01-0{}", 1 + i % 4)),
        ("notes", &|i| if i % 3 == 0 { format!("called back on day {i}") } else { "none".into() }),
        ("patient_id", &|i| format!("P{}", i / 4)),
    ];
    for (name, cell) in columns {
        let text = with_column(name, cell);
        assert_eq!(judge(&text).names, ["a"], "{name}");
        let used = judge_with(&text, |options| options.keep = strings(&[name])).unwrap();
        assert_eq!((used.names, used.levels.len()), (strings(&[name, "a"]), 1));
    }
}

#[test]
fn a_slip_among_numbers_is_still_an_error() {
    let cells: [&dyn Fn(usize) -> String; 3] = [
        &|i| if i == 7 { "l".into() } else { (i % 3).to_string() },
        &|i| if i % 9 == 7 { "unknown".into() } else { (20 + i * 7 % 31).to_string() },
        &|i| if i % 9 == 7 { "Inf".into() } else { (i % 3).to_string() },
    ];
    for cell in cells {
        let error = judge_with(with_column("c", cell), |_| {}).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cell);
        assert!(error.to_string().contains("option `factors`"), "{error}");
    }
}

#[test]
fn numbers_are_levels_on_request_as_they_are_spelled() {
    let text = with_column("zone", cycle(&["020", "100", "20", "3", "NA"]));
    let table = judge_with(text, |options| options.factors = strings(&["ZONE"])).unwrap();
    assert_eq!(table.levels[&0], ["3", "020", "20", "100", "(missing)"]);
    let text = "a,y\n1,0\n5,1\n3,0\n";
    let table = judge_with(text, |options| options.factors = strings(&["y"])).unwrap();
    assert_eq!(labels(&table), ["0", "1"]);
}

#[test]
fn a_gap_in_a_category_drops_its_row_only_for_complete_rows() {
    let text = with_column("c", cycle(&["u", "v", "", "v"]));
    let read = |missing| judge_with(&text, |options| options.missing = missing).unwrap();
    assert_eq!(read(Missing::DropRows).x.nrows(), 40);
    assert!(read(Missing::Refuse).notices.contains(&Notice::MissingLevels(strings(&["c"]))));
    let complete = read(Missing::CompleteRows);
    assert_eq!((complete.x.nrows(), &complete.levels[&0]), (30, &strings(&["u", "v"])));
}

#[test]
fn distinct_classes_stay_apart() {
    let classes = |file: &[u8]| judge_with(file, |options| options.categorical = true).unwrap();
    assert_eq!(labels(&classes(&fixture("class-codes.csv"))), ["1.1", "1.10", "1.2"]);
    assert_eq!(labels(&judge(fixture("genotype-classes.csv"))), ["AA", "Aa", "aa", "unknown"]);
    for expected in [
        &["01", "1", "2"][..],
        &["250.0", "250.00", "401"],
        &["7", "1000", "1e3"],
        &["1", "12345678901234567890", "12345678901234567891"],
        &["A", "a", "B", "b"],
        &["AABB", "AaBb", "aabb", "other"],
    ] {
        let rows: String = (0..12).map(|i| format!("{i}.5,{}\n", cycle(expected)(i))).collect();
        assert_eq!(labels(&classes(format!("a,y\n{rows}").as_bytes())), expected);
    }
    let in_rows = judge_with("g,s1,s2,s3\na,1,2,3\ny,1.1,1.10,2\n", |options| {
        (options.categorical, options.variables_in_rows) = (true, true);
    });
    assert_eq!(labels(&in_rows.unwrap()), ["1.1", "1.10", "2"]);
}

#[test]
fn joining_labels_can_be_refused() {
    let text = "a,y\n1,Cat\n5,CAT\n3,Cat\n4,Sod1\n";
    assert!(judge(text).notices.contains(&Notice::JoinedLabels(strings(&["CAT"]))));
    let exact = judge_with(text, |options| options.exact_labels = true).unwrap();
    assert_eq!(labels(&exact), ["CAT", "Cat", "Sod1"]);
}

#[test]
fn a_pick_has_the_levels_of_its_model_and_the_commonest_for_any_other() {
    let table = judge_with("smoker,town\nTrue,Oslo\nno,Bergen\n1,\nFALSE,OSLO\n", |options| {
        predicting(options, &[("town", 1.0), ("smoker", 0.0)]);
        options.pick_levels.insert(0, strings(&["Oslo", "Rome", "Turin"]));
        options.pick_levels.insert(1, strings(&["FALSE", "TRUE"]));
    });
    let table = table.unwrap();
    assert_eq!(table.x, array![[0.0, 1.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0]]);
    assert_eq!(table.sample_names, None);
    let labels = strings(&["Bergen", "(missing)"]);
    let unseen =
        Notice::UnseenLevels { column: "town".into(), labels, rows: 2, read_as: "Rome".into() };
    assert_eq!(table.notices, [unseen]);
    assert_eq!(commonest([2.0, 1.0, f64::NAN, 2.0, 0.0, 1.0]), Some(1.0));
}

#[test]
fn a_table_of_words_alone_is_read_with_or_without_its_header() {
    let rows = "x,s,e\nb,s,p\nx,y,e\nb,y,p\nx,s,p\n";
    assert_eq!(judge(format!("cap,skin,class\n{rows}")).names, ["cap", "skin"]);
    let headless = judge(rows);
    assert_eq!((headless.x.nrows(), &headless.notices[0]), (5, &Notice::NoHeader));
}

#[test]
fn genotypes_in_rows_may_be_words() {
    let text = "snp,s1,s2,s3,s4\nrs1,AA,AG,AA,AG\nrs2,CC,CC,CT,CT\ny,1.5,2,3,4\n";
    let table = judge_with(text, |options| options.variables_in_rows = true).unwrap();
    assert_eq!(table.x, array![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]);
}

#[test]
fn columns_in_memory_give_the_table_that_their_file_gives() {
    let (a, y) = ([1.5, f64::NAN, 4.0, 2.0, 9.0], [3.0, 1.0, f64::NAN, 2.0, 7.0]);
    let town = [Some("Oslo"), None, Some("Rome"), Some("Bern"), Some("Oslo")];
    let columns = [
        ("a".into(), Column::Numbers((&a).into())),
        ("y".into(), Column::Numbers((&y).into())),
        ("town".into(), Column::Labels(town.map(|label| label.map(Into::into)).into())),
    ];
    let set = |options: &mut Options| {
        (options.categories, options.missing) = (true, Missing::Median);
        options.response = ResponseColumn::Named("y".into());
    };
    let mut options = Options::default();
    set(&mut options);
    let table = siri_table::from_columns(&columns, &options).unwrap();
    assert_eq!(table.x, array![[1.5, 1.0], [2.0, 2.0], [2.0, 0.0], [9.0, 1.0]]);
    let file = "a,y,town\n1.5,3,Oslo\nNA,1,\n4,,Rome\n2,2,Bern\n9,7,Oslo\n";
    assert_eq!(table, judge_with(file, set).unwrap());

    predicting(&mut options, &[("town", 1.0), ("a", 5.0)]);
    options.pick_levels.insert(0, table.levels[&1].clone());
    let new = siri_table::from_columns(&columns, &options).unwrap();
    assert_eq!(new.x, array![[1.0, 1.5], [1.0, 4.0], [0.0, 2.0], [1.0, 9.0]]);
    assert_eq!(new.dropped, [(1, None)]);
}

#[test]
fn columns_in_memory_keep_their_types_and_are_checked() {
    let rising: Vec<_> = (0..20).map(f64::from).collect();
    let codes = (0..20).map(|i| Some((i % 2).to_string())).collect();
    let mut columns =
        vec![("id".into(), Column::Numbers((&rising).into())), ("y".into(), Column::Labels(codes))];
    let mut options = Options::default();
    options.categories = true;
    let table = siri_table::from_columns(&columns, &options).unwrap();
    assert_eq!(
        (&table.names[..], labels(&table)),
        (&strings(&["id"])[..], &strings(&["0", "1"])[..])
    );
    for (values, expected) in
        [(&[1.0; 3][..], "`b` has 3 rows"), (&[f64::INFINITY; 20], "is infinite")]
    {
        columns.insert(1, ("b".into(), Column::Numbers(values.into())));
        let error = siri_table::from_columns(&columns, &options).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        columns.remove(1);
    }
}

#[test]
#[ignore = "needs SIRI_DATA_DIR"]
fn real_data_of_ames_keeps_its_categories_and_its_rows() {
    let folder = std::env::var_os("SIRI_DATA_DIR").expect("SIRI_DATA_DIR names the data");
    let file = std::fs::read(std::path::Path::new(&folder).join("ames.csv.gz")).unwrap();
    let table = judge_with(file, |options| options.missing = Missing::Median).unwrap();
    assert_eq!((table.x.dim(), table.levels.len()), ((2930, 79), 43));
    let neighbourhood = table.names.iter().position(|name| name == "Neighborhood").unwrap();
    assert_eq!(table.levels[&neighbourhood].len(), 28);
}

#[test]
fn a_comma_lists_answers_only_if_they_rise_and_occur_alone() {
    let is_category = |cells: &[&str]| {
        let text = with_column("c", cycle(cells));
        judge(text).levels.contains_key(&0)
    };
    assert!(is_category(&["1", "2", "3", "\"1,3\"", "\"1,2,3\""]));
    assert!(!is_category(&["1", "2", "3", "\"1,5\"", "\"2,5\""]));
    assert!(!is_category(&["1", "2", "3", "\"1,2\"", "\"2,1\""]));
}
