//! A whole [`Fit`] as versioned JSON, with its trace, evidence and model. Its columns are numbers;
//! a [`crate::SavedModel`] finds them by name.

use serde::{Deserialize, Serialize};
use siri_analysis::Error;
use siri_core::Fit;

const FORMAT: &str = "siri-fit";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<F> {
    format: String,
    version: u64,
    fit: F,
}

/// The text that [`from_json`] reads back.
pub fn to_json(fit: &Fit) -> String {
    let stored = Stored { format: FORMAT.into(), version: VERSION, fit };
    serde_json::to_string(&stored).expect("a fit has only string keys")
}

/// Reads what [`to_json`] wrote, in this release or an earlier one.
pub fn from_json(text: &str) -> Result<Fit, Error> {
    let fault = |cause: String| Error::Model(format!("this is not a stored fit: {cause}"));
    let stored: Stored<serde_json::Value> =
        serde_json::from_str(text).map_err(|error| fault(error.to_string()))?;
    match (stored.format.as_str(), stored.version) {
        (FORMAT, VERSION) => serde_json::from_value(stored.fit).map_err(|e| fault(e.to_string())),
        (FORMAT, version) => Err(Error::Model(format!(
            "the fit's version is {version}, and this program reads version {VERSION}: update siri"
        ))),
        (other, _) => Err(fault(format!("its format is `{other}`"))),
    }
}
