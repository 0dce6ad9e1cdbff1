//! A ranking in words and tables.

use serde_json::{Value, json};
use siri_runner::{Metric, Overall, Ranked, Ranking, Results};

use crate::Table;
use crate::caveats::{MANY_METHODS, extent, failures, shortfalls};
use crate::document::Document;
use crate::frame::Frame;
use crate::metrics::{heading, printer};
use crate::table::Cell;
use crate::words::{ABSENT, count, shorten, significant, thousands};

/// The summary of a study with many methods has so many of the best.
pub const LEADERS: usize = 10;
const UNRANKED_NAMED: usize = 5;
const LONGEST_VALUE: usize = 40;

/// How many of so many methods a report lists.
pub fn listed(methods: usize, all: bool) -> usize {
    if all || methods <= MANY_METHODS { methods } else { LEADERS }
}

/// Says that the rest is a flag away.
pub fn rest_note(shown: usize, all: usize, noun: &str) -> Option<String> {
    let flag = siri_math::words::option("all");
    (shown < all)
        .then(|| format!("Shown: {shown} of {}. Use {flag} for the rest.", count(all, noun)))
}

/// A mean and its standard error.
pub fn with_error(print: impl Fn(f64) -> String, mean: f64, se: Option<f64>) -> Cell {
    Cell {
        aside: se.map(|se| format!("({})", print(se))).unwrap_or_default(),
        ..print(mean).into()
    }
}

pub fn between(print: impl Fn(f64) -> String, interval: Option<(f64, f64)>) -> String {
    interval.map_or(ABSENT.into(), |(low, high)| format!("{} to {}", print(low), print(high)))
}

/// The metric, which way is better, and how the settings are combined.
pub fn basis(metric: Metric, settings: usize, is_relative: bool) -> String {
    let way = if metric.higher_is_better() { "higher" } else { "lower" };
    let combined = match (settings, is_relative) {
        (..2, _) => String::new(),
        (_, false) => {
            format!(" The {settings} settings have equal weight, on the metric's own scale.")
        }
        (_, true) => format!(
            " Each of the {settings} settings is divided by its best mean, and then they have equal weight."
        ),
    };
    format!("The metric is {}, and {way} is better.{combined}", heading(metric))
}

/// The answer, if there are two methods to choose from.
pub fn verdict(ranking: &Ranking) -> Option<String> {
    let [first, _, ..] = &ranking.rows[..] else { return None };
    let print = printer(ranking.metric, first.mean);
    let rivals = Vec::from_iter(ranking.rows[1..].iter().filter(|row| row.contender));
    let standing = match rivals[..] {
        [] => "Every other ranked method is shown to be worse.".into(),
        [only] => format!("{} cannot be told from it.", only.method.label),
        _ => format!("{} cannot be told from it.", count(rivals.len(), "other method")),
    };
    let (label, name) = (&first.method.label, heading(ranking.metric));
    Some(format!("Best on {name}: {label}, with {}. {standing}", print(first.mean)))
}

pub fn table(results: &Results, ranking: &Ranking, all: bool) -> Table {
    let (name, has_settings) = (heading(ranking.metric), ranking.settings.len() > 1);
    let has_failures = ranking.rows.iter().any(|row| row.failed > 0);
    let is_uneven = ranking.rows.iter().any(|row| row.replicates != ranking.rows[0].replicates);
    let mut table = Table::new(format!("Ranking on {name}")).left("Method").right("Mean");
    table = table.right("Gap").right("95% interval");
    table = if has_settings { table.left("Loses most in") } else { table }.right("Seconds");
    table = if is_uneven { table.right("Replicates") } else { table };
    table = if has_failures { table.right("Failed") } else { table };
    let print = printer(ranking.metric, ranking.rows.first().map_or(0.0, |row| row.mean));
    let shown = listed(ranking.rows.len(), all);
    for row in &ranking.rows[..shown] {
        let weakest =
            row.weakest.map(|(setting, gap)| format!("{}, by {}", setting.label, print(gap.abs())));
        let cells = [
            Some(Cell::from(&row.method.label)),
            Some(Cell { is_best: row.contender, ..with_error(print, row.mean, row.se) }),
            Some(row.difference.map_or(ABSENT.into(), print).into()),
            Some(between(print, row.interval).into()),
            has_settings.then(|| weakest.unwrap_or(ABSENT.into()).into()),
            Some(significant(row.seconds).into()),
            is_uneven.then(|| thousands(row.replicates as u64).into()),
            has_failures.then(|| thousands(row.failed as u64).into()),
        ];
        table.main_row(cells.into_iter().flatten().collect());
    }
    table.label(&format!("{} ranking", shorten(&results.study().name, 30)));
    table.caption("Means, with standard errors in brackets.");
    table.mark_best("cannot be told from the best.");
    table.note(format!(
        "{} The gap is the paired difference from the best. Its intervals hold for all rows at once.",
        basis(ranking.metric, ranking.settings.len(), ranking.is_relative)
    ));
    let unequal = "Each gap uses the replicates that both methods have, and so does the order.";
    let worst = "A fit that failed counts as the worst score of its setting.";
    let left_out = results.study().cells().map(|cell| cell.0);
    let mut left_out =
        left_out.filter(|it| ranking.settings.iter().all(|own| own.label != it.label));
    let notes = [
        is_uneven.then(|| unequal.into()),
        has_failures.then(|| worst.into()),
        left_out.next().map(|one| {
            format!("Settings without the metric, such as {}, are left out.", one.label)
        }),
        unranked(ranking),
        results
            .study()
            .methods
            .iter()
            .any(|it| it.oracle)
            .then(|| "The oracle is not ranked.".into()),
        rest_note(shown, ranking.rows.len(), "method"),
    ];
    notes.into_iter().flatten().for_each(|note| table.note(note));
    table
}

