use std::path::Path;

use siri_report::Format;
use siri_runner::paper::{self, Rows};
use siri_runner::{Program, Registry, Results, Shard, Store};

use crate::console::{self, FormatOption};
use crate::execution::{StudyOptions, execute};
use crate::{Outcome, Status, real_tables};

/// Run the paper's tables, with our value, the published one and a verdict in each cell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri reproduce
  siri reproduce 2 3 --methods siri-ae,lasso --replicates 1000
  siri reproduce --all-methods --format latex > tables.tex
  siri reproduce 7 8 --data-dir data")]
pub struct Reproduce {
    /// The tables to run; 7 and 8 need real data [default: 1 to 6]
    #[arg(value_name = "TABLE", value_parser = clap::value_parser!(u8).range(1..=8))]
    tables: Vec<u8>,
    /// The rows to run [default: SIRI's; in Tables 7 and 8, all]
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
        self.methods.iter_mut().flatten().for_each(|id| *id = id.trim().into());
        self.run_real_tables()?;
        if self.tables.is_empty() {
            return Ok(Status::Success);
        }
        let rows = match self.methods {
            Some(ids) => Rows::Listed(ids),
            None if self.all_methods => Rows::All,
            None => Rows::Siri,
        };
        let tables = paper::tables(&self.tables, &rows, &registry)?;
        let (plan, folder) = self.options.plan(paper::joint_study(&tables)?, &registry)?;
        if !self.options.fresh && self.options.redo.is_empty() {
            set_aside_other_builds(&folder)?;
        }
        execute(&plan, &folder, Shard::WHOLE, &self.options.resumption(None), |results| {
            siri_report::paper_tables(results, &tables, self.format.style())
        })
    }

    /// Prints Tables 7 and 8, if they were asked for, and leaves the simulated ones.
    fn run_real_tables(&mut self) -> Outcome<()> {
        let style = self.format.style();
        let several = self.tables.len() > 1;
        let folder =
            self.options.out.clone().unwrap_or_else(|| Path::new("runs").join(paper::NAME));
        for number in self.tables.extract_if(.., |number| !paper::SIMULATED.contains(number)) {
            if several && matches!(style.format, Format::Csv | Format::Json | Format::Html) {
                return Err(format!("in this format, Table {number} must be run on its own").into());
            }
            let (methods, data) = (self.methods.as_deref(), self.options.data_dir.as_deref());
            let table = real_tables::run(number, methods, data, &self.options, &folder)?;
            console::print(table.render(style) + if several { "\n" } else { "" })?;
        }
        Ok(())
    }
}

/// The reproduction takes seconds, so after a rebuild it starts again rather than ask.
fn set_aside_other_builds(folder: &Path) -> Outcome<()> {
    let Ok(stored) = Results::load(folder) else { return Ok(()) };
    if stored.study().name == paper::NAME && !stored.is_all_of(&Program::current()?) {
        let aside = Store::set_aside(folder)?;
        console::note(format!("The results of another build were moved to {}.", aside.display()));
    }
    Ok(())
}
