//! Our means against the published ones.

use siri_runner::{Metric, Results, SummaryRow, Verdict};

use super::view::mean;
use crate::grid::Tally;
use crate::metrics::heading;
use crate::page::Page;
use crate::plot::{Axis, BLUE, Figure, GREEN, GREY, Mark, Mean, Panel, Scale, Shape, VERMILION};
use crate::study::VERDICT_RULE;
use crate::words::decimal;

const NORMAL_QUANTILE: f64 = 1.96;

/// The plot of our means against the paper's, with 95% intervals, as an SVG file on its own white
/// ground. There is none if the paper has no value for any result.
pub fn agreement_svg(results: &Results) -> Option<String> {
    let summary = results.summary();
    let figure = figure(&Vec::from_iter(&summary));
    (!figure.panels.is_empty()).then(|| figure.svg("Ours against Jiang and Liu (2014)"))
}

fn mark(verdict: Option<Verdict>) -> Mark {
    match verdict {
        Some(Verdict::Agrees) => Mark::filled(BLUE, Shape::Circle),
        Some(Verdict::Better) => Mark::filled(GREEN, Shape::Up),
        Some(Verdict::Worse) => Mark::filled(VERMILION, Shape::Down),
        None => Mark::open(GREY, Shape::Circle),
    }
}

fn panel(
    title: &str,
    scale: Scale,
    rows: &[&SummaryRow],
    wanted: fn(Metric) -> bool,
) -> Option<Panel> {
    let ceiling = if scale == Scale::Linear { 1.0 } else { f64::INFINITY };
    let capped = |mean: Mean| Mean { high: mean.high.min(ceiling), ..mean };
    let mut points = Vec::new();
    for row in rows.iter().filter(|row| wanted(row.metric)) {
        if let Some((published, ours)) = row.published.zip(mean(row)) {
            let (value, reach) = (published.value, NORMAL_QUANTILE * published.se.unwrap_or(0.0));
            let theirs = Mean { value, low: (value - reach).max(0.0), high: value + reach };
            points.push((row, capped(theirs), capped(ours)));
        }
    }
    let top = points.iter().map(|point| point.1.high.max(point.2.high)).reduce(f64::max)?.max(1.0);
    let axis = |whose: &str| match scale {
        Scale::Root => Axis::new(format!("{whose} (square-root scale)"), scale, [top]),
        _ => Axis::new(whose, scale, [0.0, top]),
    };
    let mut panel = Panel::new(title, axis("Published"), axis("Ours"));
    panel.guide([(0.0, 0.0), (top, top)]);
    // The few that disagree go on top.
    points.sort_by_key(|point| point.0.verdict != Some(Verdict::Agrees));
    for (row, theirs, ours) in points {
        let (mark, (x, y)) = (mark(row.verdict), (theirs.value, ours.value));
        let cell = format!("{}, {}, {}", row.method.label, row.setting.label, heading(row.metric));
        panel.estimate(&cell, (theirs, ours), mark.colour);
        panel.point(
            (x, y),
            mark,
            &format!("{cell}: ours {}, published {}", decimal(y), decimal(x)),
        );
    }
    Some(panel)
}

fn figure(rows: &[&SummaryRow]) -> Figure {
    let panels = [
        panel("False positives", Scale::Root, rows, |metric| metric == Metric::FalsePositives),
        panel("False negatives", Scale::Root, rows, |metric| metric == Metric::FalseNegatives),
        panel("Share kept by screening", Scale::Linear, rows, |metric| {
            matches!(metric, Metric::Screened(_))
        }),
    ];
    let tally = Tally::of(rows.iter().copied());
    let keys = [
        ("agrees", tally.agrees, Some(Verdict::Agrees)),
        ("ours is better", tally.better, Some(Verdict::Better)),
        ("ours is worse", tally.worse, Some(Verdict::Worse)),
        ("too few replicates", tally.unjudged, None),
    ];
    let keys = keys.into_iter().filter(|key| key.1 > 0 || key.2.is_some());
    Figure::of(panels.into_iter().flatten())
        .keyed(keys.map(|(name, count, verdict)| (format!("{name} ({count})"), mark(verdict))))
}

pub fn section(page: &mut Page, rows: &[&SummaryRow]) {
    let explanation = format!(
        "One point for each published cell, with 95% intervals for both means. {VERDICT_RULE}"
    );
    page.illustrate("Ours against published", &explanation, &figure(rows));
}
