//! The methods against one another, with a panel for each setting.

use siri_runner::{Comparison, Difference, Metric, Setting, Variant};

use super::view::{MOST_METHODS, Mean, View};
use crate::comparison::finding;
use crate::grid::{ERRORS, setting_title};
use crate::page::Page;
use crate::plot::{Axis, BLUE, Figure, GREEN, GREY, Mark, Panel, Scale, Shape, VERMILION};
use crate::words::{decimal, heading, significant};

const CORNER: &str = "The lower left corner is best. Each panel has its own range, and symbols that would coincide are set side by side.";

/// One point a method, with intervals.
fn scatter(view: &View, [across, up]: [Metric; 2]) -> Figure {
    let axis = |metric: Metric, means: Vec<Mean>| match metric {
        Metric::Seconds => {
            Axis::new("Seconds (log scale)", Scale::Log, means.iter().map(|mean| mean.value))
        }
        _ => Axis::new(
            format!("{} (square-root scale)", heading(metric)),
            Scale::Root,
            means.iter().map(|mean| mean.high),
        ),
    };
    let panel = |setting: &&Setting| {
        let point = |&(method, mark): &(&Variant, Mark)| {
            let (x, y) = (view.mean(setting, method, across)?, view.mean(setting, method, up)?);
            let values = [(across, x), (up, y)]
                .map(|(metric, mean)| format!("{} {}", heading(metric), significant(mean.value)));
            Some((x, y, mark, format!("{}: {}", method.label, values.join(", "))))
        };
        let points: Vec<_> = view.methods.iter().filter_map(point).collect();
        let (xs, ys) = points.iter().map(|point| (point.0, point.1)).unzip();
        let mut panel = Panel::new(setting_title(setting), axis(across, xs), axis(up, ys));
        for (x, y, mark, about) in &points {
            if across != Metric::Seconds {
                panel.interval((x.low, y.value), (x.high, y.value), mark.colour);
            }
            panel.interval((x.value, y.low), (x.value, y.high), mark.colour);
            panel.point_apart((x.value, y.value), *mark, about);
        }
        (!points.is_empty()).then_some(panel)
    };
    Figure::of(view.settings.iter().filter_map(panel)).keyed(view.legend())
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
            panel.line([(mean.low, row), (mean.high, row)], BLUE);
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
        [(only, _)] => (by_setting(view, only), "Left is best."),
        _ => (scatter(view, ERRORS), CORNER),
    };
    let explanation = format!(
        "The mean numbers of irrelevant variables selected (FP) and of true ones missed (FN), with 95% intervals. {reading}"
    );
    page.illustrate("False positives and negatives", &explanation, &figure);
}

pub fn against_time(page: &mut Page, view: &View) {
    if view.methods.len() > 1 {
        let explanation = &format!(
            "Mean errors, with 95% intervals, against the mean time of one fit on one thread. {CORNER}"
        );
        page.illustrate(
            "Accuracy against time",
            explanation,
            &scatter(view, [Metric::Seconds, Metric::Errors]),
        );
    }
}

/// The baseline is the first of the methods that succeeded in the most settings.
pub fn against_baseline(page: &mut Page, view: &View) {
    let coverage = |method: &&Variant| {
        let succeeded = |setting: &&&Setting| {
            view.results.records(setting, method).any(|(_, record)| record.error.is_none())
        };
        view.settings.iter().filter(succeeded).count()
    };
    let mut methods = view.variants();
    if view.results.study().name == siri_runner::paper::NAME {
        methods.sort_by_key(|method| !method.label.starts_with("siri"));
    }
    let baseline = methods.into_iter().rev().max_by_key(coverage);
    if let Some(comparison) =
        baseline.and_then(|baseline| view.results.compare(&baseline.label).ok())
    {
        forest(page, &comparison, &view.settings);
    }
}

pub fn forest(page: &mut Page, comparison: &Comparison, settings: &[&Setting]) {
    let keys = [
        ("fewer errors", Mark::filled(GREEN, Shape::Up)),
        ("no clear difference", Mark::open(GREY, Shape::Circle)),
        ("more errors", Mark::filled(VERMILION, Shape::Down)),
    ];
    let plotted =
        |difference: &&Difference| difference.metric == Metric::Errors && difference.mean.is_some();
    let errors: Vec<&Difference> = comparison.differences.iter().filter(plotted).collect();
    let mut most_rows = 0;
    let panel = |rows: &[&Difference]| {
        most_rows = most_rows.max(rows.len());
        let rows = &rows[..rows.len().min(MOST_METHODS)];
        let ends = rows
            .iter()
            .flat_map(|row| [row.mean, row.interval.map(|i| i.0), row.interval.map(|i| i.1)]);
        let axis = Axis::new("Difference in FP + FN", Scale::Linear, ends.flatten().chain([0.0]));
        let mut panel = Panel::rows(
            setting_title(rows[0].setting),
            axis,
            rows.iter().map(|row| &row.method.label),
        );
        panel.upright_guide(0.0);
        for (y, row) in (0..).map(f64::from).zip(rows) {
            let (_, mark) = match finding(row) {
                "better" => keys[0],
                "worse" => keys[2],
                _ => keys[1],
            };
            panel.line(
                row.interval.into_iter().flat_map(|(low, high)| [(low, y), (high, y)]),
                mark.colour,
            );
            let mean = row.mean.unwrap_or_default();
            panel.point(
                (mean, y),
                mark,
                &format!("{}: {} over {} pairs", row.method.label, decimal(mean), row.pairs),
            );
        }
        panel
    };
    let by_setting = errors.chunk_by(|a, b| a.setting.label == b.setting.label);
    let chosen = by_setting
        .filter(|rows| settings.iter().any(|setting| setting.label == rows[0].setting.label));
    let explanation = format!(
        "Each method's errors minus those of {} on the same data, with 95% intervals that are not corrected for \
         multiplicity. Left of the dashed line, the method does better.",
        comparison.baseline.label
    );
    page.illustrate("Paired differences", &explanation, &Figure::of(chosen.map(panel)).keyed(keys));
    page.note_cut(MOST_METHODS, most_rows, "methods");
}
