//! Columns that identify or date the rows, told by their values and by whole words of their names.

use std::collections::HashSet;

use super::role::Role;
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::names::words;

/// Whole names of a column of row names.
const ROW_NAMES: [&str; 9] =
    ["index", "row", "rownames", "row.names", "obs", "sample", "subject", "patient", "...1"];
/// What is run together with `id`, as in `PID` and `SUBJID`, and not in `LIPID`.
const ID_STEMS: [&str; 21] = [
    "p", "u", "f", "i", "s", "e", "r", "uu", "pt", "pat", "patient", "subj", "usubj", "subject",
    "sample", "case", "user", "row", "record", "person", "customer",
];
/// By chance, this many different numbers rise in one column of 3.6 million.
const FEWEST_SERIAL_ROWS: usize = 10;
/// Spreadsheets count days from 1900, so dates since 1930 are above this.
const EARLIEST_DAY: f64 = 1e4;

/// The role of a column of numbers. It is left out only on strong evidence: its name and its
/// values agree, or it counts the rows. On weak evidence it stays, with a warning.
pub(crate) fn role(frame: &Frame, variable: usize) -> Role {
    // The name comes first, because a walk down a column of a wide table is slow.
    let name = &frame.names[variable];
    let (words, guessed) = (words(name), !frame.hints().typed);
    let all_whole = || all_whole(frame, variable, |value| value >= 0.0);
    let steps =
        || numbers(frame, variable).zip(numbers(frame, variable).skip(1)).map(|(a, b)| b - a);
    let rises = |sign: f64| steps().all(|step| sign * step > 0.0);
    let is_long =
        frame.present(variable) >= FEWEST_SERIAL_ROWS.max(frame.samples - frame.samples / 10);
    if guessed && is_identifier(frame, variable, &words) {
        Role::Identifier
    } else if guessed && is_long && (rises(1.0) || rises(-1.0)) && all_whole() {
        // Rows that were deleted leave a few longer steps.
        match 2 * steps().filter(|step| step.abs() == 1.0).count() > frame.samples {
            true => Role::Serial,
            false if rises(1.0) => Role::Rising,
            false => Role::Numbers,
        }
    } else if labels_rows(name, &words, || distinct_values(frame, variable)) && all_whole() {
        Role::Subjects
    } else {
        Role::Numbers
    }
}

/// Whether both the name and the values say that a column of numbers identifies or dates the rows.
fn is_identifier(frame: &Frame, variable: usize, words: &[String]) -> bool {
    let name = &frame.names[variable];
    let has = |word: &str| words.iter().any(|w| w == word);
    let last = words.last().map_or("", String::as_str);
    let all = |test: fn(f64) -> bool| all_whole(frame, variable, test);
    if has("date") || has("timestamp") {
        // `sales_to_date` is an amount.
        return !has("to") && all(could_be_date);
    }
    if last == "id" {
        // `has_id` is a flag.
        return all(|value| value >= 0.0) && (frame.samples <= 2 || !all(|value| value <= 1.0));
    }
    let is_long = || all(|value| value >= 1e5);
    let run_together = last
        .strip_suffix("id")
        .is_some_and(|stem| ID_STEMS.contains(&stem) || (name.ends_with("ID") && is_long()));
    let numbered = ["no", "nr", "number", "key", "serial"].contains(&last) && is_long();
    (has("id") || has("seqn") || run_together || numbered || is_row_name(name))
        && all(|value| value >= 0.0)
        && is_distinct(frame, variable)
}

/// The rule of [`Options::categories`](crate::Options::categories) off, under which any name that
/// ends in `ID` will do. Stored studies number their predictors by it, so it must not change.
pub(crate) fn is_identifier_by_ending(frame: &Frame, variable: usize) -> bool {
    let name = &frame.names[variable];
    let parts = || name.split([' ', '_', '.', '-']);
    let has = |word: &str| parts().any(|part| part.eq_ignore_ascii_case(word));
    if has("date") {
        return all_whole(frame, variable, |value| value >= EARLIEST_DAY);
    }
    let named = has("id") || name.ends_with("ID") || name.ends_with("Id") || is_row_name(name);
    let ends_in_id = || parts().next_back().is_some_and(|last| last.eq_ignore_ascii_case("id"));
    named
        && all_whole(frame, variable, |value| value >= 0.0)
        && (ends_in_id() || is_distinct(frame, variable))
}

/// Whether a column with this name and so many different values names subjects or samples,
/// although each may have several rows.
pub(crate) fn labels_rows(name: &str, words: &[String], values: impl Fn() -> usize) -> bool {
    // `patient` may be yes or no, and `sample` blood or saliva.
    const MOST_KINDS: usize = 10;
    let last = words.last().map_or("", String::as_str);
    let run_together = last.strip_suffix("id").is_some_and(|stem| ID_STEMS.contains(&stem));
    (last == "id" && values() > 2) || ((run_together || is_row_name(name)) && values() > MOST_KINDS)
}

/// Whether a column's name says that it holds dates.
pub(crate) fn is_called_date(name: &str) -> bool {
    words(name).iter().any(|word| word == "date" || word == "timestamp")
}

pub(crate) fn distinct_values(frame: &Frame, variable: usize) -> usize {
    (0..frame.samples).filter_map(|i| frame.label(i, variable)).collect::<HashSet<_>>().len()
}

/// Whether a column counts 0, 1, 2 or 1, 2, 3 and so on.
pub(crate) fn counts_rows(frame: &Frame, variable: usize) -> bool {
    let counts_from =
        |start| frame.cells(variable).zip(start..).all(|(c, i)| c == Cell::Number(f64::from(i)));
    frame.samples > 2 && (counts_from(0) || counts_from(1))
}

/// How many gaps a column has, if no value of it is repeated.
pub(crate) fn gaps_if_distinct(frame: &Frame, variable: usize) -> Option<usize> {
    let mut seen = HashSet::new();
    let mut labels = (0..frame.samples).filter_map(|sample| frame.label(sample, variable));
    labels.all(|label| seen.insert(label)).then(|| frame.samples - seen.len())
}

fn is_distinct(frame: &Frame, variable: usize) -> bool {
    gaps_if_distinct(frame, variable) == Some(0)
}

fn is_row_name(name: &str) -> bool {
    name.starts_with("Unnamed: ") || ROW_NAMES.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// A spreadsheet's count of days until 2064, a date such as 20240131, or seconds since 1973.
fn could_be_date(value: f64) -> bool {
    (EARLIEST_DAY..6e4).contains(&value) || (1.8e7..2.2e7).contains(&value) || value >= 1e8
}

fn numbers(frame: &Frame, variable: usize) -> impl Iterator<Item = f64> {
    frame.cells(variable).filter_map(|cell| match cell {
        Cell::Number(value) => Some(value),
        _ => None,
    })
}

fn all_whole(frame: &Frame, variable: usize, test: fn(f64) -> bool) -> bool {
    numbers(frame, variable).all(|value| value.fract() == 0.0 && test(value))
}
