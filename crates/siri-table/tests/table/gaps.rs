//! Missing values, however they are written.

use ndarray::array;
use siri_table::{Missing, Notice, Table};

use crate::{cycle, fixture, judge, judge_with, predicting, read, strings, with_column};

fn far_codes(table: &Table) -> Vec<String> {
    let codes = table.notices.iter().filter_map(|notice| match notice {
        Notice::FarCodes { codes, .. } => Some(codes.clone()),
        _ => None,
    });
    codes.flatten().collect()
}

#[test]
fn the_marks_of_other_programs_are_missing_even_in_the_first_row() {
    let dropping = |text: &[u8]| judge_with(text, |o| o.missing = Missing::DropRows).unwrap();
    assert_eq!(dropping(&fixture("question-mark.csv")).dropped, [(3, None)]);
    for mark in ["?", "\\N", ".a", ".z"] {
        let table = dropping(format!("{mark},{mark},1\n1,2,3\n4,5,6\n").as_bytes());
        assert_eq!((table.positions, table.names), (vec![1, 2], strings(&["x1", "x2"])));
    }
}

#[test]
fn a_column_that_is_mostly_marks_is_still_left_out_without_categories() {
    let text = with_column("c", cycle(&["?", "?", "1"]));
    assert_eq!(read(&text).unwrap().names, ["a"]);
    assert_eq!(judge_with(text, |o| o.missing = Missing::Median).unwrap().names, ["c", "a"]);
}

#[test]
fn more_spellings_can_be_named_as_words_or_as_numbers() {
    let text = "a,b,c,y\nn.d.,n.d.,u,1\n-999.0,5,u,2\n2,7,refused,3\n4,9,v,-9.99e2\n6,1,v,5\n";
    let table = judge_with(text, |options| {
        options.na = strings(&["-999", "n.d.", "refused"]);
        options.missing = Missing::Median;
    });
    let expected = array![[4.0, 5.0, 0.0], [4.0, 5.0, 0.0], [2.0, 7.0, 2.0], [6.0, 1.0, 1.0]];
    assert_eq!(table.unwrap().x, expected);
}

#[test]
fn a_far_off_code_gets_a_warning_that_naming_it_ends() {
    let file = fixture("response-minus-999.csv");
    assert_eq!(far_codes(&judge(&file)), ["-999"]);
    let named = judge_with(&file, |o| (o.na, o.missing) = (strings(&["-999"]), Missing::DropRows));
    assert_eq!(named.unwrap().notices, [Notice::DroppedRows(3)]);
    for (cells, expected) in [
        (&["0", "1", "2", "-9"][..], &["-9"][..]),
        (&["18", "45", "80", "-9"], &["-9"]),
        (&["1", "5", "3", "99", "98"], &["98", "99"]),
        (&["20.5", "31", "999.9"], &["999.9"]),
        (&["-3.5", "12", "-9999"], &["-9999"]),
        (&["-9", "-4", "3", "12"], &[]),
        (&["45", "70", "99", "88"], &[]),
        (&["120", "640", "999"], &[]),
        (&["0", "99"], &[]),
    ] {
        assert_eq!(far_codes(&judge(with_column("c", cycle(cells)))), expected, "{cells:?}");
    }
}

#[test]
fn a_minus_nine_among_many_signed_intensities_is_no_code() {
    let cell = |i: usize, j: usize| match (i, j) {
        (3, 0) => "-9".into(),
        (_, 0) => (i * 37 % 500).to_string(),
        _ => format!("{}.5", (i * 37 + j) as i64 % 500 - 200),
    };
    for (columns, expected) in [(3, &["-9"][..]), (80, &[])] {
        let line =
            |cell: &dyn Fn(usize) -> String| Vec::from_iter((0..columns).map(cell)).join(",");
        let rows = Vec::from_iter((0..30).map(|i| line(&|j| cell(i, j)))).join("\n");
        assert_eq!(far_codes(&judge(line(&|j| format!("g{j}")) + "\n" + &rows)), expected);
    }
}

