//! Choosing the predictors, the response and the rows.

use ndarray::array;
use siri_table::{Missing, Notice, Options, Pick, ResponseColumn, Source, Values};

use crate::{numbers, read, read_with};

const GAPS: &str = "id,a,b,y\np,1,NA,1\nq,2,10,2\nr,.,20,3\ns,4,60,#N/A\nt,8,40,5\n";
const GENES: &str = "gene,about,s1,s2,s3\ng1,a kinase,1,2,3.5\n007,unknown,4,5,6\n";

fn classes(labels: &[&str], codes: &[usize]) -> Values {
    Values::Classes { labels: labels.iter().map(|&l| l.into()).collect(), codes: codes.to_vec() }
}

fn with_responses(options: &mut Options, text: &'static str) {
    options.variables_in_rows = true;
    options.response_file = Some(Source::bytes("labels.csv", text.as_bytes()));
}

#[test]
fn columns_are_named_in_any_case_or_by_number() {
    let table = read_with("a,Y,b,c\n1,2,3,4\n5,6,7,8\n", |options| {
        options.response = ResponseColumn::Named("y".into());
        options.drop = vec!["3".into()];
    });
    let table = table.unwrap();
    assert_eq!(numbers(&table), [2.0, 6.0]);
    assert_eq!(table.names, ["a", "c"]);
}

#[test]
fn labels_in_another_case_are_one_class() {
    let table = read("a,y\n1,ill\n5,Well\n3,ILL\n4,ill\n").unwrap();
    assert_eq!(table.response.unwrap().values, classes(&["ill", "Well"], &[0, 1, 0, 0]));
    assert_eq!(table.notices, [Notice::JoinedLabels(vec!["ILL".into()])]);
}

#[test]
fn integer_codes_become_classes_on_request() {
    let table =
        read_with("a,y\n1,10\n5,9\n3,10.0\n", |options| options.categorical = true).unwrap();
    assert_eq!(table.response.unwrap().values, classes(&["9", "10"], &[1, 0, 1]));
}

#[test]
fn missing_values_are_counted_dropped_or_imputed() {
    let message = read(GAPS).unwrap_err().to_string();
    assert!(
        message.contains("3 missing values in 3 rows, the first at row 2, column 3"),
        "{message}"
    );
    let dropped = read_with(GAPS, |options| options.missing = Missing::DropRows).unwrap();
    assert_eq!(dropped.x, array![[2.0, 10.0], [8.0, 40.0]]);
    assert_eq!(dropped.sample_names.unwrap(), ["q", "t"]);
    let filled = read_with(GAPS, |options| options.missing = Missing::Median).unwrap();
    assert_eq!(filled.x, array![[1.0, 20.0], [2.0, 10.0], [2.0, 20.0], [8.0, 40.0]]);
    assert_eq!(filled.notices[1..], [Notice::DroppedRows(1), Notice::Imputed(2)]);
}

#[test]
fn picks_come_in_their_own_order_and_ignore_the_other_columns() {
    let table = read_with("a,junk,junk,b\n1,oops,,NA\n2,3,4,5\n6,7,8,9\n", |options| {
        let pick = |name: &str| Pick { name: name.into(), median: -1.0 };
        options.pick = Some(vec![pick("B"), pick("a")]);
        options.response = ResponseColumn::None;
        options.missing = Missing::Median;
    });
    assert_eq!(table.unwrap().x, array![[-1.0, 1.0], [5.0, 2.0], [9.0, 6.0]]);
}

#[test]
fn variables_in_rows_may_hold_the_response() {
    let text = GENES.replace("s3\n", "s3\nclass,,u,v,u\n");
    let table = read_with(text, |options| {
        options.variables_in_rows = true;
        options.response = ResponseColumn::Named("class".into());
    });
    let table = table.unwrap();
    assert_eq!(table.x, array![[1.0, 4.0], [2.0, 5.0], [3.5, 6.0]]);
    assert_eq!(table.names, ["g1", "007"]);
    assert_eq!(table.response.unwrap().values, classes(&["u", "v"], &[0, 1, 0]));
}

