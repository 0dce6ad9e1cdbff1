//! Studies and comparisons with every digit.

use serde_json::{Map, Value, json};
use siri_runner::{
    Comparison, Failure, Results, SummaryRow, Variant, WarningCount, summary_objects,
};

use crate::comparison::cells;
use crate::grid::Tally;

fn failure(failure: &Failure) -> Value {
    json!({
        "setting": failure.setting.label,
        "method": failure.method.label,
        "replicates": failure.replicates,
        "message": failure.message,
    })
}

fn warning(warning: &WarningCount) -> Value {
    json!({"method": warning.method.label, "fits": warning.fits, "message": warning.message})
}

/// What made a method's results, and how its first tries went.
fn method(results: &Results, method: &Variant) -> Value {
    let (made, tries) = (results.provenance(method), results.first_tries(method));
    let named = method.command.iter().flat_map(|command| &command.files);
    let files = named.chain(made.iter().flat_map(|made| &made.environment.files));
    json!({
        "method": method.label,
        "program": made.map(|made| &made.program),
        "machine": made.map(|made| &made.machine),
        "files": Value::from_iter(files.map(|(file, hash)| (file, hash.as_str()))),
        "packages": made.map(|made| &made.environment.packages),
        "repeatable": results.is_repeatable(method),
        "stopped": made.and_then(|made| made.stopped.as_ref()),
        "tried": tries.tried,
        "failed_first_try": tries.failed,
        "failed_attempts": tries.failed_attempts,
    })
}

/// The fields that every report has, and then its own.
pub fn report(results: &Results, own: impl IntoIterator<Item = (&'static str, Value)>) -> String {
    let (manifest, study) = (results.manifest(), results.study());
    let mut object = json!({
        "study": study.name,
        "seed": study.seed,
        "replicates": study.replicates,
        "program": manifest.program,
        "machine": manifest.machine,
        "missing": results.missing(),
        "failures": results.failures().iter().map(failure).collect::<Value>(),
        "warnings": results.warnings().iter().map(warning).collect::<Value>(),
        "methods": study.methods.iter().map(|variant| method(results, variant)).collect::<Value>(),
    });
    own.into_iter().for_each(|(key, value)| object[key] = value);
    format!("{object:#}\n")
}

pub fn study(results: &Results, summary: &[SummaryRow], timing: &[SummaryRow]) -> String {
    let Tally { agrees, better, worse, unjudged } = Tally::of(summary);
    let verdicts =
        json!({"agrees": agrees, "better": better, "worse": worse, "unjudged": unjudged});
    let rows = |rows: &[SummaryRow]| json!(summary_objects(rows));
    let claims = ("claims", crate::claims::json(&results.claims()));
    let unmatched = ("unmatched_values", json!(results.unmatched_values()));
    report(
        results,
        [
            ("verdicts", verdicts),
            claims,
            unmatched,
            ("summary", rows(summary)),
            ("timing", rows(timing)),
        ],
    )
}

/// The rows of a comparison, which its CSV shares.
pub fn differences(comparison: &Comparison) -> Vec<Map<String, Value>> {
    let mut rows = Vec::new();
    for (differences, time) in cells(comparison) {
        for difference in differences {
            let fields = [
                ("setting", json!(difference.setting.label)),
                ("method", json!(difference.method.label)),
                ("baseline", json!(comparison.baseline.label)),
                ("metric", json!(difference.metric.to_string())),
                ("pairs", json!(difference.pairs)),
                ("difference", json!(difference.mean)),
                ("se", json!(difference.se)),
                ("lower", json!(difference.interval.map(|interval| interval.0))),
                ("upper", json!(difference.interval.map(|interval| interval.1))),
                ("wins", json!(difference.wins)),
                ("ties", json!(difference.ties)),
                ("losses", json!(difference.losses)),
                ("time_ratio", json!(time.ratio)),
                ("refit", json!(difference.refit)),
            ];
            rows.push(fields.into_iter().map(|(key, value)| (key.into(), value)).collect());
        }
    }
    rows
}

pub fn comparison(results: &Results, comparison: &Comparison) -> String {
    let baseline = json!(comparison.baseline.label);
    report(results, [("baseline", baseline), ("differences", json!(differences(comparison)))])
}
