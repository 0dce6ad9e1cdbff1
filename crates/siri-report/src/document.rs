//! Tables with a few lines above and below them, in the formats that are read from top to bottom.

use crate::table::{flushed, paragraph};
use crate::{Format, Style, Table, escape};

/// A report without its plots.
#[derive(Default)]
pub struct Document {
    pub title: String,
    pub opening: Vec<String>,
    pub tables: Vec<Table>,
    pub closing: Vec<String>,
}

impl Document {
    pub fn prose(lines: &[String], style: Style) -> String {
        let line = |line: &String| match style.format {
            Format::Markdown => escape::markdown(line) + "\n",
            Format::Latex => paragraph(line).lines().map(|line| format!("% {line}\n")).collect(),
            _ => paragraph(line),
        };
        let between = if style.format == Format::Markdown { "\n" } else { "" };
        lines.iter().map(line).collect::<Vec<_>>().join(between)
    }

    /// As text, Markdown or LaTeX. In LaTeX the lines around the tables are comments.
    pub fn render(&self, style: Style) -> String {
        let prose = |lines: &[String]| Self::prose(lines, style);
        let title = prose(std::slice::from_ref(&self.title));
        let title = match style.format {
            Format::Markdown => format!("## {title}\n"),
            Format::Latex => format!("% Needs \\usepackage{{booktabs}}.\n{title}"),
            _ => title,
        };
        let mut parts = vec![title + &prose(&self.opening)];
        parts.extend(self.tables.iter().map(|table| table.fragment(style)));
        parts.push(prose(&self.closing));
        parts.retain(|part| !part.is_empty());
        let whole = parts.join("\n");
        if style.format == Format::Latex { flushed(&whole) } else { whole }
    }
}
