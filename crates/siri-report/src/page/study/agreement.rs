//! Our means against the published ones.

use siri_runner::{Metric, Results, SummaryRow, Verdict};

use super::view::mean;
use crate::grid::Tally;
use crate::metrics::{heading, printer};
use crate::page::Page;
use crate::plot::{
    Axis, BLUE, Figure, GREEN, GREY, Mark, Mean, Panel, Scale, Shape, VERMILION, place_of,
};
use crate::study::VERDICT_RULE;

const NORMAL_QUANTILE: f64 = 1.96;

/// The plot of our means against the paper's, with 95% intervals, as an SVG file on its own white
/// ground. There is none if the paper has no value for any result.
pub fn agreement_svg(results: &Results) -> Option<String> {
    let summary = results.summary();
    let figure = figure(&Vec::from_iter(&summary));
    (!figure.panels.is_empty())
        .then(|| figure.svg(&format!("Ours against {}", results.study().paper())))
}

fn mark(verdict: Option<Verdict>) -> Mark {
    match verdict {
        Some(Verdict::Agrees) => Mark::filled(BLUE, Shape::Circle),
        Some(Verdict::Better) => Mark::filled(GREEN, Shape::Up),
        Some(Verdict::Worse) => Mark::filled(VERMILION, Shape::Down),
        None => Mark::open(GREY, Shape::Circle),
    }
}

fn panel(title: &str, scale: Scale, rows: &[&SummaryRow]) -> Option<Panel> {
    let mut points = Vec::new();
    for row in rows {
        if let Some((published, ours)) = row.published.zip(mean(row)) {
            let (value, reach) = (published.value, NORMAL_QUANTILE * published.se.unwrap_or(0.0));
            let floor = if scale == Scale::Root || row.metric.is_share() { 0.0 } else { f64::MIN };
            let ceiling = if row.metric.is_share() { 1.0 } else { f64::MAX };
            let theirs =
                Mean { value, low: (value - reach).max(floor), high: (value + reach).min(ceiling) };
            points.push((row, theirs, ours));
        }
    }
    let ends = || points.iter().flat_map(|(_, a, b)| [a.low, a.high, b.low, b.high]);
    let is_counted = rows.iter().all(|row| row.metric.base().is_count());
    let top = ends().reduce(f64::max)?.max(if is_counted { 1.0 } else { f64::MIN_POSITIVE });
    let bottom = ends().fold(0.0, f64::min);
    let axis = |whose: &str| match scale {
        Scale::Root => Axis::new(format!("{whose} (square-root scale)"), scale, [top]),
        _ => Axis::new(whose, scale, [bottom, top]),
    };
    let mut panel = Panel::new(title, axis("Published"), axis("Ours"));
    panel.guide([(bottom, bottom), (top, top)]);
    // The few that disagree go on top.
    points.sort_by_key(|point| point.0.verdict != Some(Verdict::Agrees));
    for (row, theirs, ours) in points {
        let (mark, (x, y)) = (mark(row.verdict), (theirs.value, ours.value));
        let cell = format!("{}, {}, {}", row.method.label, row.setting.label, heading(row.metric));
        let print = printer(row.metric, x);
        panel.estimate(&cell, (theirs, ours), mark.colour);
        panel.point((x, y), mark, &format!("{cell}: ours {}, published {}", print(y), print(x)));
    }
    Some(panel)
}

/// One panel for each family of metrics. Counts are skewed, so they get a square-root scale.
fn figure(rows: &[&SummaryRow]) -> Figure {
    let mut published = rows.to_vec();
    published.retain(|row| row.published.is_some() && row.metric.base() != Metric::Seconds);
    let (mut families, mut bases) =
        (Vec::new(), Vec::from_iter(published.iter().map(|row| row.metric.base())));
    bases.sort_unstable();
    bases.iter().for_each(|base| _ = place_of(&mut families, base.family()));
    let panels = families.into_iter().filter_map(|family| {
        let own =
            Vec::from_iter(published.iter().copied().filter(|row| row.metric.family() == family));
        let base = own.first()?.metric.base();
        let title = match base {
            Metric::FalsePositives => "False positives".into(),
            Metric::FalseNegatives => "False negatives".into(),
            Metric::Screened(_) => "Share kept by screening".into(),
            _ if base.variable().is_some() => family.into(),
            _ => heading(base),
        };
        let is_skewed = base.is_count() && !base.is_share();
        panel(&title, if is_skewed { Scale::Root } else { Scale::Linear }, &own)
    });
    let tally = Tally::of(rows.iter().copied());
    let keys = [
        ("agrees", tally.agrees, Some(Verdict::Agrees)),
        ("ours is better", tally.better, Some(Verdict::Better)),
        ("ours is worse", tally.worse, Some(Verdict::Worse)),
        ("too few replicates", tally.unjudged, None),
    ];
    let keys = keys.into_iter().filter(|key| key.1 > 0 || key.2.is_some());
    Figure::of(panels)
        .keyed(keys.map(|(name, count, verdict)| (format!("{name} ({count})"), mark(verdict))))
}

pub fn section(page: &mut Page, rows: &[&SummaryRow]) {
    let explanation = format!(
        "One point for each published cell, with 95% intervals for both means. {VERDICT_RULE}"
    );
    page.illustrate("Ours against published", &explanation, &figure(rows));
}
