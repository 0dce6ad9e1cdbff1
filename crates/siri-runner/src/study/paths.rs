//! Finding and reading the files that a scenario names.

use std::path::{Path, PathBuf};

use siri_math::words::option;
use siri_scenarios::VALUES;
use siri_table::{ErrorKind, Options, Source};

use crate::error::KeyFault;

/// Where a relative path is looked for: beside the study file, then in the folder of data.
pub(super) struct Folders {
    pub study: PathBuf,
    pub data: Option<PathBuf>,
    /// Whether the study is one that the program carries.
    pub is_shipped: bool,
}

/// The folder that `SIRI_DATA_DIR` names.
pub(super) fn default_data_dir() -> Option<PathBuf> {
    std::path::absolute(std::env::var_os("SIRI_DATA_DIR")?).ok()
}

impl Folders {
    /// The files of this name, in order of name. It may have `*` and `?`.
    pub fn find_all(&self, key: &str, name: &str) -> Result<Vec<PathBuf>, KeyFault> {
        let places = [Some(&self.study), self.data.as_ref()].into_iter().flatten();
        let mut found = places.map(|folder| files(folder, name));
        let found = found.find(|all| !all.as_ref().is_ok_and(Vec::is_empty)).transpose();
        found.map_err(|problem| KeyFault::new(key, format!("`{key}`: {problem}")))?.ok_or_else(
            || {
                let elsewhere = match &self.data {
                    _ if Path::new(name).is_absolute() => "; check the path".into(),
                    Some(data) => {
                        format!(" beside the study or in {}; check the name", data.display())
                    }
                    None => {
                        format!(
                            " beside the study; give its folder with {data_dir} or SIRI_DATA_DIR",
                            data_dir = option("data_dir")
                        )
                    }
                };
                KeyFault::new(key, format!("`{key}`: there is no {name}{elsewhere}"))
            },
        )
    }

    /// The bytes of a file of published values: the user's, or else a shipped one.
    pub fn published(&self, name: &str) -> Result<Vec<u8>, String> {
        let (path, shipped) = (self.study.join(name), VALUES.iter().find(|file| file.0 == name));
        match shipped {
            Some((_, text)) if self.is_shipped || !path.exists() => Ok(text.as_bytes().into()),
            _ => std::fs::read(&path).map_err(|error| {
                format!("cannot read {name} ({error}); paths start from the study file's folder")
            }),
        }
    }

    /// The one file of this name.
    pub fn find(&self, key: &str, name: &str) -> Result<PathBuf, KeyFault> {
        match <[PathBuf; 1]>::try_from(self.find_all(key, name)?) {
            Ok([path]) => Ok(path),
            Err(all) => Err(KeyFault::new(
                key,
                format!("`{key}`: {name} matches {} files; name one", all.len()),
            )),
        }
    }
}

fn files(folder: &Path, name: &str) -> Result<Vec<PathBuf>, String> {
    if folder.join(name).exists() {
        return Ok(vec![folder.join(name)]);
    }
    Ok(crate::files::expand(folder, name)?.into_iter().map(|name| folder.join(name)).collect())
}

/// Reads the table that a scenario names under `key`.
pub(super) fn read_table<'a>(
    key: &str,
    path: &'a Path,
    options: &Options<'a>,
) -> Result<siri_table::Table, KeyFault> {
    siri_table::read(Source::path(path), options).map_err(|error| {
        let names_option =
            matches!(error.kind(), ErrorKind::Missing | ErrorKind::Ambiguous | ErrorKind::Cell);
        let note = match key {
            _ if !names_option => "",
            "data" => " (a scenario's keys for this are `target`, `response`, `drop`, `use`, `na` and `factors`)",
            _ => " (a study has no such options: mend the file)",
        };
        KeyFault::new(key, format!("`{key}`: {error}{note}"))
    })
}

pub(super) fn changed(path: &Path) -> String {
    let path = path.display();
    format!("{path} has changed since these results were made; restore it, or run the study afresh")
}
