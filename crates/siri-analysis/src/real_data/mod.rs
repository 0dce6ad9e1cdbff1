//! The paper's real-data examples: leukemia subtypes (Table 7) and stem-cell factors (Table 8).

mod leukemia;
mod stem_cells;

use std::path::Path;

use serde_json::{Map, Value};
use siri_math::words::option;
use siri_table::{Options, ResponseColumn, Source};

pub use leukemia::{Classification, Classifier, SplitErrors, leukemia};
pub use stem_cells::{DECOYS, FactorRanks, PUBLISHED_RANKS, stem_cells};

use crate::{Dataset, Error, Selector};

/// Builds a method from its id and the parameters that differ from its defaults.
pub type Build<'a> = &'a dyn Fn(&str, Map<String, Value>) -> Result<Selector<'static>, Error>;

/// `origin` says where the file comes from, for a user who lacks it.
fn read(folder: Option<&Path>, file: &str, response: &str, origin: &str) -> Result<Dataset, Error> {
    let path = folder.map(|folder| folder.join(file));
    let Some(path) = path.as_ref().filter(|path| path.exists()) else {
        let cause = match path {
            Some(path) => format!("there is no {}", path.display()),
            None => format!(
                "this table needs {file}, in the folder that {data_dir} or SIRI_DATA_DIR names",
                data_dir = option("data_dir")
            ),
        };
        return Err(Error::Request(format!(
            "{cause}. {origin}; docs/real-data.md gives the steps"
        )));
    };
    let mut options = Options::default();
    options.response = ResponseColumn::Named(response.into());
    options.categorical = response == "class";
    Dataset::new(siri_table::read(Source::path(path), &options)?)
}
