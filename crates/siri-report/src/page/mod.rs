//! Pages in one file, with no script and nothing to fetch.

pub mod analysis;
pub mod study;

use crate::document::Document;
use crate::escape::html;
use crate::plot::Figure;
use crate::{Format, Style, Table};

const HTML: Style = Style { format: Format::Html, colour: false };

/// A page being written from top to bottom. Every text is escaped here.
#[derive(Default)]
pub struct Page {
    title: String,
    /// What stands above the list of sections.
    header: String,
    sections: Vec<(String, String)>,
    /// The latest heading or subheading, which names the next figure.
    heading: String,
    figures: Vec<(String, Figure)>,
}

/// One plot of a page, on its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FigureFile {
    /// A stem for its files, unlike any other of the page's: lower-case letters, digits and hyphens.
    pub name: String,
    /// The plot, with its title and its legend.
    pub svg: String,
    /// Each point that it draws, with its intervals.
    pub csv: String,
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self { title: html(title), ..Self::default() }
    }

    pub fn of_document(document: &Document) -> Self {
        let mut page = Self::new(&document.title);
        document.opening.iter().for_each(|line| page.paragraph(line));
        document.tables.iter().for_each(|table| page.table(table));
        document.closing.iter().for_each(|line| page.paragraph(line));
        page
    }

    fn push(&mut self, markup: &str) {
        self.sections
            .last_mut()
            .map_or(&mut self.header, |section| &mut section.1)
            .push_str(markup);
    }

    pub fn section(&mut self, heading: &str, explanation: &str) {
        self.sections.push((html(heading), String::new()));
        self.heading = heading.into();
        self.paragraph(explanation);
    }

    /// A section for a figure, unless it has no panel.
    pub fn illustrate(&mut self, heading: &str, explanation: &str, figure: &Figure) {
        if !figure.panels.is_empty() {
            self.section(heading, explanation);
            self.figure(figure);
        }
    }

    fn figure(&mut self, figure: &Figure) {
        self.push(&figure.html());
        self.figures.push((self.heading.clone(), figure.clone()));
    }

    fn subheading(&mut self, text: &str) {
        self.heading = text.into();
        self.push(&format!("<h3>{}</h3>\n", html(text)));
    }

    pub fn paragraph(&mut self, text: &str) {
        if !text.is_empty() {
            self.push(&format!("<p>{}</p>\n", html(text)));
        }
    }

    /// A figure that opens on a click, and is printed only if it is open.
    fn folded(&mut self, heading: &str, figure: &Figure) {
        self.heading = heading.into();
        self.push(&format!("<details><summary>{}</summary>", html(heading)));
        self.figure(figure);
        self.push("</details>\n");
    }

    fn conclusion(&mut self, text: &str) {
        self.push(&format!("<p class=\"answer\">{}</p>\n", html(text)));
    }

    pub fn code(&mut self, code: &str) {
        self.push(&format!("<pre>{}</pre>\n", Vec::from_iter(code.lines().map(html)).join("\n")));
    }

    fn warning(&mut self, text: &str) {
        self.push(&format!("<p class=\"warning\">{}</p>\n", html(text)));
    }

    /// Says so if only the first `shown` of `all` things are there.
    fn note_cut(&mut self, shown: usize, all: usize, things: &str) {
        if all > shown {
            let all = crate::words::thousands(all as u64);
            self.push(&format!(
                "<p class=\"note\">Shown: the first {shown} of {all} {}.</p>\n",
                html(things)
            ));
        }
    }

    pub fn table(&mut self, table: &Table) {
        self.push(&table.fragment(HTML));
    }

    /// Headline numbers, each with what it counts.
    fn facts(&mut self, facts: &[(String, &str)]) {
        let fact = |(value, name): &(String, &str)| {
            format!("<div><b>{}</b>{}</div>", html(value), html(name))
        };
        self.push(&format!(
            "<div class=\"facts\">{}</div>\n",
            facts.iter().map(fact).collect::<String>()
        ));
    }

    /// Terms with their values, less the empty ones.
    fn definitions(&mut self, terms: &[(&str, String)]) {
        let term = |(term, value): &(&str, String)| {
            format!("<dt>{}</dt><dd>{}</dd>\n", html(term), html(value))
        };
        let terms: String = terms.iter().filter(|term| !term.1.is_empty()).map(term).collect();
        self.push(&format!("<dl>{terms}</dl>\n"));
    }

    pub fn figures(&self) -> Vec<FigureFile> {
        let mut files: Vec<FigureFile> = Vec::new();
        for (heading, figure) in &self.figures {
            let mut name = crate::words::slug(heading);
            while name.is_empty() || files.iter().any(|file| file.name == name) {
                name += &format!("-{}", files.len() + 1);
            }
            files.push(FigureFile { name, svg: figure.svg(heading), csv: figure.csv() });
        }
        files
    }

    pub fn finish(self) -> String {
        crate::shell::page(&self.title, &self.header, &self.sections)
    }
}

/// `key = value, …`
fn assignments(parameters: &siri_runner::Parameters) -> String {
    let each =
        parameters.iter().map(|(key, value)| format!("{key} = {}", siri_runner::show_value(value)));
    each.collect::<Vec<_>>().join(", ")
}
