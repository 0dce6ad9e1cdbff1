//! A user's method, with only what the released traits ask for.

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Method};
use siri_runner::{Metric, Plan, Registry, Study};

#[derive(Serialize, Deserialize)]
struct Leftmost {
    keep: usize,
}

impl Method for Leftmost {
    fn fit(&self, data: &Data, _: &Context) -> Result<Fit, Error> {
        Ok(Fit::new((0..self.keep.min(data.p())).collect()))
    }
}

impl Configurable for Leftmost {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![("keep", "columns to keep")]
    }

    fn check(&self) -> Result<(), Error> {
        Error::check_range("keep", self.keep, 1..=10)
    }
}

#[test]
fn a_users_method_runs_in_a_study() {
    let mut registry = Registry::built_in();
    registry.add("leftmost", "the first columns", Leftmost { keep: 5 });
    let text = r#"
        replicates = 2
        scenario = [{ name = "line", formula = "x1 + x9 + eps", n = 30, p = 10 }]
        method = [{ id = "leftmost", keep = 3 }]
    "#;
    let study = Study::parse(text, "mine.toml".as_ref(), &registry).unwrap();
    let results = Plan::new(study, &registry).unwrap().run_in_memory().unwrap();
    let (setting, method) = results.study().cells().next().unwrap();
    let mean = |metric| results.summarize(setting, method, metric).mean;
    assert_eq!(
        (mean(Metric::FalsePositives), mean(Metric::FalseNegatives)),
        (Some(2.0), Some(1.0))
    );
}
