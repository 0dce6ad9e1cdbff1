//! The share of a study that one job takes.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Setting};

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
