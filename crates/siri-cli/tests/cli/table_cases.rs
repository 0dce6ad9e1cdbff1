//! Files that release 2903437 misread or refused, from the file to the selection.

use serde_json::{Value, json};

use crate::support::Sandbox;

fn cases() -> Sandbox {
    let sandbox = Sandbox::new();
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../siri-table/tests/fixtures/cases");
    for file in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        sandbox.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    sandbox
}

const IN_ROWS: &str = "--variables-in-rows --response-file samples.csv";

#[test]
fn each_file_gives_the_right_result_and_says_what_was_assumed() {
    let sandbox = cases();
    let selects = |name: &str| ("/selected", json!([name]));
    let rows = |n: usize| ("/n", json!(n));
    #[rustfmt::skip]
    let cases = [
        ("wrong-key.csv --response-file wrong-key-sheet.csv --response y", selects("a"), "on its `sample`; --key"),
        ("numeric-ids.bed --response-file numeric-ids.phe", selects("rs2"), "`FID`, `IID`"),
        ("families.bed --response-file families.phe", selects("rs2"), "--groups FID"),
        ("minus-nine.bed --response-file minus-nine.phe --missing drop", rows(50), "10 rows"),
        ("covariates.bed --response-file covariates.phe --response T --given age", selects("rs2"), ""),
        ("chromosome-x.bed", ("/selected", json!([])), "`SEX` as a covariate"),
        ("wide-fam.bed", selects("rs2"), "`PHENOTYPE2`"),
        ("phenotype-words.bed --missing drop", ("/classes", json!(["1", "2"])), ""),
        ("negative-position.bed", ("/p", json!(5)), "negative position"),
        ("declared-levels.arff", ("/classes", json!(["pan", "pIn", "pin"])), ""),
        ("tabs-and-commas.arff", rows(120), ""),
        ("comment-with-comma.arff", rows(120), ""),
        ("spaced-levels.arff", ("/classes", json!(["no", "yes"])), ""),
        ("merged-rows.xlsx", selects("feed"), ""),
        ("merged-index.xlsx", selects("site"), ""),
        ("merged-header.xlsx", selects("iron"), ""),
        ("durations.xlsx", selects("duration"), "days"),
        ("zip-stamps.xlsx", selects("a"), ""),
        ("missing-666.gct --response tissue --missing drop", ("/classes", json!(["normal", "tumor"])), ""),
        ("packed_series_matrix.txt --response tissue", ("/classes", json!(["normal", "tumor"])), "`sex`"),
        (&format!("summary-rows.tsv {IN_ROWS}"), ("/p", json!(5)), "`__no_feature`"),
        (&format!("make-names.csv {IN_ROWS}"), selects("gene3"), ""),
        ("rising-counts.csv", selects("population"), "only rise: `population`"),
        ("several-answers.csv", ("/variables/0/levels", json!(["1", "2", "3", "1,2"])), "--decimal comma"),
        ("two-decimal-marks.csv", selects("a"), "another decimal mark"),
        ("class-called-na.csv --missing drop", ("/classes", json!(["APAC", "EU"])), "--na-is-label"),
        ("class-called-na.csv --na-is-label", ("/classes", json!(["APAC", "EU", "NA"])), ""),
        ("notes-below.csv", selects("a"), "--last-row"),
        ("notes-below.csv --last-row 31", rows(30), ""),
        ("three-headers.csv", selects("Q1"), "--header-row"),
        ("long-export.csv --missing median", selects("a"), "without values: `height`, `weight`"),
        ("repeated-names.csv", selects("a"), "`code`"),
        ("backslash-quotes.txt", selects("a"), ""),
    ];
    for (arguments, (field, expected), told) in cases {
        let printed = sandbox.expect(0, &format!("select {arguments} --json"));
        let found: Value = serde_json::from_str(&printed.stdout).unwrap();
        assert_eq!(found.pointer(field), Some(&expected), "{arguments}");
        assert!(printed.stderr.contains(told), "{arguments}: {}", printed.stderr);
    }
    assert!(sandbox.expect(2, "select no-response.gct").stderr.contains("--response-file"));
}

#[test]
fn a_model_finds_its_covariates_in_the_response_file_again() {
    let sandbox = cases();
    let files = "covariates.bed --response-file covariates.phe";
    sandbox.expect(0, &format!("select {files} --given age --test covariates.bed --save m.json"));
    assert_eq!(sandbox.expect(0, &format!("predict m.json {files}")).stdout.lines().count(), 61);
    assert!(sandbox.expect(2, "predict m.json covariates.bed").stderr.contains("`age`"));
}

#[test]
fn a_method_without_covariates_still_runs_on_chromosome_x() {
    let told = cases().expect(0, "select chromosome-x.bed --method siri-ae").stderr;
    assert!(told.contains("may select `SEX`"), "{told}");
}

#[test]
fn screening_leaves_out_a_rare_class_and_says_where_a_p_value_is_from() {
    let sandbox = cases();
    let printed = sandbox.expect(0, "screen rare-class.csv");
    assert!(printed.stdout.contains(" 1  a "), "{}", printed.stdout);
    assert!(printed.stderr.contains("left out 2 rows"), "{}", printed.stderr);
    let footer = sandbox.expect(0, "screen screen-footer.csv").stdout.replace('\n', " ");
    assert!(footer.contains("permuting the rows could give: site."), "{footer}");
    assert!(footer.contains("number of levels: site."), "{footer}");
}

#[test]
fn a_users_text_is_never_taken_for_advice() {
    let sandbox = Sandbox::new();
    let told = sandbox.expect(2, "select 'option `drop`.csv'").stderr;
    assert!(told.starts_with("error: option `drop`.csv: "), "{told}");
}
