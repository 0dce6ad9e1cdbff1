//! Scenarios that take their predictors from a real table.

use std::path::Path;

use ndarray::Array2;
use siri_datagen::{Definition, Scenario};
use siri_table::{ErrorKind, Options, ResponseColumn, Source};

use crate::error::KeyFault;

/// The columns of numbers of a table, in order.
pub(super) struct RealPredictors<'a> {
    path: &'a Path,
    pub x: Array2<f64>,
}

impl<'a> RealPredictors<'a> {
    pub fn read(path: &'a Path) -> Result<Self, KeyFault> {
        let mut options = Options::default();
        options.response = ResponseColumn::None;
        let table = siri_table::read(Source::path(path), &options).map_err(|error| {
            let names_option =
                matches!(error.kind(), ErrorKind::Missing | ErrorKind::Ambiguous | ErrorKind::Cell);
            let note =
                if names_option { " (a study has no such options: mend the file)" } else { "" };
            KeyFault::new("predictors", format!("`predictors`: {error}{note}"))
        })?;
        Ok(Self { path, x: table.x })
    }

    pub fn scenario(&self, definition: Definition) -> Result<Scenario, siri_datagen::Error> {
        Scenario::on_table(definition, self.path.into(), self.x.view())
    }
}

/// Refuses the keys that shape simulated predictors, which would have no effect.
pub(super) fn check_keys(values: &crate::Parameters) -> Result<(), KeyFault> {
    let formula = values.get("formula").and_then(|formula| formula.as_str()).unwrap_or_default();
    let idle =
        |key: &&str| values.contains_key(*key) && !(*key == "rho" && formula.contains("rho"));
    match ["design", "correlation", "rho"].into_iter().find(idle) {
        Some(key) => Err(KeyFault::new(
            key,
            format!("`{key}` shapes simulated predictors, and these come from a file: remove it"),
        )),
        None => Ok(()),
    }
}
