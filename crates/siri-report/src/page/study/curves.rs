//! Errors over each parameter that a study varies.

use serde_json::Value;
use siri_runner::{Metric, Parameters, show_value};

use super::view::{Mean, View};
use crate::grid::setting_title;
use crate::page::Page;
use crate::plot::{Axis, Figure, Mark, Panel, Scale, place_of};
use crate::words::decimal;

const MOST_PARAMETERS: usize = 6;

/// One cell of the study, placed on a curve.
struct Point<'a> {
    panel: String,
    curve: (String, Option<Mark>),
    value: &'a Value,
    errors: Mean,
}

/// A label without one of its varied values.
fn label_without(stem: &str, varied: &Parameters, key: &str) -> String {
    let others = varied.iter().filter(|(other, _)| *other != key);
    others.fold(stem.into(), |label, (key, value)| format!("{label} {key}={}", show_value(value)))
}

/// Every cell whose setting varies `key` or, if not `of_setting`, whose method does.
fn points<'a>(view: &View<'a>, key: &str, of_setting: bool) -> Vec<Point<'a>> {
    let mut points = Vec::new();
    for &setting in &view.settings {
        for &(method, mark) in &view.methods {
            let varied = if of_setting { &setting.varied } else { &method.varied };
            let Some(value) = varied.get(key) else { continue };
            let Some(errors) = view.mean(setting, method, Metric::Errors) else { continue };
            let (panel, curve) = if of_setting {
                let mut rest = setting.clone();
                rest.varied.remove(key);
                rest.label = label_without(&setting.scenario, varied, key);
                (setting_title(&rest), (method.label.clone(), Some(mark)))
            } else {
                (setting_title(setting), (label_without(&method.name, varied, key), None))
            };
            points.push(Point { panel, curve, value, errors });
        }
    }
    points
}

/// The axis and each point's place on it, unless all share one value.
fn positions(key: &str, points: &[&Point]) -> Option<(Axis, Vec<f64>)> {
    let mut names = Vec::new();
    let places: Vec<f64> =
        points.iter().map(|point| place_of(&mut names, show_value(point.value)) as f64).collect();
    let numbers: Option<Vec<f64>> = points.iter().map(|point| point.value.as_f64()).collect();
    (names.len() > 1).then(|| match numbers {
        Some(numbers) => (Axis::of_parameter(key, &numbers), numbers),
        None => (Axis::categories(key, names), places),
    })
}

fn figure(key: &str, points: &[Point]) -> Figure {
    let (mut titles, mut figure) = (Vec::new(), Figure::default());
    for point in points {
        place_of(&mut titles, &point.panel);
        let (name, mark) = &point.curve;
        if figure.legend.iter().all(|known| known.0 != *name) {
            figure.legend.push((name.clone(), mark.unwrap_or(Mark::nth(figure.legend.len()))));
        }
    }
    for title in titles {
        let points: Vec<&Point> = points.iter().filter(|point| point.panel == *title).collect();
        let Some((axis, xs)) = positions(key, &points) else { continue };
        let highs = points.iter().map(|point| point.errors.high);
        let mut panel =
            Panel::new(title, axis, Axis::new("FP + FN (square-root scale)", Scale::Root, highs));
        let mut placed: Vec<(f64, &Point)> = xs.into_iter().zip(points).collect();
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (name, mark) in &figure.legend {
            let curve = placed.iter().filter(|(_, point)| point.curve.0 == *name);
            panel.line(curve.clone().map(|&(x, point)| (x, point.errors.value)), mark.colour);
            for &(x, Point { errors, value, .. }) in curve {
                panel.interval((x, errors.low), (x, errors.high), mark.colour);
                let about =
                    format!("{name}, {key}={}: {}", show_value(value), decimal(errors.value));
                panel.point((x, errors.value), *mark, &about);
            }
        }
        figure.panels.push(panel);
    }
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
    let figures = keys
        .into_iter()
        .map(|(key, of_setting)| (key, figure(key, &points(view, key, of_setting))));
    let figures: Vec<_> = figures.filter(|(_, figure)| !figure.panels.is_empty()).collect();
    if !figures.is_empty() {
        page.section(
            "Varied parameters",
            "Mean errors, with 95% intervals, as one parameter changes and the rest stay fixed.",
        );
    }
    for (key, figure) in figures.iter().take(MOST_PARAMETERS) {
        page.subheading(&format!("Errors by {key}"));
        page.figure(figure);
    }
    page.note_cut(MOST_PARAMETERS, figures.len(), "varied parameters");
}
