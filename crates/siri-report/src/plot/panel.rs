//! One pair of axes, and what is drawn on it, as SVG.

use unicode_width::UnicodeWidthChar;

use super::axis::Axis;
use super::estimate::Mean;
use super::mark::{GREY, INK, Mark};
use crate::escape::{html, plain};

/// About the width of a phone, so that no text is scaled down there.
pub const WIDTH: f64 = 330.0;
const HEIGHT: f64 = 250.0;
const ROW: f64 = 19.0;
const TOP: f64 = 6.0;
const RIGHT: f64 = 12.0;
const BOTTOM: f64 = 38.0;
const WIDEST_NAME: f64 = 135.0;
pub const FONT: &str = "font-family=\"system-ui,Helvetica,Arial,sans-serif\" font-size=\"11\"";

type Point = (f64, f64);

/// In the widest common font, for the reader's is unknown.
pub fn text_width(text: &str) -> f64 {
    let width = |c: char| match c {
        ' ' | '.' | ',' | ':' | '-' | '(' | ')' | '/' | 'i' | 'j' | 'l' | 'f' | 'r' | 't' | 'I' => {
            4.2
        }
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 11.0,
        'A'..='Z' | '=' | '+' | '−' | '<' | '>' | '&' => 8.8,
        _ if c.is_ascii() => 7.0,
        _ => [0.0, 7.8, 12.0][c.width().unwrap_or(0).min(2)],
    };
    text.chars().map(width).sum()
}

/// A text cut in the middle, since labels tend to differ at their ends.
fn fit(text: &str, room: f64) -> String {
    let characters: Vec<char> = plain(text).chars().collect();
    if text_width(text) <= room {
        return characters.into_iter().collect();
    }
    let cut = |kept: usize| -> String {
        let (start, end) =
            (&characters[..kept.div_ceil(2)], &characters[characters.len() - kept / 2..]);
        start.iter().chain(&['…']).chain(end).collect()
    };
    (1..characters.len())
        .map(cut)
        .take_while(|cut| text_width(cut) <= room)
        .last()
        .unwrap_or("…".into())
}

/// A text that fits, with the whole of it as a tooltip if it was cut.
pub fn text((x, y): Point, anchor: &str, room: f64, content: &str) -> String {
    let shown = fit(content, room);
    let whole = if shown == content { String::new() } else { tooltip(content) };
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}{whole}</text>",
        html(&shown)
    )
}

fn tooltip(text: &str) -> String {
    format!("<title>{}</title>", html(text))
}

