//! The flags that say how to read a table, and `predict`'s line for each row.

use serde_json::json;

use crate::own_data::run_json;
use crate::support::Sandbox;

/// A folder with these of the reader's own fixtures.
fn with_fixtures(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../siri-table/tests/fixtures");
    for name in names {
        sandbox.write(name, std::fs::read(format!("{folder}/{name}")).unwrap());
    }
    sandbox
}

#[test]
fn predict_prints_a_line_for_each_row() {
    let sandbox = with_fixtures(&["train.csv"]);
    sandbox.expect(0, "select train.csv --method lasso --save m.json");
    sandbox.write("new.csv", "a,b,c\n1.0,2.0,0\n,,\n-1.0,0.0,0\n");
    let printed = sandbox.expect(0, "predict m.json new.csv");
    let lines: Vec<_> = printed.stdout.lines().collect();
    assert_eq!(lines.len(), 4);
    assert!(lines[2].starts_with("2,NA,NA") && lines[3].starts_with("3,-"), "{lines:?}");
    assert!(lines.iter().all(|line| line.split(',').count() == lines[0].split(',').count()));
    assert!(printed.stderr.contains("NA in 1 row"), "{}", printed.stderr);
    let filled = sandbox.expect(0, "predict m.json new.csv --missing median").stdout;
    assert!(filled.lines().count() == 4 && !filled.contains("NA"), "{filled}");
    sandbox.expect(2, "predict m.json new.csv --missing error");
    sandbox.write("empty.csv", "a,b,c\n,,\n");
    assert_eq!(sandbox.expect(0, "predict m.json empty.csv").stdout.lines().count(), 2);
}

#[test]
fn each_guess_is_told_with_the_flag_that_overrules_it() {
    let sandbox = with_fixtures(&["response-minus-999.csv", "id-unusual-name.csv"]);
    let told = sandbox.expect(0, "screen response-minus-999.csv").stderr;
    assert!(told.starts_with("warning: ") && told.contains("--na -999"), "{told}");
    for na in ["--na -999", "--na=-999"] {
        let found =
            run_json(&sandbox, &format!("screen response-minus-999.csv {na} --missing drop"));
        assert_eq!(found["n"], json!(27));
    }
    let told = sandbox.expect(0, "screen id-unusual-name.csv").stderr;
    assert!(told.contains("`SEQN`; --use"), "{told}");
    assert_eq!(run_json(&sandbox, "screen id-unusual-name.csv --use SEQN")["p"], json!(4));
}

#[test]
fn a_damaged_workbook_is_one_line_of_error() {
    let told = with_fixtures(&["damaged.xls"]).expect(2, "screen damaged.xls").stderr;
    assert_eq!(told, "error: damaged.xls: the workbook is damaged: copy or save it again\n");
}
