//! The report on a study.

use std::collections::{BTreeSet, HashMap};

use siri_math::words::{count, option};
use siri_runner::{Metric, Published, Ranking, Results, Setting, Variant};

use crate::arranged::Arrangement;
use crate::caveats::{extent, failures, processors, shortfalls};
use crate::claims;
use crate::document::Document;
use crate::grid::{ERRORS, Grid, Look, Tally};
use crate::metrics::{measured, test_metric, title};
use crate::plot::place_of;
use crate::{Table, design, ranking};

pub const VERDICT_RULE: &str = "Ours agrees within three joint standard errors of the paper's; beyond them it is better or worse.";
/// The methods whose product is the ranking itself.
const SCREENERS: [&str; 4] = ["dc-sis", "isis", "sis", "sis-star"];

/// A study with more settings than this is summarised, and its tables have the first few.
const MANY_SETTINGS: usize = 48;
const FIRST_SETTINGS: usize = 12;

/// The settings and methods that get tables: all of them, or a large study's first and best.
pub fn tabulated<'a>(
    results: &'a Results,
    ranking: Option<&Ranking<'a>>,
    all: bool,
) -> (Vec<&'a Setting>, Vec<&'a Variant>) {
    let study = results.study();
    let is_run = |setting: &&Setting| study.methods.iter().any(|it| study.planned(setting, it) > 0);
    let mut settings = Vec::from_iter(study.settings.iter().filter(is_run));
    if !all && settings.len() > MANY_SETTINGS {
        settings.truncate(FIRST_SETTINGS);
    }
    let mut methods = Vec::from_iter(&study.methods);
    let shown = ranking::listed(methods.len(), all);
    if shown < methods.len() {
        let rows = ranking.map_or(&[][..], |ranking| &ranking.rows);
        let place =
            |method: &&Variant| rows.iter().position(|row| row.method.label == method.label);
        methods.sort_by_cached_key(|method| place(method).unwrap_or(usize::MAX));
        methods.truncate(shown);
    }
    (settings, methods)
}

/// Says what the tables leave out.
pub fn left_out(results: &Results, settings: usize, methods: usize) -> Option<String> {
    let study = results.study();
    let mut run = Vec::from_iter(study.cells().map(|cell| &cell.0.label));
    run.dedup();
    let part = |which, shown: usize, all: usize, noun| {
        (shown < all).then(|| format!("{which} {shown} of {}", count(all, noun)))
    };
    let parts = [
        part("the first", settings, run.len(), "setting"),
        part("the leading", methods, study.methods.len(), "method"),
    ];
    let parts = parts.into_iter().flatten().reduce(|a, b| format!("{a} and {b}"))?;
    Some(format!(
        "Results by setting are shown for {parts}. CSV has them all, and so does {}.",
        option("all")
    ))
}

/// The study's aim, and which method is best.
pub fn conclusion(results: &Results, ranking: Option<&Ranking>) -> Vec<String> {
    let aim = results.study().aim.iter().map(|aim| format!("Aim: {aim}"));
    aim.chain(ranking.and_then(ranking::verdict)).collect()
}

/// The usual tables by other keys. A layout that names the metric, or is for a program, is one table.
pub fn arranged(results: &Results, arrangement: &Arrangement, is_exact: bool) -> Document {
    let (settings, methods) = tabulated(results, None, true);
    let mut grids = grids(results, &settings, &methods, usize::MAX);
    if arrangement.has_metric() || is_exact {
        let mut whole = Grid::new(
            results,
            Table::new(format!("Results of {}", results.study().name)),
            Look::Full,
        );
        whole.shown.extend(grids.into_iter().flat_map(|grid| grid.shown));
        whole
            .shown
            .retain(|row| row.metric != Metric::Seconds || results.study().lists(row.metric));
        grids = vec![whole.explained("metrics")];
    }
    let table =
        |grid: Grid| arrangement.table(results, &grid.shown, grid.table.emptied(), is_exact);
    Document {
        title: format!("Study {}", results.study().name),
        opening: vec![format!("{} Means, with standard errors in brackets.", extent(results))],
        tables: grids.into_iter().map(table).chain(failures(results)).collect(),
        closing: shortfalls(results),
    }
}

/// The answer, the design, and then the tables.
pub fn document(results: &Results, all: bool) -> Document {
    let (study, ranking) = (results.study(), results.rank(None).ok());
    let (settings, methods) = tabulated(results, ranking.as_ref(), all);
    let mut answer = Vec::new();
    if let Some(ranking) = &ranking {
        answer.extend((ranking.rows.len() > 1).then(|| ranking::table(results, ranking, all)));
        answer.extend(ranking::keys(results, ranking));
    }
    answer.push(design::table(results));
    let grids = grids(results, &settings, &methods, usize::MAX);
    let tally = Tally::of(grids.iter().flat_map(|grid| &grid.shown));
    let mut closing = shortfalls(results);
    closing.extend(left_out(results, settings.len(), methods.len()));
    let shown = || grids.iter().flat_map(|grid| &grid.shown);
    let is_of = |name: &str, metric: Metric| metric.family() == family_of(results, name);
    let absent = study.metrics.iter().filter(|name| !shown().any(|row| is_of(name, row.metric)));
    closing.extend(absent.map(|name| format!("No result has the metric {name}.")));
    if tally.total() > 0 {
        closing.extend([VERDICT_RULE.into(), tally.line()]);
    }
    let mut opening = vec![format!("{} Means, with standard errors in brackets.", extent(results))];
    opening.extend(conclusion(results, ranking.as_ref()));
    answer.extend(grids.into_iter().map(|grid| grid.table).chain(claims::table(&results.claims())));
    Document {
        title: format!("Study {}", study.name),
        opening,
        tables: answer.into_iter().chain(failures(results)).collect(),
        closing,
    }
}

