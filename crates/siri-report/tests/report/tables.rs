//! The plain table in each format.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use siri_report::{Format, Style, Table};

use crate::{AWKWARD, assert_fits, checked, style, texts};

/// A label in every place that takes text.
pub fn everywhere(label: &str) -> Table {
    let mut table = Table::new(label).left(label).group(label, [label, "b"]);
    table.section(label);
    table.row([label, label, "1"]);
    table.note(label);
    table
}

#[test]
fn text_aligns_numbers_under_their_group() {
    let mut table = Table::new("Title").left("Name").group("Both", ["a", "b"]);
    table.row(["日本", "1.5", "10"]);
    table.row(["x", "10.5"]);
    let lines = [
        "Title",
        "        Both",
        "Name     a   b",
        "────  ────────",
        "日本   1.5  10",
        "x     10.5",
    ];
    assert_eq!(table.render(style(Format::Text)), lines.join("\n") + "\n");
}

#[test]
fn a_wide_table_repeats_its_key_and_loses_no_cell() {
    let mut table = (0..40)
        .fold(Table::new("").left("Key"), |table, k| table.group(format!("g{k}"), ["a", "b"]));
    table.row(["row".into()].into_iter().chain((1000..1080).map(|number| number.to_string())));
    let text = table.render(style(Format::Text));
    assert_fits(&text);
    let rows = text.lines().filter_map(|line| line.strip_prefix("row"));
    let cells: Vec<u32> =
        rows.flat_map(str::split_whitespace).map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(cells, Vec::from_iter(1000..1080));
}

#[test]
fn labels_stay_text_in_html_json_and_csv() {
    for label in AWKWARD {
        let table = everywhere(label);
        let page = table.render(style(Format::Html));
        assert_eq!(texts(&checked(&page), "td")[0], label);
        let json: serde_json::Value =
            serde_json::from_str(&table.render(style(Format::Json))).unwrap();
        assert_eq!(json["rows"][0][1], label);
        let csv = table.render(style(Format::Csv));
        let row = csv::Reader::from_reader(csv.as_bytes()).records().next().unwrap().unwrap();
        assert_eq!(&row[1], if label == "=1+1" { "'=1+1" } else { label });
    }
}

#[test]
fn labels_stay_text_in_markdown_and_latex() {
    let cases = [
        (Format::Markdown, "<b>x</b>", r"\<b\>x\</b\>"),
        (Format::Markdown, "a_b | *c*", r"a\_b \| \*c\*"),
        (Format::Latex, "a_b & 5%", r"a\_b \& 5\%"),
        (Format::Latex, r"\x{y}", r"\textbackslash{}x\{y\}"),
        (Format::Latex, "--set", "-{}-set"),
    ];
    for (format, label, escaped) in cases {
        let output = everywhere(label).render(style(format));
        assert!(output.contains(escaped) && !output.contains(label), "{output}");
    }
}

#[test]
fn colour_changes_only_text() {
    for name in ["text", "markdown", "csv", "json", "latex", "html"] {
        let (table, format) = (everywhere("a"), name.parse().unwrap());
        let coloured = table.render(Style { format, colour: true });
        assert_eq!(coloured != table.render(style(format)), name == "text");
    }
}

#[test]
fn an_unknown_format_lists_the_valid_ones() {
    assert!(
        "pdf".parse::<Format>().unwrap_err().contains("text, markdown, csv, json, latex, html")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_table_fits_a_terminal_and_renders(
        kinds in prop::collection::vec(0..4, 0..9),
        labels in prop::collection::vec("[a-z ]{0,6}|[a-c 日é\u{301}❤\u{FE0F}\t\x1B<&]{0,150}|\\PC{0,30}", 1..12),
    ) {
        let mut labels = labels.iter().cycle();
        let mut next = || labels.next().unwrap();
        let mut table = Table::new(next());
        for kind in &kinds {
            table = match kind {
                0 => table.left(next()),
                1 => table.right(next()),
                2 => table.group(next(), [next(), next(), next()]),
                _ => table.repeat_columns(),
            };
        }
        table.section(next());
        table.row((0..20).map(|_| next()));
        table.note(next());
        assert_fits(&table.render(style(Format::Text)));
        checked(&table.render(style(Format::Html)));
        for format in [Format::Markdown, Format::Latex] {
            prop_assert!(!table.render(style(format)).contains(['\x1B', '\t']));
        }
    }
}
