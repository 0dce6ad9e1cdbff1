//! What stands behind the means: the study's size, and what failed, warned or is missing.

use std::collections::BTreeSet;

use siri_runner::{Results, Setting, Variant, WarningCount};

use crate::Table;
use crate::metrics::OVERLAP_NOTE;
use crate::words::{count, shorten, thousands};

/// A study with more methods than this is summarised.
pub const MANY_METHODS: usize = 24;

const FAILURES_LISTED: usize = 50;
const WARNINGS_LISTED: usize = 30;
const LONGEST_MESSAGE: usize = 300;

/// How large the study is.
pub fn extent(results: &Results) -> String {
    let study = results.study();
    let (settings, methods) =
        (count(study.settings.len(), "setting"), count(study.methods.len(), "method"));
    let counts =
        Vec::from_iter(study.cells().map(|(setting, method)| study.planned(setting, method)));
    let replicates =
        match counts.iter().min().zip(counts.iter().max()).filter(|_| study.is_in_rounds()) {
            Some((least, &most)) if *least < most => {
                format!("{} to {} as rounds chose", thousands(*least), count(most, "replicate"))
            }
            Some((_, &most)) => count(most, "replicate"),
            None => count(study.replicates, "replicate"),
        };
    let size = format!("{settings}, {methods}, {replicates}, seed {}.", study.seed);
    if study.settings.iter().any(Setting::is_resampled) {
        format!("{size} {OVERLAP_NOTE}")
    } else {
        size
    }
}

/// The processors that some methods were timed on.
pub fn processors(results: &Results, methods: &[&Variant]) -> String {
    let made = methods.iter().filter_map(|method| results.provenance(method));
    let names = BTreeSet::from_iter(made.map(|made| made.machine.processor.as_str()));
    Vec::from_iter(names).join(" or ")
}

/// Those of the tables of failures and warnings that have any rows.
pub fn failures(results: &Results) -> Vec<Table> {
    failure_tables(results).chain(warnings(results)).collect()
}

pub fn failure_tables(results: &Results) -> impl Iterator<Item = Table> {
    failed_cells(results).into_iter().chain(first_tries(results))
}

fn failed_cells(results: &Results) -> Option<Table> {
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
            shorten(failure.message, LONGEST_MESSAGE),
        ]);
    }
    if failures.len() > FAILURES_LISTED {
        let more = count(failures.len() - FAILURES_LISTED, "more cell");
        table.note(format!("Not listed: {more}. The JSON report has them all."));
    }
    (!failures.is_empty()).then_some(table)
}

/// The methods that a retry has flattered, or that have failed more than once on a replicate.
fn first_tries(results: &Results) -> Option<Table> {
    let mut table = Table::new("Fits that failed at the first try").left("Method").right("Failed");
    table = table
        .right("Share")
        .right("Succeeded later")
        .right("Failed attempts")
        .left("First message");
    let mut is_empty = true;
    for method in &results.study().methods {
        let tries = results.first_tries(method);
        if tries.recovered > 0 || tries.failed_attempts > tries.failed {
            is_empty = false;
            table.row([
                method.label.clone(),
                format!("{} of {}", thousands(tries.failed), thousands(tries.tried)),
                format!("{:.1}%", 100.0 * tries.failed as f64 / tries.tried as f64),
                thousands(tries.recovered),
                thousands(tries.failed_attempts),
                shorten(tries.message.unwrap_or_default(), LONGEST_MESSAGE),
            ]);
        }
    }
    (!is_empty).then_some(table)
}

pub fn warnings(results: &Results) -> Option<Table> {
    let mut warnings = results.warnings();
    // A grid's variants all warn alike, so they are counted together.
    let is_grid = results.study().methods.len() > MANY_METHODS;
    let name = |warning: &WarningCount| {
        if is_grid { warning.method.name.clone() } else { warning.method.label.clone() }
    };
    if is_grid {
        let kind =
            |warning: &WarningCount| (name(warning), warning.message.replace(char::is_numeric, ""));
        warnings.sort_by_cached_key(kind);
        warnings.dedup_by(|later, first| {
            (kind(later) == kind(first)).then(|| first.fits += later.fits).is_some()
        });
        warnings.sort_by_cached_key(|warning| (name(warning), std::cmp::Reverse(warning.fits)));
    }
    let mut table = Table::new("Warnings, from fits that the means include").left("Method");
    table = table.right("Fits").left("First message");
    // Each method's commonest come first, so that one noisy method hides no other's.
    let by_method = Vec::from_iter(warnings.chunk_by(|a, b| name(a) == name(b)));
    let each = (WARNINGS_LISTED / by_method.len().max(1)).max(1);
    let listed = Vec::from_iter(by_method.iter().flat_map(|kinds| kinds.iter().take(each)));
    for warning in &listed {
        let message = shorten(warning.message, LONGEST_MESSAGE);
        table.row([name(warning), thousands(warning.fits), message]);
    }
    if let more @ 1.. = warnings.len() - listed.len() {
        table.note(format!(
            "Not listed: {}. The JSON report has them all.",
            count(more, "rarer kind")
        ));
    }
    (!warnings.is_empty()).then_some(table)
}

/// What the reader must know before trusting the means.
pub fn shortfalls(results: &Results) -> Vec<String> {
    let mut lines = Vec::new();
    if let missing @ 1.. = results.missing() {
        let fits = count(results.study().fits(), "fit");
        lines.push(format!("Incomplete: no result yet for {} of {fits}.", thousands(missing)));
    }
    let study = results.study();
    let short =
        study.cells().filter(|(setting, method)| results.shortfall(setting, method).is_some());
    if let cells @ [(setting, method), ..] = &Vec::from_iter(short)[..] {
        lines.push(format!(
            "The precision is not reached in {}, such as {} in {}.",
            count(cells.len(), "cell"),
            method.label,
            setting.label
        ));
    }
    for method in &results.study().methods {
        if let Some(reason) = results.provenance(method).and_then(|made| made.stopped.as_ref()) {
            lines.push(format!(
                "{} was stopped: {}",
                method.label,
                shorten(reason, LONGEST_MESSAGE)
            ));
        }
        if method.oracle {
            lines.push(format!(
                "{} is an oracle, and no method: it is told the true variables.",
                method.label
            ));
        }
        if let names @ [_, ..] = &Vec::from_iter(results.unadjusted(method))[..] {
            let (label, names) = (&method.label, names.join("` or `"));
            lines.push(format!(
                "{label} is unadjusted where the data have `{names}`, which it does not read."
            ));
        }
        if !results.is_repeatable(method) {
            lines.push(format!(
                "{} is not repeatable from its seed, so another run would give other numbers.",
                method.label
            ));
        }
    }
    lines.extend(results.unmatched_values());
    if let damaged @ 1.. = results.damaged_lines().len() {
        lines.push(format!("Could not read {} of replicates.jsonl.", count(damaged, "line")));
    }
    lines
}
