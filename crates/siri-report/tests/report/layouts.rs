//! Tables by key, every score, and the summaries of large studies.

use siri_report::{Detail, Format, comparison, study, study_with};
use siri_runner::Results;

use crate::{assert_fits, erratic, failure, fill, parse, style, success, words};

/// `siri` is always right, and `lasso` adds n / 100 false variables, except where rho is 0.
pub fn factorial() -> Results {
    let plan = parse(
        "replicates = 30\nmetrics = ['fp', 'power']
        scenario = [{id = '2.3', vary = {n = [100, 200], rho = [0, 0.5]}}]
        method = [{id = 'siri'}, {id = 'lasso', name = '<b>a_b & 5%'}]",
    );
    fill(plan, |setting, method, _| {
        let is_wrong = method.name != "siri" && setting.definition.rho > 0.0;
        Some(success((1..=3 + usize::from(is_wrong) * setting.definition.n / 100).collect(), 1.0))
    })
}

pub fn by(results: &Results, rows: &str, columns: &str, format: Format) -> String {
    let mut detail = Detail::default();
    let keys = |keys: &str| keys.split_terminator(',').map(String::from).collect();
    (detail.rows, detail.columns) = (keys(rows), keys(columns));
    study_with(results, &detail, style(format)).unwrap_or_else(|error| error.to_string())
}

#[test]
fn a_layout_nests_its_headers_and_marks_the_best_with_its_ties() {
    let results = factorial();
    let text = by(&results, "n,rho", "method", Format::Text);
    assert_eq!(words(&text, "200"), ["200", "0", "0.00", "(0.00)", "•", "0.00", "(0.00)", "•"]);
    let last = &text[text.find("\n200").unwrap()..];
    assert_eq!(words(last, "     0.5"), ["0.5", "0.00", "(0.00)", "•", "2.00", "(0.00)"]);

    let latex = by(&results, "method", "metric,n,rho", Format::Latex);
    assert!(latex.contains(r"\multicolumn{8}{c}{FP}") && latex.contains(r"{4}{c}{$n$ = 200}"));
    assert!(latex.contains(r"\textbf{0.00}") && !latex.contains(r"\textbf{2.00}"));
    let csv = by(&results, "metric,rho", "", Format::Csv);
    assert_eq!(csv.lines().nth(2), Some("FP,0.5,0,1,0,2"));
    assert!(!by(&results, "n", "", Format::Html).contains("<b>a_b"));
    assert!(by(&results, "roh", "", Format::Text).contains("`roh`"));
}

#[test]
fn every_fit_has_a_row_of_scores_and_a_failure_has_none() {
    let plan = parse("replicates = 2\nscenario = [{id = '2.3'}]\nmethod = [{id = 'siri'}]");
    let results = fill(plan, |_, _, number| {
        Some(if number == 1 { failure("no") } else { success(vec![1, 9], 1.0) })
    });
    let mut detail = Detail::default();
    detail.per_replicate = true;
    let csv = study_with(&results, &detail, style(Format::Csv)).unwrap();
    let lines = Vec::from_iter(csv.lines());
    assert!(lines[0].starts_with("setting,method,replicate,fp,fn,") && lines.len() == 3);
    assert!(lines[1].starts_with("2.3,siri,1,,,") && lines[1].ends_with(",1"));
    assert!(lines[2].starts_with("2.3,siri,2,1.0,2.0,"));
}

#[test]
fn a_large_grid_is_summarised_and_the_rest_is_a_flag_away() {
    let slices = Vec::from_iter(2..42);
    let plan = parse(&format!(
        "replicates = 5\nscenario = [{{id = '2.3'}}, {{id = '2.4'}}]
        method = [{{id = 'siri', vary = {{slices = {slices:?}, directions = [0, 1, 2]}}}}]"
    ));
    let results = fill(plan, erratic);
    let differences = results.compare(&results.study().methods[0].label).unwrap();
    for text in [
        study(&results, style(Format::Text)),
        comparison(&results, &differences, style(Format::Text)),
    ] {
        assert!(text.lines().count() < 120, "{text}");
        assert_fits(&text);
    }
    let mut detail = Detail::default();
    detail.all = true;
    let whole = study_with(&results, &detail, style(Format::Text)).unwrap();
    assert!(results.study().methods.iter().all(|method| whole.contains(&method.label)));
}
