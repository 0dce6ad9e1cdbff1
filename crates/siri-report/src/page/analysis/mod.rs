//! The page of a selection on a user's table.

mod effects;
mod search;
mod shapes;
mod survival;
mod tuning;

use siri_analysis::Analysis;

use super::{Page, assignments};
use crate::Table;
use crate::selection::{dependence, errors, findings, sizes};
use crate::words::{count, decimal, thousands};

const MOST_LISTED: usize = 100;

/// A selection as a page in one file: what was selected and on what evidence, and how each
/// variable bears on the response. The plots show the values of single rows.
pub fn analysis_page(analysis: &Analysis) -> String {
    let mut page = Page::new(&format!("Variables selected for {}", analysis.response));
    opening(&mut page, analysis);
    selected(&mut page, analysis);
    sizes::table(analysis).iter().for_each(|table| page.table(table));
    if let Some(table) = errors::table(analysis) {
        page.section("Prediction", "");
        page.table(&table.untitled());
    }
    survival::by_risk(&mut page, analysis);
    effects::each_variable(&mut page, analysis);
    effects::each_interaction(&mut page, analysis);
    search::stability(&mut page, analysis);
    search::path(&mut page, analysis);
    search::screening(&mut page, analysis);
    shapes::by_slice(&mut page, analysis);
    if !analysis.names_effects() {
        shapes::by_signs(&mut page, analysis);
    }
    shapes::directions(&mut page, analysis);
    analysis.tuning.iter().for_each(|grid| tuning::section(&mut page, grid));
    page.section("How this was made", "");
    page.definitions(&[
        ("Data", analysis.source.clone().unwrap_or_default()),
        ("Rows", dependence(analysis).unwrap_or_default()),
        ("Adjusted for", analysis.given.join(", ")),
        ("Method", analysis.method.clone()),
        ("Parameters", assignments(&analysis.parameters)),
        ("Seed", analysis.seed.to_string()),
        ("Program", format!("siri {}", env!("CARGO_PKG_VERSION"))),
    ]);
    analysis
        .notices
        .iter()
        .take(MOST_LISTED)
        .for_each(|notice| page.paragraph(&format!("Note: {notice}")));
    page.note_cut(MOST_LISTED, analysis.notices.len(), "notes");
    page.finish()
}

fn opening(page: &mut Page, analysis: &Analysis) {
    let Analysis { method, n, p, selected, .. } = analysis;
    let source = analysis.source.as_ref().map(|name| format!(" in {name}")).unwrap_or_default();
    page.paragraph(&format!(
        "{method} selected {} of {}{source}.",
        thousands(selected.len() as u64),
        count(*p, "predictor")
    ));
    let whole = |number: &usize| thousands(*number as u64);
    let mut facts =
        vec![(whole(&selected.len()), "selected"), (whole(p), "predictors"), (whole(n), "rows")];
    let events = analysis.events.as_ref().map(|all| all.iter().filter(|&&event| event).count());
    facts.extend(analysis.groups.map(|groups| (whole(&groups), "groups")));
    facts.extend(events.map(|events| (whole(&events), "events")));
    page.facts(&facts);
    analysis
        .warnings
        .iter()
        .take(MOST_LISTED)
        .for_each(|warning| page.warning(&format!("Warning: {warning}")));
    page.note_cut(MOST_LISTED, analysis.warnings.len(), "warnings");
}

fn selected(page: &mut Page, analysis: &Analysis) {
    if analysis.selected.is_empty() {
        page.section("Selected variables", "No variable was selected.");
    } else if analysis.names_effects() {
        page.section(
            "Selected variables",
            "In order of entry, each with its evidence given the others.",
        );
        findings::table(analysis).into_iter().for_each(|table| page.table(&table.untitled()));
    } else {
        listing(page, analysis);
    }
    analysis.advice.iter().for_each(|advice| page.paragraph(&findings::sentence(advice)));
}

/// For a method that does not say how its variables act.
fn listing(page: &mut Page, analysis: &Analysis) {
    let mut explanation = String::from("In order of entry.");
    let mut table = Table::new("").left("Variable");
    if analysis.first_order.is_some() {
        explanation += " A first-order variable shifts its mean between slices of the response. A second-order \
            one changes in any way given the others, such as in its spread, which is how interactions show.";
        table = table.left("Set");
    }
    if analysis.screening.is_some() {
        table = table.right("Marginal rank");
    }
    if analysis.stability.is_some() {
        table = table.right("Share of subsamples");
    }
    for name in analysis.selected.iter().take(MOST_LISTED) {
        let set = analysis
            .first_order
            .as_ref()
            .map(|first| if first.contains(name) { "first order" } else { "second order" });
        let rank = analysis.screening.as_ref().map(|screening| {
            let place = screening.ranking.iter().position(|ranked| ranked.name == *name);
            place.map_or(format!("over {}", screening.ranking.len()), |place| {
                (place + 1).to_string()
            })
        });
        let share = analysis.stability.as_ref().map(|stability| decimal(stability.share(name)));
        table.row([Some(name.clone()), set.map(String::from), rank, share].into_iter().flatten());
    }
    page.section("Selected variables", &explanation);
    page.table(&table);
    page.note_cut(MOST_LISTED, analysis.selected.len(), "selected variables");
}
