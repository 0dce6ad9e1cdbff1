//! Which column is the response.

use super::role::Role;
use super::roles::names_rows;
use crate::advice::{RESPONSE, RESPONSE_FILE};
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::cells::hints::DefaultResponse;
use crate::names::list_names;
use crate::{Error, ErrorKind, Notice, Options, ResponseColumn};

/// The variable that the options name, or else the default among those that are `eligible`.
pub(crate) fn choose(
    frame: &Frame,
    roles: &[Role],
    options: &Options,
    eligible: &dyn Fn(usize) -> bool,
    notices: &mut Vec<Notice>,
) -> Result<Option<usize>, Error> {
    let variable = match (&options.response, frame.hints().response) {
        (ResponseColumn::None, _) => return Ok(None),
        (ResponseColumn::Named(name), _) => frame.find(name, "for the response")?,
        (_, DefaultResponse::Variable(variable)) if eligible(variable) => variable,
        (_, DefaultResponse::Last) => last(frame, roles, options.categories, eligible, notices)?,
        _ => only_description(frame, roles, eligible)?,
    };
    Ok(Some(variable))
}

/// The last variable that is not mere padding nor, if `judge` is set, an identifier.
fn last(
    frame: &Frame,
    roles: &[Role],
    judge: bool,
    eligible: &dyn Fn(usize) -> bool,
    notices: &mut Vec<Notice>,
) -> Result<usize, Error> {
    let identifies = |j: usize| match roles[j] {
        Role::Text => names_rows(frame, j),
        role => matches!(role, Role::Identifier | Role::Serial),
    };
    let eligible = |j: usize| eligible(j) && roles[j] != Role::Description;
    let mut passed = Vec::new();
    for j in (0..roles.len()).rev().filter(|&j| eligible(j) && !frame.is_padding(j)) {
        if judge && identifies(j) {
            passed.push(frame.title(j));
            continue;
        }
        if !passed.is_empty() {
            notices.push(Notice::EarlierResponse { response: frame.title(j), passed });
        }
        return Ok(j);
    }
    let message = match passed.is_empty() {
        true => "no column is left for the response".into(),
        false => format!(
            "{} look like identifiers, and no other column is left for the response: name it \
             with {RESPONSE}",
            list_names(&passed)
        ),
    };
    Err(Error::new(ErrorKind::Shape, message))
}

/// The one description that varies and does not merely name the samples.
fn only_description(
    frame: &Frame,
    roles: &[Role],
    eligible: &dyn Fn(usize) -> bool,
) -> Result<usize, Error> {
    let varies = |j: usize| {
        let mut values = frame.cells(j).filter(|&cell| cell != Cell::Missing);
        values.next().is_some_and(|first| values.any(|value| value != first))
    };
    let usable = |&j: &usize| roles[j] == Role::Description && eligible(j) && varies(j);
    let candidates: Vec<_> = (0..roles.len()).filter(usable).collect();
    let names: Vec<_> = candidates.iter().map(|&j| frame.title(j)).collect();
    let message = match candidates[..] {
        [only] => return Ok(only),
        [] => format!("the file has no response: give one with {RESPONSE_FILE}"),
        _ => format!("choose the response with {RESPONSE}, from {}", list_names(&names)),
    };
    Err(Error::new(ErrorKind::Name, message))
}