#[test]
fn a_response_file_is_matched_by_name_not_by_order() {
    for text in [
        "sample,kind\nS3,u\ns9,u\ns1,v\ns2,u\n",
        "s3,u\ns1,v\ns2,u\n",
        "kind\tsample\nu\ts2\nu\ts3\nv\ts1\n",
    ] {
        let table = read_with(GENES, |options| with_responses(options, text)).unwrap();
        assert_eq!(table.response.unwrap().values, classes(&["u", "v"], &[1, 0, 0]), "{text}");
    }
}

#[test]
fn a_response_file_must_name_each_sample_once() {
    for (text, expected) in [
        ("id,y\ns1,1\ns3,2\n", "labels.csv: there is no row for 1 sample of the data: `s2`"),
        ("id,y\ns1,1\ns2,2\ns3,2\ns1,4\n", "row 5, column 1 (`id`): the sample `s1` is repeated"),
        ("id,y\nt1,1\nt2,2\n", "no column holds the data's sample names"),
        ("id,y\ns1,1\ns2,NA\ns3,2\n", "row 3, column 2 (`y`) of labels.csv"),
    ] {
        let message =
            read_with(GENES, |options| with_responses(options, text)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn labels_as_typed_or_pasted_are_one_class() {
    let table = read("a,y\n1,groß\n5,GROSS\n3,groß.\n4,ｇｒｏß\n6,\x1B[32mgroß\x1B[0m\n2,klein\n");
    let expected = classes(&["groß", "klein"], &[0, 0, 0, 0, 0, 1]);
    assert_eq!(table.unwrap().response.unwrap().values, expected);
}

#[test]
fn variables_in_rows_are_found_beside_totals_and_late_names() {
    for (text, names) in [
        ("s1,s2,gene\n1,2,a\n3,4,b\n5,7,y\n", &["a", "b"][..]),
        ("gene,s1,s2\na,1,2\nb,3,4\ny,5,7\nTotal,9,13\n", &["a", "b"]),
        ("gene,s1,s2\na,1,2\nb,3,4\ntotal,5,7\n", &["a", "b"]),
        ("entrez,s1,s2\n672,1,2\n7157,3,4\n1956,5,7\n", &["672", "7157"]),
        ("1,2\n3,4\n5,7\n", &["x1", "x2"]),
    ] {
        let table = read_with(text, |options| options.variables_in_rows = true).unwrap();
        assert_eq!(table.x, array![[1.0, 3.0], [2.0, 4.0]], "{text}");
        assert_eq!(numbers(&table), [5.0, 7.0]);
        assert_eq!(table.names, names);
    }
}

#[test]
fn several_summary_rows_are_left_out_but_a_sample_called_sd_is_kept() {
    let samples = "id,a,y\nND,1,2\nOH,3,4\nPA,5,6\n";
    assert_eq!(read(format!("{samples}Mean,3,4\nSD,2,2\n")).unwrap().x.nrows(), 3);
    assert_eq!(read(format!("{samples}SD,2,2\n")).unwrap().x.nrows(), 4);
}

#[test]
fn case_separates_classes_when_nothing_else_does() {
    let values = read("a,y\n1,AA\n2,Aa\n3,aa\n4,AA\n").unwrap().response.unwrap().values;
    assert!(matches!(values, siri_table::Values::Classes { codes, .. } if codes == [0, 1, 2, 0]));
}

#[test]
fn a_name_that_starts_with_a_number_sign_keeps_it() {
    assert_eq!(read("# of visits,b,y\n1,2,3\n4,5,6\n").unwrap().names, ["# of visits", "b"]);
}

#[test]
fn a_name_that_was_accepted_or_made_up_can_be_found_again() {
    assert_eq!(siri_table::find_name("dose ", &crate::strings(&["a", "dose "])), Some(1));
    let text = "a,b,\n1,2,3\n5,4,7\n2,9,1\n";
    let name = read_with(text, |_| {}).unwrap().response.unwrap().name;
    let again = read_with(text, |options| options.response = ResponseColumn::Named(name));
    assert_eq!(again.unwrap().names, ["a", "b"]);
}
