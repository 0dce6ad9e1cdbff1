//! The pages of studies, and the plots that are files of their own.

use siri_report::{Chart, Format, agreement_svg, comparison, log_log_svg, study};
use siri_runner::paper::{Rows, SIMULATED};

use crate::studies::known_results;
use crate::{
    AWKWARD, awkward_results, checked, erratic, failure, fill, parse, reproduction, style, success,
    texts,
};

/// Where the symbol with this tooltip is drawn.
pub fn position(document: &roxmltree::Document, about: &str) -> (f64, f64) {
    let tooltip = document
        .descendants()
        .find(|node| node.has_tag_name("title") && node.text() == Some(about));
    let outline =
        tooltip.unwrap_or_else(|| panic!("no `{about}`")).parent().unwrap().attribute("d").unwrap();
    let (x, y) = outline[1..outline.find('m').unwrap()].split_once(' ').unwrap();
    (x.parse().unwrap(), y.parse().unwrap())
}

#[test]
fn the_reproduction_has_every_section() {
    let page = study(&reproduction(&SIMULATED, Rows::All).0, style(Format::Html));
    let sections = [
        "Ours against published",
        "Tables",
        "Design",
        "False positives and negatives",
        "Varied parameters",
        "Spread over replicates",
        "Paired differences",
        "True variables found",
        "Accuracy against time",
        "Failures",
        "How this was made",
    ];
    assert_eq!(texts(&checked(&page), "h2"), sections);
}

#[test]
fn labels_stay_text_in_tables_legends_and_plots() {
    let results = awkward_results();
    let page = study(&results, style(Format::Html));
    let document = checked(&page);
    for element in ["td", "bdi", "figcaption"] {
        assert!(AWKWARD.iter().all(|label| texts(&document, element).contains(label)), "{element}");
    }
    let page = comparison(&results, &results.compare("=1+1").unwrap(), style(Format::Html));
    assert!(texts(&checked(&page), "text").contains(&"<b>x</b>"));
    checked(&agreement_svg(&results).unwrap());
}

#[test]
fn ours_goes_up_and_the_published_value_across() {
    let svg = agreement_svg(&known_results()).unwrap();
    let document = checked(&svg);
    let high = position(&document, "siri-ce, 2.3, FP: ours 5.00, published 0.86");
    let low = position(&document, "siri-ae, 2.3, FP: ours 0.00, published 0.10");
    let (across, up) = (high.0 - low.0, low.1 - high.1);
    assert!(0.0 < across && 2.0 * across < up, "{across} {up}");
}

#[test]
fn methods_with_equal_errors_do_not_hide_each_other() {
    let results =
        fill(known_results().study().clone(), |_, _, _| Some(success(vec![1, 2, 3], 1.0)));
    let page = study(&results, style(Format::Html));
    let document = checked(&page);
    assert_ne!(
        position(&document, "siri-ae: FP 0, FN 0"),
        position(&document, "siri-ce: FP 0, FN 0")
    );
}

#[test]
fn empty_failed_and_constant_results_still_give_a_page() {
    let plan = |replicates| {
        parse(&format!(
            "replicates = {replicates}\nscenario = [{{id = '2.3', vary = {{design = ['normal', 't3']}}}}]\n\
             method = [{{id = 'siri-ae', vary = {{slices = [3, 5]}}}}]"
        ))
    };
    for replicates in [1, 3] {
        for record in [None, Some(failure("no")), Some(success(vec![1, 2, 3], 0.0))] {
            let results = fill(plan(replicates), |_, _, _| record.clone());
            let page = study(&results, style(Format::Html));
            let plotted = record.is_some_and(|record| record.error.is_none());
            assert_eq!(texts(&checked(&page), "h3").contains(&"Errors by design"), plotted);
            assert_eq!(agreement_svg(&results).is_some(), plotted);
            checked(&comparison(
                &results,
                &results.compare("siri-ae slices=3").unwrap(),
                style(Format::Html),
            ));
        }
    }
}

#[test]
fn a_huge_study_gives_a_small_page_that_says_what_it_left_out() {
    let sizes = Vec::from_iter(100..10_100);
    let plan = parse(&format!(
        "replicates = 2\nscenario = [{{id = '2.3', vary = {{n = {sizes:?}}}}}]\nmethod = [{{id = 'siri'}}, {{id = 'lasso'}}]"
    ));
    let page = study(&fill(plan, erratic), style(Format::Html));
    assert!(page.len() < 1 << 20 && page.contains("the first 12 of 10,000 settings"));
}

#[test]
fn a_power_law_is_straight_on_log_axes() {
    let points = [(1.0, 1.0), (0.0, 1.0), (10.0, 100.0), (5.0, f64::NAN), (100.0, 10_000.0)];
    let charts =
        [Chart::new("<b>x</b>", "n", "seconds").series("a", points), Chart::new("empty", "", "")];
    let svg = log_log_svg("a_b & 5%", &charts);
    let document = checked(&svg);
    let [a, b, c] =
        ["a: 1, 1.00", "a: 10, 100", "a: 100, 10,000"].map(|about| position(&document, about));
    assert!(a.0 < b.0 && a.1 > b.1);
    assert!((a.0 + c.0 - 2.0 * b.0).abs() < 0.3 && (a.1 + c.1 - 2.0 * b.1).abs() < 0.3);
}
