//! Simulation studies: a file becomes a [`Study`], a study becomes a [`Plan`], a plan fills a
//! [`Store`] with records, and the stored [`Results`] give summaries, comparisons and a gate.
//!
//! A method of your own joins the built-in ones through [`Registry::add`]:
//!
//! ```
//! use siri_core::{Configurable, Context, Data, Error, Fit, Method};
//! use siri_runner::{Metric, Plan, Registry, Results, Study};
//!
//! /// Keeps the columns that covary most with the response.
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Covariance {
//!     keep: usize,
//! }
//!
//! impl Method for Covariance {
//!     fn fit(&self, data: &Data, _: &Context) -> Result<Fit, Error> {
//!         let y = ndarray::Array1::from(data.y().to_numbers());
//!         let scores = (&y - y.sum() / y.len() as f64).dot(&data.x()).abs();
//!         let mut columns: Vec<usize> = (0..data.p()).collect();
//!         columns.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
//!         columns.truncate(self.keep);
//!         Ok(Fit::new(columns))
//!     }
//! }
//!
//! impl Configurable for Covariance {
//!     fn parameters() -> Vec<(&'static str, &'static str)> {
//!         vec![("keep", "columns to keep")]
//!     }
//!
//!     fn check(&self) -> Result<(), Error> {
//!         Error::check_range("keep", self.keep, 1..=1000)
//!     }
//! }
//!
//! let mut registry = Registry::built_in();
//! registry.add("covariance", "the largest covariances", Covariance { keep: 5 });
//! let text = r#"
//!     replicates = 10
//!     scenario = [{ id = "1.1" }]
//!     method = [{ id = "siri-ae" }, { id = "covariance", keep = 3 }]
//! "#;
//! let plan = Plan::new(Study::parse(text, "mine.toml".as_ref(), &registry)?, &registry)?;
//! let results: Results = plan.run_in_memory()?;
//! let summary = results.summary();
//! let size = summary.iter().find(|row| row.method.label == "covariance" && row.metric == Metric::Size);
//! assert_eq!(size.unwrap().mean, Some(3.0));
//! # Ok::<(), siri_runner::Error>(())
//! ```

mod claim;
mod classes;
mod compare;
mod error;
#[doc(hidden)]
pub mod example;
mod external;
mod files;
mod gate;
mod metric;
mod registry;
mod results;
mod run;
mod score;
mod search;
mod store;
mod study;

pub use claim::{Bound, Claim};
pub use compare::{Comparison, Difference, KeyEffect, Overall, Ranked, Ranking, TimeRatio};
pub use error::Error;
pub use external::{Command, Environment, Generator, Language, write_data, write_rows};
pub use gate::{Fault, Gate, GateReport, Movement, Outcome, Tolerances, check, check_within};
pub use metric::{Direction, Metric};
pub use registry::Registry;
pub use results::{
    ClaimResult, Failure, FirstTries, Machine, Manifest, Program, Provenance, Results, Standing,
    SummaryRow, Verdict, WarningCount, summary_objects, write_csv,
};
pub use run::{Estimate, Plan, memory_limit};
pub use score::{Record, Replicate, TestScores};
pub use search::{
    Answer, Breach, Explore, Explored, Inquiry, Measured, Question, Raced, Requirement, Searched,
    Solution, Solve, Solved, Tune, Tuned,
};
pub use siri_methods::{Configured, MethodKind, Parameters, show_value};
pub use store::{Merged, Resumption, Store, merge, replace_file};
pub use study::{
    Layout, Published, RealData, Setting, Shard, Study, StudyFile, Variant, built_in_scenarios,
    paper, parse_assignment, toml_text,
};
