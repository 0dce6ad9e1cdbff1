//! `manifest.json`: what a folder's records mean, and what made them.

use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::{Error, Setting, Shard, Study, Variant};

/// Marks a manifest as ours, so that another tool's file of the same name is never touched.
pub(super) const KIND: &str = "siri-results";
const FORMAT_VERSION: u64 = 1;

/// The description of a results folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    kind: String,
    /// The version of the folder's format.
    pub format_version: u64,
    /// What computed the records.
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
}

/// One build of the program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Program {
    /// The release.
    pub version: String,
    /// A hash of the executable.
    pub build: String,
}

/// The computer that the times belong to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// The processor's model, or else its architecture.
    pub processor: String,
    /// The operating system.
    pub system: String,
    /// The cores available.
    pub cores: usize,
    /// The vector instructions in use.
    pub instructions: String,
}

/// A hash of a file's bytes.
pub(crate) fn fingerprint(path: &Path) -> io::Result<String> {
    let (mut file, mut hash, mut buffer) =
        (std::fs::File::open(path)?, Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(format!("{:016x}", hash.digest())),
            count => hash.update(&buffer[..count]),
        }
    }
}

impl Program {
    /// The running program.
    pub fn current() -> Result<Self, Error> {
        static BUILD: OnceLock<String> = OnceLock::new();
        let build = match BUILD.get() {
            Some(build) => build,
            None => {
                // The link stays right even if the file is rebuilt while this runs.
                let link = Path::new("/proc/self/exe");
                let hash = fingerprint(link).or_else(|_| fingerprint(&std::env::current_exe()?));
                let hash = hash.map_err(Error::io("read", Path::new("this program's own file")))?;
                BUILD.get_or_init(|| hash)
            }
        };
        Ok(Self { version: env!("CARGO_PKG_VERSION").into(), build: build.clone() })
    }
}

impl Machine {
    /// This computer.
    pub fn current() -> Self {
        let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model =
            description.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        Self {
            processor: model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).into(),
            system: std::env::consts::OS.into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            instructions: siri_math::simd::Instructions::detect().name().into(),
        }
    }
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
        })
    }

    pub(super) fn parse(bytes: &[u8], file: &Path) -> Result<Self, Error> {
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
                format!("it is damaged ({error}); restore it, or run the study again with --fresh"),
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
        let manifest: Self = serde_json::from_str(&text).map_err(damaged)?;
        manifest
            .study
            .check()
            .map_err(|problem| Error::file(file, format!("it is damaged: {problem}")))?;
        Ok(manifest)
    }
}
