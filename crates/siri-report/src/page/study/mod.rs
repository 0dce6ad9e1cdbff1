//! `report.html`, and the page of a comparison.

mod accuracy;
mod agreement;
mod answer;
mod curves;
mod differences;
pub mod provenance;
mod spread;
pub mod view;

use std::borrow::Cow;

pub use agreement::agreement_svg;
use siri_runner::{Comparison, Metric, Ranking, Results, Setting, SummaryRow};
use view::{MOST_SETTINGS, MOST_VARIABLES, View};

use super::{HTML, Page};
use crate::caveats::{extent, failure_tables, shortfalls, warnings};
use crate::grid::{Grid, Look, Tally};
use crate::paper::{self, PaperTable};
use crate::study::{conclusion, grids, left_out, tabulated};
use crate::words::thousands;

const MOST_COMPARED_CELLS: usize = 500;

/// The settings and methods that a page has room for.
fn head<'a>(results: &'a Results, ranking: Option<&Ranking<'a>>) -> Cow<'a, Results> {
    let (study, (settings, methods)) = (results.study(), tabulated(results, ranking, false));
    if study.settings.len() == settings.len() && study.methods.len() == methods.len() {
        return Cow::Borrowed(results);
    }
    let mut manifest = results.manifest().clone();
    manifest.study.settings = settings.into_iter().cloned().collect();
    manifest.study.methods = methods.into_iter().cloned().collect();
    let mut head = Results::new(manifest.clone());
    for (setting, method) in manifest.study.cells() {
        for (number, record) in results.records(setting, method) {
            head.insert(&setting.label, &method.label, number, record.clone());
        }
    }
    Cow::Owned(head)
}

/// The page of a study, with the paper's tables in place of the usual ones if they are given.
pub fn page(all: &Results, tables: Option<&[PaperTable]>) -> Page {
    let ranking = tables.is_none().then(|| all.rank(None).ok()).flatten();
    let results = if tables.is_some() { Cow::Borrowed(all) } else { head(all, ranking.as_ref()) };
    let study = results.study();
    let (settings, methods) = (Vec::from_iter(&study.settings), Vec::from_iter(&study.methods));
    let (title, grids) = match tables {
        Some(tables) => (paper::title(study), paper::grids(all, tables, HTML)),
        None => {
            (format!("Study {}", study.name), grids(&results, &settings, &methods, MOST_VARIABLES))
        }
    };
    let shown: Vec<&SummaryRow> = grids.iter().flat_map(|grid| &grid.shown).collect();
    let mut page = Page::new(&title);
    conclusion(all, ranking.as_ref()).iter().for_each(|line| page.conclusion(line));
    opening(&mut page, all, Tally::of(shown.iter().copied()));
    left_out(all, settings.len(), methods.len()).iter().for_each(|line| page.warning(line));
    ranking.iter().for_each(|ranking| answer::section(&mut page, all, ranking));
    if let Some(table) = crate::claims::table(&all.claims()) {
        page.section("Claims", "What the study expects, and what these replicates show of it.");
        page.table(&table.untitled());
    }
    // A reproduction opens with its verdicts instead.
    let design = |page: &mut Page| {
        page.section("Design", "");
        page.table(&crate::design::table(all).untitled());
    };
    if tables.is_none() {
        design(&mut page);
    }
    agreement::section(&mut page, &shown);
    // The paper's tables are the point of its reproduction. A study's own may be long.
    if tables.is_some() {
        tabulate(&mut page, &grids);
        design(&mut page);
    }

    // Table 1 is about rankings, so the selections in its settings are not plotted.
    let selects = |setting: &&Setting| {
        shown.iter().any(|row| {
            row.setting.label == setting.label && !matches!(row.metric, Metric::Screened(_))
        })
    };
    let view = View::new(&results, settings.into_iter().filter(selects).collect());
    accuracy::trade_off(&mut page, &view);
    accuracy::power_against_rate(&mut page, &view);
    accuracy::prediction_against_size(&mut page, &view);
    // The best few of a grid lie on no curve.
    if methods.len() == all.study().methods.len() {
        curves::section(&mut page, &view);
    }
    spread::section(&mut page, &view);
    differences::against_baseline(&mut page, &view);
    variables(&mut page, &view);
    accuracy::against_time(&mut page, &view);
    if tables.is_none() {
        tabulate(&mut page, &grids);
    }
    page.section("Failures", "");
    if all.study().methods.iter().all(|method| all.first_tries(method).failed == 0) {
        page.paragraph("No replicate failed.");
    }
    failure_tables(all).for_each(|table| page.table(&table));
    if let Some(table) = warnings(all) {
        page.section("Warnings", "");
        page.table(&table);
    }
    provenance::section(&mut page, &results);
    page
}

