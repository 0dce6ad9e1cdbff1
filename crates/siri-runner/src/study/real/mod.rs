//! Scenarios that are real tables, each with its own response.

mod keys;
mod replicates;
mod rows;
mod table;

pub(super) use keys::KEYS;
pub use keys::RealData;
pub use replicates::Draw;
use replicates::Replicates;
use siri_datagen::{Definition, Scenario};
pub use table::Table;

use super::simulated::key_fault;
use crate::error::KeyFault;

impl RealData {
    /// Reads the first table, which gives the scenario its size and these data their notices.
    pub(super) fn open(&mut self) -> Result<Scenario, KeyFault> {
        let mut hash = 0;
        for file in self.tables.iter().flatten() {
            file.check()?;
            hash = siri_math::seed::derive(hash, &file.fingerprint);
        }
        let replicates = Replicates::new(self.clone())?;
        let first = &replicates.first;
        self.recipe.equal_rows_share_a_fold &= first.groups.is_some();
        self.notices.clone_from(&first.notices);
        let (rows, columns) = first.x.dim();
        let mut definition = Definition::new("", rows, columns.saturating_add(self.recipe.decoys));
        definition.response = first.kind;
        let recipe = serde_json::json!(self.recipe);
        let identity = format!("data {hash:016x} in {}; {recipe}", self.tables.len());
        let relevant = first.relevant.clone();
        Scenario::from_source(definition, identity, relevant, replicates).map_err(key_fault)
    }
}
