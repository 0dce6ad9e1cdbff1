//! A study made ready to run, and the share of it that one shard takes.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};
use siri_core::Method;
use siri_datagen::Scenario;

use crate::external::External;
use crate::{Error, Registry, Setting, Study, Variant};

const MAX_SHARDS: u64 = 10_000;

/// Part I of N of a study.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    count: u64,
    index: u64,
}

impl Shard {
    /// The whole study.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Part `index`, from 1, of `count`.
    pub fn new(index: u64, count: u64) -> Result<Self, Error> {
        if (1..=count).contains(&index) && count <= MAX_SHARDS {
            return Ok(Self { index, count });
        }
        Err(Error::Request(format!(
            "shard {index}/{count} is not valid: I must be from 1 to N, and N from 1 to {MAX_SHARDS}"
        )))
    }

    /// I, from 1.
    pub fn index(self) -> u64 {
        self.index
    }

    /// The part of as many as this that holds a replicate. Each setting deals its replicates out
    /// in turn, from a start hashed from its label.
    pub(crate) fn holder(self, setting: &Setting, replicate: u64) -> Self {
        let start = siri_math::seed::derive(0, &setting.label) % self.count;
        Self { index: (start + replicate % self.count) % self.count + 1, ..self }
    }

    pub(crate) fn holds(self, setting: &Setting, replicate: u64) -> bool {
        self.count == 1 || self.holder(setting, replicate) == self
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts = text
            .split_once('/')
            .and_then(|(i, n)| i.trim().parse().ok().zip(n.trim().parse().ok()));
        let (index, count) = parts
            .ok_or_else(|| Error::Request(format!("`{text}` is not of the form I/N, as in 1/4")))?;
        Self::new(index, count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// A study with its generators and methods built.
pub struct Plan {
    pub(crate) study: Study,
    pub(crate) generators: Vec<Scenario>,
    pub(crate) methods: Vec<Box<dyn Method>>,
    pub(crate) stop: Arc<AtomicBool>,
}

impl Plan {
    /// Checks the study, and builds what it names. No data are drawn.
    pub fn new(study: Study, registry: &Registry) -> Result<Self, Error> {
        study.check().map_err(Error::Request)?;
        let stop = Arc::new(AtomicBool::new(false));
        let build = |method: &Variant| -> Result<Box<dyn Method>, Error> {
            Ok(match (&method.command, &method.id) {
                (Some(command), _) => {
                    Box::new(External::new(command, &method.parameters, stop.clone()))
                }
                (None, id) => Box::new(
                    registry.configure(id.as_deref().unwrap_or_default(), &method.parameters)?,
                ),
            })
        };
        Ok(Self {
            generators: study.settings.iter().map(Setting::generator).collect::<Result<_, _>>()?,
            methods: study.methods.iter().map(build).collect::<Result<_, _>>()?,
            study,
            stop,
        })
    }

    /// The study.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// Setting this flag ends a run once the fits in hand are stored, and ends external programs.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        self.stop.clone()
    }
}
