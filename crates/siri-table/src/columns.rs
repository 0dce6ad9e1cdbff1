//! What each column is for.

use std::collections::{HashMap, HashSet};

use crate::cell::number;
use crate::frame::{Frame, Tally};
use crate::grid::Cell;
use crate::text::{count, find_name, list_names, quote};
use crate::{Decimal, Error, ErrorKind, Notice, Pick};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Numbers,
    Identifier,
    Text,
    Empty,
}

pub(crate) fn role(frame: &Frame, variable: usize, tally: Tally) -> Role {
    let name = frame.names[variable].as_str();
    let is_index = name.is_empty() && frame.names[..variable].iter().all(String::is_empty);
    if tally.missing as usize == frame.samples {
        Role::Empty
    } else if frame.variables_in_rows() {
        if frame.is_meant_numeric(variable, tally) { Role::Numbers } else { Role::Text }
    } else if is_index || is_identifier(frame, variable) {
        Role::Identifier
    } else if frame.is_meant_numeric(variable, tally) {
        Role::Numbers
    } else {
        Role::Text
    }
}

/// Whether the name and the values both say that a column identifies or dates the rows.
fn is_identifier(frame: &Frame, variable: usize) -> bool {
    const NAMES: [&str; 9] =
        ["index", "row", "rownames", "row.names", "obs", "sample", "subject", "patient", "...1"];
    let name = &frame.names[variable];
    let has_word =
        |word: &str| name.split([' ', '_', '.', '-']).any(|w| w.eq_ignore_ascii_case(word));
    let all_whole_from = |least: f64| {
        frame
            .cells(variable)
            .all(|cell| !matches!(cell, Cell::Number(v) if v.fract() != 0.0 || v < least))
    };
    if has_word("date") {
        // Spreadsheets count days from 1900, so dates since 1930 are above 10,000.
        return all_whole_from(1e4);
    }
    if has_word("id") || name.ends_with("ID") || name.ends_with("Id") {
        let last_word = name.rsplit([' ', '_', '.', '-']).next().unwrap_or_default();
        return all_whole_from(0.0)
            && (last_word.eq_ignore_ascii_case("id") || is_distinct(frame, variable));
    }
    (name.starts_with("Unnamed: ") || NAMES.iter().any(|known| name.eq_ignore_ascii_case(known)))
        && all_whole_from(0.0)
        && is_distinct(frame, variable)
}

fn is_distinct(frame: &Frame, variable: usize) -> bool {
    let mut seen = HashSet::new();
    (0..frame.samples).all(|i| frame.label(i, variable).is_some_and(|label| seen.insert(label)))
}

/// The column that best names the samples: words before numbers or dates, a named column before
/// an index, and a column of names before other text.
pub(crate) fn sample_column(
    frame: &Frame,
    roles: &[Role],
    response: Option<usize>,
) -> Option<usize> {
    let mut candidates: Vec<_> = (0..roles.len())
        .filter(|&j| matches!(roles[j], Role::Identifier | Role::Text) && Some(j) != response)
        .collect();
    candidates.sort_by_key(|&j| {
        let (numbers, dates) = match frame.cell(0, j) {
            Cell::Text(text) => (
                false,
                text.split(['-', '/', '.']).filter(|part| part.parse::<u32>().is_ok()).count() > 1,
            ),
            _ => (true, false),
        };
        let index = numbers && (frame.names[j].is_empty() || frame.names[j].starts_with("Unnamed"));
        (
            dates || frame.names[j].to_lowercase().contains("date"),
            index,
            roles[j] == Role::Text,
            numbers,
        )
    });
    let repeating = candidates.iter().copied().find(|&j| roles[j] == Role::Identifier);
    candidates.into_iter().find(|&j| is_distinct(frame, j)).or(repeating)
}

