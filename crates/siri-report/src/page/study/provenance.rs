//! What a reader needs in order to run a study again.

use siri_runner::{Provenance, Results};

use crate::Table;
use crate::page::{Page, assignments};
use crate::words::{count, shorten};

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
    for setting in &study.settings {
        let notices = setting.data.iter().flat_map(|data| &data.notices);
        notices.for_each(|notice| page.paragraph(&format!("{}: {notice}", setting.label)));
    }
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