/// The families of metrics to print where the study lists none: the errors of selection, screening
/// where it is the point, and what the setting or the methods add.
fn usual(setting: &Setting, measured: &[Metric], methods: &[&Variant]) -> Vec<&'static str> {
    let has_screener =
        methods.iter().any(|method| method.id.as_deref().is_some_and(|id| SCREENERS.contains(&id)));
    let is_usual = |&metric: &Metric| match metric {
        Metric::FalsePositives | Metric::FalseNegatives | Metric::Exact => setting.has_truth(),
        Metric::Screened(_) => has_screener || !Published::all(setting, metric).is_empty(),
        Metric::AllScreened => has_screener && setting.relevant.is_empty(),
        Metric::Size => !setting.has_truth(),
        Metric::Decoys | Metric::Stability | Metric::Returned(..) => true,
        _ => Some(metric) == test_metric(measured, setting),
    };
    measured.iter().copied().filter(is_usual).map(Metric::family).collect()
}

fn family_of(results: &Results, name: &str) -> &'static str {
    results.metric(name).family()
}

/// A table for each metric that the study lists or has published values of, or else for the usual
/// ones; and then the times.
pub fn grids<'a>(
    results: &'a Results,
    settings: &[&'a Setting],
    methods: &[&'a Variant],
    most_variables: usize,
) -> Vec<Grid<'a>> {
    let (study, mut families) = (results.study(), Vec::new());
    let (listed, published) = (&study.metrics, study.published_metrics());
    listed.iter().for_each(|name| _ = place_of(&mut families, family_of(results, name)));
    let mut printed: HashMap<&str, Vec<Metric>> = HashMap::new();
    for &setting in settings {
        let mut metrics = measured(results, setting);
        let is_plain = listed.is_empty() && published.is_empty();
        let usual = if is_plain { usual(setting, &metrics, methods) } else { Vec::new() };
        let percentiles = methods.iter().flat_map(|method| results.percentiles(setting, method));
        metrics.extend(BTreeSet::from_iter(percentiles));
        metrics.retain(|&metric| {
            usual.contains(&metric.family()) && metric.percent().is_none()
                || study.lists(metric)
                || published.contains(&*metric.to_string())
        });
        metrics.iter().for_each(|metric| _ = place_of(&mut families, metric.family()));
        printed.insert(&setting.label, metrics);
    }
    let of_kind = |setting: &Setting, family: &str, is_percentile: bool| -> Vec<Metric> {
        let all = printed[setting.label.as_str()].iter().copied();
        let is_it = |it: &Metric| it.family() == family && it.percent().is_some() == is_percentile;
        all.filter(is_it).take(most_variables).collect()
    };
    let of = |setting: &Setting, family: &str| of_kind(setting, family, false);
    let grid = |title: &str, name: &str, metrics: &dyn Fn(&Setting) -> Vec<Metric>| {
        Grid::by_setting(results, (title, Look::Full), settings, methods, metrics).explained(name)
    };
    let has_both_errors = ERRORS.iter().all(|it| printed.values().any(|all| all.contains(it)))
        || ERRORS.iter().all(|&metric| study.lists(metric));
    let (mut grids, top) = (Vec::new(), screened_top(settings));
    for &family in &families {
        match settings.iter().find_map(|setting| of(setting, family).pop()) {
            None => {}
            Some(Metric::FalseNegatives) if has_both_errors => {}
            Some(Metric::FalsePositives) if has_both_errors => {
                let both = |setting: &Setting| [of(setting, "fp"), of(setting, "fn")].concat();
                grids.push(grid("False positives (FP) and false negatives (FN)", "fp fn", &both));
            }
            Some(Metric::Returned(name, _)) if study.computes(name) => {
                grids.push(grid(name, family, &|setting| of(setting, family)));
            }
            Some(first) => {
                grids.push(grid(&title(first, &top), family, &|setting| of(setting, family)))
            }
        }
        let percentiles = |setting: &Setting| of_kind(setting, family, true);
        if let Some(first) = settings.iter().find_map(|setting| percentiles(setting).pop()) {
            let name = if first.base() == Metric::MinModelSize { "" } else { family };
            grids.push(grid(&title(first, &top), &format!("{name} percentiles"), &percentiles));
        }
    }
    grids.push(times(results, "Seconds for one fit", settings, methods).explained("seconds"));
    grids.retain(|grid| !grid.shown.is_empty());
    grids
}

/// How far down a ranking counts as screened, as a title says it.
fn screened_top(settings: &[&Setting]) -> String {
    let first = settings.first().and_then(|setting| setting.screen_size);
    match first {
        _ if settings.iter().any(|setting| setting.screen_size != first) => "screen_size".into(),
        Some(size) => size.to_string(),
        None => "n / ln n".into(),
    }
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
    let processor = processors(results, methods);
    grid.table.note(match grid.shown.iter().any(|row| row.published.is_some()) {
        true => format!("The machines differ: ours is one thread of {processor}; the paper does not name its own."),
        false => format!("On one thread of {processor}."),
    });
    grid
}