/// Every numeric column that is not `excluded`, with notices for the others.
pub(crate) fn all_predictors(
    frame: &Frame,
    roles: &[Role],
    excluded: &[bool],
    notices: &mut Vec<Notice>,
) -> Result<Vec<usize>, Error> {
    let with_role = |role| (0..roles.len()).filter(move |&j| roles[j] == role && !excluded[j]);
    let titles = |role| -> Vec<_> {
        let is_filler = |j: usize| role == Role::Empty && frame.names[j].is_empty();
        with_role(role).filter(|&j| !is_filler(j)).map(|j| frame.title(j)).collect()
    };
    let predictors: Vec<_> = with_role(Role::Numbers).collect();
    if predictors.is_empty() {
        let others = [titles(Role::Identifier), titles(Role::Text), titles(Role::Empty)].concat();
        let cause = match others.is_empty() {
            true => "at least one column of numbers is needed beside the response".into(),
            false => format!("{} must be numbers to serve as predictors", list_names(&others)),
        };
        return Err(Error::new(ErrorKind::Shape, format!("there are no predictors: {cause}")));
    }
    let mut left_out = |role, notice: fn(Vec<String>) -> Notice| {
        notices.extend(Some(titles(role)).filter(|names| !names.is_empty()).map(notice));
    };
    left_out(Role::Identifier, Notice::Identifiers);
    left_out(Role::Text, Notice::TextColumns);
    left_out(Role::Empty, Notice::EmptyColumns);
    let first = predictors[0];
    let counts_from =
        |start| frame.cells(first).zip(start..).all(|(c, i)| c == Cell::Number(f64::from(i)));
    if frame.samples > 2 && (counts_from(0) || counts_from(1)) {
        notices.push(Notice::RowCounter(frame.title(first)));
    }
    Ok(predictors)
}

/// The picked columns, in the order of the picks.
pub(crate) fn picked(frame: &Frame, picks: &[Pick]) -> Result<Vec<usize>, Error> {
    let exact: HashMap<_, _> = frame.names.iter().map(String::as_str).zip(0..).collect();
    let unnamed = |name: &str| {
        (0..frame.names.len()).find(|&j| frame.names[j].is_empty() && frame.title(j) == name)
    };
    let find = |name: &str| {
        exact.get(name).copied().or_else(|| find_name(name, &frame.names)).or_else(|| unnamed(name))
    };
    let mut taken = HashSet::new();
    let column = |pick: &Pick| {
        // `a` may stand for `A`, but not for both `a` and `A`.
        let found = find(&pick.name).filter(|&column| taken.insert(column));
        found.ok_or_else(|| frame.absent(&pick.name, "for the model"))
    };
    picks.iter().map(column).collect()
}

/// Refuses a name that a column in use shares with any other.
pub(crate) fn check_names(frame: &Frame, used: impl Iterator<Item = usize>) -> Result<(), Error> {
    let mut seen = HashSet::with_capacity(frame.names.len());
    let repeated: HashSet<_> =
        frame.names.iter().filter(|&name| !name.is_empty() && !seen.insert(name)).collect();
    let Some(name) = used.map(|j| &frame.names[j]).find(|name| repeated.contains(name)) else {
        return Ok(());
    };
    let places = (0..frame.names.len()).filter(|&j| frame.names[j] == *name);
    let places: Vec<_> = places.take(2).map(|j| frame.place_of_variable(j)).collect();
    let message = format!(
        "the name {} is repeated, in {} ({} in all): give each variable its own name",
        quote(name),
        places.join(" and "),
        count(repeated.len(), "repeated name")
    );
    Err(Error::new(ErrorKind::Name, message))
}

/// Refuses the first text in a column that must hold numbers. `cure` is the other way out.
pub(crate) fn check_numbers(frame: &Frame, variable: usize, cure: &str) -> Result<(), Error> {
    let mut texts = frame.cells(variable).enumerate().filter_map(|(sample, cell)| match cell {
        Cell::Text(text) => Some((sample, text)),
        _ => None,
    });
    let Some((sample, text)) = texts.next() else { return Ok(()) };
    let value = number(text.as_bytes(), Decimal::Point).or(number(text.as_bytes(), Decimal::Comma));
    let fault = match value {
        Some(value) if value.is_infinite() => "is infinite: write a finite number or NA",
        Some(_) => "has another decimal mark than the rest of the file: use one mark throughout",
        None => "is not a number: write a plain number or NA",
    };
    let others = match texts.count() {
        0 => String::new(),
        more => format!(" (here and in {})", count(more, "other cell")),
    };
    let place = frame.place(sample, variable);
    Err(Error::new(ErrorKind::Cell, format!("{place}: {} {fault}{others}{cure}", quote(text))))
}