#[derive(Clone)]
pub struct Panel {
    pub title: String,
    pub height: f64,
    /// Neighbours with the same one are set side by side, as a row of the design.
    pub(super) row: String,
    x: Axis,
    y: Axis,
    left: f64,
    /// Lines go under the symbols, whatever the order of drawing.
    lines: String,
    symbols: String,
    taken: Vec<Point>,
    /// A row of the figure's numbers for each.
    pub(super) estimates: Vec<Vec<String>>,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let widest = y.ticks.iter().map(|tick| text_width(&tick.1)).fold(20.0, f64::max);
        let left = widest.min(WIDEST_NAME) + if y.label.is_empty() { 8.0 } else { 24.0 };
        Self {
            title: title.into(),
            height: HEIGHT,
            row: String::new(),
            x,
            y,
            left,
            lines: String::new(),
            symbols: String::new(),
            taken: Vec::new(),
            estimates: Vec::new(),
        }
    }

    /// A row for each name, from the top, at y = 0, 1, 2 and so on.
    pub fn rows(
        title: impl Into<String>,
        x: Axis,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let y = Axis::categories("", names).reversed();
        let height = TOP + BOTTOM + ROW * y.ticks.len().max(2) as f64;
        Self { height, ..Self::new(title, x, y) }
    }

    pub fn in_row(self, row: &str) -> Self {
        Self { row: row.into(), ..self }
    }

    fn across(&self, share: f64) -> f64 {
        self.left + share * (WIDTH - RIGHT - self.left)
    }

    fn up(&self, share: f64) -> f64 {
        TOP + (1.0 - share) * (self.height - BOTTOM - TOP)
    }

    fn place(&self, (x, y): Point) -> Option<Point> {
        Some((self.across(self.x.share(x)?), self.up(self.y.share(y)?)))
    }

    fn path(&mut self, points: impl IntoIterator<Item = Point>, attributes: &str) {
        let placed = points.into_iter().filter_map(|point| self.place(point));
        let steps: Vec<String> = placed.map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
        if steps.len() > 1 {
            self.lines += &format!("<path d=\"M{}\" {attributes}/>", steps.join("L"));
        }
    }

    /// A symbol that says what it is when pointed at.
    pub fn point(&mut self, at: Point, mark: Mark, about: &str) {
        self.symbols.extend(self.place(at).map(|at| mark.draw(at, &tooltip(about))));
    }

    /// As [`Self::point`], but a symbol that would hide another moves aside.
    pub fn point_apart(&mut self, at: Point, mark: Mark, about: &str) {
        const ASIDE: [Point; 7] = [
            (0.0, 0.0),
            (7.0, 0.0),
            (-7.0, 0.0),
            (3.5, -6.0),
            (-3.5, -6.0),
            (3.5, 6.0),
            (-3.5, 6.0),
        ];
        let Some((x, y)) = self.place(at) else { return };
        let free =
            |(x, y): &Point| self.taken.iter().all(|other| (x - other.0).hypot(y - other.1) > 3.0);
        let at =
            ASIDE.into_iter().map(|shift| (x + shift.0, y + shift.1)).find(free).unwrap_or((x, y));
        self.taken.push(at);
        self.symbols += &mark.draw(at, &tooltip(about));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: &str) {
        self.path(points, &format!("stroke=\"{colour}\" stroke-width=\"1.6\""));
    }

    pub fn interval(&mut self, from: Point, to: Point, colour: &str) {
        if from != to {
            self.path([from, to], &format!("stroke=\"{colour}\" opacity=\".5\""));
        }
    }

    /// The intervals around a point, whose numbers are kept. The symbol is drawn apart.
    pub fn estimate(&mut self, series: &str, (x, y): (Mean, Mean), colour: &str) {
        self.interval((x.low, y.value), (x.high, y.value), colour);
        self.interval((x.value, y.low), (x.value, y.high), colour);
        let names = [self.title.clone(), series.into()].into_iter();
        self.estimates.push(names.chain(self.x.cells(x)).chain(self.y.cells(y)).collect());
    }

    /// A dashed line of reference.
    pub fn guide(&mut self, points: impl IntoIterator<Item = Point>) {
        self.path(points, &format!("stroke=\"{GREY}\" stroke-dasharray=\"4 3\""));
    }

    /// A dashed line from the bottom to the top.
    pub fn upright_guide(&mut self, x: f64) {
        self.guide([(x, -1e300), (x, 1e300)]);
    }

    /// A dashed line from the left to the right.
    pub fn level_guide(&mut self, y: f64) {
        // A logarithmic axis lacks the first point, and starts at the second.
        self.guide([(-1e300, y), (1e-300, y), (1e300, y)]);
    }

    pub fn rectangle(&mut self, (left, bottom): Point, (right, top): Point, colour: &str) {
        let corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)];
        self.path(corners, &format!("stroke=\"{colour}\" fill=\"{colour}\" fill-opacity=\".15\""));
    }

    /// A tinted shape with this outline.
    pub fn area(&mut self, outline: impl IntoIterator<Item = Point>, colour: &str) {
        self.path(outline, &format!("stroke=\"none\" fill=\"{colour}\" fill-opacity=\".2\""));
    }

    /// Many small points.
    pub fn cloud(&mut self, points: impl IntoIterator<Item = Point>, colour: &str) {
        let placed = points.into_iter().filter_map(|point| self.place(point));
        let dots: String = placed.map(|(x, y)| format!("M{x:.1} {y:.1}h.1")).collect();
        if !dots.is_empty() {
            self.lines += &format!(
                "<path d=\"{dots}\" stroke=\"{colour}\" stroke-width=\"3.5\" stroke-linecap=\"round\" opacity=\".5\"/>"
            );
        }
    }

    /// The grid, the ticks' labels and the axes' names.
    fn frame(&self) -> String {
        let (left, right, bottom) = (self.left, self.across(1.0), self.up(0.0));
        let (mut grid, mut labels) = (String::new(), String::new());
        let slot = (right - left) / self.x.ticks.len() as f64;
        let room = if self.x.categorical { (slot - 4.0).max(30.0) } else { WIDTH };
        let half_width = |name: &str| text_width(name).min(room) / 2.0;
        for (share, name) in spaced(&self.x, right - left, |name| half_width(name) + 1.9) {
            let (x, half) = (self.across(share), half_width(name));
            if !self.x.categorical {
                grid += &format!("M{x:.1} {TOP}V{bottom:.1}");
            }
            labels += &text((x.min(WIDTH - half), bottom + 14.0), "middle", room, name);
        }
        for (share, name) in spaced(&self.y, bottom - TOP, |_| 8.0) {
            let y = self.up(share);
            grid += &format!("M{left:.1} {y:.1}H{right:.1}");
            labels += &text((left - 5.0, y + 3.8), "end", WIDEST_NAME, name);
        }
        let centre = self.across(0.5).min(WIDTH - text_width(&self.x.label) / 2.0).max(WIDTH / 2.0);
        labels += &text((centre, self.height - 6.0), "middle", WIDTH, &self.x.label);
        let upright = text((-self.up(0.5), 11.0), "middle", bottom + TOP, &self.y.label);
        format!(
            "<path d=\"M{left:.1} {TOP}V{bottom:.1}H{right:.1}\" fill=\"none\" stroke=\"{GREY}\"/>\
             <path d=\"M0 0{grid}\" stroke=\"#e8ebee\"/>\
             <g fill=\"{INK}\">{labels}<g transform=\"rotate(-90)\">{upright}</g></g>"
        )
    }

    /// The content of an `<svg>` of [`WIDTH`] by `height`, without the title.
    pub fn drawing(&self) -> String {
        format!("{}<g fill=\"none\">{}</g>{}", self.frame(), self.lines, self.symbols)
    }
}

/// The ticks whose labels, each reaching so far to either side, do not touch.
fn spaced(axis: &Axis, length: f64, reach: impl Fn(&str) -> f64) -> Vec<(f64, &str)> {
    let mut kept: Vec<(f64, &str)> = Vec::new();
    for (value, name) in &axis.ticks {
        let clear = |share: &f64| {
            kept.iter()
                .all(|other| (share - other.0).abs() * length >= reach(name) + reach(other.1))
        };
        kept.extend(axis.share(*value).filter(clear).map(|share| (share, name.as_str())));
    }
    kept
}
