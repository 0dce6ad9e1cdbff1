//! The report on a study.

use std::collections::{BTreeSet, HashMap};

use siri_runner::{Metric, Published, Results, Setting, Variant};

use crate::caveats::{extent, failures, processors, shortfalls};
use crate::claims;
use crate::document::Document;
use crate::grid::{ERRORS, Grid, Look, Tally};
use crate::metrics::{measured, test_metric, title};
use crate::plot::place_of;

pub const VERDICT_RULE: &str = "Ours agrees within three joint standard errors of the paper's; beyond them it is better or worse.";
/// The methods whose product is the ranking itself.
const SCREENERS: [&str; 4] = ["dc-sis", "isis", "sis", "sis-star"];

pub fn document(results: &Results) -> Document {
    let study = results.study();
    let (settings, methods): (Vec<_>, Vec<_>) =
        (study.settings.iter().collect(), study.methods.iter().collect());
    let grids = grids(results, &settings, &methods, usize::MAX);
    let tally = Tally::of(grids.iter().flat_map(|grid| &grid.shown));
    let mut closing = shortfalls(results);
    let shown = || grids.iter().flat_map(|grid| &grid.shown);
    let is_of = |name: &str, metric: Metric| metric.family() == family_of(results, name);
    let absent = study.metrics.iter().filter(|name| !shown().any(|row| is_of(name, row.metric)));
    closing.extend(absent.map(|name| format!("No result has the metric {name}.")));
    if tally.total() > 0 {
        closing.extend([VERDICT_RULE.into(), tally.line()]);
    }
    let tables = grids.into_iter().map(|grid| grid.table).chain(claims::table(&results.claims()));
    Document {
        title: format!("Study {}", study.name),
        opening: vec![format!("{} Means, with standard errors in brackets.", extent(results))],
        tables: tables.chain(failures(results)).collect(),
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
