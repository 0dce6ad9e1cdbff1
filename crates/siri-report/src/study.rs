//! The report on a study.

use siri_runner::{Metric, Published, Results, Setting, SummaryRow, Variant, write_csv};

use crate::document::Document;
use crate::grid::{ERRORS, Grid, Look, Tally};
use crate::words::{count, shorten, thousands};
use crate::{Format, Style, Table, json, page, paper};

pub const VERDICT_RULE: &str = "Ours agrees within three joint standard errors of the paper's; beyond them it is better or worse.";
/// The methods whose product is the ranking itself.
const SCREENERS: [&str; 3] = ["dc-sis", "isis", "sis-star"];
const FAILURES_LISTED: usize = 50;

/// A study's tables: methods down, settings across. CSV is `summary.csv`, and HTML is
/// `report.html`. The study that reproduces the paper is laid out as the paper's tables.
pub fn study(results: &Results, style: Style) -> String {
    match style.format {
        Format::Csv => csv(&results.summary()),
        Format::Json => json::study(results, &results.summary(), &results.timing()),
        format => match (paper::covered(results), format) {
            (tables, Format::Html) => page::study::report(results, tables.as_deref()),
            (Some(tables), _) => paper::document(results, &tables, style).render(style),
            (None, _) => document(results).render(style),
        },
    }
}

pub fn csv(rows: &[SummaryRow]) -> String {
    let mut bytes = Vec::new();
    write_csv(rows, &mut bytes).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&bytes).into_owned()
}

fn document(results: &Results) -> Document {
    let study = results.study();
    let (settings, methods): (Vec<_>, Vec<_>) =
        (study.settings.iter().collect(), study.methods.iter().collect());
    let grids = grids(results, &settings, &methods, usize::MAX);
    let tally = Tally::of(grids.iter().flat_map(|grid| &grid.shown));
    let mut closing = shortfalls(results);
    if tally.total() > 0 {
        closing.extend([VERDICT_RULE.into(), tally.line()]);
    }
    Document {
        title: format!("Study {}", study.name),
        opening: vec![format!("{} Means, with standard errors in brackets.", extent(results))],
        tables: grids.into_iter().map(|grid| grid.table).chain(failures(results)).collect(),
        closing,
    }
}

/// How large the study is.
pub fn extent(results: &Results) -> String {
    let study = results.study();
    let (settings, methods) =
        (count(study.settings.len(), "setting"), count(study.methods.len(), "method"));
    format!("{settings}, {methods}, {}, seed {}.", count(study.replicates, "replicate"), study.seed)
}

/// Errors, exact recovery, screening where it is the point, and times.
pub fn grids<'a>(
    results: &'a Results,
    settings: &[&'a Setting],
    methods: &[&'a Variant],
    most_variables: usize,
) -> Vec<Grid<'a>> {
    let grid = |title, metrics: &dyn Fn(&Setting) -> Vec<Metric>| {
        Grid::by_setting(results, (title, Look::Full), settings, methods, metrics)
    };
    let has_screener =
        methods.iter().any(|method| method.id.as_deref().is_some_and(|id| SCREENERS.contains(&id)));
    let screened = |setting: &Setting| {
        let metrics: Vec<_> =
            setting.relevant.iter().take(most_variables).copied().map(Metric::Screened).collect();
        let printed = |&metric: &Metric| !Published::all(setting, metric).is_empty();
        if has_screener || metrics.iter().any(printed) { metrics } else { Vec::new() }
    };
    let mut grids = vec![
        grid("False positives (FP) and false negatives (FN)", &|_| ERRORS.into()),
        grid("Share of replicates with exactly the true variables", &|_| vec![Metric::Exact]),
        grid(
            "Share of replicates with a true variable in the top n / ln n of the ranking",
            &screened,
        ),
        times(results, "Seconds for one fit", settings, methods),
    ];
    grids.retain(|grid| !grid.shown.is_empty());
    grids
}

pub fn times<'a>(
    results: &'a Results,
    title: &str,
    settings: &[&'a Setting],
    methods: &[&'a Variant],
) -> Grid<'a> {
    let mut grid = Grid::by_setting(results, (title, Look::Full), settings, methods, |_| {
        vec![Metric::Seconds]
    });
    let processor = &results.manifest().machine.processor;
    grid.table.note(match grid.shown.iter().any(|row| row.published.is_some()) {
        true => format!("The machines differ: ours is one thread of {processor}; the paper does not name its own."),
        false => format!("On one thread of {processor}."),
    });
    grid
}

/// The cells with failed replicates, if there are any.
pub fn failures(results: &Results) -> Option<Table> {
    let failures = results.failures();
    let mut table =
        Table::new("Failed replicates, which the means leave out").left("Setting").left("Method");
    table = table.repeat_columns().right("Failed").left("Replicates").left("First message");
    for failure in failures.iter().take(FAILURES_LISTED) {
        let mut numbers: Vec<String> =
            failure.replicates.iter().take(4).map(u64::to_string).collect();
        if failure.replicates.len() > numbers.len() {
            numbers.push("…".into());
        }
        table.row([
            failure.setting.label.clone(),
            failure.method.label.clone(),
            thousands(failure.replicates.len() as u64),
            numbers.join(", "),
            shorten(failure.message, 300),
        ]);
    }
    if failures.len() > FAILURES_LISTED {
        let more = count(failures.len() - FAILURES_LISTED, "more cell");
        table.note(format!("Not listed: {more}. The JSON report has them all."));
    }
    (!failures.is_empty()).then_some(table)
}

/// What the reader must know before trusting the means.
pub fn shortfalls(results: &Results) -> Vec<String> {
    let mut lines = Vec::new();
    if let missing @ 1.. = results.missing() {
        let fits = count(results.study().fits(), "fit");
        lines.push(format!("Incomplete: no result yet for {} of {fits}.", thousands(missing)));
    }
    if let damaged @ 1.. = results.damaged_lines().len() {
        lines.push(format!("Could not read {} of replicates.jsonl.", count(damaged, "line")));
    }
    lines
}
