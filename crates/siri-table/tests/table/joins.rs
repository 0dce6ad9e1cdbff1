//! A response file: its key, and the columns that it supplies.

use ndarray::array;
use siri_table::{Error, ErrorKind, Missing, Notice, Options, Source, Table};

use crate::{numbers, strings};

const DATA: &str = "id,a\n1,0.5\n2,1.5\n3,2.5\n";

fn join(data: &str, sheet: &str, set: impl FnOnce(&mut Options)) -> Result<Table, Error> {
    let mut options = Options::default();
    options.categories = true;
    options.response_file = Some(Source::bytes("sheet.csv", sheet.as_bytes()));
    set(&mut options);
    siri_table::read(Source::bytes("data.csv", data.as_bytes()), &options)
}

#[test]
fn two_keys_that_disagree_need_a_heading_or_a_choice() {
    let sheet = "No,who,y\n1,3,30.5\n2,1,10.5\n3,2,20.5\n";
    let error = join(DATA, sheet, |_| {}).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Ambiguous);
    assert!(error.to_string().contains("option `key`"), "{error}");
    let chosen = join(DATA, sheet, |options| options.key = Some("who".into())).unwrap();
    let headed = join(DATA, &sheet.replace("who", "ID"), |_| {}).unwrap();
    for (table, key) in [(chosen, "who"), (headed, "ID")] {
        assert_eq!(numbers(&table), [10.5, 20.5, 30.5]);
        assert!(table.notices.contains(&Notice::Joined(strings(&[key]))));
    }
    // The true key lacks a sample, so that the row numbers fit better.
    assert_eq!(
        join(DATA, &sheet.replace("1,3,", "1,9,"), |_| {}).unwrap_err().kind(),
        ErrorKind::Ambiguous
    );
    assert!(join(DATA, "No,who,y\n1,1,1.5\n2,2,2.5\n3,3,3.5\n", |_| {}).is_ok());
}

#[test]
fn a_named_key_may_be_any_column_and_may_repeat_in_the_data() {
    let data = "a,ward\n0.5,7\n1.5,4\n2.5,7\n";
    let table = join(data, "ward,y\n4,1.5\n7,2.5\n", |o| o.key = Some("ward".into())).unwrap();
    assert_eq!((numbers(&table), &table.names[..]), (&[2.5, 1.5, 2.5][..], &strings(&["a"])[..]));
    let error = join(&data.replace("ward", "id"), "id,y\n4,1.5\n7,2.5\n", |_| {}).unwrap_err();
    assert!(error.to_string().contains("`7` is repeated in the data"), "{error}");
}

#[test]
fn covariates_groups_and_events_come_from_the_response_file() {
    let sheet = "id,time,age,site,kin,dead\n3,3.5,NA,u,f,1\n1,1.5,40,v,f,0\n2,2.5,50,u,g,1\n";
    let set = |options: &mut Options| {
        options.keep = strings(&["site", "age"]);
        (options.groups, options.event) = (Some("kin".into()), Some("dead".into()));
    };
    let error = join(DATA, sheet, set).unwrap_err().to_string();
    assert!(error.contains("row 2, column 3 (`age`) of sheet.csv"), "{error}");
    let table = join(DATA, sheet, |options| {
        set(options);
        options.missing = Missing::Median;
    });
    let table = table.unwrap();
    assert_eq!(table.names, ["a", "age", "site"]);
    assert_eq!(table.x, array![[0.5, 40.0, 1.0], [1.5, 50.0, 0.0], [2.5, 45.0, 0.0]]);
    assert_eq!(numbers(&table), [1.5, 2.5, 3.5]);
    assert_eq!(table.groups.unwrap().codes, [0, 1, 0]);
    assert_eq!(table.events.unwrap().observed, [false, true, true]);
}

#[test]
fn a_copy_of_the_response_in_the_data_is_no_predictor() {
    let table = join("id,a,y\n1,0.5,2\n2,1.5,3\n3,2.5,7\n", "id,y\n1,2\n2,3\n3,7\n", |_| {});
    assert_eq!(table.unwrap().names, ["a"]);
}
