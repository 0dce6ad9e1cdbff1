//! How the search went, and the selected variables by slice.

use siri_analysis::{Analysis, Directions};
use siri_core::Action;

use super::findings::{add_rows, p_value};
use crate::Table;
use crate::words::{ABSENT, count, significant};

const MOST_DIRECTIONS: usize = 4;

pub fn tables(analysis: &Analysis) -> impl Iterator<Item = Table> {
    let sir = analysis.sir.as_ref().map(directions);
    [path(analysis), pairs(analysis), sir, slices(analysis)].into_iter().flatten()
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
    let mut table = Table::new("Pairs whose correlation differs across slices");
    if !differing.is_empty() {
        let labels = analysis.slices.iter().map(|slice| slice.label.as_str());
        table = table.left("Pair").right("p-value").group("Correlation in slice", labels);
    }
    let row = |pair: &&siri_analysis::Pair| {
        let correlations =
            pair.correlations.iter().map(|r| r.map_or(ABSENT.into(), |r| format!("{r:.2}")));
        [pair.names.join(" and "), p_value(pair.p_value)].into_iter().chain(correlations).collect()
    };
    add_rows(&mut table, differing.iter().map(row).collect());
    table.note(format!(
        "{} of {} at p < {}, by a test of equal correlations. After selection, p-values are \
         descriptive: the same rows chose the variables. Effects that only add up can make \
         correlations differ too.",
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

pub fn slices(analysis: &Analysis) -> Option<Table> {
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
