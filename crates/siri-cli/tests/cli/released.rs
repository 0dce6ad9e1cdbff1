//! The commands, flags and output fields of each release, on siri-compat's fixtures.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::Sandbox;

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy_folder(&from, &to);
        } else {
            fs::copy(from, to).unwrap();
        }
    }
}

/// The path of each leaf, such as `ranking[].name`, alone and with its type.
fn json_fields(value: &Value, path: &str, fields: &mut BTreeSet<String>) {
    fields.insert(path.into());
    let kind = match value {
        Value::Array(items) => {
            return items.iter().for_each(|item| json_fields(item, &format!("{path}[]"), fields));
        }
        Value::Object(map) => {
            return map
                .iter()
                .for_each(|(key, v)| json_fields(v, &format!("{path}.{key}"), fields));
        }
        Value::Null => return,
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::String(_) => "text",
    };
    fields.insert(format!("{path}:{kind}"));
}

/// The fields of JSON, of JSON lines, or of a CSV header.
fn fields(text: &str) -> BTreeSet<String> {
    if !text.starts_with(['{', '[']) {
        return text.lines().take(1).flat_map(|header| header.split(',')).map(Into::into).collect();
    }
    let mut fields = BTreeSet::new();
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        json_fields(&value.unwrap(), "", &mut fields);
    }
    fields
}

#[test]
fn released_commands_run_and_give_every_released_field() {
    ["0.1.0", "2903437"].into_iter().for_each(run_commands);
}

fn run_commands(release: &str) {
    let sandbox = Sandbox::new();
    let fixtures =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../siri-compat/tests/fixtures").join(release);
    copy_folder(&fixtures, &sandbox.path(""));
    let (mut step, mut found) = ("", BTreeSet::new());
    let script = sandbox.read("commands.txt");
    for line in script.lines().filter(|line| !line.starts_with('#')) {
        if let Some(arguments) = line.strip_prefix("siri ") {
            (step, found) = (line, fields(&sandbox.expect(0, arguments).stdout));
        } else if let Some(file) = line.strip_prefix("read ") {
            (step, found) = (line, fields(&sandbox.read(file)));
        } else {
            for field in line.split_whitespace() {
                assert!(found.contains(field), "`{step}` lacks `{field}`");
            }
        }
    }
}
