//! How large a study may be.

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
