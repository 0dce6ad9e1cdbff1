//! What columns say of the rows: which belong together, and whose time was observed.

use std::collections::HashMap;

use siri_math::words::Advice;

use super::labels::{Labeller, find_label, truth};
use crate::cells::frame::Frame;
use crate::names::{list_names, quote};
use crate::{Error, ErrorKind};

/// The groups of dependent rows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Groups {
    /// The name of their column.
    pub name: String,
    /// Their labels, in order of first appearance.
    pub labels: Vec<String>,
    /// Each row's position in `labels`.
    pub codes: Vec<usize>,
}

/// Which times were observed, and which censored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Events {
    /// The name of their column.
    pub name: String,
    /// Whether each row's time is that of its event.
    pub observed: Vec<bool>,
}

pub(crate) fn groups(frame: &Frame, variable: usize, samples: &[usize]) -> Groups {
    let (mut code_of, mut labels) = (HashMap::new(), Vec::new());
    let code = |&sample: &usize| {
        let label = frame.label(sample, variable).unwrap_or_default();
        *code_of.entry(label).or_insert_with_key(|label| {
            labels.push(label.to_string());
            labels.len() - 1
        })
    };
    let codes = samples.iter().map(code).collect();
    Groups { name: frame.title(variable), labels, codes }
}

/// The event is `value`, or else 1 or true. A test table, which `may_lack` events, need not have it.
pub(crate) fn events(
    frame: &Frame,
    (variable, value): (usize, Option<&str>),
    samples: &[usize],
    (labeller, may_lack): (&mut Labeller, bool),
) -> Result<Events, Error> {
    let name = frame.title(variable);
    let (levels, codes) = labeller.of(frame, variable, samples);
    let as_flag = |level: &String| match level.parse::<f64>() {
        Ok(number) => (number == 0.0 || number == 1.0).then_some(number == 1.0),
        Err(_) => truth(level),
    };
    let is_event: Option<Vec<bool>> = match value.map(|value| find_label(value.trim(), &levels)) {
        Some(event) => Some((0..levels.len()).map(|code| Some(code) == event).collect()),
        None => levels.iter().map(as_flag).collect(),
    };
    let fault = match is_event {
        Some(is_event) if may_lack || is_event.contains(&true) => {
            let observed = codes.iter().map(|&code| is_event[code]).collect();
            return Ok(Events { name, observed });
        }
        Some(_) => {
            format!("no row of {} has the event {}", quote(&name), quote(value.unwrap_or("1")))
        }
        None => format!("the status {} is not 0 and 1, or false and true", quote(&name)),
    };
    let example = format!("{name}={}", levels.last().map_or("", String::as_str));
    let message = format!(
        "{fault}: it holds {}; say which of them marks the event, as in {}",
        list_names(&levels),
        Advice::Option("event", Some(&example))
    );
    Err(Error::new(ErrorKind::Cell, message))
}
