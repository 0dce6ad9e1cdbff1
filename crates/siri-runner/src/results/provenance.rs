//! What made a method's records.

use std::path::Path;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::files::fingerprint;
use crate::{Environment, Error};

/// What made the records of one method, beyond what its definition says.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Provenance {
    /// The build that made its first record. For a built-in method, it made them all.
    pub program: Program,
    /// Where that was.
    pub machine: Machine,
    /// What a function loaded.
    #[serde(flatten)]
    pub environment: Environment,
    /// Whether a repeated fit has shown that its seed does not fix its result.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unrepeatable: bool,
    /// Why the latest run gave up on it, if it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
}

impl Provenance {
    pub(super) fn new(program: &Program, machine: &Machine) -> Self {
        let (program, machine, environment) =
            (program.clone(), machine.clone(), Environment::default());
        Self { program, machine, environment, unrepeatable: false, stopped: None }
    }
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

static LIBRARY: OnceLock<std::path::PathBuf> = OnceLock::new();

impl Program {
    /// The running program.
    pub fn current() -> Result<Self, Error> {
        static BUILD: OnceLock<String> = OnceLock::new();
        let build = match BUILD.get() {
            Some(build) => build,
            None => {
                // The link stays right even if the file is rebuilt while this runs.
                let link = Path::new("/proc/self/exe");
                let hash = match LIBRARY.get() {
                    Some(library) => fingerprint(library),
                    None => fingerprint(link).or_else(|_| fingerprint(&std::env::current_exe()?)),
                };
                let hash = hash.map_err(Error::io("read", Path::new("this program's own file")))?;
                BUILD.get_or_init(|| hash)
            }
        };
        Ok(Self { version: env!("CARGO_PKG_VERSION").into(), build: build.clone() })
    }

    /// Says that this code is in a library that an interpreter has loaded, so that builds are told
    /// apart by that file and not by the interpreter's. Call it before anything else.
    pub fn loaded_from(library: &Path) {
        LIBRARY.get_or_init(|| library.into());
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
