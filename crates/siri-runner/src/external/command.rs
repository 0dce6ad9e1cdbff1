//! A program, or a function in Python or R, and what it is made of.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use siri_peers::{PEERS, Peer};

use super::Mark;
use crate::files;

const DEFAULT_TIMEOUT: f64 = 600.0;

/// The language of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Language {
    /// Columns count from 0.
    Python,
    /// Columns count from 1.
    R,
}

/// A program, or a function in another language.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Command {
    /// The program and its arguments or, for a function, `file:name` alone.
    pub arguments: Vec<String>,
    /// Where it runs: the folder of the study file. A peer has none.
    pub folder: PathBuf,
    /// The seconds that one fit may take.
    pub timeout: f64,
    /// A hash of each file that the arguments or `depends` name, so that an edit counts as a change.
    pub files: BTreeMap<String, String>,
    /// The function's language, unless this is a program.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<Language>,
    /// The name of the function, if it is one that siri carries.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peer: Option<String>,
    /// Patterns of more files to hash.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub depends: Vec<String>,
    /// Patterns of files that it writes, which are never hashed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<String>,
    /// Whether the same data and seed give the same result.
    #[serde(default = "yes")]
    pub repeatable: bool,
    /// What the study says that a program reads from its environment.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) reads: Vec<Mark>,
}

fn yes() -> bool {
    true
}

impl Command {
    pub(crate) fn new(arguments: Vec<String>, folder: PathBuf, language: Option<Language>) -> Self {
        let (files, peer, depends, outputs, reads) = Default::default();
        let (timeout, repeatable) = (DEFAULT_TIMEOUT, true);
        Self {
            arguments,
            folder,
            timeout,
            files,
            language,
            peer,
            depends,
            outputs,
            repeatable,
            reads,
        }
    }

    /// The file and the name of the function, unless this is a program.
    pub(crate) fn function(&self) -> Option<(&str, &str)> {
        let (file, name) = self.language.and(self.arguments.first())?.rsplit_once(':')?;
        (!file.is_empty() && !name.is_empty() && !name.contains(['/', '\\']))
            .then_some((file, name))
    }

    /// The carried function that this is, if it is one.
    pub(crate) fn carried(&self) -> Option<&'static Peer> {
        PEERS.iter().find(|peer| Some(peer.name) == self.peer.as_deref())
    }

    /// The files among the arguments after the first, which is the script, less those of `depends`.
    pub(crate) fn operands(&self) -> Vec<&String> {
        let is_listed =
            |file: &str| self.depends.iter().any(|pattern| files::covers(pattern, file));
        let named = self.arguments.iter().filter(|argument| self.files.contains_key(*argument));
        named.skip(1).filter(|file| !is_listed(file)).collect()
    }

    pub(crate) fn is_output(&self, file: &str) -> bool {
        self.outputs.iter().any(|pattern| files::covers(pattern, file))
    }
}

/// What a function in Python or R loaded as it ran.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Environment {
    /// A hash of each of the user's own files, by its path from the study's folder.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub files: BTreeMap<String, String>,
    /// The version of the language and of each package.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub packages: BTreeMap<String, String>,
}

impl Environment {
    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty() && self.packages.is_empty()
    }

    /// Which of these files are no longer what they were.
    pub(crate) fn edits(&self, command: &Command) -> Vec<String> {
        let rehash = |name: &String| {
            Some((name.clone(), files::fingerprint(&command.folder.join(name)).ok()?))
        };
        let files = self.files.keys().filter(|name| !command.is_output(name)).filter_map(rehash);
        self.clone().absorb(&Self { files: files.collect(), ..Self::default() })
    }

    /// Adds what is new in `now`, and says where the two disagree.
    pub(crate) fn absorb(&mut self, now: &Self) -> Vec<String> {
        let mut differences = Vec::new();
        for (what, known, now) in
            [("hash", &mut self.files, &now.files), ("version", &mut self.packages, &now.packages)]
        {
            for (name, new) in now {
                let old = known.entry(name.clone()).or_insert_with(|| new.clone());
                if old != new {
                    differences.push(format!("the {what} of {name} was {old}, and is now {new}"));
                }
            }
        }
        differences
    }
}
