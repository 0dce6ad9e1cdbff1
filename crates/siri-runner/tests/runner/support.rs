use std::path::Path;

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Criterion, Data, Error, Fit, Method, TunedSiri};
use siri_runner::{Plan, Registry, Results, Study};

/// A method whose behaviour a study file dictates.
#[derive(Default, Serialize, Deserialize)]
struct Scripted {
    /// Columns from 0.
    select: Vec<usize>,
    /// Panics on about half the replicates.
    panics: bool,
    /// Runs SIRI-CE instead, on folds that this number changes.
    folds_seed: Option<u64>,
}

impl Method for Scripted {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        assert!(!self.panics || data.x()[[0, 0]] > 0.0, "scripted panic");
        match self.folds_seed {
            Some(seed) => {
                TunedSiri::new(Criterion::Ce).fit(data, &Context::new(context.seed ^ seed))
            }
            None => Ok(Fit::new(self.select.clone())),
        }
    }

    fn takes_given(&self) -> bool {
        true
    }
}

impl Configurable for Scripted {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

pub fn registry() -> Registry {
    let mut registry = Registry::built_in();
    registry.add("scripted", "", Scripted::default());
    registry
}

pub fn parse(text: &str) -> Result<Study, siri_runner::Error> {
    Study::parse(text, Path::new("test.toml"), &registry())
}

pub fn plan(text: &str) -> Plan {
    Plan::new(parse(text).unwrap(), &registry()).unwrap()
}

pub fn run(text: &str) -> Results {
    plan(text).run_in_memory().unwrap()
}
