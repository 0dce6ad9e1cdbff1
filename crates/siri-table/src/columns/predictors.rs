//! Choosing the predictors, and checking them.

use std::collections::{HashMap, HashSet};

use crate::advice::{RESPONSE_FILE, USE};
use crate::cells::frame::Frame;
use crate::columns::identifier::counts_rows;
use crate::columns::role::Role;
use crate::names::{find_name, likewise, list_names, quote};
use crate::{Error, ErrorKind, Notice, Options, Pick};

/// The variables that a list of the options names, with every repeat of each name. When a model
/// picks its predictors, the list may name columns that this file lacks.
pub(crate) fn listed(
    frame: &Frame,
    names: &[String],
    purpose: &str,
    options: &Options,
) -> Result<Vec<usize>, Error> {
    let (mut variables, mut absent) = (Vec::new(), Vec::new());
    for name in names.iter().filter(|name| !frame.is_across(name)) {
        let Ok(found) = frame.find(name, purpose) else {
            absent.extend(options.pick.is_none().then(|| name.clone()));
            continue;
        };
        let is_alike =
            |j: usize| !frame.names[j].is_empty() && frame.names[j] == frame.names[found];
        variables.extend((0..frame.names.len()).filter(|&j| j == found || is_alike(j)));
        variables.extend(frame.repeats.iter().filter(|r| r.1 == found).map(|r| r.0));
    }
    refuse_absent(frame, &absent, purpose).map(|()| variables)
}

fn refuse_absent(frame: &Frame, names: &[String], purpose: &str) -> Result<(), Error> {
    let Some((first, others)) = names.split_first() else { return Ok(()) };
    Err(frame.absent(first, purpose).followed_by(&likewise(others)))
}

/// Every column of numbers or levels that is not `excluded`, with notices for the others.
pub(crate) fn all_predictors(
    frame: &Frame,
    roles: &[Role],
    excluded: &[bool],
    notices: &mut Vec<Notice>,
) -> Result<Vec<usize>, Error> {
    let candidates = || (0..roles.len()).filter(|&j| !excluded[j]);
    let titles = |role| -> Vec<_> {
        candidates()
            .filter(|&j| roles[j] == role && !frame.is_padding(j))
            .map(|j| frame.title(j))
            .collect()
    };
    let mut predictors: Vec<_> = candidates().filter(|&j| roles[j].is_predictor()).collect();
    // With nothing else to go by, a rising column is likelier a year or a dose.
    let only_serials = predictors.is_empty();
    if only_serials {
        predictors.extend(candidates().filter(|&j| roles[j] == Role::Serial));
    }
    if predictors.is_empty() {
        return Err(no_predictors(
            &[Role::Identifier, Role::Text].map(titles).concat(),
            &titles(Role::Description),
        ));
    }
    let mut tell = |role, notice: fn(Vec<String>) -> Notice| {
        notices.extend(Some(titles(role)).filter(|names| !names.is_empty()).map(notice));
    };
    tell(Role::Identifier, Notice::Identifiers);
    if !only_serials {
        tell(Role::Serial, Notice::Serials);
    }
    tell(Role::Rising, Notice::Rising);
    tell(Role::Text, Notice::TextColumns);
    tell(Role::Description, Notice::Descriptions);
    tell(Role::Empty, Notice::EmptyColumns);
    tell(Role::Category, Notice::Categories);
    if only_serials || counts_rows(frame, predictors[0]) {
        notices.push(Notice::RowCounter(frame.title(predictors[0])));
    }
    Ok(predictors)
}

fn no_predictors(left_out: &[String], descriptions: &[String]) -> Error {
    let cause = if !descriptions.is_empty() {
        format!(
            "the file describes its samples but has no measurements; read those from their own file, \
         and pass this one as {RESPONSE_FILE}"
        )
    } else if left_out.is_empty() {
        "at least one column of values is needed beside the response".into()
    } else {
        format!("{} hold identifiers or text; {USE} keeps them", list_names(left_out))
    };
    Error::new(ErrorKind::Shape, format!("there are no predictors: {cause}"))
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
    let (mut taken, mut columns, mut absent) = (HashSet::new(), Vec::new(), Vec::new());
    for Pick { name, .. } in picks {
        // `a` may stand for `A`, but not for both `a` and `A`.
        match find(name).filter(|&column| taken.insert(column)) {
            Some(column) => columns.push(column),
            None => absent.push(name.clone()),
        }
    }
    refuse_absent(frame, &absent, "for the model").map(|()| columns)
}

/// Refuses a name that a column in use shares with any other. A file's repeats have been numbered,
/// but that cannot say which of them is the `response`.
pub(crate) fn check_names(
    frame: &Frame,
    used: &[usize],
    response: Option<usize>,
) -> Result<(), Error> {
    let mut pairs = Vec::new();
    if frame.hints().fixed_names {
        let mut firsts = HashMap::new();
        let named = frame.names.iter().enumerate().filter(|(_, name)| !name.is_empty());
        pairs.extend(
            named.map(|(j, name)| (j, *firsts.entry(name).or_insert(j))).filter(|(j, k)| j != k),
        );
    }
    let is_used = |j| response == Some(j) || used.contains(&j);
    pairs.retain(|&(repeat, first)| is_used(repeat) || is_used(first));
    pairs.extend(
        frame
            .repeats
            .iter()
            .filter(|&&(repeat, first)| [Some(repeat), Some(first)].contains(&response)),
    );
    let Some(&(repeat, first)) = pairs.first() else { return Ok(()) };
    let mut others: Vec<_> =
        pairs.iter().filter(|pair| pair.1 != first).map(|pair| frame.title(pair.1)).collect();
    others.dedup();
    let message = format!(
        "the name {} is repeated, in {} and {}: give each variable its own name{}",
        quote(&frame.names[first]),
        frame.place_of_variable(first),
        frame.place_of_variable(repeat),
        likewise(&others)
    );
    Err(Error::new(ErrorKind::Name, message))
}
