//! `vary`: one section becomes the product of its lists, or one point for each of its tables.

use std::collections::HashSet;
use std::path::Path;

use serde_json::Value;
use siri_methods::typed;

use super::document::Section;
use crate::error::KeyFault;
use crate::{Error, Parameters, show_value};

const MAX_NAME: usize = 200;

/// One combination of a section's varied values.
#[derive(Clone)]
pub struct Point {
    /// The section's keys with the varied ones set, less `vary` and `name`.
    pub values: Parameters,
    pub varied: Parameters,
    pub name: Option<String>,
}

impl Point {
    /// A section that varies nothing.
    pub fn of(section: &Section) -> Self {
        Self { values: section.values.clone(), varied: Parameters::new(), name: None }
    }

    /// `stem`, then each varied value.
    pub fn label(&self, stem: &str) -> String {
        let parts = self.varied.iter().map(|(key, value)| format!(" {key}={}", show_value(value)));
        std::iter::once(stem.to_owned())
            .chain(parts)
            .collect::<String>()
            .replace(char::is_control, " ")
    }

    /// Removes a key and gives its value.
    pub fn take<T: serde::de::DeserializeOwned>(
        &mut self,
        key: &str,
    ) -> Result<Option<T>, KeyFault> {
        self.values.shift_remove(key).map(|value| typed(key, &value)).transpose()
    }

    /// Refuses two keys that each settle the same thing.
    pub fn at_most_one(&self, keys: [&str; 3]) -> Result<(), KeyFault> {
        let is_set = |key: &&str| self.values.get(*key).is_some_and(|value| *value != false);
        match keys.into_iter().filter(is_set).collect::<Vec<_>>()[..] {
            [first, second, ..] => Err(KeyFault::new(
                second,
                format!("`{first}` and `{second}` exclude each other; keep one"),
            )),
            _ => Ok(()),
        }
    }
}

pub fn check_name(name: String) -> Result<String, KeyFault> {
    let name = name.trim();
    if name.is_empty() || name.chars().count() > MAX_NAME || name.contains(char::is_control) {
        return Err(KeyFault::new(
            "name",
            format!("`name` must be one line of 1 to {MAX_NAME} characters"),
        ));
    }
    Ok(name.into())
}

/// The choices along each axis of a grid. Each choice sets one key or more.
fn axes(vary: Option<Value>) -> Result<Vec<Vec<Parameters>>, KeyFault> {
    let of_key = |(key, choices): (String, Value)| match choices {
        Value::Array(choices) if !choices.is_empty() => Ok(choices
            .into_iter()
            .map(|value| Parameters::from_iter([(key.clone(), value)]))
            .collect()),
        _ => {
            let problem = format!("`vary` needs a list of one or more values for `{key}`, in [ ]");
            Err(KeyFault::new(&key, problem))
        }
    };
    let axes: Vec<Vec<Parameters>> = match vary {
        None => Vec::new(),
        Some(Value::Object(lists)) => lists.into_iter().map(of_key).collect::<Result<_, _>>()?,
        Some(Value::Array(tables)) if !tables.is_empty() && tables.iter().all(Value::is_object) => {
            vec![typed("vary", &Value::Array(tables))?]
        }
        Some(_) => {
            let problem = "`vary` must be a table of lists, as in { n = [50, 100] }, or a list of \
                           tables, as in [{ n = 50, p = 10 }, { n = 100, p = 20 }]";
            return Err(KeyFault::new("vary", problem));
        }
    };
    let mut keys = axes.iter().flatten().flat_map(Parameters::keys);
    match keys.find(|key| *key == "name" || *key == "vary") {
        Some(key) => Err(KeyFault::new("vary", format!("`{key}` cannot be varied"))),
        None => Ok(axes),
    }
}

/// Every combination, the first key slowest. There is `room` for so many more, of `limit` `things`.
fn expand(
    values: &Parameters,
    room: usize,
    (limit, things): (usize, &str),
) -> Result<impl Iterator<Item = Point>, KeyFault> {
    let mut base = Point { values: values.clone(), varied: Parameters::new(), name: None };
    let name = base.take("name")?.map(check_name).transpose()?;
    let axes = axes(base.values.shift_remove("vary"))?;
    let count = axes.iter().fold(1_usize, |count, axis| count.saturating_mul(axis.len()));
    if count > room {
        return Err(KeyFault::new(
            "vary",
            format!("a study may have at most {limit} {things}; vary fewer values, or split it"),
        ));
    }
    Ok((0..count).map(move |index| {
        let mut stride = count;
        let choose = |choices: &Vec<Parameters>| {
            stride /= choices.len();
            choices[index / stride % choices.len()].clone()
        };
        let mut varied: Parameters = axes.iter().flat_map(choose).collect();
        let mut values = base.values.clone();
        values.extend(varied.clone());
        if name.is_none() {
            // The id starts the label anyway.
            varied.shift_remove("id");
        }
        Point { values, varied, name: name.clone() }
    }))
}

/// Each point of each section, of which there may be so many `things`.
pub fn points<'a>(
    sections: &'a [Section],
    file: &Path,
    limit: (usize, &str),
) -> Result<Vec<(&'a Section, Point)>, Error> {
    let mut points = Vec::new();
    for section in sections {
        let own = expand(&section.values, limit.0 - points.len(), limit);
        points.extend(
            own.map_err(|fault| section.locate(file, fault))?.map(|point| (section, point)),
        );
    }
    Ok(points)
}

/// Expands and resolves each section, and checks that no label repeats.
pub fn resolve_all<T>(
    sections: &[Section],
    file: &Path,
    limit: (usize, &str),
    resolve: impl Fn(Point) -> Result<T, KeyFault>,
    label: impl Fn(&T) -> &String,
) -> Result<Vec<T>, Error> {
    let (mut resolved, mut labels) = (Vec::new(), HashSet::new());
    for (section, point) in points(sections, file, limit)? {
        let locate = |fault| section.locate(file, fault);
        let item = resolve(point).map_err(locate)?;
        if !labels.insert(label(&item).clone()) {
            let problem = format!(
                "two {} are labelled `{}`; give one another `name`, or remove the repeat",
                limit.1,
                label(&item)
            );
            return Err(locate(KeyFault::new("", problem)));
        }
        resolved.push(item);
    }
    Ok(resolved)
}
