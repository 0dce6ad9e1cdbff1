//! The paper's real-data examples: leukemia subtypes (Table 7) and stem-cell factors (Table 8).
//!
//! The runner reads, fits and scores them as it does a study's real tables. Only the draws are here.

mod leukemia;
mod stem_cells;

use std::path::Path;

use serde_json::{Map, Value};
use siri_math::words::option;
use siri_runner::example::Example;

pub use leukemia::{Classification, Classifier, SplitErrors, leukemia};
pub use stem_cells::{DECOYS, FactorRanks, PUBLISHED_RANKS, stem_cells};

use crate::{Error, Selector};

/// Builds a method from its id and the parameters that differ from its defaults.
pub type Build<'a> = &'a dyn Fn(&str, Map<String, Value>) -> Result<Selector<'static>, Error>;

/// `origin` says where the files come from, for a user who lacks them.
fn read(
    folder: Option<&Path>,
    files: &[&str],
    target: &str,
    origin: &str,
) -> Result<Example, Error> {
    let find = |file: &&str| match folder.map(|folder| folder.join(file)) {
        Some(path) if path.exists() => Ok(path),
        Some(path) => Err(format!("there is no {}", path.display())),
        None => Err(format!(
            "this table needs {file}, in the folder that {} or SIRI_DATA_DIR names",
            option("data_dir")
        )),
    };
    let paths: Vec<_> = files.iter().map(find).collect::<Result<_, _>>().map_err(|cause| {
        Error::Request(format!("{cause}. {origin}; docs/real-data.md gives the steps"))
    })?;
    Example::read(&paths, target, target == "class").map_err(Error::Request)
}
