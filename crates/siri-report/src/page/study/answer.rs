//! The top of a study's page: the ranking, and what each varied key does.

use siri_runner::{KeyEffect, Ranking, Results};

use crate::metrics::{heading, printer};
use crate::page::Page;
use crate::plot::{Axis, BLUE, Figure, Mark, Mean, Panel, Scale, axis_of_names};
use crate::ranking;

pub fn section(page: &mut Page, results: &Results, ranking: &Ranking) {
    if ranking.rows.len() > 1 {
        page.section("Ranking", "");
        page.table(&ranking::table(results, ranking, false).untitled());
    }
    if let Some(table) = ranking::keys(results, ranking) {
        page.section(table.title(), "");
        page.table(&table.untitled());
        page.figure(&effects(ranking));
    }
}

fn effects(ranking: &Ranking) -> Figure {
    let means = ranking.keys.iter().flat_map(|effect| &effect.values).map(|value| value.1);
    let up = Axis::new(heading(ranking.metric), Scale::Linear, means);
    let mut notes = Vec::new();
    let panel = |effect: &KeyEffect| {
        let names = Vec::from_iter(effect.values.iter().map(|value| value.0.clone()));
        let numbers: Option<Vec<f64>> = names.iter().map(|name| name.parse().ok()).collect();
        let numbers =
            numbers.filter(|all| effect.key != "scenario" && all.iter().all(|x| x.is_finite()));
        let (across, xs, note) = match &numbers {
            Some(xs) => (Axis::of_parameter(&effect.key, xs), xs.clone(), String::new()),
            None => axis_of_names(&effect.key, &names),
        };
        notes.push(note);
        let title = format!("{}: {:.0}%", effect.key, 100.0 * effect.share);
        let mut panel = Panel::new(title, across, up.clone());
        let mut points = Vec::from_iter(xs.into_iter().zip(&effect.values));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if numbers.is_some() {
            panel.line(points.iter().map(|(x, value)| (*x, value.1)), BLUE);
        }
        for (x, (name, mean)) in points {
            panel.estimate(&effect.key, (x.into(), Mean::from(*mean)), BLUE);
            let about = format!("{name}: {}", printer(ranking.metric, *mean)(*mean));
            panel.point((x, *mean), Mark::nth(0), &about);
        }
        panel
    };
    let figure = Figure::of(ranking.keys.iter().map(panel));
    Figure { note: notes.join(" ").trim().into(), ..figure }
}
