//! The keys of a scenario that a function in Python or R draws.

use std::path::Path;

use siri_datagen::Definition;

use super::grid::Point;
use crate::error::{KeyFault, unknown};
use crate::{Command, Generator, Parameters};

const KEYS: [&str; 13] = [
    "name",
    "vary",
    "screen_size",
    "python",
    "r",
    "n",
    "p",
    "constants",
    "test_n",
    "response",
    "timeout",
    "depends",
    "outputs",
];

impl Generator {
    /// The name of a section's function, if it has one. A formula may have a constant called `r`.
    pub(super) fn name_in(point: &Point) -> Option<&str> {
        let target = ["python", "r"].iter().find_map(|key| point.values.get(*key)?.as_str())?;
        target.rsplit(':').next()
    }

    /// Takes every key of the section but `screen_size`.
    pub(super) fn resolve(
        point: &mut Point,
        folder: &Path,
    ) -> Result<(Self, Definition), KeyFault> {
        let mut constants: Parameters = point.take("constants")?.unwrap_or_default();
        for size in ["n", "p"] {
            if let Some(value) = constants.shift_remove(size) {
                point.values.entry(size).or_insert(value);
            }
        }
        let command = Command::take_function(point, folder)?;
        let mut size = |key: &str| {
            point.take(key)?.ok_or_else(|| KeyFault::new("", format!("a generator needs `{key}`")))
        };
        let mut definition = Definition::new("", size("n")?, size("p")?);
        definition.test_n = point.take("test_n")?.unwrap_or_default();
        definition.response = point.take("response")?.unwrap_or_default();
        for (key, value) in point.values.iter().filter(|entry| entry.0 != "screen_size") {
            if !point.varied.contains_key(key) && !constants.contains_key(key) {
                let problem = unknown("generator key", key, KEYS);
                return Err(KeyFault::new(key, problem + "; the function's own go in `constants`"));
            }
            constants.insert(key.clone(), value.clone());
        }
        command.check_names(&constants)?;
        let number =
            |(name, value): (&String, &serde_json::Value)| Some((name.clone(), value.as_f64()?));
        definition.constants = constants.iter().filter_map(number).collect();
        Ok((Self { command, constants }, definition))
    }
}
