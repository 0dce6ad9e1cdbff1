use std::path::{Path, PathBuf};

use siri_analysis::{Analysis, Dataset, Selector, analyse, cross_validate, stability};
use siri_core::{Method, Progress, StoredColumns};
use siri_methods::{Catalogue, DEFAULT_METHOD};
use siri_report::{Format, analysis_page, selection, selection_details};
use siri_runner::parse_assignment;
use siri_table::list_names;

use crate::input::{self, DataOptions, in_file};
use crate::output::{Output, Replace};
use crate::{Outcome, Status, console};

/// Select variables in your own table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri select data.csv --response y --html selection.html
  siri select data.xlsx --given age,site --set goal=predict --stability 100
  siri select visits.csv --response time --event status=2 --groups patient --cv 10
  siri select train.csv --method siri-ae --test test.csv --save model.json
  siri select genes.tsv.gz --variables-in-rows --response-file samples.csv --response status")]
pub struct Select {
    /// A table: text, a workbook, GEO, GCT, ARFF or PLINK, plain or compressed; - is standard input
    data: PathBuf,
    /// The method (see `siri methods`)
    #[arg(long, value_name = "M", default_value = DEFAULT_METHOD)]
    method: String,
    /// Change a parameter of the method, as in fdr=0.1 (see `siri methods`)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Covariates: always adjusted for, used in prediction, and never selected
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    given: Vec<String>,
    /// Equal rows are different subjects, and not copies
    #[arg(long)]
    keep_repeats: bool,
    /// The seed of the folds and subsamples
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Count how often each variable is selected in N random halves of the rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    stability: Option<u32>,
    /// Measure the prediction error by repeating the whole fit in K folds
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(2..))]
    cv: Option<u32>,
    /// Measure the prediction error on a second table, read as the first is
    #[arg(long, value_name = "DATA")]
    test: Option<PathBuf>,
    /// Save the fitted model, for `siri predict`
    #[arg(long, value_name = "MODEL")]
    save: Option<PathBuf>,
    /// Write a page with plots of the selection
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also print the steps, slices and SIR directions, as methods other than siri-plus do
    #[arg(long, conflicts_with = "json")]
    details: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: DataOptions,
}

impl Select {
    pub fn run(self) -> Outcome {
        let changes =
            self.set.iter().map(|text| parse_assignment(text)).collect::<Result<_, _>>()?;
        let method = Catalogue::built_in().configure(&self.method, &changes)?;
        let (model, page) = self.outputs()?;
        let mut dataset = self.input.read(&self.data, &self.given)?;
        let mut given: Vec<_> = dataset.given.iter().map(|&j| dataset.names[j].clone()).collect();
        if !given.is_empty() && !method.capabilities().given {
            let (method, names) = (&self.method, list_names(&std::mem::take(&mut given)));
            console::warn(format!(
                "`{method}` takes no covariates, so it may select {names} instead"
            ));
        }
        given.extend_from_slice(&self.given);
        dataset = dataset.with_given(&given).map_err(in_file(&self.data))?;
        dataset.every_row |= self.keep_repeats;
        dataset.source = self
            .data
            .file_name()
            .filter(|name| *name != "-")
            .map(|name| name.display().to_string());

        let progress = Progress::default();
        let selector = Selector::from(method).watched_by(&progress);
        let analysis = self.analyse(&dataset, &selector, &progress)?;
        // The reader has given its own already.
        analysis.warnings.iter().skip(dataset.warnings.len()).for_each(console::warn);
        if let Some(output) = model {
            output.write_text(&analysis.require_model()?.to_json())?;
            console::note(format!("Saved the model to {}.", output.name()));
        }
        if let Some(output) = page {
            output.write_text(&analysis_page(&analysis))?;
            console::note(format!("Wrote the page to {}.", output.name()));
        }
        console::print(self.report(&analysis)?)?;
        Ok(Status::Success)
    }

    /// The files of the model and the page.
    fn outputs(&self) -> Outcome<(Option<Output<'_>>, Option<Output<'_>>)> {
        let inputs = [Some(&self.data), self.test.as_ref(), self.input.file.response_file.as_ref()];
        let inputs: Vec<&Path> = inputs.into_iter().flatten().map(PathBuf::as_path).collect();
        let claim = |path| Output::claim(path, Replace::AllBut(&inputs));
        match (
            self.save.as_deref().map(claim).transpose()?,
            self.html.as_deref().map(claim).transpose()?,
        ) {
            (Some(model), Some(page)) if model.is_same_as(&page) => {
                Err("--html and --save name the same file; give each its own".into())
            }
            outputs => Ok(outputs),
        }
    }

    fn analyse(
        &self,
        dataset: &Dataset<StoredColumns>,
        selector: &Selector,
        progress: &Progress,
    ) -> Outcome<Analysis> {
        let analysis = console::showing(progress, || analyse(dataset, selector, self.seed));
        let mut analysis = analysis.map_err(in_file(&self.data))?;
        if let Some(path) = &self.test {
            let mut options = self.input.test_options();
            analysis.require_model()?.prepare(&mut options, true);
            analysis.add_test(&input::read(path, options)?).map_err(in_file(path))?;
        }
        if let Some(folds) = self.cv {
            let repeat = || cross_validate(dataset, selector, folds as usize, self.seed);
            analysis.cv = Some(console::showing(progress, repeat).map_err(in_file(&self.data))?);
        }
        if let Some(subsamples) = self.stability {
            let repeat = || stability(dataset, selector, subsamples as usize, self.seed, &|| ());
            analysis.stability =
                Some(console::showing(progress, repeat).map_err(in_file(&self.data))?);
        }
        Ok(analysis)
    }

    fn report(&self, analysis: &Analysis) -> Outcome<String> {
        if self.json {
            return Ok(serde_json::to_string_pretty(analysis)? + "\n");
        }
        let style = console::style(Format::Text);
        // The slices are the working of the published methods, and only a summary for ours.
        Ok(match self.details || self.method != DEFAULT_METHOD {
            true => selection(analysis, style) + "\n" + &selection_details(analysis, style),
            false => selection(analysis, style),
        })
    }
}
