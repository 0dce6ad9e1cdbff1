//! The tables of studies, of the paper and of comparisons.

use siri_report::{Format, comparison, paper_tables, study};
use siri_runner::paper::{Rows, SIMULATED};
use siri_runner::{Results, Verdict};

use crate::{
    assert_fits, awkward_results, failure, fill, parse, reproduction, style, success, words,
};

/// On Scenario 2.3, `siri-ae` is always right, and `siri-ce` adds 4 and 6 false variables by turns.
pub fn known_results() -> Results {
    let study = parse(
        "replicates = 4\nscenario = [{id = '2.3'}]\nmethod = [{id = 'siri-ae'}, {id = 'siri-ce'}]",
    );
    fill(study, |_, method, number| match method.label.as_str() {
        "siri-ae" => Some(success(vec![1, 2, 3], 0.5)),
        _ => Some(success((1..=if number % 2 == 0 { 7 } else { 9 }).collect(), 1.5)),
    })
}

#[test]
fn a_cell_has_its_mean_error_published_value_and_verdict() {
    let text = study(&known_results(), style(Format::Text));
    assert!(text.lines().nth(2).unwrap().starts_with("Best on FP + FN: siri-ae, with 0.00."));
    let errors = &text[text.find("False positives").unwrap()..];
    let from_row = &errors[errors.find("siri-ce").unwrap()..];
    assert_eq!(
        words(from_row, "siri-ce"),
        ["siri-ce", "5.00", "(0.58)", "worse", "0.00", "(0.00)", "agrees"]
    );
    assert_eq!(words(from_row, "  paper"), ["paper", "0.86", "0.11"]);
    assert!(text.ends_with("Verdicts on 4 published cells: 3 agree, 0 better, 1 worse.\n"));
}

#[test]
fn short_cells_show_their_true_counts() {
    let plan = parse(
        "replicates = 10\nscenario = [{id = '2.3'}]\nmethod = [{id = 'lasso', replicates = 8}]",
    );
    let results = fill(plan, |_, _, number| {
        let mut record = if number < 3 { failure("out of memory") } else { success(vec![1], 1.0) };
        record.unconverged = number == 5;
        (number < 8).then_some(record)
    });
    let text = study(&results, style(Format::Text));
    assert_eq!(words(&text, "  replicates")[1], "5");
    assert_eq!(words(&text, "  failed")[1], "2");
    assert_eq!(words(&text, "  unconverged")[1], "1");
    let failures = &text[text.find("Failed replicates").unwrap()..];
    assert_eq!(words(failures, "2.3"), ["2.3", "lasso", "2", "1,", "2", "out", "of", "memory"]);
    assert!(text.contains("no result yet for 1 of 8 fits"));
}

#[test]
fn every_text_report_fits_a_terminal() {
    let (awkward, (paper, _)) = (awkward_results(), reproduction(&SIMULATED, Rows::All));
    for results in [&awkward, &paper] {
        assert_fits(&study(results, style(Format::Text)));
        let differences = results.compare(&results.study().methods[7].label).unwrap();
        assert_fits(&comparison(results, &differences, style(Format::Text)));
    }
}

#[test]
fn the_last_line_counts_every_published_cell_once() {
    let (results, tables) = reproduction(&SIMULATED, Rows::All);
    let summary = results.summary();
    let [agree, better, worse] = [Verdict::Agrees, Verdict::Better, Verdict::Worse]
        .map(|verdict| summary.iter().filter(|row| row.verdict == Some(verdict)).count());
    let text = paper_tables(&results, &tables, style(Format::Text));
    // Tables 1 to 5 print 156, 42, 36, 30 and 24 cells.
    let line =
        format!("Verdicts on 288 published cells: {agree} agree, {better} better, {worse} worse.");
    assert_eq!(text.lines().last().unwrap(), line);
    assert!(text.contains("The machines differ"));
}

#[test]
fn a_stored_reproduction_prints_the_same_tables() {
    let listed = Rows::Listed(vec!["spam".into(), "sis-star".into()]);
    for (numbers, rows) in [(&SIMULATED[..], Rows::All), (&[1, 4], Rows::Siri), (&[2, 4], listed)] {
        let (results, tables) = reproduction(numbers, rows);
        for format in [Format::Text, Format::Markdown, Format::Latex, Format::Html] {
            assert_eq!(
                study(&results, style(format)),
                paper_tables(&results, &tables, style(format))
            );
        }
    }
}

#[test]
fn a_users_study_named_like_the_reproduction_hides_nothing() {
    let plan = parse(
        "name = 'reproduce'\nscenario = [{id = '2.3', name = 'mine'}]\nmethod = [{id = 'siri-ae'}]",
    );
    assert!(study(&fill(plan, crate::erratic), style(Format::Text)).contains("mine"));
}

#[test]
fn json_has_the_fields_and_values_of_the_csv() {
    let results = known_results();
    let json: serde_json::Value =
        serde_json::from_str(&study(&results, style(Format::Json))).unwrap();
    let csv = study(&results, style(Format::Csv));
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let (names, rows) = (reader.headers().unwrap().clone(), json["summary"].as_array().unwrap());
    let records: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(records.len(), rows.len());
    for (record, row) in records.iter().zip(rows) {
        assert!(row.as_object().unwrap().keys().eq(&names));
        for (name, cell) in names.iter().zip(record) {
            match row[name].as_f64() {
                Some(number) => assert_eq!(cell.parse(), Ok(number)),
                None => assert_eq!(cell, row[name].as_str().unwrap_or_default()),
            }
        }
    }
}

#[test]
fn a_comparison_gives_the_interval_the_wins_and_the_time_ratio() {
    let results = known_results();
    let differences = results.compare("siri-ae").unwrap();
    let text = comparison(&results, &differences, style(Format::Text));
    // 5 ± 3.182 × 0.577
    assert_eq!(words(&text, "FP "), ["FP", "5.00", "3.16", "to", "6.84", "0", "0", "4", "worse"]);
    assert!(text.contains("4 pairs, time ratio 3.00"));
    let csv = comparison(&results, &differences, style(Format::Csv));
    let row = csv.lines().nth(1).unwrap();
    assert!(
        row.starts_with("2.3,siri-ce,siri-ae,fp,4,5.0,") && row.ends_with(",0,0,4,3.0,false"),
        "{row}"
    );
}

#[test]
fn a_few_equal_differences_are_no_finding() {
    let results = known_results();
    let text = comparison(&results, &results.compare("siri-ae").unwrap(), style(Format::Text));
    assert_eq!(words(&text, "exact"), ["exact", "-1.00", "-1.00", "to", "-1.00", "0", "0", "4"]);
}

#[test]
fn no_csv_cell_starts_a_formula() {
    let results = awkward_results();
    let (differences, csv) = (results.compare("=1+1").unwrap(), style(Format::Csv));
    for output in [study(&results, csv), comparison(&results, &differences, csv)] {
        assert!(output.contains("'=1+1") && !output.contains(",=") && !output.contains("\n="));
    }
}
