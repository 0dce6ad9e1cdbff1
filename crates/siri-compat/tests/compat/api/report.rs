//! siri-report 0.1.0.

use std::fmt::Debug;
use std::str::FromStr;

use siri_analysis::Analysis;
use siri_report::{Chart, Format, Style, Table};
use siri_runner::{Comparison, Results, Study};

use super::{Auto, Plain};

fn chart() {
    implements!(Chart: Auto + Clone + Debug);
    fn new(
        title: impl Into<String>,
        x_label: impl Into<String>,
        y_label: impl Into<String>,
    ) -> Chart {
        Chart::new(title, x_label, y_label)
    }
    fn series(
        this: Chart,
        name: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Chart {
        Chart::series(this, name, points)
    }
}

fn format() {
    implements!(Format: Plain + Copy + Eq + FromStr<Err = String>);
    variants!(Format { Text, Markdown, Csv, Json, Latex, Html });
}

fn style() {
    implements!(Style: Plain + Copy + Eq);
    literal!(Style { format: Format, colour: bool });
}

fn table() {
    implements!(Table: Auto + Clone + Debug + Default);
    let _: fn(Table) -> Table = Table::repeat_columns;
    let _: fn(&Table, Style) -> String = Table::render;
    fn new(title: impl Into<String>) -> Table {
        Table::new(title)
    }
    fn left(this: Table, heading: impl Into<String>) -> Table {
        Table::left(this, heading)
    }
    fn right(this: Table, heading: impl Into<String>) -> Table {
        Table::right(this, heading)
    }
    fn group(
        this: Table,
        title: impl Into<String>,
        headings: impl IntoIterator<Item = impl Into<String>>,
    ) -> Table {
        Table::group(this, title, headings)
    }
    fn row(this: &mut Table, cells: impl IntoIterator<Item = impl Into<String>>) {
        Table::row(this, cells)
    }
    fn section(this: &mut Table, heading: impl Into<String>) {
        Table::section(this, heading)
    }
    fn note(this: &mut Table, note: impl Into<String>) {
        Table::note(this, note)
    }
}

fn free_items() {
    let _: fn(&str, &[Chart]) -> String = siri_report::log_log_svg;
    let _: fn(&Results, &Comparison<'_>, Style) -> String = siri_report::comparison;
    let _: fn(&Analysis) -> String = siri_report::analysis_page;
    let _: fn(&Results) -> Option<String> = siri_report::agreement_svg;
    let _: fn(&Results, &[(u8, Study)], Style) -> String = siri_report::paper_tables;
    let _: fn(&Results, Style) -> String = siri_report::study;
    let _: fn(f64) -> String = siri_report::significant;
}
