//! `vary`: one section becomes the product of its varied values.

use std::collections::HashSet;
use std::path::Path;

use serde_json::Value;
use siri_methods::typed;

use super::document::Section;
use crate::error::KeyFault;
use crate::{Error, Parameters, show_value};

const MAX_NAME: usize = 200;

/// One combination of a section's varied values.
pub struct Point {
    /// The section's keys with the varied ones set, less `vary` and `name`.
    pub values: Parameters,
    pub varied: Parameters,
    pub name: Option<String>,
}

impl Point {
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

/// Every combination, the first key slowest. There is `room` for so many more, of `limit` `things`.
fn expand(
    values: &Parameters,
    room: usize,
    (limit, things): (usize, &str),
) -> Result<impl Iterator<Item = Point>, KeyFault> {
    let mut base = Point { values: values.clone(), varied: Parameters::new(), name: None };
    let name = base.take("name")?.map(check_name).transpose()?;
    let mut axes: Vec<(String, Vec<Value>)> = Vec::new();
    for (key, choices) in base.take::<Parameters>("vary")?.unwrap_or_default() {
        match choices {
            _ if key == "name" || key == "vary" => {
                return Err(KeyFault::new("vary", format!("`{key}` cannot be varied")));
            }
            Value::Array(choices) if !choices.is_empty() => axes.push((key, choices)),
            _ => {
                return Err(KeyFault::new(
                    &key,
                    format!("`vary` needs a list of one or more values for `{key}`, in [ ]"),
                ));
            }
        }
    }
    let count = axes.iter().fold(1_usize, |count, axis| count.saturating_mul(axis.1.len()));
    if count > room {
        return Err(KeyFault::new(
            "vary",
            format!("a study may have at most {limit} {things}; vary fewer values, or split it"),
        ));
    }
    Ok((0..count).map(move |index| {
        let mut stride = count;
        let choose = |(key, choices): &(String, Vec<Value>)| {
            stride /= choices.len();
            (key.clone(), choices[index / stride % choices.len()].clone())
        };
        let mut varied: Parameters = axes.iter().map(choose).collect();
        let mut values = base.values.clone();
        values.extend(varied.clone());
        if name.is_none() {
            // The id starts the label anyway.
            varied.shift_remove("id");
        }
        Point { values, varied, name: name.clone() }
    }))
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
    for section in sections {
        let locate = |fault| section.locate(file, fault);
        for point in expand(&section.values, limit.0 - resolved.len(), limit).map_err(locate)? {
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
    }
    Ok(resolved)
}
