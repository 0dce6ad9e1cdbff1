//! Faults in a file are named, with their place.

use siri_table::{ErrorKind, ResponseColumn, limits};

use crate::{read, read_with};

#[test]
fn each_fault_is_named_with_its_place() {
    for (text, expected) in [
        ("", "the file is empty"),
        ("a,b,y\n", "no data below it"),
        ("a,b,y\n1,2,3\n\n4,5o,6\n7,8,9\n", "row 4, column 2 (`b`): `5o` is not a number"),
        ("a,b,y\nl,2,3\n4,5,6\n7,8,9\n", "row 2, column 1 (`a`): `l` is not a number"),
        ("a,y\nl,3\n4,6\n7,9\n", "row 2, column 1 (`a`): `l` is not a number"),
        ("a,y\n1,2\n3,x\n5,6\n", "row 3, column 2 (`y`): `x` is not a number"),
        ("a,b,y\n1,2 mg,3\n4,5 mg,6\n7,8 mg,9\n", "`2 mg` is not a number"),
        ("a;y\n1,5;2\n2,5;3\n3.5;4\n", "`3.5` has another decimal mark"),
        ("a,y\n1,2\n-Inf,3\n5,6\n", "row 3, column 1 (`a`): `-Inf` is infinite"),
        ("a,y\n1,2\n1e999,3\n5,6\n", "is infinite"),
        ("a,y\n1,2\n1e200,3\n5,6\n", "row 3, column 1 (`a`): the number is larger"),
        ("a,b,y\n1,2\n4,5,6\n7,8,9\n", "row 2 has 2 cells, but the table has 3 columns"),
        ("a,b,y\n1,2,3\n4,5,6,7\n7,8,9\n", "row 3 has 4 cells"),
        ("a,b,y\n1,2,3\n4,5,6,7\n", "row 3 has 4 cells"),
        ("a,b,c,y\n1,2,3\n4,5,6\n", "row 2 has 3 cells"),
        ("a,y\n0.5,2,3\n4.5,5,6\n", "add the missing name"),
        ("y,a,y\n1,2,3\n4,5,6\n", "`y` is repeated, in column 1 and column 3"),
        ("a,b,y\n1,2,3\n4,5,6\nl,8,1\n7,o,9\n", "the same goes for `b`"),
        ("a,b,y\n1,2,3\n4,,6\n,,1\n7,8,9\n", "they are in `b`, `a`"),
        ("a,y\n1,2\n3,4\n\"5,6\n7,8\n", "row 4 opens a quote"),
        ("a,y\nu,1\nv,2\n", "there are no predictors"),
        ("%PDF-1.7", "the file is a PDF"),
        ("PK\x03\x04 and so on", "not a readable xlsx workbook"),
    ] {
        let message = read(text).expect_err(text).to_string();
        assert!(
            message.starts_with("data.csv: ") && message.contains(expected),
            "{text:?}: {message}"
        );
    }
}

#[test]
fn a_wrong_name_gets_a_hint() {
    let message = |text: &str, name: &str| {
        let read = read_with(text, |options| options.response = ResponseColumn::Named(name.into()));
        read.unwrap_err().to_string()
    };
    assert!(message("a,weight\n1,2\n3,4\n", "wieght").contains("did you mean `weight`?"));
    assert!(message("gene,s1,s2\ng1,1,2\ny,3,4\n", "y").contains("option `variables_in_rows`"));
}

#[test]
fn too_many_columns_are_refused() {
    assert_eq!(read("1,".repeat(limits::COLUMNS + 1)).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_column_that_is_mostly_one_code_is_not_dropped_as_text() {
    let rows =
        (0..40).map(|i| if i % 3 == 0 { format!("{i}.5,{i},1\n") } else { format!("ND,{i},2\n") });
    let message = read(format!("a,b,y\n{}", rows.collect::<String>())).unwrap_err().to_string();
    assert!(message.contains("`ND` is not a number"), "{message}");
}

#[test]
fn a_gap_in_the_default_response_points_to_the_option_that_names_another() {
    let message = read("a,y,notes\n1,2,fine\n3,4,\n5,6,odd\n").unwrap_err().to_string();
    assert!(message.contains("the response is `notes`; option `response`"), "{message}");
}
