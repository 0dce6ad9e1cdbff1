//! How large a study may be.

use std::collections::BTreeMap;

use crate::error::KeyFault;

pub const MAX_BYTES: u64 = 4 << 20;
pub const MAX_SETTINGS: usize = 10_000;
pub const MAX_METHODS: usize = 1000;
const MAX_REPLICATES: u64 = 10_000_000;
pub const MAX_FITS: u64 = 20_000_000;

pub fn check_replicates(replicates: u64) -> Result<u64, KeyFault> {
    let checked = siri_core::Error::check_range("replicates", replicates, 1..=MAX_REPLICATES);
    checked.map(|()| replicates).map_err(|error| KeyFault::new("replicates", error.to_string()))
}

pub fn check_precision(errors: BTreeMap<String, f64>) -> Result<BTreeMap<String, f64>, KeyFault> {
    match errors.iter().find(|(_, error)| **error <= 0.0) {
        Some((name, _)) => Err(KeyFault::new(
            "precision",
            format!("`precision` needs a standard error above 0 for `{name}`"),
        )),
        None => Ok(errors),
    }
}
