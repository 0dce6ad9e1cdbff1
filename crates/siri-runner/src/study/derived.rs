//! `[[metric]]`: a study's own metrics, each a formula in other metrics or a function of the fit.

use std::path::Path;

use serde::{Deserialize, Serialize};
use siri_datagen::Formula;

use super::grid::{Point, check_name};
use crate::error::{KeyFault, unknown};
use crate::{Command, Metric, Study};

/// A metric that is computed from others, replicate by replicate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Derived {
    pub name: String,
    formula: String,
    /// The label of the method whose value on the same replicate divides it.
    pub relative_to: Option<String>,
}

impl Derived {
    /// The formula with x1, x2, … for the metrics that it names, and their names.
    pub fn compiled(&self) -> Result<(Formula, Vec<&str>), String> {
        let (mut text, mut names, mut rest) = (String::new(), Vec::new(), self.formula.as_str());
        let is_in_word = |c: char| c.is_alphanumeric() || "_:.".contains(c);
        while let Some(start) = rest.find(is_in_word) {
            let end = rest[start..].find(|c| !is_in_word(c)).map_or(rest.len(), |end| start + end);
            let is_name = rest[start..].starts_with(char::is_alphabetic)
                && !rest[end..].trim_start().starts_with('(');
            if is_name {
                names.push(&rest[start..end]);
                text += &format!("{}x{}", &rest[..start], names.len());
            } else {
                text += &rest[..end];
            }
            rest = &rest[end..];
        }
        let formula = Formula::parse(&(text + rest));
        Ok((formula.map_err(|error| format!("`formula`: {}", error.problem))?, names))
    }
}

impl Study {
    pub(super) fn add_metric(&mut self, mut point: Point, folder: &Path) -> Result<(), KeyFault> {
        let keys: &[&str] = if ["python", "r"].iter().any(|key| point.values.contains_key(*key)) {
            self.scorers.push(Command::take_function(&mut point, folder)?);
            &["python", "r", "timeout", "depends", "outputs"]
        } else {
            let needs = || {
                let problem =
                    "a metric needs a function in `python` or `r`, or a `name` and a `formula`";
                KeyFault::new("", problem)
            };
            let derived = Derived {
                name: check_name(point.take("name")?.ok_or_else(needs)?)?,
                formula: point.take("formula")?.ok_or_else(needs)?,
                relative_to: point.take("relative_to")?,
            };
            if Metric::is_reserved(&derived.name) || self.derived(&derived.name).is_some() {
                return Err(KeyFault::new(
                    "name",
                    format!("there is a metric `{}` already", derived.name),
                ));
            }
            if let Some(label) = &derived.relative_to {
                self.method(label)
                    .map_err(|error| KeyFault::new("relative_to", error.to_string()))?;
            }
            self.derived.push(derived);
            self.check_derived().map_err(|problem| KeyFault::new("formula", problem))?;
            &["name", "formula", "relative_to"]
        };
        match point.values.keys().next() {
            Some(key) => Err(KeyFault::new(key, unknown("key", key, keys.iter().copied()))),
            None => Ok(()),
        }
    }

    /// Whether a number of this name may come from a `[[metric]]`, and not from the methods.
    pub fn computes(&self, name: &str) -> bool {
        !self.scorers.is_empty() || self.derived(name).is_some()
    }

    pub(crate) fn derived(&self, name: &str) -> Option<&Derived> {
        self.derived.iter().find(|derived| derived.name == name)
    }

    pub(super) fn check_derived(&self) -> Result<(), String> {
        for derived in &self.derived {
            let (_, names) = derived.compiled()?;
            let is_unfit = |name: &&&str| self.derived(name).is_some() || name.contains(":q");
            match names.iter().find(is_unfit) {
                Some(name) => {
                    return Err(format!(
                        "`formula` cannot use `{name}`, which is itself computed from a metric"
                    ));
                }
                None if names.is_empty() => return Err("`formula` names no metric".into()),
                None => {}
            }
        }
        Ok(())
    }
}
