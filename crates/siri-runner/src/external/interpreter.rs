//! What differs between Python and R.

use std::ffi::OsString;
use std::fmt::{Display, Write};
use std::path::{Path, absolute};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Language;

impl Language {
    /// The variable that may name the interpreter, and the interpreter if it does not.
    fn interpreter_names(self) -> (&'static str, &'static str) {
        match self {
            // Windows keeps the longer name for a link to its store.
            Self::Python if cfg!(windows) => ("SIRI_PYTHON", "python"),
            Self::Python => ("SIRI_PYTHON", "python3"),
            Self::R => ("SIRI_RSCRIPT", "Rscript"),
        }
    }

    fn interpreter(self) -> OsString {
        let (variable, usual) = self.interpreter_names();
        match std::env::var_os(variable).filter(|name| !name.is_empty()) {
            // A worker starts in another folder.
            Some(path) if Path::new(&path).components().count() > 1 => {
                absolute(&path).map_or(path, OsString::from)
            }
            named => named.unwrap_or(usual.into()),
        }
    }

    pub(super) fn cannot_start(self, error: &dyn Display) -> String {
        let (variable, _) = self.interpreter_names();
        let name = self.interpreter();
        format!(
            "needs {}, which could not be run ({error}); install it, or set {variable}",
            name.display()
        )
    }

    /// The name and the text of the worker's file.
    pub(super) fn worker(self) -> (&'static str, &'static str) {
        match self {
            Self::Python => ("siri_worker.py", include_str!("worker.py")),
            Self::R => ("siri_worker.R", include_str!("worker.R")),
        }
    }

    /// The interpreter, with no script yet.
    fn command(self) -> Command {
        self.prepared(Command::new(self.interpreter()))
    }

    /// The same for a worker. R cannot put its standard input out of its children's reach, so a
    /// shell moves it to another descriptor.
    pub(super) fn worker_command(self) -> Command {
        if self != Self::R || !cfg!(unix) || !Path::new("/dev/fd").exists() {
            return self.command();
        }
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", r#"exec "$0" "$@" 7<&0 </dev/null"#]).arg(self.interpreter());
        shell.env("SIRI_WORKER_REQUESTS", "/dev/fd/7");
        self.prepared(shell)
    }

    fn prepared(self, mut command: Command) -> Command {
        if self == Self::Python {
            // A cached module can outlive an edit within the same second, and the order of a set
            // of strings follows the hash seed.
            command.env("PYTHONDONTWRITEBYTECODE", "1").env("PYTHONHASHSEED", "0");
            // What it printed would be lost with its buffer in a crash.
            command.env("PYTHONUNBUFFERED", "1");
        }
        // glibc would hand each fit's matrix back to the system, and fault it in again for the next.
        command
            .env("MALLOC_MMAP_THRESHOLD_", "33554432")
            .env("MALLOC_TRIM_THRESHOLD_", "134217728");
        command
    }

    pub(super) fn first_column(self) -> usize {
        usize::from(self == Self::R)
    }

    /// A value as one line that the worker can read. Base R reads no JSON.
    pub(super) fn literal(self, value: &Value) -> String {
        match self {
            Self::Python => value.to_string(),
            Self::R => r_literal(value),
        }
    }

    /// Those of the packages that are installed, or none if the interpreter is not.
    pub(crate) fn installed<'a>(self, packages: &[&'a str]) -> Vec<&'a str> {
        let names = Value::from(packages);
        let arguments = match self {
            Self::Python => {
                let found = format!("filter(importlib.util.find_spec, {names})");
                ["-c".into(), format!("import importlib.util; print(*{found})")]
            }
            Self::R => {
                let is_found = "function(name) nzchar(system.file(package = name))";
                ["-e".into(), format!("cat(Filter({is_found}, {}))", r_literal(&names))]
            }
        };
        // Away from the user's folder, where a file of the same name would pass for the package.
        let mut command = self.command();
        command.args(arguments).current_dir(std::env::temp_dir()).stdin(Stdio::null());
        let said = command.output().map(|output| output.stdout).unwrap_or_default();
        let said = String::from_utf8_lossy(&said);
        let is_named = |package: &&str| said.split_whitespace().any(|word| word == *package);
        packages.iter().copied().filter(is_named).collect()
    }
}

/// A list of scalars of one type becomes a vector, and any other list or table a list.
fn r_literal(value: &Value) -> String {
    match value {
        Value::Null => "NULL".into(),
        Value::Bool(flag) => flag.to_string().to_uppercase(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => r_string(text),
        Value::Array(items) => {
            let tests = [Value::is_boolean, Value::is_number, Value::is_string];
            let is_vector = tests.iter().any(|test| items.iter().all(test));
            let items: Vec<_> = items.iter().map(r_literal).collect();
            format!("{}({})", if is_vector { "c" } else { "list" }, items.join(","))
        }
        Value::Object(entries) => {
            let entry =
                |(key, value): (&String, _)| format!("{}={}", r_string(key), r_literal(value));
            format!("list({})", entries.iter().map(entry).collect::<Vec<_>>().join(","))
        }
    }
}

/// In ASCII, so that the locale does not matter.
fn r_string(text: &str) -> String {
    let mut quoted = String::from('\'');
    for character in text.chars() {
        match character {
            ' '..='~' if !matches!(character, '\'' | '\\') => quoted.push(character),
            _ => drop(write!(quoted, "\\U{{{:x}}}", u32::from(character))),
        }
    }
    quoted + "'"
}
