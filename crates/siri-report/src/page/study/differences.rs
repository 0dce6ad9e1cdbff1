//! Each method less a baseline, with a panel for each setting.

use siri_runner::{Comparison, Difference, Metric, Setting, Variant};

use super::view::{MOST_METHODS, View, design_row, is_comparable};
use crate::comparison::finding;
use crate::grid::setting_title;
use crate::metrics::{heading, printer};
use crate::page::Page;
use crate::plot::{Axis, Figure, GREEN, GREY, Mark, Mean, Panel, Scale, Shape, VERMILION};

const KEYS: [(&str, Mark); 3] = [
    ("better", Mark::filled(GREEN, Shape::Up)),
    ("not shown to be better or worse", Mark::open(GREY, Shape::Circle)),
    ("worse", Mark::filled(VERMILION, Shape::Down)),
];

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
        section(page, &comparison, view);
    }
}

fn panel(setting: &Setting, metric: Metric, rows: &[(&Difference, Mean)], held: &[Mean]) -> Panel {
    let ends = held.iter().flat_map(|mean| [mean.low, mean.high]).chain([0.0]);
    let axis = Axis::new(format!("Difference in {}", heading(metric)), Scale::Linear, ends);
    let labels = rows.iter().map(|(row, _)| &row.method.label);
    let row = design_row(&setting.scenario, &setting.varied);
    let mut panel = Panel::rows(setting_title(setting), axis, labels).in_row(&row);
    panel.upright_guide(0.0);
    for (y, &(row, mean)) in (0..).map(f64::from).zip(rows) {
        let (_, mark) = KEYS.into_iter().find(|key| key.0 == finding(row)).unwrap_or(KEYS[1]);
        let (label, shown) = (&row.method.label, printer(metric, mean.value)(mean.value));
        panel.estimate(label, (mean, y.into()), mark.colour);
        panel.point((mean.value, y), mark, &format!("{label}: {shown} over {} pairs", row.pairs));
    }
    panel
}

pub fn section(page: &mut Page, comparison: &Comparison, view: &View) {
    let (mut settings, mut most_rows) = (Vec::new(), 0);
    for all in comparison.differences.chunk_by(|a, b| a.setting.label == b.setting.label) {
        let setting = all[0].setting;
        let Some(metric) = view.headline(setting) else { continue };
        let mut rows = Vec::new();
        for row in all.iter().filter(|row| row.metric == metric) {
            let Some(value) = row.mean else { continue };
            let (low, high) = row.interval.unwrap_or((value, value));
            rows.push((row, Mean { value, low, high }));
        }
        most_rows = most_rows.max(rows.len());
        rows.truncate(MOST_METHODS);
        settings.extend((!rows.is_empty()).then_some((setting, metric, rows)));
    }
    let panels = settings.iter().map(|(setting, metric, rows)| {
        let sharing = settings.iter().filter(|other| {
            other.1 == *metric && (is_comparable(*metric) || other.0.label == setting.label)
        });
        let held = Vec::from_iter(sharing.flat_map(|other| &other.2).map(|row| row.1));
        panel(setting, *metric, rows, &held)
    });
    let explanation = format!(
        "Each method minus {} on the same data, with 95% intervals that are not corrected for multiplicity.",
        comparison.baseline.label
    );
    let note = view.refit_note(|setting| view.headline(setting));
    page.illustrate(
        "Paired differences",
        &explanation,
        &Figure { note, ..Figure::of(panels).keyed(KEYS) },
    );
    page.note_cut(MOST_METHODS, most_rows, "methods");
}