#[test]
fn gaps_can_be_kept() {
    let table = judge_with("a,y\n1,2\nNA,3\n4,\n", |o| o.missing = Missing::Keep).unwrap();
    assert_eq!(table.positions, [0, 1]);
    assert!(table.x[[1, 0]].is_nan());
}

#[test]
fn prediction_accounts_for_every_row() {
    for (text, kept, dropped) in [
        ("a,b\n1,2\n,\n3,4\n", &[0, 2][..], &[1][..]),
        ("a,b\n,\n1,2\n\n3,4\n,\n\n", &[1, 2], &[0, 3]),
        ("a\tb\n1\t2\n\t\n3\t?\n", &[0], &[1, 2]),
        ("a,b\n,\n", &[], &[0]),
        ("a\n1\n\n\n\"\"\n3\n\n", &[0, 4], &[1, 2, 3]),
        ("id,a,b\np,1,2\nq,3,4\nTotal,4,6\n", &[0, 1, 2], &[]),
        ("id,a,b\n# 1,1,2\nq,3,4\n# a remark\n# 3,4,6\n", &[0, 1, 2], &[]),
    ] {
        let picks = [("a", 0.0), ("b", 0.0)];
        let picks = if text.contains('b') { &picks[..] } else { &picks[..1] };
        let table = judge_with(text, |options| predicting(options, picks));
        let table = table.unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(table.positions, kept, "{text:?}");
        assert!(table.dropped.iter().map(|(position, _)| position).eq(dropped), "{text:?}");
    }
    let unnamed = judge_with("a,port\n1,S\n,\n2,C\n", |o| predicting(o, &[("a", 0.0)])).unwrap();
    assert_eq!(unnamed.sample_names, None);
    let named = judge_with("who,a\np,1\n,\nq,\nr,2\n", |o| predicting(o, &[("a", 0.0)])).unwrap();
    assert_eq!(named.dropped, [(1, Some(String::new())), (2, Some("q".into()))]);
}

/// 200 rows of 20 columns. A cell is missing if `is_gap` holds for its row's y and a uniform draw.
fn with_gaps(seed: u64, is_gap: impl Fn(f64, f64) -> bool) -> Table {
    let uniform = |name: String| siri_math::seed::derive(seed, &name) as f64 / u64::MAX as f64;
    let mut text = (0..20).map(|j| format!("c{j},")).collect::<String>() + "y\n";
    for i in 0..200 {
        let y = uniform(format!("y {i}"));
        for j in 0..20 {
            let gap = is_gap(y, uniform(format!("gap {i} {j}")));
            text += &if gap { ",".into() } else { format!("{}.5,", i * 7 % 50) };
        }
        text += &format!("{y}\n");
    }
    judge_with(text, |options| options.missing = Missing::Fill).unwrap()
}

#[test]
fn gaps_that_go_with_the_response_are_told_and_random_ones_seldom_are() {
    let warns =
        |table: Table| table.notices.iter().any(|n| matches!(n, Notice::InformativeGaps(_)));
    assert!(warns(with_gaps(1, |y, draw| draw < 0.5 * y)));
    for share in [0.02, 0.2] {
        // 1% of 150 is at most 6 with probability 0.999.
        let alarms = (0..150).filter(|&seed| warns(with_gaps(seed, |_, draw| draw < share)));
        assert!(alarms.count() <= 6, "{share}");
    }
}

#[test]
fn only_gaps_that_go_with_the_response_are_kept_from_a_heap_at_the_median() {
    let largest_heap = |table: Table| {
        let heap = |column: ndarray::ArrayView1<f64>| {
            column.iter().map(|a| column.iter().filter(|&b| a == b).count()).max()
        };
        table.x.columns().into_iter().filter_map(heap).max().unwrap()
    };
    assert!(largest_heap(with_gaps(1, |y, _| y > 0.7)) < 15);
    assert!(largest_heap(with_gaps(1, |_, draw| draw < 0.3)) > 50);
}
