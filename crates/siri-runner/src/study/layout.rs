//! `[[table]]`: a report laid out as a paper's own tables.

use serde::{Deserialize, Serialize};

use super::grid::Point;
use super::variant::setting_labels;
use crate::Study;
use crate::error::{KeyFault, unknown};

/// One table of a report: methods down, and settings and metrics across.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// Its heading.
    pub title: String,
    /// Names, as a study's `metrics` has them.
    pub metrics: Vec<String>,
    /// The labels of its settings.
    pub settings: Vec<String>,
    /// The labels of its methods.
    pub methods: Vec<String>,
}

impl Study {
    pub(super) fn add_table(&mut self, mut point: Point) -> Result<(), KeyFault> {
        const KEYS: [&str; 4] = ["title", "metrics", "scenarios", "methods"];
        if let Some(key) = point.values.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(KeyFault::new(key, unknown("key", key, KEYS)));
        }
        let needs = || KeyFault::new("", "a table needs a `title` and `metrics`");
        let every_setting = || self.settings.iter().map(|setting| setting.label.clone()).collect();
        let every_method = || self.methods.iter().map(|method| method.label.clone()).collect();
        let scenarios: Vec<String> = point.take("scenarios")?.unwrap_or_else(every_setting);
        let table = Layout {
            title: point.take("title")?.ok_or_else(needs)?,
            metrics: point.take("metrics")?.ok_or_else(needs)?,
            settings: setting_labels(&scenarios, &self.settings)?,
            methods: point.take("methods")?.unwrap_or_else(every_method),
        };
        for label in &table.methods {
            self.method(label).map_err(|error| KeyFault::new("methods", error.to_string()))?;
        }
        self.tables.push(table);
        Ok(())
    }
}
