//! How far each selected variable moves the prediction, and how much it matters.

use siri_analysis::{Analysis, LevelSize, Size};
use siri_core::Effect;

use super::findings::add_rows;
use crate::Table;
use crate::words::{ABSENT, decimal, significant};

/// None if the method does not predict, or selects nothing.
pub fn table(analysis: &Analysis) -> Option<Table> {
    let sizes = Some(&analysis.sizes).filter(|sizes| !sizes.is_empty())?;
    if sizes.iter().all(|size| size.change.is_none() && size.levels.is_empty()) {
        let mut table = Table::new("How much each matters").left("Variable").right("Importance");
        add_rows(
            &mut table,
            sizes
                .iter()
                .map(|size| vec![size.variable.clone(), decimal(size.importance)])
                .collect(),
        );
        table.note(IMPORTANCE);
        return Some(table);
    }
    let table = Table::new(format!("Sizes, in {}", analysis.size_units()))
        .left("Variable")
        .right("From")
        .right("To");
    let mut table = table.right("Change").right("95% interval").right("Importance");
    let mut rows = Vec::from_iter(sizes.iter().flat_map(|size| rows(analysis, size)));
    let has_remarks = sizes.iter().any(|size| !beyond_change(analysis, size).is_empty());
    match has_remarks {
        true => table = table.left(""),
        false => rows.iter_mut().for_each(|row| row.truncate(6)),
    }
    add_rows(&mut table, rows);
    table.note(format!(
        "The change is the mean one between the quartiles, or the levels. Its interval does not \
         allow for the selection. {IMPORTANCE}"
    ));
    if has_remarks || !analysis.names_effects() {
        table.note("A curve, an interaction or a spread can matter although its change is near 0.");
    }
    Some(table)
}

const IMPORTANCE: &str =
    "Importance is the share of the explained loss that permuting the variable removes.";

/// One row for a number, or one for each level of a category.
fn rows(analysis: &Analysis, size: &Size) -> Vec<Vec<String>> {
    let number = |value: Option<f64>| value.map_or(ABSENT.into(), significant);
    let cells = |[from, to]: [String; 2], change: Option<f64>, interval: Option<(f64, f64)>| {
        let interval = interval
            .map(|(lower, upper)| format!("{} to {}", significant(lower), significant(upper)));
        let sign = if change.is_some_and(|change| change > 0.0) { "+" } else { "" };
        let (change, interval) =
            (format!("{sign}{}", number(change)), interval.unwrap_or(ABSENT.into()));
        vec![String::new(), from, to, change, interval, String::new(), String::new()]
    };
    let of_level = |one: &LevelSize| {
        cells([one.against.clone(), one.level.clone()], Some(one.change), one.lower.zip(one.upper))
    };
    let mut rows: Vec<_> = size.levels.iter().map(of_level).collect();
    if rows.is_empty() {
        rows.push(cells([size.from, size.to].map(number), size.change, size.lower.zip(size.upper)));
    }
    rows[0][0].clone_from(&size.variable);
    rows[0][5] = decimal(size.importance);
    rows[0][6] = beyond_change(analysis, size);
    rows
}

/// The ways in which a variable acts that its change does not show.
fn beyond_change(analysis: &Analysis, size: &Size) -> String {
    let finding = analysis.evidence.iter().find(|finding| finding.variable == size.variable);
    let words =
        finding.into_iter().flat_map(|finding| &finding.effects).filter_map(
            |effect| match effect {
                Effect::Curve => Some("curve"),
                Effect::Interaction => Some("interaction"),
                Effect::Spread => Some("spread"),
                _ => None,
            },
        );
    words.collect::<Vec<_>>().join(", ")
}
