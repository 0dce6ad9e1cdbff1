use std::fs;
use std::path::{Path, PathBuf};

use siri_analysis::{Analysis, Dataset, Selector, analyse, stability};
use siri_report::Format;
use siri_runner::{Parameters, Registry, parse_assignment};

use crate::input::{self, DataOptions, in_file};
use crate::{Outcome, Status, console, selection};

const DEFAULT_METHOD: &str = "siri-plus";

/// Select variables in your own table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri select data.csv --response y --html selection.html
  siri select data.xlsx --drop age,site --set transform=normal-scores --stability 100
  siri select train.csv --method siri-ae --test test.csv --save model.json
  siri select genes.tsv.gz --variables-in-rows --response-file samples.csv --response status")]
pub struct Select {
    /// CSV, TSV or space-separated text, gzip or xlsx; - is standard input
    data: PathBuf,
    /// The method (see `siri methods`)
    #[arg(long, value_name = "M", default_value = DEFAULT_METHOD)]
    method: String,
    /// Change a parameter of the method, as in transform=normal-scores (see `siri methods`)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The seed of the folds and subsamples
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Count how often each variable is selected in N random halves of the rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    stability: Option<u32>,
    /// Measure the prediction error on a second table, read as the first is
    #[arg(long, value_name = "DATA")]
    test: Option<PathBuf>,
    /// Save the fitted model, for `siri predict`
    #[arg(long, value_name = "MODEL")]
    save: Option<PathBuf>,
    /// Write a page with plots of the selection
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: DataOptions,
}

/// A registered method with some parameters changed.
pub fn selector(id: &str, changes: &Parameters) -> Result<Selector<'static>, siri_runner::Error> {
    let method = Registry::built_in().configure(id, changes)?;
    Ok(Selector::new(id, method.parameters.clone(), Box::new(method)))
}

impl Select {
    pub fn run(self) -> Outcome {
        let changes =
            self.set.iter().map(|text| parse_assignment(text)).collect::<Result<_, _>>()?;
        let selector = selector(&self.method, &changes)?;
        for path in self.save.iter().chain(&self.html) {
            self.check_output(path)?;
        }
        if self.html.is_some()
            && self.html.as_deref().map(located) == self.save.as_deref().map(located)
        {
            return Err("--html and --save name the same file; give each its own".into());
        }
        let dataset = self.input.read(&self.data)?;
        let analysis = self.analyse(&dataset, &selector)?;
        analysis.warnings.iter().for_each(console::warn);
        if let Some(path) = &self.save {
            write_file(path, &analysis.require_model()?.to_json())?;
            console::note(format!("Saved the model to {}.", path.display()));
        }
        if let Some(path) = &self.html {
            write_file(path, &siri_report::analysis_page(&analysis))?;
            console::note(format!("Wrote the page to {}.", path.display()));
        }
        match self.json {
            true => console::print(serde_json::to_string_pretty(&analysis)? + "\n")?,
            false => console::print(selection::summary(&analysis, console::style(Format::Text)))?,
        }
        Ok(Status::Success)
    }

    fn analyse(&self, dataset: &Dataset, selector: &Selector) -> Outcome<Analysis> {
        let spinner = console::spinner("selecting");
        let analysis = analyse(dataset, selector, self.seed);
        spinner.finish_and_clear();
        let mut analysis = analysis.map_err(in_file(&self.data))?;
        if let Some(path) = &self.test {
            let mut options = self.input.options();
            analysis.require_model()?.prepare(&mut options, true);
            analysis.add_test(&input::read(path, options)?).map_err(in_file(path))?;
        }
        if let Some(subsamples) = self.stability {
            let bar = console::progress_bar(subsamples.into(), "subsamples");
            let found =
                stability(dataset, selector, subsamples as usize, self.seed, &|| bar.inc(1));
            bar.finish_and_clear();
            analysis.stability = Some(found.map_err(in_file(&self.data))?);
        }
        Ok(analysis)
    }

    /// Refuses, before any work, a file that could not be written or that is one of the inputs.
    fn check_output(&self, path: &Path) -> Outcome<()> {
        let inputs = [Some(&self.data), self.test.as_ref(), self.input.response_file.as_ref()];
        let mut inputs = inputs.into_iter().flatten().filter_map(|input| input.canonicalize().ok());
        if path.canonicalize().is_ok_and(|path| inputs.any(|input| input == path)) {
            return Err(format!("{} holds the data; write to another file", path.display()).into());
        }
        match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            Some(folder) => {
                Err(format!("there is no folder {}; make it first", folder.display()).into())
            }
            None => Ok(()),
        }
    }
}

/// One spelling of a path whose folder exists, though the file may not yet.
fn located(path: &Path) -> PathBuf {
    let folder = Path::new(".").join(path).parent().and_then(|folder| folder.canonicalize().ok());
    let beside = folder.unwrap_or_default().join(path.file_name().unwrap_or_default());
    path.canonicalize().unwrap_or(beside)
}

fn write_file(path: &Path, text: &str) -> Outcome<()> {
    Ok(fs::write(path, text)
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?)
}
