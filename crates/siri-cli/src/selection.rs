//! The summary that `siri select` prints.

use siri_analysis::{Analysis, Directions, Loss, Performance, Stability};
use siri_core::{Action, Tuning};
use siri_report::{Style, Table, significant};

use crate::console::count;

/// A long table is cut here; the JSON has all of it.
const MOST_ROWS: usize = 60;
const MOST_DIRECTIONS: usize = 4;
/// Unselected variables are listed from this share of the subsamples.
const NOTABLE_SHARE: f64 = 0.2;

pub fn summary(analysis: &Analysis, style: Style) -> String {
    let tables = [
        Some(overview(analysis)),
        path(analysis),
        pairs(analysis),
        analysis.sir.as_ref().map(directions),
        slices(analysis),
        analysis.stability.as_ref().map(|found| stability(analysis, found)),
    ];
    let rendered: Vec<_> = tables.iter().flatten().map(|table| table.render(style)).collect();
    rendered.join("\n")
}

pub fn heading(response: &str, classes: &[String], n: usize, p: usize) -> String {
    let kind = match classes.len() {
        0 => "numeric".into(),
        classes => format!("{classes} classes"),
    };
    format!("Response {response} ({kind}); {}, {}", count(n, "row"), count(p, "predictor"))
}

pub fn p_value(p: f64) -> String {
    match p {
        ..1e-300 => "<1e-300".into(),
        ..0.001 => format!("{p:.1e}"),
        _ => format!("{p:.3}"),
    }
}

fn add_rows(table: &mut Table, rows: Vec<Vec<String>>) {
    let hidden = rows.len().saturating_sub(MOST_ROWS);
    rows.into_iter().take(MOST_ROWS).for_each(|row| table.row(row));
    if hidden > 0 {
        table.note(format!("--json has {}.", count(hidden, "more row")));
    }
}

fn overview(analysis: &Analysis) -> Table {
    let Analysis { response, classes, n, p, selected, .. } = analysis;
    let mut table = Table::new(heading(response, classes, *n, *p)).left("").left("");
    let method = match analysis.parameters.get("transform").and_then(|value| value.as_str()) {
        None | Some("none") => analysis.method.clone(),
        Some(transform) => format!("{}, on {transform}", analysis.method),
    };
    table.row(["Method", &method]);
    let names = match selected.len() {
        0 => "nothing".into(),
        1..=MOST_ROWS => selected.join(", "),
        all => format!("{} and {} more", selected[..MOST_ROWS].join(", "), all - MOST_ROWS),
    };
    table.row(["Selected", &names]);
    if let Some(text) = analysis.tuning.as_ref().and_then(winner) {
        table.row(["Tuning", &text]);
    }
    if let Some(Performance { loss, train_error, test_error, test_rows, .. }) = analysis.performance
    {
        let show = |error: f64, rows: usize| match loss {
            Loss::WrongClasses => format!("{error} of {rows} rows in the wrong class"),
            _ => format!("{} mean absolute error in {}", significant(error), count(rows, "row")),
        };
        table.row(["Training", &(show(train_error, *n) + " (optimistic: they chose the model)")]);
        if let Some((error, rows)) = test_error.zip(test_rows) {
            table.row(["Test", &show(error, rows)]);
        }
    }
    table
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

fn path(analysis: &Analysis) -> Option<Table> {
    let title = "Steps, in order";
    let mut table = Table::new(title).right("Step").left("Variable").left("Action").left("Stage");
    table = table.right("Statistic").right("Threshold");
    let row = |(number, step): (usize, &siri_analysis::PathStep)| {
        vec![
            number.to_string(),
            step.name.clone(),
            if step.action == Action::Add { "added" } else { "deleted" }.into(),
            step.stage.clone(),
            significant(step.statistic),
            step.threshold.map(significant).unwrap_or_default(),
        ]
    };
    add_rows(&mut table, (1..).zip(&analysis.path).map(row).collect());
    (!analysis.path.is_empty()).then_some(table)
}

fn pairs(analysis: &Analysis) -> Option<Table> {
    let differing: Vec<_> = analysis.pairs.iter().filter(|pair| pair.differs).collect();
    let mut table = Table::new("Pairs whose dependence differs across slices (interactions)");
    if !differing.is_empty() {
        let labels = analysis.slices.iter().map(|slice| slice.label.as_str());
        table = table.left("Pair").right("p-value").group("Correlation in slice", labels);
    }
    let row = |pair: &&siri_analysis::Pair| {
        let correlations =
            pair.correlations.iter().map(|r| r.map_or("–".into(), |r| format!("{r:.2}")));
        [pair.names.join(" and "), p_value(pair.p_value)].into_iter().chain(correlations).collect()
    };
    add_rows(&mut table, differing.iter().map(row).collect());
    table.note(format!(
        "{} of {} at p < {}, by a test of equal correlations. After selection, p-values are \
         descriptive: the same rows chose the variables.",
        if differing.is_empty() { "None".into() } else { differing.len().to_string() },
        count(analysis.pairs.len(), "pair"),
        p_value(0.05 / analysis.pairs.len() as f64)
    ));
    (!analysis.pairs.is_empty()).then_some(table)
}

fn directions(sir: &Directions) -> Table {
    let shown = &sir.directions[..sir.directions.len().min(MOST_DIRECTIONS)];
    let mut table = Table::new("SIR directions, for standardised variables")
        .left("Variable")
        .group("Direction", (1..=shown.len()).map(|number| number.to_string()));
    let row = |(place, name): (usize, &String)| {
        let loadings = shown.iter().map(|direction| format!("{:.2}", direction.loadings[place]));
        [name.clone()].into_iter().chain(loadings).collect()
    };
    add_rows(&mut table, sir.variables.iter().enumerate().map(row).collect());
    let strengths = shown.iter().map(|direction| format!("{:.2}", direction.profile_r_squared));
    table.row(["Profile R²".to_owned()].into_iter().chain(strengths));
    table
}

fn slices(analysis: &Analysis) -> Option<Table> {
    let mut table = match analysis.classes.is_empty() {
        true => Table::new("Slices").left("Slice").right("Rows").group("Response", ["From", "To"]),
        false => Table::new("Slices").left("Class").right("Rows"),
    };
    let ends = || analysis.slices.iter().filter_map(|slice| slice.range).flat_map(|(a, b)| [a, b]);
    let span = ends().fold(f64::MIN, f64::max) - ends().fold(f64::MAX, f64::min);
    // A response far from zero needs more than three digits to tell its slices apart.
    let show = |value: f64| match value.abs() > 10.0 * span {
        true => format!("{value:.*}", (2.0 - span.log10().floor()).clamp(0.0, 17.0) as usize),
        false => significant(value),
    };
    let row = |slice: &siri_analysis::Slice| {
        let range = slice.range.into_iter().flat_map(|(from, to)| [show(from), show(to)]);
        [slice.label.clone(), slice.rows.to_string()].into_iter().chain(range).collect()
    };
    add_rows(&mut table, analysis.slices.iter().map(row).collect());
    (!analysis.slices.is_empty()).then_some(table)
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
