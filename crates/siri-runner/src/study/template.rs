//! A section's keys as its file has them, from which more settings are made, and text to paste.

use serde_json::{Value, json};

use super::grid::Point;
use super::paths::Folders;
use super::ranges::{self, Range};
use super::{Setting, Variant};
use crate::Parameters;
use crate::error::KeyFault;

/// A key, after those of the tables that hold it, and its new value.
pub type Change = (Vec<String>, Value);

/// What one setting of a study was made from.
pub struct Template {
    pub ranges: Vec<Range>,
    point: Point,
    folders: Folders,
}

impl Template {
    pub(super) fn new(mut point: Point, folders: Folders) -> Result<Self, KeyFault> {
        Ok(Self { ranges: ranges::take(&mut point)?, point, folders })
    }

    fn changed(&self, changes: &[Change]) -> Point {
        let mut point = self.point.clone();
        for (path, value) in changes {
            let Some((key, outer)) = path.split_last() else { continue };
            let table = outer.iter().fold(&mut point.values, |table, name| {
                let inner = table.entry(name).or_insert(Value::Null);
                if !inner.is_object() {
                    *inner = json!({});
                }
                inner.as_object_mut().expect("it was just made a table")
            });
            table.insert(key.clone(), value.clone());
            point.varied.insert(path.join("."), value.clone());
        }
        point
    }

    /// The setting with some keys changed, as if they were varied.
    pub fn at(&self, changes: &[Change]) -> Result<Setting, String> {
        Setting::resolve(self.changed(changes), &self.folders).map_err(|fault| fault.problem)
    }

    /// What the file gives a key.
    pub fn own(&self, path: &[String]) -> Option<&Value> {
        let (key, inner) = path.split_first()?;
        inner.iter().try_fold(self.point.values.get(key)?, |value, key| value.get(key))
    }

    /// That setting as a `[[scenario]]` with this name.
    pub fn section(&self, name: &str, changes: &[Change], setting: &Setting) -> String {
        let parameters = setting.function.as_ref().map(|function| &function.constants);
        section("scenario", Point { name: Some(name.into()), ..self.changed(changes) }, parameters)
    }
}

/// A method as a `[[method]]` of its own.
pub(super) fn method_section(point: Point, method: &Variant) -> String {
    section("method", point, method.command.as_ref().map(|_| &method.parameters))
}

/// A function's own arguments take in the keys that only `vary` could set beside them.
fn section(kind: &str, point: Point, parameters: Option<&Parameters>) -> String {
    let mut keys = Parameters::from_iter(point.name.map(|name| ("name".into(), name.into())));
    keys.extend(point.values);
    if let Some(parameters) = parameters.filter(|parameters| !parameters.is_empty()) {
        keys.retain(|key, _| !(point.varied.contains_key(key) && parameters.contains_key(key)));
        keys.insert(
            if kind == "method" { "parameters" } else { "constants" }.into(),
            parameters.clone().into(),
        );
    }
    format!("[[{kind}]]\n{}\n", toml_text(&keys))
}

/// Keys and values as the lines of a study file. A key whose value is null is left out.
pub fn toml_text(keys: &Parameters) -> String {
    assignments(keys).join("\n")
}

fn assignments(keys: &Parameters) -> Vec<String> {
    let assignment = |(key, value): (&String, &Value)| {
        let is_bare = key.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        let key = if is_bare && !key.is_empty() { key.clone() } else { json!(key).to_string() };
        format!("{key} = {}", inline(value))
    };
    keys.iter().filter(|(_, value)| !value.is_null()).map(assignment).collect()
}

/// TOML writes texts and numbers as JSON does.
fn inline(value: &Value) -> String {
    match value {
        Value::Object(keys) => format!("{{ {} }}", assignments(keys).join(", ")),
        Value::Array(items) => format!("[{}]", Vec::from_iter(items.iter().map(inline)).join(", ")),
        plain => plain.to_string(),
    }
}
