//! What goes into a paper: each plot with its numbers, and tables that stand on their own.

use siri_report::{FigureFile, Format, comparison, figures, study};
use siri_runner::{Metric, Results};

use crate::{checked, erratic, fill, parse, style, success, texts};

fn figure(results: &Results, name: &str) -> FigureFile {
    let all = figures(results);
    let names: Vec<_> = all.iter().map(|figure| figure.name.clone()).collect();
    all.into_iter().find(|figure| figure.name == name).unwrap_or_else(|| panic!("{names:?}"))
}

fn rows(figure: &FigureFile) -> Vec<std::collections::HashMap<String, String>> {
    csv::Reader::from_reader(figure.csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// The colour and the outline of each symbol whose tooltip has these words.
fn symbols(svg: &str, words: &str) -> Vec<(String, String)> {
    let document = checked(svg);
    let titles = document.descendants().filter(|node| node.has_tag_name("title"));
    let paths = titles
        .filter(|title| title.text().unwrap().contains(words))
        .filter_map(|title| title.parent());
    let symbol = |path: roxmltree::Node| {
        Some((path.attribute("fill")?.into(), path.attribute("d")?.split_once('m')?.1.into()))
    };
    paths.filter_map(symbol).collect()
}

#[test]
fn each_listed_metric_has_a_table_and_a_curve_whose_numbers_are_the_summarys() {
    let text = "replicates = 12\nmetrics = ['power', 'fdr']\nmethod = [{ id = 'sis' }, { id = 'lasso' }]\n\
                scenario = [{ id = 2.3, vary = [{ n = 50, p = 300 }, { n = 90, p = 400 }] }]";
    let results = fill(parse(text), erratic);
    let printed = study(&results, style(Format::Text));
    assert!(
        printed.contains("Power") && printed.contains("False discovery") && !printed.contains("FN")
    );
    for figure in figures(&results) {
        checked(&figure.svg);
        assert!(!rows(&figure).is_empty(), "{}", figure.name);
    }
    let numbers = rows(&figure(&results, "power-by-n"));
    assert_eq!(numbers.len(), 4);
    for (setting, method) in results.study().cells() {
        let n = setting.definition.n.to_string();
        let row =
            numbers.iter().find(|row| row["series"] == method.label && row["x"] == n).unwrap();
        let summary = results.summarize(setting, method, Metric::Power);
        assert_eq!(row["y"].parse().ok(), summary.mean);
        // qt(0.975, 11)
        let lower = row["y_lower"].parse().unwrap_or(summary.mean.unwrap());
        assert!((summary.mean.unwrap() - lower - 2.200985 * summary.se.unwrap()).abs() < 1e-5);
    }
}

#[test]
fn long_values_become_ticks_that_can_be_read() {
    let ticks = |formulas: Vec<String>| {
        let text = format!(
            "method = [{{ id = 'sis' }}]\nscenario = [{{ id = 2.3, vary = {{ formula = {formulas:?} }} }}]"
        );
        let figure = figure(&fill(parse(&text), erratic), "errors-by-formula");
        (texts(&checked(&figure.svg), "text").join("|"), rows(&figure))
    };
    let ratios = [0.05, 0.09, 0.14, 0.25, 0.42, 0.71, 1.22, 2.07, 3.52, 6.0];
    let (drawn, numbers) =
        ticks(ratios.map(|snr| format!("x1 + x2 + sqrt(8.7365/{snr})*eps")).into());
    assert!(
        drawn.contains("|0.05|") && drawn.contains("|6|") && drawn.contains("8.7365/#)*eps"),
        "{drawn}"
    );
    assert_eq!(numbers[1]["x"], "0.09");
    let unlike = ["x1 * x2 + 0.2 * eps", "exp(x1) / (1 + x2^2) * eps", "sin(x1) + cos(x2) + x3"];
    let (drawn, numbers) = ticks(unlike.map(String::from).into());
    assert!(drawn.contains("|A|B|C|") && drawn.contains("A: x1 * x2"), "{drawn}");
    assert_eq!(numbers[2]["x"], unlike[2]);
}

#[test]
fn a_value_keeps_its_symbol_across_methods_panels_and_figures() {
    let text = "scenario = [{ id = 2.3 }, { id = 2.4 }]\n\
                method = [{ vary = { id = ['siri-ae', 'siri-ce'], slices = [3, 5, 8] } }]";
    let results = fill(parse(text), erratic);
    let [scatter, curves] = ["false-positives-and-negatives", "errors-by-slices"]
        .map(|name| figure(&results, name).svg);
    let five = symbols(&scatter, "siri-ae slices=5");
    assert_eq!(five, vec![five[0].clone(); 2]);
    assert_eq!(symbols(&curves, "siri-ae, slices=5"), five);
    let (other_method, other_value) =
        (symbols(&scatter, "siri-ce slices=5"), symbols(&scatter, "siri-ae slices=8"));
    assert!(
        other_method[0].1 == five[0].1
            && other_method[0].0 != five[0].0
            && other_value[0].1 != five[0].1
    );
}

#[test]
fn times_have_intervals_and_a_small_gap_looks_small() {
    let text =
        "replicates = 10\nscenario = [{ id = 2.3 }]\nmethod = [{ id = 'sis' }, { id = 'lasso' }]";
    let results = fill(parse(text), |_, method, number| {
        Some(success(
            vec![1],
            if method.label == "sis" { 1.0 } else { 1.03 } + 0.001 * number as f64,
        ))
    });
    let figure = figure(&results, "accuracy-against-time");
    assert!(rows(&figure).iter().all(|row| !row["x_lower"].is_empty()));
    let document = checked(&figure.svg);
    let points =
        document.descendants().filter(|node| node.has_tag_name("path") && node.has_children());
    let across = |path: roxmltree::Node| {
        path.attribute("d").unwrap()[1..].split(' ').next().unwrap().parse().unwrap()
    };
    let xs: Vec<f64> = points.map(across).collect();
    assert!(xs.len() == 2 && (xs[0] - xs[1]).abs() < 15.0, "{xs:?}");
}

#[test]
fn each_latex_table_has_its_own_label_and_a_caption_that_explains_it() {
    let text = "name = 'my_study'\nreplicates = 12\nscenario = [{ id = 2.3 }]\n\
                method = [{ id = 'sis' }, { id = 'lasso', replicates = 8 }, { id = 'cop' }]";
    let results = fill(parse(text), erratic);
    let latex = study(&results, style(Format::Latex));
    assert!(latex.contains(r"Means over 8 to 12 replicates, with standard errors in brackets.}\label{tab:my-study-fp-fn}"), "{latex}");
    let all = latex + &comparison(&results, &results.compare("sis").unwrap(), style(Format::Latex));
    let labels = all.split(r"\label{").skip(1).map(|rest| rest.split('}').next());
    assert_eq!(
        std::collections::BTreeSet::from_iter(labels).len(),
        all.matches(r"\begin{table}").count()
    );
}

#[test]
fn a_refit_is_marked_and_a_small_error_keeps_its_digits_in_every_format() {
    let text = "replicates = 4\nscenario = [{ id = 2.3, test_n = 9 }]\nmethod = [{ id = 'sis' }, { id = 'lasso' }]";
    let results = fill(parse(text), |_, method, _| {
        let test = serde_json::json!({"mse": 0.00123, "refit": method.label == "sis"});
        serde_json::from_value(serde_json::json!({"selected": [1], "seconds": 1, "test": test}))
            .ok()
    });
    for format in [Format::Text, Format::Markdown, Format::Latex, Format::Html] {
        let printed = study(&results, style(format));
        assert!(printed.contains("0.00123") && printed.contains("ridge refit"), "{printed}");
        assert!(
            comparison(&results, &results.compare("lasso").unwrap(), style(format))
                .contains("ridge refit")
        );
    }
    assert!(figure(&results, "prediction-against-size").svg.contains("ridge refit for sis."));
    assert!(study(&results, style(Format::Json)).contains("\"refit\": 4"));
}