fn tabulate(page: &mut Page, grids: &[Grid]) {
    page.section(
        "Tables",
        "Means, with standard errors in brackets. Where the paper's value stands below ours, a word \
         beside ours says how ours compares. Any count of replicates that falls short is shown too.",
    );
    grids.iter().for_each(|grid| page.table(&grid.table));
}

fn opening(page: &mut Page, results: &Results, tally: Tally) {
    page.paragraph(&format!(
        "{} In each replicate, every method saw the same data.",
        extent(results)
    ));
    let failed: usize = results.failures().iter().map(|failure| failure.replicates.len()).sum();
    let mut facts = Vec::new();
    if tally.total() > 0 {
        let agreeing = format!("{} of {}", tally.agrees, tally.total());
        facts.push((agreeing, "cells agree with the paper"));
        facts.push((tally.better.to_string(), "better than the paper"));
        facts.push((tally.worse.to_string(), "worse than the paper"));
    }
    facts.push((thousands(results.study().fits() - results.missing()), "fits run"));
    facts.push((thousands(failed as u64), "fits failed"));
    let tries = results.study().methods.iter().map(|method| results.first_tries(method));
    if let recovered @ 1.. = tries.map(|tries| tries.recovered).sum::<u64>() {
        facts.push((thousands(recovered), "succeeded only on a retry"));
    }
    page.facts(&facts);
    shortfalls(results).iter().for_each(|line| page.warning(line));
}

fn variables(page: &mut Page, view: &View) {
    let first = |setting: &Setting| {
        setting.relevant.iter().take(MOST_VARIABLES).copied().map(Metric::Found).collect()
    };
    let grid =
        Grid::by_setting(view.results, ("", Look::Shaded), &view.settings, &view.variants(), first);
    if !grid.shown.is_empty() {
        page.section("True variables found", "The share of replicates in which each true variable was selected. Darker is more often.");
        page.table(&grid.table);
        let most = view.settings.iter().map(|setting| setting.relevant.len()).max().unwrap_or(0);
        page.note_cut(MOST_VARIABLES, most, "true variables, here and in the tables");
    }
}

/// The page of a comparison: its forest plot and its tables.
pub fn comparison(results: &Results, comparison: &Comparison, all: bool) -> String {
    let document = crate::comparison::document(results, comparison, MOST_COMPARED_CELLS, all);
    let mut page = Page::new(&document.title);
    page.paragraph(&extent(results));
    shortfalls(results).iter().for_each(|line| page.warning(line));
    let settings = Vec::from_iter(results.study().settings.iter().take(MOST_SETTINGS));
    differences::section(&mut page, comparison, &View::new(results, settings));
    page.note_cut(MOST_SETTINGS, results.study().settings.len(), "settings");
    page.section("Tables", crate::comparison::EXPLANATION);
    page.note_cut(
        MOST_COMPARED_CELLS,
        comparison.time_ratios.len(),
        "cells; the other formats have them all",
    );
    document.tables.iter().for_each(|table| page.table(table));
    provenance::section(&mut page, &head(results, None));
    page.finish()
}
