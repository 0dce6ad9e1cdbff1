//! The evidence for a selection: its path, the screening, and its stability.

use siri_analysis::{Analysis, PathStep};
use siri_core::Action;

use crate::page::Page;
use crate::plot::{
    Axis, BLUE, Figure, GREY, INK, Mark, Panel, Scale, Shape, VERMILION, extremes, place_of,
};
use crate::words::{count, decimal, significant, thousands};

const MOST_STEPS: usize = 60;
const ROWS_A_PANEL: usize = 20;
const MOST_NAMED: usize = 15;
const SELECTED: (&str, Mark) = ("selected", Mark::filled(BLUE, Shape::Circle));
const PASSED_OVER: (&str, Mark) = ("not selected", Mark::open(GREY, Shape::Circle));
const REFERENCE: Mark = Mark::filled(INK, Shape::Bar);

/// From zero, unless a few large values would crowd the rest.
fn evidence_axis(label: &str, values: impl Iterator<Item = f64> + Clone) -> Axis {
    match extremes(values.clone()) {
        Some((low, high)) if low > 0.0 && high > 8.0 * low => {
            Axis::new(format!("{label} (log scale)"), Scale::Log, values)
        }
        _ => Axis::new(label, Scale::Linear, values.chain([0.0])),
    }
}

fn status(analysis: &Analysis, name: &String) -> Mark {
    if analysis.selected.contains(name) { SELECTED.1 } else { PASSED_OVER.1 }
}

pub fn path(page: &mut Page, analysis: &Analysis) {
    let (added, deleted) = (Mark::filled(BLUE, Shape::Up), Mark::filled(VERMILION, Shape::Down));
    let steps: Vec<(usize, &PathStep)> = (1..).zip(&analysis.path).take(MOST_STEPS).collect();
    let (mut stages, mut figure) = (Vec::new(), Figure::default());
    for (_, step) in &steps {
        place_of(&mut stages, &step.stage);
    }
    for stage in stages {
        let steps: Vec<_> = steps.iter().filter(|step| step.1.stage == *stage).collect();
        let values = steps.iter().flat_map(|step| [Some(step.1.statistic), step.1.threshold]);
        let axis = evidence_axis("Statistic", values.flatten());
        for steps in steps.chunks(ROWS_A_PANEL) {
            let names = steps.iter().map(|(number, step)| format!("{number}. {}", step.name));
            let mut panel = Panel::rows(stage, axis.clone(), names);
            for (y, (_, step)) in (0..).map(f64::from).zip(steps) {
                if let Some(threshold) = step.threshold {
                    panel.interval((threshold, y), (step.statistic, y), GREY);
                    panel.point(
                        (threshold, y),
                        REFERENCE,
                        &format!("threshold: {}", significant(threshold)),
                    );
                }
                let mark = if step.action == Action::Add { added } else { deleted };
                panel.point(
                    (step.statistic, y),
                    mark,
                    &format!("{}: {}", step.name, significant(step.statistic)),
                );
            }
            figure.panels.push(panel);
        }
    }
    let (mut explanation, mut keys) = (
        String::from("Each addition and deletion, numbered in order."),
        vec![("added", added), ("deleted", deleted)],
    );
    if steps.iter().any(|step| step.1.threshold.is_some()) {
        explanation +=
            " The further a statistic lies from its threshold, the clearer the decision.";
        keys.push(("threshold", REFERENCE));
    }
    page.illustrate("Selection path", &explanation, &figure.keyed(keys));
    page.note_cut(MOST_STEPS, analysis.path.len(), "steps");
}

pub fn screening(page: &mut Page, analysis: &Analysis) {
    let Some(screening) = analysis.screening.as_ref().filter(|found| !found.ranking.is_empty())
    else {
        return;
    };
    let axis = |count: usize| {
        let values = screening
            .ranking
            .iter()
            .take(count)
            .flat_map(|ranked| [ranked.statistic, ranked.null_quantile]);
        evidence_axis("n·D*", values)
    };
    let (all, named) = (screening.ranking.len(), screening.ranking.len().min(MOST_NAMED));
    let names = screening.ranking[..named].iter().map(|ranked| &ranked.name);
    let mut leaders = Panel::rows(format!("The top {named}"), axis(named), names);
    let ranks =
        (1..=all).filter(|rank| *rank == 1 || all <= 10 || rank % 10 == 0).map(|rank| rank as f64);
    let rank_axis = Axis::new("Rank", Scale::Linear, [1.0, all as f64]).with_ticks(ranks.collect());
    let mut overview = Panel::new(format!("The top {all}"), rank_axis, axis(all));
    let nulls =
        || (0..).map(f64::from).zip(screening.ranking.iter().map(|ranked| ranked.null_quantile));
    leaders.guide(nulls().take(named).map(|(place, null)| (null, place)));
    overview.guide(nulls().map(|(place, null)| (place + 1.0, null)));
    for (place, ranked) in screening.ranking.iter().enumerate() {
        let (mark, about) = (
            status(analysis, &ranked.name),
            format!("{}: {}", ranked.name, significant(ranked.statistic)),
        );
        overview.point((place as f64 + 1.0, ranked.statistic), mark, &about);
        if place < named {
            leaders.point((ranked.statistic, place as f64), mark, &about);
        }
    }
    let explanation = format!(
        "Each predictor alone, ranked by how much its mean and spread differ between slices. The dashed line is \
         where each rank would lie if none of the {} mattered: quantiles of χ² with {} degrees of freedom, a law \
         that assumes normal predictors.",
        thousands(screening.candidates as u64),
        screening.degrees_of_freedom
    );
    let panels = [Some(leaders), (all > named).then_some(overview)].into_iter().flatten();
    page.illustrate("Screening", &explanation, &Figure::of(panels).keyed([SELECTED, PASSED_OVER]));
}

pub fn stability(page: &mut Page, analysis: &Analysis) {
    let Some(stability) = &analysis.stability else { return };
    let others = stability
        .frequencies
        .iter()
        .map(|found| &found.name)
        .filter(|name| !analysis.selected.contains(name));
    let names = analysis.selected.iter().take(2 * ROWS_A_PANEL).chain(others.take(10));
    let mut shares: Vec<_> = names.map(|name| (name, stability.share(name))).collect();
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    let panel = |shares: &[(&String, f64)]| {
        let axis = Axis::new("Share of subsamples", Scale::Linear, [0.0, 1.0])
            .with_ticks(vec![0.0, 1.0, 0.5]);
        let mut panel = Panel::rows("How often selected", axis, shares.iter().map(|share| share.0));
        for (y, &(name, share)) in (0..).map(f64::from).zip(shares) {
            let mark = status(analysis, name);
            panel.line([(0.0, y), (share, y)], mark.colour);
            panel.point((share, y), mark, &format!("{name}: {}", decimal(share)));
        }
        panel
    };
    let mut explanation = format!(
        "The whole selection, tuning included, was repeated on {} of {} each.",
        count(stability.subsamples, "random subsample"),
        count(stability.rows, "row")
    );
    if stability.failed > 0 {
        explanation += &format!(" It failed on {}, which the shares leave out.", stability.failed);
    }
    if shares.is_empty() {
        return page.section("Stability", &(explanation + " No variable was ever selected."));
    }
    explanation += " Beside the selected variables stand up to ten of the commonest others.";
    let figure = Figure::of(shares.chunks(ROWS_A_PANEL).map(panel)).keyed([SELECTED, PASSED_OVER]);
    page.illustrate("Stability", &explanation, &figure);
    page.note_cut(2 * ROWS_A_PANEL, analysis.selected.len(), "selected variables");
}
