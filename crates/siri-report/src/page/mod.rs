//! Pages in one file.

use siri_runner::{Comparison, Results};

use crate::escape::html;
use crate::paper::PaperTable;
use crate::{Format, Style, Table};

const HTML: Style = Style { format: Format::Html, colour: false };

pub struct Page;

impl Page {
    fn of_tables<'a>(title: &str, tables: impl IntoIterator<Item = &'a Table>) -> String {
        let body: String = tables.into_iter().map(|table| table.fragment(HTML)).collect();
        format!("<!DOCTYPE html>\n<meta charset=\"utf-8\"><title>{}</title>\n{body}", html(title))
    }

    pub fn of_table(table: &Table) -> String {
        Self::of_tables(table.title(), [table])
    }
}

pub fn study(results: &Results, tables: Option<&[PaperTable]>) -> String {
    let study = results.study();
    let (settings, methods): (Vec<_>, Vec<_>) =
        (study.settings.iter().collect(), study.methods.iter().collect());
    let grids = match tables {
        Some(tables) => crate::paper::grids(results, tables, HTML),
        None => crate::study::grids(results, &settings, &methods),
    };
    Page::of_tables(&study.name, grids.iter().map(|grid| &grid.table))
}

pub fn comparison(results: &Results, comparison: &Comparison) -> String {
    let document = crate::comparison::document(results, comparison, usize::MAX);
    Page::of_tables(&document.title, &document.tables)
}
