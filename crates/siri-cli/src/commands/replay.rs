use std::fmt::Write;
use std::path::PathBuf;

use siri_core::{Action, Fit};
use siri_report::{Format, Table};
use siri_runner::{Plan, Program, Record, Registry, Setting, write_rows};

use super::list::names;
use crate::console;
use crate::execution::load_results;
use crate::output::{Output, Replace};
use crate::{Outcome, Status};

/// Rerun one replicate of a stored study, step by step
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri replay runs/reproduce --setting 2.3 --method siri-ae --replicate 7 --data replicate.csv")]
pub struct Replay {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The setting's label, as in summary.csv
    #[arg(long, value_name = "S")]
    setting: String,
    /// The method's label
    #[arg(long, value_name = "M")]
    method: String,
    /// The replicate, counting from 1
    #[arg(long, value_name = "K")]
    replicate: u64,
    /// Also write the replicate's data as CSV
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
}

impl Replay {
    pub fn run(self) -> Outcome {
        let results = load_results(&self.folder)?;
        let mut study = results.study().clone();
        let (setting, method) =
            (results.study().setting(&self.setting)?, results.study().method(&self.method)?);
        let most = study.replicates.max(study.planned(setting, method));
        siri_core::Error::check_range("--replicate", self.replicate, 1..=most)?;
        let (made, current) = (results.provenance(method), Program::current()?);
        if method.command.is_none() && made.is_some_and(|made| made.program != current) {
            console::warn(
                "another build of the program made these results, so the replay may differ",
            );
        }
        if !results.is_repeatable(method) {
            console::warn("the method is not repeatable from its seed, so the replay may differ");
        }
        (study.settings, study.methods) = (vec![setting.clone()], vec![method.clone()]);
        let edited = study.relocate(&self.folder)?;
        let without_copy = study.relocate(&self.folder)?;
        for file in edited {
            console::warn(match without_copy.contains(&file) {
                true => format!("{file} has been edited since, so the replay may differ"),
                false => format!("{file} has been edited since, so the folder's own copy is run"),
            });
        }
        let settings = study.settings.iter().chain(&results.study().settings);
        let tables = Vec::from_iter(settings.flat_map(Setting::files));
        let tables = Vec::from_iter(tables.iter().map(|table| &**table));
        let claim = |path| Output::claim(path, Replace::Starting("x1,", &tables));
        let output = self.data.as_deref().map(claim).transpose()?;
        let plan = Plan::new(study, &Registry::built_in())?;
        let (replicate, outcome) = plan.replay(&self.setting, &self.method, self.replicate)?;
        if let Some(output) = output {
            let sample = &replicate.sample;
            let (groups, events) = (sample.groups.as_deref(), sample.events.as_deref());
            output.write(|file| write_rows(sample.x.view(), &sample.y, groups, events, file))?;
        }

        let mut text = format!(
            "Setting {}, method {}, replicate {}\n\n",
            setting.label, method.label, self.replicate
        );
        let record = Record::scored(setting, &replicate, &outcome, None);
        match &outcome {
            Ok(fit) => text += &describe(setting, fit, &record)?,
            Err(error) => writeln!(text, "Failed: {error}")?,
        }
        let stored = match results.record(setting, method, self.replicate) {
            None => "nothing yet".into(),
            Some(stored)
                if (&stored.selected, &stored.error) == (&record.selected, &record.error) =>
            {
                "the same".into()
            }
            Some(stored) => format!(
                "DIFFERENT: {}",
                stored.error.clone().unwrap_or_else(|| names(stored.selected.iter()))
            ),
        };
        console::print(format!("{text}Stored:          {stored}\n"))?;
        Ok(if outcome.is_ok() { Status::Success } else { Status::Failure })
    }
}

fn describe(setting: &Setting, fit: &Fit, record: &Record) -> Outcome<String> {
    let mut text = String::new();
    let (selected, relevant) =
        (&record.selected, record.relevant.as_ref().unwrap_or(&setting.relevant));
    let truth = |variable| match relevant.contains(&variable) {
        true => "yes",
        false if setting.has_truth() || variable + setting.decoys() > setting.definition.p => "no",
        false => "unknown",
    };
    if !fit.trace.is_empty() {
        let mut table = Table::new("Trace")
            .left("Stage")
            .left("Step")
            .left("Variable")
            .left("True")
            .right("Statistic")
            .right("Threshold");
        for step in &fit.trace {
            table.row([
                step.stage.to_string(),
                if step.action == Action::Add { "add" } else { "delete" }.into(),
                format!("x{}", step.column + 1),
                truth(step.column + 1).into(),
                format!("{:.2}", step.statistic),
                step.threshold.map_or(String::new(), |threshold| format!("{threshold:.2}")),
            ]);
        }
        writeln!(text, "{}", table.render(console::style(Format::Text)))?;
    }
    if let Some((tuning, winner)) =
        fit.tuning.as_ref().and_then(|tuning| Some((tuning, tuning.cells.get(tuning.winner?)?)))
    {
        let values: Vec<_> = tuning
            .parameters
            .iter()
            .zip(&winner.values)
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        writeln!(text, "Tuning:          {}, by {}", values.join(", "), tuning.criterion)?;
    }
    writeln!(text, "Selected:        {}", names(selected.iter()))?;
    if setting.has_truth() || setting.decoys() > 0 {
        let false_ones = selected.iter().filter(|&&variable| truth(variable) == "no");
        writeln!(text, "False positives: {}", names(false_ones))?;
    }
    if setting.has_truth() {
        let missed = relevant.iter().filter(|variable| !selected.contains(variable));
        writeln!(text, "Missed:          {}", names(missed))?;
    }
    fit.warnings.iter().for_each(console::warn);
    Ok(text)
}
