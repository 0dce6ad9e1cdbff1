//! The report on a study.

use siri_runner::{Metric, Published, Results, Setting, Variant};

use crate::caveats::{extent, failures, processors, shortfalls};
use crate::document::Document;
use crate::grid::{ERRORS, Grid, Look, Tally};

pub const VERDICT_RULE: &str = "Ours agrees within three joint standard errors of the paper's; beyond them it is better or worse.";
/// The methods whose product is the ranking itself.
const SCREENERS: [&str; 3] = ["dc-sis", "isis", "sis-star"];

pub fn document(results: &Results) -> Document {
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
    let processor = processors(results, methods);
    grid.table.note(match grid.shown.iter().any(|row| row.published.is_some()) {
        true => format!("The machines differ: ours is one thread of {processor}; the paper does not name its own."),
        false => format!("On one thread of {processor}."),
    });
    grid
}
