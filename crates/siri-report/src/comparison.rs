//! The report on paired differences from a baseline.

use siri_runner::{Comparison, Difference, Direction, Metric, Results, Study, TimeRatio};

use crate::caveats::{extent, failures, shortfalls};
use crate::document::Document;
use crate::grid::setting_title;
use crate::metrics::{OVERLAP_NOTE, REFIT_MARK, REFIT_NOTE, heading, printer};
use crate::words::{ABSENT, count, shorten, significant, thousands};
use crate::{Table, ranking};

pub const EXPLANATION: &str = "A pair is a replicate on which both methods succeeded. A win is a pair in which the method beat the \
    baseline; for size, the smaller wins. A finding is given where the interval leaves out zero, with no \
    correction for multiplicity. A time ratio above 1 means that the method is the slower. \
    A single variable has a row only where some pair differs.";

/// Each cell's differences with its time ratio.
pub fn cells<'a>(
    comparison: &'a Comparison,
) -> impl Iterator<Item = (&'a [Difference<'a>], &'a TimeRatio<'a>)> {
    let same_cell = |a: &Difference, b: &Difference| {
        a.setting.label == b.setting.label && a.method.label == b.method.label
    };
    comparison.differences.chunk_by(same_cell).zip(&comparison.time_ratios)
}

/// "better" or "worse" where the interval leaves out zero. A size, or a returned number with no
/// direction, is only larger or smaller.
pub fn finding(difference: &Difference) -> &'static str {
    // Equal differences give an interval of no width, but a sign test needs six of them.
    const FEWEST_EQUAL: usize = 6;
    match difference.interval {
        Some((low, high)) if low == high && difference.pairs < FEWEST_EQUAL => "",
        Some((low, high)) if low > 0.0 || high < 0.0 => {
            match (difference.metric.direction(), low > 0.0) {
                (Direction::Neither, true) => "larger",
                (Direction::Neither, false) => "smaller",
                (Direction::Higher, true) | (Direction::Lower, false) => "better",
                _ => "worse",
            }
        }
        _ => "",
    }
}

/// The study's own list if it has one, and otherwise all but the metrics that never differ among
/// those that few read.
fn is_worth_a_row(study: &Study, difference: &Difference) -> bool {
    use Metric::*;
    let (metric, differs) = (difference.metric, difference.ties < difference.pairs);
    match metric {
        _ if !study.metrics.is_empty() && !study.lists(metric) => false,
        Found(_) | Screened(_) => differs,
        AllScreened | MinModelSize | Covered | FalseSignals | Candidates => {
            differs || study.lists(metric)
        }
        _ => true,
    }
}

fn row(difference: &Difference) -> [String; 7] {
    let reach = difference.interval.map(|(low, high)| low.abs().max(high.abs()));
    let decimal = printer(difference.metric, reach.or(difference.mean).unwrap_or_default());
    let interval = |(low, high)| format!("{} to {}", decimal(low), decimal(high));
    [
        heading(difference.metric) + if difference.refit { REFIT_MARK } else { "" },
        difference.mean.map_or(ABSENT.into(), decimal),
        difference.interval.map_or(ABSENT.into(), interval),
        thousands(difference.wins as u64),
        thousands(difference.ties as u64),
        thousands(difference.losses as u64),
        finding(difference).into(),
    ]
}

/// The differences over all settings. Then, unless the study is summarised, one table a method,
/// with a section for each setting among the first `most_cells`.
pub fn document(
    results: &Results,
    comparison: &Comparison,
    most_cells: usize,
    all: bool,
) -> Document {
    let baseline = &comparison.baseline.label;
    let overall = results.overall(comparison.baseline).filter(|_| comparison.time_ratios.len() > 1);
    let mut tables = Vec::from_iter(overall.iter().map(|it| ranking::overall(it, baseline, all)));
    let is_summary =
        overall.is_some_and(|it| ranking::listed(it.differences.len(), all) < it.differences.len());
    for (number, method) in (1..).zip(&results.study().methods).filter(|_| !is_summary) {
        let mut table = Table::new(format!("{} minus {baseline}", method.label)).left("Metric");
        table = ["Difference", "95% interval", "Wins", "Ties", "Losses"]
            .into_iter()
            .fold(table, Table::right)
            .left("Finding");
        let own =
            cells(comparison).take(most_cells).filter(|cell| cell.1.method.label == method.label);
        let mut own = own.peekable();
        if own.peek().is_none() {
            continue;
        }
        let (mut has_refit, mut has_overlap) = (false, false);
        for (differences, time) in own {
            let ratio = time.ratio.map_or(ABSENT.into(), significant);
            let (setting, pairs) =
                (setting_title(time.setting), count(differences[0].pairs, "pair"));
            table.section(format!("{setting}: {pairs}, time ratio {ratio}"));
            has_overlap |= time.setting.is_resampled();
            for difference in differences.iter().filter(|one| is_worth_a_row(results.study(), one))
            {
                has_refit |= difference.refit;
                table.row(row(difference));
            }
        }
        if has_refit {
            table.note(REFIT_NOTE);
        }
        table.label(&format!("{} difference {number}", shorten(&results.study().name, 30)));
        table.caption(
            "Mean differences over the pairs, which are the replicates on which both methods \
             succeeded, with Student's 95% intervals.",
        );
        if has_overlap {
            table.caption(OVERLAP_NOTE);
        }
        tables.push(table);
    }
    tables.extend(failures(results));
    let mut closing = shortfalls(results);
    closing.extend((!is_summary).then(|| EXPLANATION.into()));
    Document {
        title: format!("Study {}: paired differences from {baseline}", results.study().name),
        opening: vec![extent(results)],
        tables,
        closing,
    }
}
