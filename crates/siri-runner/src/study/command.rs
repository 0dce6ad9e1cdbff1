//! The keys of a program, or of a function in Python or R.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use siri_peers::PEERS;

use super::document::folder_of;
use super::grid::Point;
use crate::error::{KeyFault, unknown};
use crate::external::Mark;
use crate::files::{self, fingerprint};
use crate::{Command, Language, Parameters};

/// Thirty days.
const MAX_TIMEOUT: f64 = 2_592_000.0;

impl Command {
    pub(super) const KEYS: [&str; 5] = ["timeout", "depends", "outputs", "repeatable", "reads"];

    /// Takes the keys of a program or a function, if the section has one.
    pub(super) fn take(point: &mut Point, file: &Path) -> Result<Option<Self>, KeyFault> {
        let folder = folder_of(file);
        let command = if let Some(arguments) = point.take("command")? {
            Self::program(arguments, folder)?
        } else if let Some(name) = point.take::<String>("peer")? {
            Self::of_peer(&name)?
        } else if ["python", "r"].iter().any(|key| point.values.contains_key(*key)) {
            Self::of_function(point, folder)?
        } else {
            return Ok(None);
        };
        let repeatable = unvaried(point, "repeatable")?.unwrap_or(true);
        let mut reads = Vec::new();
        for name in unvaried::<Vec<String>>(point, "reads")?.unwrap_or_default() {
            let readable = [Mark::Categories, Mark::Given];
            let problem = match readable.into_iter().find(|mark| mark.name() == name) {
                _ if command.language.is_some() => {
                    "a function's own arguments say what it reads".into()
                }
                Some(mark) => {
                    reads.push(mark);
                    continue;
                }
                None => unknown("name", &name, readable.map(Mark::name)),
            };
            return Err(KeyFault::new("reads", format!("`reads`: {problem}")));
        }
        Ok(Some(Self { repeatable, reads, ..command.with_keys(point)? }))
    }

    /// Takes the keys of a function that must follow its seed, as a generator must.
    pub(super) fn take_function(point: &mut Point, folder: &Path) -> Result<Self, KeyFault> {
        Self::of_function(point, folder.into())?.with_keys(point)
    }

    fn with_keys(mut self, point: &mut Point) -> Result<Self, KeyFault> {
        self.timeout = point.take("timeout")?.unwrap_or(self.timeout);
        siri_core::Error::check_range("timeout", self.timeout, 0.001..=MAX_TIMEOUT)
            .map_err(|error| KeyFault::new("timeout", format!("{error} seconds")))?;
        if self.peer.is_none() {
            self.depends = unvaried(point, "depends")?.unwrap_or_default();
            self.outputs = unvaried(point, "outputs")?.unwrap_or_default();
            self.files = self.hash_files()?;
        } else if let Some(key) =
            ["depends", "outputs"].into_iter().find(|key| point.values.contains_key(*key))
        {
            return Err(KeyFault::new(key, format!("a `peer` has no files, so leave `{key}` out")));
        }
        Ok(self)
    }

    fn program(arguments: Vec<String>, folder: PathBuf) -> Result<Self, KeyFault> {
        if arguments.first().is_none_or(String::is_empty) {
            let problem = "`command` needs a program, as in [\"Rscript\", \"fit.R\"]";
            return Err(KeyFault::new("command", problem));
        }
        Ok(Self::new(arguments, folder, None))
    }

    fn of_function(point: &mut Point, folder: PathBuf) -> Result<Self, KeyFault> {
        let (key, language, example) = match point.values.contains_key("python") {
            true => ("python", Language::Python, "methods.py:fit"),
            false => ("r", Language::R, "methods.R:fit"),
        };
        let command = Self::new(Vec::from_iter(point.take(key)?), folder, Some(language));
        let problem = match command.function() {
            Some((file, _)) if command.folder.join(file).is_file() => return Ok(command),
            Some((file, _)) => format!(
                "`{key}`: there is no file {file} in {}; paths start from the study file's folder",
                command.folder.display()
            ),
            None => format!("`{key}` needs a file and a function in it, as in \"{example}\""),
        };
        Err(KeyFault::new(key, problem))
    }

    fn of_peer(name: &str) -> Result<Self, KeyFault> {
        let peer = PEERS.iter().find(|peer| peer.name == name).ok_or_else(|| {
            KeyFault::new("peer", unknown("peer", name, PEERS.iter().map(|peer| peer.name)))
        })?;
        let language = if peer.file.ends_with(".R") { Language::R } else { Language::Python };
        let hash = files::hash(peer.source.as_bytes()).unwrap_or_default();
        Ok(Self {
            peer: Some(name.into()),
            files: [(peer.file.into(), hash)].into(),
            ..Self::new(vec![format!("{}:select", peer.file)], PathBuf::new(), Some(language))
        })
    }

    fn hash_files(&self) -> Result<files::Hashes, KeyFault> {
        let mut names = match self.function() {
            Some((file, _)) => vec![file.to_owned()],
            None => self.arguments.clone(),
        };
        for pattern in &self.depends {
            let found = files::expand(&self.folder, pattern).and_then(|names| match names[..] {
                [] => Err(format!(
                    "`{pattern}` names no file in {}; paths start from the study file's folder",
                    self.folder.display()
                )),
                _ => Ok(names),
            });
            names.extend(
                found.map_err(|why| KeyFault::new("depends", format!("`depends`: {why}")))?,
            );
        }
        let hash = |name: String| {
            let path = self.folder.join(&name);
            let hash = (path.is_file() && !self.is_output(&name)).then(|| fingerprint(&path))?;
            Some((name, hash.ok()?))
        };
        Ok(names.into_iter().filter_map(hash).collect())
    }

    /// A program gets its parameters in the environment. R's arguments may have dots too.
    pub(super) fn check_names(&self, parameters: &Parameters) -> Result<(), KeyFault> {
        let dots = self.language == Some(Language::R);
        let is_valid = |c: char| c.is_ascii_alphanumeric() || c == '_' || dots && c == '.';
        match parameters.keys().find(|key| key.is_empty() || !key.chars().all(is_valid)) {
            Some(key) => Err(KeyFault::new(
                key,
                format!("the parameter name `{key}` may hold only letters, digits and _"),
            )),
            None => Ok(()),
        }
    }
}

/// A varied key is a parameter of the program, whatever it is called.
fn unvaried<T: DeserializeOwned>(point: &mut Point, key: &str) -> Result<Option<T>, KeyFault> {
    if point.varied.contains_key(key) { Ok(None) } else { point.take(key) }
}
