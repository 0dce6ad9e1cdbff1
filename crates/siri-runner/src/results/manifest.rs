//! `manifest.json`: what a folder's records mean, and what made them.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use siri_math::words::option;

use super::provenance::{Machine, Program, Provenance};
use crate::{Environment, Error, Setting, Shard, Study, Variant, paper};

/// Marks a manifest as ours, so that another tool's file of the same name is never touched.
pub(crate) const KIND: &str = "siri-results";
const FORMAT_VERSION: u64 = 3;

/// The description of a results folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    kind: String,
    /// The version of the folder's format.
    pub format_version: u64,
    /// The build of the latest run.
    pub program: Program,
    /// Where the latest run was.
    pub machine: Machine,
    /// The command line of the latest run, if it gave one.
    pub command: Vec<String>,
    /// The shards that have run here.
    pub shards: Vec<Shard>,
    /// The study as last run.
    pub study: Study,
    /// Settings and methods that have left the study. Their records are kept for their return.
    pub(crate) retired_settings: Vec<Setting>,
    pub(crate) retired_methods: Vec<Variant>,
    /// By method label.
    #[serde(default)]
    pub(crate) provenance: BTreeMap<String, Provenance>,
    /// By setting label, a hash of the first replicate. It shows whether another build, or an
    /// edited generator, still draws the same data.
    #[serde(default)]
    pub(crate) data: BTreeMap<String, String>,
    /// By setting label, what its generator has loaded.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) generators: BTreeMap<String, Environment>,
    /// What the functions of the study's metrics have loaded.
    #[serde(default, skip_serializing_if = "Environment::is_empty")]
    pub(crate) scorers: Environment,
}

impl Manifest {
    /// A manifest for a study that this program is about to run here.
    pub fn new(study: Study) -> Result<Self, Error> {
        Ok(Self {
            kind: KIND.into(),
            format_version: FORMAT_VERSION,
            program: Program::current()?,
            machine: Machine::current(),
            command: Vec::new(),
            shards: Vec::new(),
            study,
            retired_settings: Vec::new(),
            retired_methods: Vec::new(),
            provenance: BTreeMap::new(),
            data: BTreeMap::new(),
            generators: BTreeMap::new(),
            scorers: Environment::default(),
        })
    }

    /// Credits the manifest's own program and machine with each method that has no provenance.
    pub(crate) fn fill_provenance(&mut self) {
        for method in self.study.methods.iter().chain(&self.retired_methods) {
            let own = || Provenance::new(&self.program, &self.machine);
            self.provenance.entry(method.label.clone()).or_insert_with(own);
        }
    }

    /// In format 1, one build made every record, and every method stood beside the paper's values
    /// whatever its parameters. Before format 3, a study's name gave it the paper's tables. The
    /// records need no change.
    fn migrate(&mut self) {
        self.study.published |= self.format_version == 1;
        if self.format_version < 3 && self.study.name == paper::NAME {
            self.study = paper::laid_out(self.study.clone());
        }
        self.fill_provenance();
    }

    /// The same, to be written by this program.
    pub(crate) fn in_current_format(self) -> Self {
        Self { format_version: FORMAT_VERSION, ..self }
    }

    pub(crate) fn parse(bytes: &[u8], file: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            kind: Option<String>,
            format_version: Option<u64>,
        }
        let text =
            siri_table::decode_text(bytes).map_err(|error| Error::file(file, error.to_string()))?;
        let damaged = |error: serde_json::Error| {
            Error::file(
                file,
                format!(
                    "it is damaged ({error}); restore it, or run the study again with {fresh}",
                    fresh = option("fresh")
                ),
            )
        };
        let header: Header = serde_json::from_str(&text).map_err(damaged)?;
        if header.kind.as_deref() != Some(KIND) {
            return Err(Error::file(file, "siri did not write this file; choose a results folder"));
        }
        if let Some(version) = header.format_version.filter(|&version| version > FORMAT_VERSION) {
            return Err(Error::file(
                file,
                format!(
                    "it has format {version}, and this program reads up to {FORMAT_VERSION}; upgrade siri"
                ),
            ));
        }
        let mut manifest: Self = serde_json::from_str(&text).map_err(damaged)?;
        manifest.migrate();
        manifest
            .study
            .check()
            .map_err(|problem| Error::file(file, format!("it is damaged: {problem}")))?;
        Ok(manifest)
    }
}
