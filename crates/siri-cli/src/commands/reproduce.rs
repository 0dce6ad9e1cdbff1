use siri_runner::paper::{self, Rows};
use siri_runner::{Registry, Shard};

use crate::Outcome;
use crate::console::FormatOption;
use crate::execution::{StudyOptions, execute};

/// Run the paper's tables, with our value, the published one and a verdict in each cell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri reproduce
  siri reproduce 2 3 --methods siri-ae,lasso --replicates 1000
  siri reproduce --all-methods --format latex > tables.tex")]
pub struct Reproduce {
    /// The tables to run [default: 1 to 6]
    #[arg(value_name = "TABLE", value_parser = clap::value_parser!(u8).range(1..=6))]
    tables: Vec<u8>,
    /// The rows to run [default: SIRI's]
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    methods: Option<Vec<String>>,
    /// Run every published row
    #[arg(long, conflicts_with = "methods")]
    all_methods: bool,
    #[command(flatten)]
    options: StudyOptions,
    #[command(flatten)]
    format: FormatOption,
}

impl Reproduce {
    pub fn run(mut self) -> Outcome {
        let registry = Registry::built_in();
        if self.tables.is_empty() {
            self.tables = paper::SIMULATED.into();
        }
        self.tables.sort_unstable();
        self.tables.dedup();
        let rows = match self.methods {
            Some(ids) => Rows::Listed(ids.iter().map(|id| id.trim().into()).collect()),
            None if self.all_methods => Rows::All,
            None => Rows::Siri,
        };
        let tables = paper::tables(&self.tables, &rows, &registry)?;
        let (plan, folder) = self.options.plan(paper::joint_study(&tables)?, &registry)?;
        execute(&plan, &folder, Shard::WHOLE, self.options.fresh, |results| {
            siri_report::paper_tables(results, &tables, self.format.style())
        })
    }
}
