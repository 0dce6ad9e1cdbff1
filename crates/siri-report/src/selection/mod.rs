//! A selection, or a screening, as text.

pub(crate) mod details;
pub(crate) mod errors;
pub(crate) mod findings;
pub(crate) mod sizes;

use siri_analysis::{Analysis, AsColumns, Dataset, Ranked, Screening, Stability};
use siri_core::{Transform, Tuning};

use crate::table::paragraph;
use crate::words::{count, significant};
use crate::{Style, Table};
use findings::{MOST_ROWS, add_rows, p_value};

/// Unselected variables are listed from this share of the subsamples.
const NOTABLE_SHARE: f64 = 0.2;

/// What was selected, on what evidence, and how well it predicts.
pub fn selection(analysis: &Analysis, style: Style) -> String {
    let advice: String =
        analysis.advice.iter().map(|text| paragraph(&findings::sentence(text))).collect();
    let render = |table: Table| table.render(style);
    let parts = [
        Some(render(overview(analysis))),
        findings::table(analysis).map(render),
        sizes::table(analysis).map(render),
        (!advice.is_empty()).then_some(advice),
        errors::table(analysis).map(render),
        analysis.stability.as_ref().map(|found| render(stability(analysis, found))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

/// How the search went, and the selected variables by slice: steps, pairs, directions and slices.
pub fn selection_details(analysis: &Analysis, style: Style) -> String {
    let tables = details::tables(analysis).map(|table| table.render(style));
    tables.collect::<Vec<_>>().join("\n")
}

/// The leading columns of a screening.
pub fn screening_table<X: AsColumns>(dataset: &Dataset<X>, screening: &Screening) -> Table {
    let shape = (dataset.x.as_columns().nrows(), dataset.x.as_columns().ncols());
    let mut title = heading(&dataset.response, &dataset.classes, dataset.events.as_deref(), shape);
    if !screening.given.is_empty() {
        title += &format!("; given {}", screening.given.join(", "));
    }
    let statistic = if dataset.events.is_some() { "Score" } else { "n·D*" };
    let mut table =
        Table::new(title).right("Rank").left("Variable").right(statistic).right("p-value");
    for (rank, ranked) in (1..).zip(&screening.ranking) {
        let statistic = format!("{:.1}", ranked.statistic);
        table.row([format!("{rank}"), ranked.name.clone(), statistic, p_value(ranked.p_value)]);
    }
    let law = match dataset.events {
        Some(_) => "Cox's score test of a trend and a curve, or of the levels. They assume proportional hazards".into(),
        None => format!(
            "χ² with {} degrees of freedom ({} slices). They assume normal predictors and large slices",
            screening.degrees_of_freedom, screening.slices
        ),
    };
    let columns = count(screening.candidates, "column");
    table.note(format!("The p-values are from {law}, and are not adjusted for ranking {columns}."));
    let mut except = |how: &str, holds: fn(&Ranked) -> bool| {
        let names: Vec<_> =
            screening.ranking.iter().filter(|r| holds(r)).map(|r| &r.name[..]).collect();
        if !names.is_empty() {
            table.note(format!("{how}: {}.", names.join(", ")));
        }
    };
    except("Raised to the least that permuting the rows could give", |ranked| ranked.floored);
    except("For the best level, times the number of levels", |ranked| ranked.indicators > 1);
    table
}

fn heading(
    response: &str,
    classes: &[String],
    events: Option<&[bool]>,
    (n, p): (usize, usize),
) -> String {
    let kind = match (classes.len(), events) {
        (_, Some(events)) => format!(
            "a time, with {}",
            count(events.iter().filter(|&&event| event).count(), "event")
        ),
        (0, _) => "numeric".into(),
        (classes, _) => format!("{classes} classes"),
    };
    format!("Response {response} ({kind}); {}, {}", count(n, "row"), count(p, "predictor"))
}

fn overview(analysis: &Analysis) -> Table {
    let Analysis { response, classes, n, p, selected, .. } = analysis;
    let mut table = Table::new(heading(response, classes, analysis.events.as_deref(), (*n, *p)))
        .left("")
        .left("");
    let listed = |names: &[String]| match names.len() {
        0 => "nothing".into(),
        1..=MOST_ROWS => names.join(", "),
        all => format!("{} and {} more", names[..MOST_ROWS].join(", "), all - MOST_ROWS),
    };
    table.row(["Selected", &listed(selected)]);
    if !analysis.interactions.is_empty() {
        let groups: Vec<_> = analysis.interactions.iter().map(|group| group.join(" × ")).collect();
        table.row(["Interactions", &listed(&groups)]);
    }
    if !analysis.given.is_empty() {
        table.row(["Adjusted for", &listed(&analysis.given)]);
    }
    dependence(analysis).into_iter().for_each(|text| table.row(["Rows", &text]));
    let on = if analysis.transform == Transform::NormalScores { ", on normal-scores" } else { "" };
    table.row(["Method".into(), format!("{}{on}", analysis.method)]);
    if let Some(text) = analysis.tuning.as_ref().and_then(winner) {
        table.row(["Tuning", &text]);
    }
    table
}

/// How the rows were said to depend on each other, if they were.
pub(crate) fn dependence(analysis: &Analysis) -> Option<String> {
    match (analysis.groups, analysis.series) {
        (Some(groups), true) => Some(format!("in {}, each a series", count(groups, "group"))),
        (Some(groups), false) => Some(format!("in {}", count(groups, "group"))),
        (None, series) => series.then(|| "a series".into()),
    }
}

fn winner(tuning: &Tuning) -> Option<String> {
    let cell = tuning.cells.get(tuning.winner?)?;
    let setting = |(name, value): (&&str, &f64)| {
        let exact = value.to_string();
        format!("{name} = {}", if exact.len() <= 6 { exact } else { significant(*value) })
    };
    let settings: Vec<_> = tuning.parameters.iter().zip(&cell.values).map(setting).collect();
    Some(format!(
        "{} (best of {} by {})",
        settings.join(", "),
        tuning.cells.len(),
        tuning.criterion
    ))
}

fn stability(analysis: &Analysis, found: &Stability) -> Table {
    let title =
        format!("Stability over {} of {} rows", count(found.subsamples, "subsample"), found.rows);
    let mut table = Table::new(title).left("Variable").right("Subsamples").left("On all rows");
    let others = found.frequencies.iter().filter(|frequency| {
        frequency.share >= NOTABLE_SHARE && !analysis.selected.contains(&frequency.name)
    });
    let selected = analysis.selected.iter().map(|name| (name, found.share(name), "selected"));
    let mut rows: Vec<_> =
        selected.chain(others.map(|other| (&other.name, other.share, ""))).collect();
    rows.sort_by(|a, b| b.1.total_cmp(&a.1));
    let row = |(name, share, mark): (&String, f64, &str)| {
        vec![name.clone(), format!("{:.0}%", 100.0 * share), mark.into()]
    };
    add_rows(&mut table, rows.into_iter().map(row).collect());
    table.note(format!("Other variables were selected in under {}%.", 100.0 * NOTABLE_SHARE));
    if found.failed > 0 {
        table.note(format!(
            "The shares leave out {} on which the method failed.",
            count(found.failed, "subsample")
        ));
    }
    table
}