fn unranked(ranking: &Ranking) -> Option<String> {
    let named = ranking.unranked.iter().take(UNRANKED_NAMED);
    let mut named =
        Vec::from_iter(named.map(|(method, on)| format!("{} ({})", method.label, on.label)));
    let rest = ranking.unranked.len() - named.len();
    named.extend((rest > 0).then(|| format!("and {rest} more")));
    (!named.is_empty())
        .then(|| format!("Not ranked, for lack of scores in a setting: {}.", named.join(", ")))
}

/// What each varied key does, if the study varies any.
pub fn keys(results: &Results, ranking: &Ranking) -> Option<Table> {
    ranking.keys.iter().find(|effect| !["method", "scenario"].contains(&&*effect.key))?;
    let mut table = Table::new("Which keys matter").left("Key").right("Share");
    table = table.left(format!("Mean {} at each value", heading(ranking.metric)));
    let print = printer(ranking.metric, ranking.rows.first()?.mean);
    for effect in &ranking.keys {
        let value = |(value, mean): &(String, f64)| {
            format!("{}:\u{a0}{}", shorten(value, LONGEST_VALUE), print(*mean))
        };
        let values = Vec::from_iter(effect.values.iter().map(value)).join("; ");
        table.row([effect.key.clone(), format!("{:.0}%", 100.0 * effect.share), values]);
    }
    table.label(&format!("{} keys", shorten(&results.study().name, 30)));
    table.note(
        "A share is the key's part of the variance between all the cells' means. The rest is \
         interaction and noise.",
    );
    Some(table)
}

pub fn document(results: &Results, ranking: &Ranking, all: bool) -> Document {
    let tables = [table(results, ranking, all)].into_iter().chain(keys(results, ranking));
    Document {
        title: format!("Study {}", results.study().name),
        opening: [extent(results)].into_iter().chain(verdict(ranking)).collect(),
        tables: tables.chain(failures(results)).collect(),
        closing: shortfalls(results),
    }
}

/// Every method, the unranked ones last.
pub fn frame(ranking: &Ranking) -> Frame {
    let mut frame = Frame::new(
        "method,mean,se,contender,difference,lower,upper,weakest_setting,weakest_gap,seconds,replicates,failed",
    );
    let row = |row: &Ranked| {
        json!([
            row.method.label,
            row.mean,
            row.se,
            row.contender,
            row.difference,
            row.interval.map(|ends| ends.0),
            row.interval.map(|ends| ends.1),
            row.weakest.map(|gap| &gap.0.label),
            row.weakest.map(|gap| gap.1),
            row.seconds,
            row.replicates,
            row.failed,
        ])
    };
    ranking.rows.iter().for_each(|ranked| frame.push(row(ranked)));
    for (method, setting) in &ranking.unranked {
        frame.push(json!([method.label, null, null, false, null, null, null, setting.label]));
    }
    frame
}

pub fn json(ranking: &Ranking) -> [(&'static str, Value); 5] {
    let key = |effect: &siri_runner::KeyEffect| {
        let values =
            effect.values.iter().map(|(value, mean)| json!({"value": value, "mean": mean}));
        let of = if effect.of_methods { "method" } else { "scenario" };
        json!({"key": effect.key, "of": of, "share": effect.share, "values": Value::from_iter(values)})
    };
    [
        ("metric", ranking.metric.to_string().into()),
        ("relative", ranking.is_relative.into()),
        ("settings", ranking.settings.iter().map(|setting| &*setting.label).collect()),
        ("ranking", frame(ranking).objects()),
        ("keys", ranking.keys.iter().map(key).collect()),
    ]
}

/// Each method minus a baseline over all settings.
pub fn overall(overall: &Overall, baseline: &str, all: bool) -> Table {
    let title = format!("{} minus that of {baseline}, over all settings", heading(overall.metric));
    let mut table = Table::new(title).left("Method").right("Difference").right("95% interval");
    table = table.left("Finding");
    let shown = listed(overall.differences.len(), all);
    for &(method, difference, interval) in &overall.differences[..shown] {
        let print = printer(overall.metric, interval.map_or(difference, |ends| ends.1 - ends.0));
        let finding = match interval.filter(|ends| ends.0 > 0.0 || ends.1 < 0.0) {
            Some(_) if (difference > 0.0) == overall.metric.higher_is_better() => "better",
            Some(_) => "worse",
            None => "",
        };
        table.row([
            method.label.clone(),
            print(difference),
            between(print, interval),
            finding.into(),
        ]);
    }
    let basis = basis(overall.metric, overall.settings, overall.is_relative);
    table.note(format!("{basis} These intervals hold for all rows at once."));
    rest_note(shown, overall.differences.len(), "method").into_iter().for_each(|it| table.note(it));
    table
}
