//! The answers of `tune`, `solve` and `explore`.

mod explore;
mod solve;
mod tune;

use serde_json::Value;
use siri_runner::{Answer, Results};

use crate::caveats::{failures, shortfalls};
use crate::document::Document;
use crate::frame::Frame;
use crate::page::Page;
use crate::plot::Figure;
use crate::{Format, Style, Table, escape, json};

enum Part {
    Line(String),
    /// Lines of a study file.
    Code(String),
    Table(Table),
    /// A heading, an explanation and a plot, which only a page shows.
    Figure(String, String, Figure),
}

/// An answer for people and for programs.
struct Told {
    title: String,
    parts: Vec<Part>,
    frame: Frame,
    fields: Vec<(&'static str, Value)>,
}

/// The answer to a question, and then what stands behind it. CSV has its one table.
pub fn answer(results: &Results, answer: &Answer, style: Style) -> String {
    let Told { title, mut parts, frame, fields } = match answer {
        Answer::Tuned(tuned) => tune::tell(results, tuned),
        Answer::Solved(solved) => solve::tell(results, solved),
        Answer::Explored(explored) => explore::tell(explored),
        _ => return crate::study(results, style),
    };
    let title = format!("Study {}: {title}", results.study().name);
    parts.extend(failures(results).into_iter().map(Part::Table));
    parts.extend(shortfalls(results).into_iter().map(Part::Line));
    match style.format {
        Format::Csv => frame.csv(),
        Format::Json => json::report(results, fields),
        Format::Html => page(results, &title, &parts),
        _ => text(title, parts, style),
    }
}

fn page(results: &Results, title: &str, parts: &[Part]) -> String {
    let mut page = Page::new(title);
    for part in parts {
        match part {
            Part::Line(line) => page.paragraph(line),
            Part::Code(code) => page.code(code),
            Part::Table(table) => page.table(table),
            Part::Figure(..) => {}
        }
    }
    for part in parts {
        if let Part::Figure(heading, explanation, figure) = part {
            page.illustrate(heading, explanation, figure);
        }
    }
    page.section("Design", "");
    page.table(&crate::design::table(results).untitled());
    crate::page::study::provenance::section(&mut page, results);
    page.finish()
}

fn text(title: String, parts: Vec<Part>, style: Style) -> String {
    let margin = match style.format {
        Format::Markdown => "    ",
        Format::Latex => "% ",
        _ => "",
    };
    let part = |part: Part| match part {
        Part::Line(line) => Some(Document::prose(&[line], style)),
        Part::Code(code) => {
            Some(code.lines().map(|line| format!("{margin}{}\n", escape::plain(line))).collect())
        }
        Part::Table(table) => Some(table.fragment(style)),
        Part::Figure(..) => None,
    };
    let head = Document { title, ..Document::default() }.render(style);
    Vec::from_iter([head].into_iter().chain(parts.into_iter().filter_map(part))).join("\n")
}
