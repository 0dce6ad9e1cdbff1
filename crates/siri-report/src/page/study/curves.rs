//! Each plotted metric over each parameter that a study varies.

use serde_json::Value;
use siri_runner::{Metric, Parameters, Setting, show_value};

use super::view::{View, axis, design_row, is_comparable};
use crate::grid::setting_title;
use crate::metrics::{heading, printer};
use crate::page::Page;
use crate::plot::{Axis, Figure, GREY, Mark, Mean, Panel, axis_of_names, place_of};

const MOST_CURVES: usize = 24;

/// One cell of the study, placed on a curve.
struct Point<'a> {
    /// Its title, and its row of the design.
    panel: (String, String),
    curve: String,
    /// The method's label and its symbol, which are the same in every figure of the page.
    method: (&'a str, Mark),
    value: &'a Value,
    mean: Mean,
}

/// The varied values other than `key`'s and those that go with it, as in a list of tables.
fn others<'a>(
    own: &Parameters,
    key: &str,
    all: impl Iterator<Item = &'a Parameters> + Clone,
) -> Parameters {
    let goes_with_key = |other: &str| {
        let differs = |varied: &&Parameters| varied.get(other) != own.get(other);
        let mut differing = all.clone().filter(differs).peekable();
        differing.peek().is_some() && differing.all(|varied| varied.get(key) != own.get(key))
    };
    own.clone().into_iter().filter(|(other, _)| other != key && !goes_with_key(other)).collect()
}

fn label(stem: &str, varied: &Parameters) -> String {
    varied
        .iter()
        .fold(stem.into(), |label, (key, value)| format!("{label} {key}={}", show_value(value)))
}

fn panel_of(setting: &Setting) -> (String, String) {
    (setting_title(setting), design_row(&setting.scenario, &setting.varied))
}

/// The panel that holds a setting's curve over `key`.
fn panel_without(view: &View, setting: &Setting, key: &str) -> (String, String) {
    let siblings = view.settings.iter().filter(|other| other.scenario == setting.scenario);
    let mut rest = setting.clone();
    rest.varied = others(&setting.varied, key, siblings.map(|other| &other.varied));
    rest.label = label(&setting.scenario, &rest.varied);
    panel_of(&rest)
}

/// Every cell whose setting varies `key` or, if not `of_setting`, whose method does.
fn points<'a>(view: &View<'a>, metric: Metric, key: &str, of_setting: bool) -> Vec<Point<'a>> {
    let mut points = Vec::new();
    for setting in view.settings_plotting(metric) {
        let panel = if of_setting { panel_without(view, setting, key) } else { panel_of(setting) };
        for &(method, mark) in &view.methods {
            let varied = if of_setting { &setting.varied } else { &method.varied };
            let Some(value) = varied.get(key) else { continue };
            let Some(mean) = view.mean(setting, method, metric) else { continue };
            let curve = if of_setting {
                method.label.clone()
            } else {
                let siblings = view.methods.iter().filter(|other| other.0.name == method.name);
                label(&method.name, &others(varied, key, siblings.map(|other| &other.0.varied)))
            };
            points.push(Point {
                panel: panel.clone(),
                curve,
                method: (&method.label, mark),
                value,
                mean,
            });
        }
    }
    points
}

fn figure(metric: Metric, key: &str, points: &[Point]) -> Figure {
    let (mut titles, mut names, mut figure) = (Vec::new(), Vec::new(), Figure::default());
    for point in points {
        place_of(&mut titles, &point.panel);
        place_of(&mut names, show_value(point.value));
    }
    // A value that is text has one place in all the panels.
    let by_name =
        points.iter().any(|point| !point.value.is_number()).then(|| axis_of_names(key, &names));
    let every_mean = Vec::from_iter(points.iter().map(|point| point.mean));
    for title in titles {
        let points: Vec<&Point> = points.iter().filter(|point| point.panel == *title).collect();
        if points.iter().all(|point| point.value == points[0].value) {
            continue;
        }
        let place = |point: &&Point| match &by_name {
            Some((_, places, _)) => places[place_of(&mut names, show_value(point.value))],
            None => point.value.as_f64().unwrap_or_default(),
        };
        let xs: Vec<f64> = points.iter().map(place).collect();
        let across =
            by_name.as_ref().map_or_else(|| Axis::of_parameter(key, &xs), |named| named.0.clone());
        let own = Vec::from_iter(points.iter().map(|point| point.mean));
        let up = axis(metric, if is_comparable(metric) { &every_mean } else { &own });
        let mut panel = Panel::new(&title.0, across, up).in_row(&title.1);
        let mut placed: Vec<(f64, &Point)> = xs.into_iter().zip(points).collect();
        for (_, Point { method: (label, mark), .. }) in &placed {
            if figure.legend.iter().all(|known| known.0 != *label) {
                figure.legend.push((label.to_string(), *mark));
            }
        }
        placed.sort_by(|a, b| a.1.curve.cmp(&b.1.curve).then(a.0.total_cmp(&b.0)));
        for curve in placed.chunk_by(|a, b| a.1.curve == b.1.curve) {
            let colour = curve[0].1.method.1.colour;
            let colour = if curve.iter().all(|(_, point)| point.method.1.colour == colour) {
                colour
            } else {
                GREY
            };
            panel.line(curve.iter().map(|&(x, point)| (x, point.mean.value)), colour);
            for &(x, Point { curve, method, value, mean, .. }) in curve {
                let shown = printer(metric, mean.value)(mean.value);
                let about = format!("{curve}, {key}={}: {shown}", show_value(value));
                panel.estimate(method.0, (x.into(), *mean), method.1.colour);
                panel.point((x, mean.value), method.1, &about);
            }
        }
        figure.panels.push(panel);
    }
    figure.note = by_name.map(|named| named.2).unwrap_or_default();
    figure
}

pub fn section(page: &mut Page, view: &View) {
    let of_methods =
        view.methods.iter().flat_map(|method| method.0.varied.keys().map(|key| (key, false)));
    let of_settings =
        view.settings.iter().flat_map(|setting| setting.varied.keys().map(|key| (key, true)));
    let mut keys = Vec::new();
    for key in of_methods.chain(of_settings) {
        place_of(&mut keys, key);
    }
    let mut figures = Vec::new();
    for (key, of_setting) in keys {
        for metric in view.plotted() {
            let mut figure = figure(metric, key, &points(view, metric, key, of_setting));
            figure.note =
                format!("{} {}", view.refit_note(|_| Some(metric)), figure.note).trim().into();
            let mut subject =
                if metric == Metric::Errors { "errors".into() } else { heading(metric) };
            subject.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
            figures.extend(
                (!figure.panels.is_empty())
                    .then(|| (format!("{subject} by {key}"), metric, figure)),
            );
        }
    }
    if !figures.is_empty() {
        page.section(
            "Varied parameters",
            "Means, with 95% intervals, as one parameter changes and the rest stay fixed.",
        );
    }
    for (title, metric, figure) in figures.iter().take(MOST_CURVES) {
        if *metric == figures[0].1 {
            page.subheading(title);
            page.figure(figure);
        } else {
            page.folded(title, figure);
        }
    }
    page.note_cut(MOST_CURVES, figures.len(), "plots of a metric by a parameter");
}
