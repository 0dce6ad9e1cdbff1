//! How the definition of a setting or a method has changed.

use serde_json::{Value, json};

use crate::{Command, Parameters, Results, Setting, Study, Variant, show_value};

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

pub fn of_setting(before: &Setting, now: &Setting) -> Vec<String> {
    if before.is_same_problem(now) {
        let functions = before.function.iter().zip(&now.function);
        return functions.flat_map(|(old, new)| of_files(&old.command, &new.command)).collect();
    }
    let mut changes = changed_keys(&before.keys(), &now.keys());
    if changes.is_empty() {
        changes.push(DATA_CHANGED.into());
    }
    changes
}

pub const DATA_CHANGED: &str = "its data have changed";

pub fn of_method(before: &Variant, now: &Variant) -> Vec<String> {
    let keys = |method: &Variant| {
        let mut keys = Parameters::from_iter([("id".into(), json!(method.id))]);
        keys.extend(
            method.command.iter().map(|command| ("command".into(), json!(command.arguments))),
        );
        let reads = method.command.iter().filter(|command| !command.reads.is_empty());
        keys.extend(reads.map(|command| ("reads".into(), json!(command.reads))));
        keys
    };
    let mut changes = changed_keys(&keys(before), &keys(now));
    // The parameters of two different methods have nothing to say to each other.
    if before.id == now.id {
        changes.extend(changed_keys(&before.parameters, &now.parameters));
    }
    if let (Some(before), Some(now)) = (&before.command, &now.command) {
        changes.extend(of_files(before, now));
    }
    changes
}

/// What a study would score, as each fit ends, that the stored fits were not scored on.
pub fn of_scoring(stored: &Results, now: &Study) -> Vec<String> {
    let (before, mut changes) = (stored.study(), Vec::new());
    for new in &now.scorers {
        match before.scorers.iter().find(|old| old.arguments == new.arguments) {
            Some(old) => changes.extend(of_files(old, new)),
            None => changes
                .push(format!("the stored fits were not scored by {}", new.arguments.concat())),
        }
    }
    let has_tests = || stored.all_records().any(|found| found.3.test.is_some());
    if now.needs_model_error(&stored.returned)
        && !before.needs_model_error(&stored.returned)
        && has_tests()
    {
        changes.push("the stored fits were not scored on `model_error`".into());
    }
    changes
}

/// Listing a file in `depends` or `outputs`, or no longer doing so, does not change a method.
fn of_files(before: &Command, now: &Command) -> Vec<String> {
    let same_lists = before.depends == now.depends;
    let added = now.files.keys().filter(|file| !before.files.contains_key(*file));
    let files = before.files.keys().chain(added);
    let change = |file: &String| match (before.files.get(file), now.files.get(file)) {
        _ if before.is_output(file) || now.is_output(file) => None,
        (Some(old), Some(new)) if old != new => {
            Some(format!("the hash of {file} was {old}, and is now {new}"))
        }
        (Some(_), None) if same_lists => Some(format!("{file} is gone")),
        (None, Some(_)) if same_lists => {
            Some(format!("{file} is new (if the method writes it, list it in `outputs`)"))
        }
        _ => None,
    };
    files.filter_map(change).collect()
}

#[test]
fn a_programs_parameters_may_have_the_names_of_our_keys() {
    let [before, now] = [3, 4].map(|id| {
        let method = format!("name = 'm', command = ['fit'], parameters = {{ id = {id} }}");
        let text = format!("scenario = [{{ id = 2.3 }}]\nmethod = [{{ {method} }}]");
        let study = crate::Study::parse(&text, "s.toml".as_ref(), &crate::Registry::built_in());
        study.unwrap().methods.remove(0)
    });
    assert_eq!(of_method(&before, &now), ["`id` was 3, and is now 4"]);
}
