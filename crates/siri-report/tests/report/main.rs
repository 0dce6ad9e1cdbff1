//! Reports on made-up records, whose means are known, and on small simulated tables.

mod figures;
mod latex;
mod layouts;
mod pages;
mod selections;
mod studies;
mod tables;

use siri_report::{Format, Style};
use siri_runner::{Manifest, Record, Registry, Results, Setting, Study, Variant, paper};
use unicode_width::UnicodeWidthStr;

/// Labels that mean something in one format or another.
const AWKWARD: [&str; 9] = [
    "<b>x</b>",
    "a_b & 5%",
    "=1+1",
    r"\input{x} $y^2$ #1 ~",
    "[a] *b* | `c` \"d\"",
    "遺伝子の発現量を測定した変数の名前はとても長いものになることがあります",
    "Größe ρ ґ",
    "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW",
    "a very long label with many words in it, of the kind that a careful person writes to recall what a setting was for",
];

fn style(format: Format) -> Style {
    Style { format, colour: false }
}

fn parse(text: &str) -> Study {
    Study::parse(text, "test.toml".as_ref(), &Registry::built_in()).unwrap()
}

fn success(selected: Vec<usize>, seconds: f64) -> Record {
    let mut record = Record::default();
    (record.screened, record.selected, record.seconds) =
        (Some(selected.clone()), selected, seconds);
    record
}

fn failure(message: &str) -> Record {
    let mut record = Record::default();
    record.error = Some(message.into());
    record
}

fn fill(study: Study, record: impl Fn(&Setting, &Variant, u64) -> Option<Record>) -> Results {
    let mut results = Results::new(Manifest::new(study.clone()).unwrap());
    for (setting, method) in study.cells() {
        for number in 1..=study.planned(setting, method) {
            if let Some(record) = record(setting, method, number) {
                results.insert(&setting.label, &method.label, number, record);
            }
        }
    }
    results
}

/// Up to five false positives and up to one false negative, varying from cell to cell.
fn erratic(setting: &Setting, method: &Variant, number: u64) -> Option<Record> {
    let cell = siri_math::seed::derive(1, &format!("{} {}", setting.label, method.label));
    let draw = siri_math::seed::derive(cell, &number.to_string());
    let found = setting.relevant.iter().skip(usize::from(draw % 7 < cell % 5)).copied();
    let spurious = 200..200 + (draw / 7 % (1 + cell % 6)) as usize;
    Some(success(found.chain(spurious).collect(), 1e-3 * (1 + cell % 900) as f64))
}

/// Every awkward label as a setting and as a method, with failures that quote them.
fn awkward_results() -> Results {
    let section = |name| {
        format!(
            "[[scenario]]\nid = '2.3'\nname = '{name}'\n[[method]]\nid = 'siri-ae'\nname = '{name}'\n"
        )
    };
    let study =
        parse(&format!("name = '<b>x</b>'\nreplicates = 6\n{}", AWKWARD.map(section).concat()));
    fill(study, |setting, method, number| match setting.label == method.label && number == 2 {
        true => Some(failure(&format!("{}\n\x1B[31m{}", method.label, method.label))),
        false => erratic(setting, method, number),
    })
}

/// Some of the paper's tables, and made-up results for them.
fn reproduction(numbers: &[u8], rows: paper::Rows) -> (Results, Vec<(u8, Study)>) {
    let tables = paper::tables(numbers, &rows, &Registry::built_in()).unwrap();
    (fill(paper::joint_study(&tables).unwrap(), erratic), tables)
}

fn assert_fits(text: &str) {
    for line in text.lines() {
        assert!(line.width() <= 100, "{} columns: {line}", line.width());
        assert!(!line.contains(char::is_control), "{line:?}");
    }
}

/// The words of the first line that starts so.
fn words<'a>(text: &'a str, start: &str) -> Vec<&'a str> {
    let line = text.lines().find(|line| line.starts_with(start));
    line.unwrap_or_else(|| panic!("no `{start}` in\n{text}")).split_whitespace().collect()
}

/// Checks that a page or an SVG file is well formed, has only our own elements, fetches nothing,
/// and draws only at numbers.
fn checked(markup: &str) -> roxmltree::Document<'_> {
    const ELEMENTS: &str = "html head meta title style body header main nav section h1 h2 h3 p a b \
        div ul li bdi dl dt dd table thead tbody tr th td small figure figcaption svg g path rect text";
    let document =
        roxmltree::Document::parse(markup.trim_start_matches("<!DOCTYPE html>")).unwrap();
    for node in document.descendants().filter(|node| node.is_element()) {
        let name = node.tag_name().name();
        assert!(ELEMENTS.split(' ').any(|known| known == name), "{name}");
        assert!(name != "b" || node.text() != Some("x"), "a label became markup");
        assert!(node.attribute("href").is_none_or(|target| target.starts_with('#')));
    }
    for fault in ["NaN", "inf ", "inf\"", "inf<", "url(", "@import", "src="] {
        assert!(!markup.contains(fault), "{fault}");
    }
    document
}

/// The text of each element with this name.
fn texts<'a>(document: &'a roxmltree::Document, name: &str) -> Vec<&'a str> {
    document
        .descendants()
        .filter(|node| node.has_tag_name(name))
        .filter_map(|node| node.text())
        .collect()
}
