//! What a reader needs in order to run a study again.

use serde_json::json;
use siri_runner::{Parameters, Provenance, Results, Setting, show_value};

use crate::Table;
use crate::page::{Page, assignments};
use crate::words::{count, shorten, thousands};

const LONGEST_TEXT: usize = 600;

/// A command as it can be pasted into a shell.
fn command_line(arguments: &[String]) -> String {
    let quoted = |argument: &String| {
        let bare = |c: char| c.is_ascii_alphanumeric() || "-_./=,:+@%".contains(c);
        match !argument.is_empty() && argument.chars().all(bare) {
            true => argument.clone(),
            false => format!("'{}'", argument.replace('\'', r"'\''")),
        }
    };
    arguments.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// The build, each file with the start of its hash, and each package with its version.
fn made_with<'a>(
    made: &'a Provenance,
    named: impl Iterator<Item = (&'a String, &'a String)>,
) -> String {
    let mut parts = vec![format!("siri {} ({:.8})", made.program.version, made.program.build)];
    parts.extend(
        named.chain(&made.environment.files).map(|(file, hash)| format!("{file} ({hash:.8})")),
    );
    parts.extend(
        made.environment.packages.iter().map(|(name, version)| format!("{name} {version}")),
    );
    parts.join(", ")
}

/// The formula and the design, each with the keys that refine it.
fn simulated(setting: &Setting) -> [String; 2] {
    let (definition, keys) = (&setting.definition, setting.keys());
    let those = |wanted: &[&str]| -> Parameters {
        let each = wanted.iter().filter_map(|&key| Some((key.to_owned(), keys.get(key)?.clone())));
        // Constants and coefficients go by their own names.
        each.flat_map(|(key, value)| {
            value.as_object().cloned().unwrap_or(Parameters::from_iter([(key, value)]))
        })
        .collect()
    };
    let file = definition.predictors.as_ref().or(definition.covariance.as_ref());
    let file =
        file.map(|table| table.path.file_name().unwrap_or_default().to_string_lossy().into_owned());
    let [margin, pattern] =
        [json!(definition.design), json!(definition.correlation)].map(|name| show_value(&name));
    let design = match file {
        Some(file) if definition.predictors.is_some() => file,
        file => format!("{margin}, {}", file.unwrap_or(pattern)),
    };
    [
        (
            definition.formula.clone(),
            those(&["constants", "random", "support", "snr", "given", "test_n"]),
        ),
        (design, those(&["block", "frequency"])),
    ]
    .map(
        |(main, keys)| {
            if keys.is_empty() { main } else { format!("{main}; {}", assignments(&keys)) }
        },
    )
}

pub fn section(page: &mut Page, results: &Results) {
    let (manifest, study) = (results.manifest(), results.study());
    let (program, machine) = (&manifest.program, &manifest.machine);
    page.section("How this was made", "");
    let cores = count(machine.cores, "core");
    page.definitions(&[
        ("Command", command_line(&manifest.command)),
        ("Seed", study.seed.to_string()),
        ("Program", format!("siri {}, build {}", program.version, program.build)),
        (
            "Machine",
            format!("{}, {cores}, {}, {}", machine.processor, machine.instructions, machine.system),
        ),
    ]);
    let mut settings = Table::new("Settings")
        .left("Setting")
        .left("Response")
        .right("n")
        .right("p")
        .right("ρ")
        .left("Predictors");
    for setting in &study.settings {
        let definition = &setting.definition;
        let [response, predictors] = match (&setting.data, &setting.function) {
            (Some(data), _) => data.describe(),
            (_, Some(function)) => [function.describe(), "from that function".into()],
            _ => simulated(setting),
        };
        settings.row([
            setting.label.clone(),
            shorten(&response, LONGEST_TEXT),
            thousands(definition.n as u64),
            thousands(definition.p as u64),
            definition.rho.to_string(),
            predictors,
        ]);
    }
    for setting in &study.settings {
        let notices = setting.data.iter().flat_map(|data| &data.notices);
        notices.for_each(|notice| settings.note(format!("{}: {notice}", setting.label)));
    }
    page.table(&settings);
    let mut methods = Table::new("Methods").left("Method").left("Runs").left("Parameters");
    methods = methods.left("Made with");
    for method in &study.methods {
        let program = method.command.as_ref().map(|command| command_line(&command.arguments));
        let runs = method.id.clone().or(program).unwrap_or_default();
        let files = method.command.iter().flat_map(|command| &command.files);
        let made =
            results.provenance(method).map(|made| made_with(made, files)).unwrap_or_default();
        methods.row(
            [&method.label, &runs, &assignments(&method.parameters), &made]
                .map(|text| shorten(text, LONGEST_TEXT)),
        );
    }
    page.table(&methods);
}
