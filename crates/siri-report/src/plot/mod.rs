//! Plots as SVG: small panels that sit side by side on a page and stack on a phone.

mod axis;
mod categories;
mod estimate;
mod mark;
mod panel;

pub use axis::{Axis, Scale, brief, extremes, rounded};
pub use categories::axis_of_names;
pub use estimate::Mean;
pub use mark::{BLUE, GREEN, GREY, INK, Mark, Shape, VERMILION};
pub use panel::Panel;
use panel::{FONT, WIDTH, text, text_width};

use crate::escape::{csv_lines, html};

/// Panels that share a legend.
#[derive(Clone, Default)]
pub struct Figure {
    pub legend: Vec<(String, Mark)>,
    pub panels: Vec<Panel>,
    /// What a reader needs in order to read the ticks.
    pub note: String,
}

impl Figure {
    pub fn of(panels: impl IntoIterator<Item = Panel>) -> Self {
        Self { panels: panels.into_iter().collect(), ..Self::default() }
    }

    pub fn keyed(self, legend: impl IntoIterator<Item = (impl Into<String>, Mark)>) -> Self {
        Self {
            legend: legend.into_iter().map(|(name, mark)| (name.into(), mark)).collect(),
            ..self
        }
    }

    /// The panels row by row, and the most in a row, if they follow a design with two sides.
    fn grid(&self) -> Option<(Vec<&[Panel]>, usize)> {
        const WIDEST: usize = 4;
        let rows = Vec::from_iter(self.panels.chunk_by(|a, b| a.row == b.row));
        let columns = rows.iter().map(|row| row.len()).max()?;
        (rows.len() > 1 && (2..=WIDEST).contains(&columns)).then_some((rows, columns))
    }

    /// For a page, where the titles and the legend wrap as text.
    pub fn html(&self) -> String {
        let key = |(name, mark): &(String, Mark)| {
            let symbol = mark.draw((7.0, 7.0), "");
            format!(
                "<li><svg viewBox=\"0 0 14 14\" aria-hidden=\"true\">{symbol}</svg><bdi>{}</bdi></li>",
                html(name)
            )
        };
        let panel = |panel: &Panel| {
            let (title, height, drawing) = (html(&panel.title), panel.height, panel.drawing());
            format!(
                "<figure><figcaption>{title}</figcaption><svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" \
                 aria-label=\"{title}\" {FONT}>{drawing}</svg></figure>\n"
            )
        };
        let keys: String = self.legend.iter().map(key).collect();
        let legend =
            if keys.is_empty() { keys } else { format!("<ul class=\"legend\">{keys}</ul>\n") };
        let set = |panels: &[Panel], class: &str| {
            format!(
                "<div class=\"panels{class}\">{}</div>",
                panels.iter().map(panel).collect::<String>()
            )
        };
        let panels = match self.grid() {
            Some((rows, columns)) => {
                rows.iter().map(|row| set(row, &format!(" of-{columns}"))).collect()
            }
            None => set(&self.panels, ""),
        };
        let note = match self.note.as_str() {
            "" => String::new(),
            note => format!("<p class=\"note\">{}</p>", html(note)),
        };
        format!("<div class=\"figure\">{legend}{panels}{note}</div>\n")
    }

    /// Each [estimate](Panel::estimate) that is drawn, with every digit.
    pub fn csv(&self) -> String {
        let rows = self.panels.iter().flat_map(|panel| panel.estimates.iter().cloned());
        csv_lines([estimate::COLUMNS.map(String::from).into()].into_iter().chain(rows))
    }

    /// A file of its own, on a white ground so that it reads on a dark page too.
    pub fn svg(&self, title: &str) -> String {
        const MARGIN: f64 = 14.0;
        /// Bold text is so much wider.
        const BOLD: f64 = 1.15;
        const WIDE_CHARACTER: f64 = 7.5;
        let columns = if self.panels.len() == 4 { 2 } else { self.panels.len().clamp(1, 3) };
        let (rows, columns) =
            self.grid().unwrap_or((self.panels.chunks(columns).collect(), columns));
        let room = (WIDTH + MARGIN) * columns as f64 - MARGIN;
        let heading = text((MARGIN, 26.0), "start", room / BOLD * 11.0 / 14.0, title);
        let mut body = format!("<g font-size=\"14\" font-weight=\"600\">{heading}</g>");
        let (mut x, mut y) = (0.0, 46.0);
        for (name, mark) in &self.legend {
            let width = text_width(name).min(room - 16.0) + 16.0;
            if x + width > room {
                (x, y) = (0.0, y + 17.0);
            }
            body += &mark.draw((MARGIN + x + 5.0, y - 4.0), "");
            body += &text((MARGIN + x + 16.0, y), "start", room - 16.0, name);
            x += width + MARGIN;
        }
        for row in rows {
            y += 30.0;
            for (column, panel) in row.iter().enumerate() {
                let x = MARGIN + (WIDTH + MARGIN) * column as f64;
                let name =
                    text((WIDTH / 2.0 + 15.0, -3.0), "middle", (WIDTH - 30.0) / BOLD, &panel.title);
                let drawing = panel.drawing();
                body += &format!(
                    "\n<g transform=\"translate({x} {y})\"><g font-weight=\"600\">{name}</g>{drawing}</g>"
                );
            }
            y += row.iter().map(|panel| panel.height).fold(0.0, f64::max);
        }
        for line in textwrap::wrap(&self.note, (room / WIDE_CHARACTER) as usize) {
            y += 15.0;
            body += &text((MARGIN, y), "start", room, &line);
        }
        let (width, height) = (room + 2.0 * MARGIN, y + MARGIN);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" {FONT} fill=\"{INK}\"><title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"#fff\"/>{body}\n</svg>\n",
            html(title)
        )
    }
}

/// The place of a name among the names met so far, which it joins if it is new.
pub fn place_of<T: PartialEq>(known: &mut Vec<T>, name: T) -> usize {
    known.iter().position(|other| *other == name).unwrap_or_else(|| {
        known.push(name);
        known.len() - 1
    })
}
