//! The methods against one another, with a panel for each setting.

use siri_runner::{Metric, Setting, Variant};

use super::view::{View, axis, design_row, is_comparable};
use crate::grid::{ERRORS, setting_title};
use crate::metrics::{heading, measured, test_metric};
use crate::page::Page;
use crate::plot::{Axis, BLUE, Figure, Mark, Panel, Scale};
use crate::words::{decimal, significant};

const RANGES: &str = "Symbols that would coincide are set side by side.";

/// One point a method, with intervals, in each setting that has a pair of metrics.
fn scatter<'a>(view: &View<'a>, metrics: impl Fn(&Setting) -> Option<[Metric; 2]>) -> Figure {
    let points = |&setting: &&'a Setting| {
        let [across, up] = metrics(setting)?;
        let point = |&(method, mark): &(&'a Variant, Mark)| {
            let means = [view.mean(setting, method, across)?, view.mean(setting, method, up)?];
            Some((means, mark, &method.label))
        };
        let points = Vec::from_iter(view.methods.iter().filter_map(point));
        (!points.is_empty()).then_some((setting, [across, up], points))
    };
    let all = Vec::from_iter(view.settings.iter().filter_map(points));
    let mut panels = Vec::new();
    for (setting, metrics, points) in &all {
        let [across, up] = [0, 1].map(|side| {
            let metric = metrics[side];
            let sharing = all.iter().filter(|other| {
                other.1[side] == metric && (is_comparable(metric) || other.0.label == setting.label)
            });
            axis(metric, &Vec::from_iter(sharing.flat_map(|it| &it.2).map(|point| point.0[side])))
        });
        let row = design_row(&setting.scenario, &setting.varied);
        let mut panel = Panel::new(setting_title(setting), across, up).in_row(&row);
        for &([x, y], mark, label) in points {
            let values = [(metrics[0], x), (metrics[1], y)]
                .map(|(metric, mean)| format!("{} {}", heading(metric), significant(mean.value)));
            panel.estimate(label, (x, y), mark.colour);
            panel.point_apart((x.value, y.value), mark, &format!("{label}: {}", values.join(", ")));
        }
        panels.push(panel);
    }
    let figure = Figure::of(panels).keyed(view.legend());
    Figure { note: view.refit_note(|setting| Some(metrics(setting)?[1])), ..figure }
}

/// A lone method's errors, with a row for each setting.
fn by_setting(view: &View, method: &Variant) -> Figure {
    let panel = |metric: Metric| {
        let mean =
            |setting: &&Setting| Some((setting.label.clone(), view.mean(setting, method, metric)?));
        let means: Vec<_> = view.settings.iter().filter_map(mean).collect();
        let highs = means.iter().map(|mean| mean.1.high).chain([0.0, 0.1]);
        let axis =
            Axis::new(format!("{} of {}", heading(metric), method.label), Scale::Linear, highs);
        let mut panel = Panel::rows(heading(metric), axis, means.iter().map(|mean| &mean.0));
        for (row, (label, mean)) in (0..).map(f64::from).zip(&means) {
            panel.estimate(&method.label, (*mean, row.into()), BLUE);
            panel.point(
                (mean.value, row),
                Mark::nth(0),
                &format!("{label}: {}", decimal(mean.value)),
            );
        }
        (!means.is_empty()).then_some(panel)
    };
    Figure::of(ERRORS.into_iter().filter_map(panel))
}

pub fn trade_off(page: &mut Page, view: &View) {
    let (figure, reading) = match view.methods[..] {
        [(only, _)] => (by_setting(view, only), "Left is best.".into()),
        _ => (scatter(view, |_| Some(ERRORS)), format!("The lower left corner is best. {RANGES}")),
    };
    let explanation = format!(
        "The mean numbers of irrelevant variables selected (FP) and of true ones missed (FN), with 95% intervals. {reading}"
    );
    page.illustrate("False positives and negatives", &explanation, &figure);
}

pub fn power_against_rate(page: &mut Page, view: &View) {
    let metrics = [Metric::FalseDiscoveryProportion, Metric::Power];
    if metrics.iter().all(|&metric| view.results.study().lists(metric)) {
        let explanation = format!(
            "The share of the true variables selected, against the share of false ones among those selected, with 95% intervals. The upper left corner is best. {RANGES}"
        );
        page.illustrate(
            "Power against the false discovery rate",
            &explanation,
            &scatter(view, |_| Some(metrics)),
        );
    }
}

pub fn prediction_against_size(page: &mut Page, view: &View) {
    let metrics = |setting: &Setting| {
        Some([Metric::Size, test_metric(&measured(view.results, setting), setting)?])
    };
    let explanation = format!(
        "The error on the test rows against the number of variables selected, with 95% intervals. The lower left corner is best. {RANGES}"
    );
    page.illustrate("Prediction against size", &explanation, &scatter(view, metrics));
}

pub fn against_time(page: &mut Page, view: &View) {
    if view.methods.len() > 1 {
        let explanation = format!(
            "Accuracy against the mean time of one fit on one thread, with 95% intervals for both. {RANGES}"
        );
        let figure = scatter(view, |setting| Some([Metric::Seconds, view.headline(setting)?]));
        page.illustrate("Accuracy against time", &explanation, &figure);
    }
}
