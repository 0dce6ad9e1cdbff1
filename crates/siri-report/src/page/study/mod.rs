//! `report.html`, and the page of a comparison.

mod accuracy;
mod agreement;
mod curves;
mod provenance;

use std::borrow::Cow;

pub use agreement::agreement_svg;
use siri_runner::{Comparison, Metric, Results, Setting, SummaryRow, Variant};

use super::{HTML, Page};
use crate::grid::{Grid, Look, Tally};
use crate::paper::{self, PaperTable};
use crate::plot::{Mark, place_of};
use crate::study::{extent, failures, grids, shortfalls};
use crate::words::{count, thousands};

/// A page holds no more than these, so that it stays small enough to open and to send.
const MOST_SETTINGS: usize = 48;
const MOST_METHODS: usize = 24;
const MOST_VARIABLES: usize = 12;
const MOST_COMPARED_CELLS: usize = 500;

/// The settings and methods that are plotted.
struct View<'a> {
    results: &'a Results,
    settings: Vec<&'a Setting>,
    methods: Vec<(&'a Variant, Mark)>,
}

impl<'a> View<'a> {
    fn new(results: &'a Results, settings: Vec<&'a Setting>) -> Self {
        let runs = |method: &&Variant| settings.iter().any(|setting| method.runs_on(setting));
        let methods: Vec<&Variant> = results.study().methods.iter().filter(runs).collect();
        let mut names = Vec::new();
        let families: Vec<usize> =
            methods.iter().map(|method| place_of(&mut names, &method.name)).collect();
        // The variants of one method share a colour, while shapes can still tell them apart.
        let by_family = names.len() > 1 && methods.len() <= Mark::SHAPES;
        let mark = |place: usize| {
            Mark::nth(place).in_colour_of(Mark::nth(if by_family {
                families[place]
            } else {
                place
            }))
        };
        Self { results, settings, methods: methods.into_iter().zip((0..).map(mark)).collect() }
    }

    fn legend(&self) -> impl Iterator<Item = (&'a str, Mark)> {
        self.methods.iter().map(|&(method, mark)| (method.label.as_str(), mark))
    }

    fn variants(&self) -> Vec<&'a Variant> {
        self.methods.iter().map(|method| method.0).collect()
    }

    fn mean(&self, setting: &Setting, method: &Variant, metric: Metric) -> Option<Mean> {
        Mean::of(&self.results.summarize(setting, method, metric))
    }
}

/// A mean with Student's 95% interval, which is a point if there is one replicate.
#[derive(Clone, Copy)]
struct Mean {
    value: f64,
    low: f64,
    high: f64,
}

impl Mean {
    /// No metric is negative, so the interval stops at zero.
    fn of(row: &SummaryRow) -> Option<Self> {
        let quantile =
            || siri_math::distribution::student_upper_quantile(0.025, row.replicates as f64 - 1.0);
        let (value, reach) = (row.mean?, row.se.map_or(0.0, |se| se * quantile()));
        Some(Self { value, low: (value - reach).max(0.0), high: value + reach })
    }
}

/// The first settings and methods of a study that is too large for a page.
fn head(results: &Results) -> Cow<'_, Results> {
    let study = results.study();
    if study.settings.len() <= MOST_SETTINGS && study.methods.len() <= MOST_METHODS {
        return Cow::Borrowed(results);
    }
    let mut manifest = results.manifest().clone();
    manifest.study.settings.truncate(MOST_SETTINGS);
    manifest.study.methods.truncate(MOST_METHODS);
    let mut head = Results::new(manifest.clone());
    for (setting, method) in manifest.study.cells() {
        for (number, record) in results.records(setting, method) {
            head.insert(&setting.label, &method.label, number, record.clone());
        }
    }
    Cow::Owned(head)
}

fn left_out(all: &Results, shown: &Results) -> Option<String> {
    let (all, shown) = (all.study(), shown.study());
    let part = |shown: usize, all: usize, noun| {
        (shown < all).then(|| format!("the first {shown} of {}", count(all, noun)))
    };
    let parts = [
        part(shown.settings.len(), all.settings.len(), "setting"),
        part(shown.methods.len(), all.methods.len(), "method"),
    ];
    let parts = parts.into_iter().flatten().reduce(|a, b| format!("{a} and {b}"))?;
    Some(format!(
        "This page shows and counts verdicts for {parts}. summary.csv and siri report have them all."
    ))
}

/// The page of a study, with the paper's tables in place of the usual ones if they are given.
pub fn report(all: &Results, tables: Option<&[PaperTable]>) -> String {
    let results = if tables.is_some() { Cow::Borrowed(all) } else { head(all) };
    let study = results.study();
    let (settings, methods) = (Vec::from_iter(&study.settings), Vec::from_iter(&study.methods));
    let (title, grids) = match tables {
        Some(tables) => (paper::TITLE.into(), paper::grids(all, tables, HTML)),
        None => {
            (format!("Study {}", study.name), grids(&results, &settings, &methods, MOST_VARIABLES))
        }
    };
    let shown: Vec<&SummaryRow> = grids.iter().flat_map(|grid| &grid.shown).collect();
    let mut page = Page::new(&title);
    opening(&mut page, all, Tally::of(shown.iter().copied()));
    left_out(all, &results).iter().for_each(|line| page.warning(line));
    agreement::section(&mut page, &shown);
    // The paper's tables are the point of its reproduction. A study's own may be long.
    if tables.is_some() {
        tabulate(&mut page, &grids);
    }

    // Table 1 is about rankings, so the selections in its settings are not plotted.
    let selects = |setting: &&Setting| {
        shown.iter().any(|row| {
            row.setting.label == setting.label && !matches!(row.metric, Metric::Screened(_))
        })
    };
    let view = View::new(&results, settings.into_iter().filter(selects).collect());
    accuracy::trade_off(&mut page, &view);
    curves::section(&mut page, &view);
    accuracy::against_baseline(&mut page, &view);
    variables(&mut page, &view);
    accuracy::against_time(&mut page, &view);
    if tables.is_none() {
        tabulate(&mut page, &grids);
    }
    page.section("Failures", "");
    match failures(all) {
        Some(table) => page.table(&table),
        None => page.paragraph("No replicate failed."),
    }
    provenance::section(&mut page, &results);
    page.finish()
}

fn tabulate(page: &mut Page, grids: &[Grid]) {
    page.section(
        "Tables",
        "Means, with standard errors in brackets. Below them stand the paper's value, if it has one, \
         with how ours compares, and any count of replicates that falls short.",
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
pub fn comparison(results: &Results, comparison: &Comparison) -> String {
    let document = crate::comparison::document(results, comparison, MOST_COMPARED_CELLS);
    let mut page = Page::new(&document.title);
    page.paragraph(&extent(results));
    shortfalls(results).iter().for_each(|line| page.warning(line));
    let settings = Vec::from_iter(results.study().settings.iter().take(MOST_SETTINGS));
    accuracy::forest(&mut page, comparison, &settings);
    page.note_cut(MOST_SETTINGS, results.study().settings.len(), "settings");
    page.section("Tables", crate::comparison::EXPLANATION);
    page.note_cut(
        MOST_COMPARED_CELLS,
        comparison.time_ratios.len(),
        "cells; the other formats have them all",
    );
    document.tables.iter().for_each(|table| page.table(table));
    provenance::section(&mut page, &head(results));
    page.finish()
}
