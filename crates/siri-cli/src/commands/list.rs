use siri_report::{Format, Table};
use siri_runner::{
    Generator, MethodKind, Registry, Setting, StudyFile, built_in_scenarios, show_value,
};

use crate::{Outcome, Status, console};

/// List the built-in methods, with their parameters and defaults
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri methods
  siri methods siri-ae")]
pub struct Methods {
    /// Show only these
    #[arg(value_name = "METHOD")]
    ids: Vec<String>,
}

impl Methods {
    pub fn run(self) -> Outcome {
        let registry = Registry::built_in();
        let kinds: Vec<&MethodKind> = match self.ids.is_empty() {
            true => registry.kinds().iter().collect(),
            false => self.ids.iter().map(|id| registry.kind(id)).collect::<Result<_, _>>()?,
        };
        let describe = |kind: &MethodKind| {
            let mut table = Table::new(format!("{}: {}", kind.id(), kind.summary()))
                .left("Parameter")
                .left("Default")
                .left("Meaning");
            for (name, default, meaning) in kind.parameters() {
                table.row([name.to_owned(), show_value(&default), meaning.into()]);
            }
            table.render(console::style(Format::Text))
        };
        console::print(kinds.into_iter().map(describe).collect::<Vec<_>>().join("\n"))?;
        Ok(Status::Success)
    }
}

/// List the built-in scenarios and the shipped studies
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri scenarios")]
pub struct Scenarios {}

impl Scenarios {
    pub fn run(self) -> Outcome {
        let mut studies =
            Table::new("Shipped studies, for `siri run NAME`").left("Name").left("Subject");
        StudyFile::shipped_subjects()
            .for_each(|(name, subject)| studies.row([name.to_owned(), subject]));
        let scenarios = settings_table(
            "Built-in scenarios, for `id` in a study and for `siri generate`",
            built_in_scenarios(),
        );
        console::print(format!("{scenarios}\n{}", studies.render(console::style(Format::Text))))?;
        Ok(Status::Success)
    }
}

pub fn settings_table(title: &str, settings: &[Setting]) -> String {
    let mut table = Table::new(title)
        .left("Setting")
        .right("n")
        .right("p")
        .right("rho")
        .left("Response")
        .left("True variables");
    for setting @ Setting { label, definition, relevant, .. } in settings {
        let [n, p, rho] = [definition.n as f64, definition.p as f64, definition.rho]
            .map(|value| value.to_string());
        let response = setting.data.as_ref().map(|data| data.describe().join(" of "));
        let truth = match setting.has_truth() {
            false => "unknown".into(),
            true if setting.draws_its_truth() => "drawn anew".into(),
            true => names(relevant.iter()),
        };
        table.row([
            label.clone(),
            n,
            p,
            rho,
            response
                .or(setting.function.as_ref().map(Generator::describe))
                .unwrap_or(definition.formula.clone()),
            truth,
        ]);
    }
    table.render(console::style(Format::Text))
}

/// Variables that count from 1, by name.
pub fn names<'a>(variables: impl Iterator<Item = &'a usize>) -> String {
    let names: Vec<String> = variables.map(|variable| format!("x{variable}")).collect();
    if names.is_empty() { "none".into() } else { names.join(" ") }
}
