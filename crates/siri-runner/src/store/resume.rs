//! Whether stored records may stand beside those of another run.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::{Manifest, Parameters, Results, Setting, Variant, show_value};

/// The keys whose values differ, as "`key` was a, and is now b".
fn changed_keys(before: &Parameters, now: &Parameters) -> Vec<String> {
    let keys = before.keys().chain(now.keys().filter(|key| !before.contains_key(*key)));
    let show = |value: Option<&Value>| show_value(value.unwrap_or(&Value::Null));
    let changed = keys.filter(|&key| before.get(key) != now.get(key));
    changed
        .map(|key| {
            format!("`{key}` was {}, and is now {}", show(before.get(key)), show(now.get(key)))
        })
        .collect()
}

/// What the records of a setting or a method depend on.
trait Defined: Clone {
    const KIND: &str;
    fn label(&self) -> &str;
    fn changes_to(&self, now: &Self) -> Vec<String>;
}

impl Defined for Setting {
    const KIND: &str = "setting";

    fn label(&self) -> &str {
        &self.label
    }

    fn changes_to(&self, now: &Self) -> Vec<String> {
        if self.is_same_problem(now) {
            return Vec::new();
        }
        let keys =
            |setting: &Self| json!(setting.definition).as_object().cloned().unwrap_or_default();
        let mut changes = changed_keys(&keys(self), &keys(now));
        if changes.is_empty() {
            changes.push("its data have changed".into());
        }
        changes
    }
}

impl Defined for Variant {
    const KIND: &str = "method";

    fn label(&self) -> &str {
        &self.label
    }

    fn changes_to(&self, now: &Self) -> Vec<String> {
        let keys = |method: &Self| {
            // The parameters of two different methods have nothing to say to each other.
            let mut keys =
                if self.id == now.id { method.parameters.clone() } else { Parameters::new() };
            keys.insert("id".into(), json!(method.id));
            if let Some(command) = &method.command {
                keys.insert("command".into(), json!(command.arguments));
                keys.extend(
                    command
                        .files
                        .iter()
                        .map(|(file, hash)| (format!("the hash of {file}"), json!(hash))),
                );
            }
            keys
        };
        changed_keys(&keys(self), &keys(now))
    }
}

/// Returns the stored definitions that have successes but are not in `now`.
fn reconcile<'a, T: Defined + 'a>(
    stored: impl Iterator<Item = &'a T>,
    now: &[T],
    has_success: impl Fn(&str) -> bool,
    differences: &mut Vec<String>,
) -> Vec<T> {
    let mut retired = Vec::new();
    for before in stored.filter(|before| has_success(before.label())) {
        match now.iter().find(|item| item.label() == before.label()) {
            Some(item) => {
                let changes = before.changes_to(item).into_iter();
                differences.extend(
                    changes.map(|change| format!("{} {}: {change}", T::KIND, item.label())),
                );
            }
            None => retired.push(before.clone()),
        }
    }
    retired
}

impl Results {
    /// Puts these records under another manifest, or lists why they may not be mixed with it.
    ///
    /// A setting or method with no success has nothing to protect, so it may change freely: a
    /// broken script can be mended and run again.
    pub(crate) fn resume_as(mut self, mut now: Manifest) -> Result<Self, Vec<String>> {
        let before = &self.manifest;
        let successes = self.all_records().filter(|(.., record)| record.error.is_none());
        let (mut settings, mut methods) = (HashSet::new(), HashSet::new());
        for (setting, method, ..) in successes {
            settings.insert(setting.to_owned());
            methods.insert(method.to_owned());
        }
        let mut differences = Vec::new();
        if !settings.is_empty() && before.study.seed != now.study.seed {
            differences
                .push(format!("the seed was {}, and is now {}", before.study.seed, now.study.seed));
        }
        if !settings.is_empty() && before.program != now.program {
            let [old, new] = [&before.program, &now.program]
                .map(|program| format!("{} ({})", program.version, program.build));
            differences.push(format!("the build of the program was {old}, and is now {new}"));
        }
        let stored = before.study.settings.iter().chain(&before.retired_settings);
        now.retired_settings = reconcile(
            stored,
            &now.study.settings,
            |label| settings.contains(label),
            &mut differences,
        );
        let stored = before.study.methods.iter().chain(&before.retired_methods);
        now.retired_methods = reconcile(
            stored,
            &now.study.methods,
            |label| methods.contains(label),
            &mut differences,
        );
        if !differences.is_empty() {
            return Err(differences);
        }

        // A failure is kept only if it says something about the study as it is now.
        let same_run = before.study.seed == now.study.seed && before.program == now.program;
        let (same_settings, same_methods) = (
            unchanged(&before.study.settings, &now.study.settings),
            unchanged(&before.study.methods, &now.study.methods),
        );
        for (setting, cells) in &mut self.cells {
            for (method, cell) in cells {
                let current =
                    same_run && same_settings.contains(setting) && same_methods.contains(method);
                cell.retain(|_, record| current || record.error.is_none());
            }
        }
        now.shards.extend(&before.shards);
        now.shards.sort_unstable();
        now.shards.dedup();
        Ok(Self { manifest: now, ..self })
    }
}

fn unchanged<T: Defined>(before: &[T], now: &[T]) -> HashSet<String> {
    let kept = |old: &&T| {
        now.iter().any(|new| new.label() == old.label() && old.changes_to(new).is_empty())
    };
    before.iter().filter(kept).map(|old| old.label().to_owned()).collect()
}
