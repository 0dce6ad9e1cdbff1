//! The keys of a real scenario.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use siri_datagen::ResponseKind;

use crate::error::KeyFault;
use crate::study::grid::Point;
use crate::study::paths::{Folders, changed};

pub const KEYS: [&str; 19] = [
    "data",
    "target",
    "response",
    "folds",
    "test_n",
    "test_data",
    "relevant",
    "irrelevant",
    "decoys",
    "permute",
    "drop",
    "use",
    "na",
    "factors",
    "given",
    "groups",
    "event",
    "numeric_only",
    "standardize",
];
const DEFAULT_FOLDS: usize = 5;

/// The files of a real scenario, and what is done with them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RealData {
    /// One table for each replicate, or one for all. Each is the rows of its files, stacked.
    pub(super) tables: Vec<Vec<DataFile>>,
    pub(super) recipe: Recipe,
    /// What the reader left out or assumed in the first table.
    pub notices: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct DataFile {
    pub path: PathBuf,
    pub fingerprint: String,
}

/// Its JSON is part of a setting's identity, so a new field must be absent at its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub target: Option<String>,
    pub response: Option<ResponseKind>,
    pub split: Split,
    pub truth: Truth,
    pub decoys: usize,
    pub drop: Vec<String>,
    #[serde(rename = "use")]
    pub keep: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub na: Vec<String>,
    pub factors: Vec<String>,
    pub given: Vec<String>,
    pub numeric_only: bool,
    pub standardize: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub groups: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
    /// Set until the table is read, and then only if its rows repeat. Results that were stored before
    /// repeats were sought therefore keep their folds, and show this as their difference.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub equal_rows_share_a_fold: bool,
}

/// Which rows each replicate holds out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Split {
    #[default]
    None,
    Folds(usize),
    RandomRows(usize),
    LastFile,
}

/// What is known of the true columns. Names may have `*` and `?`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Truth {
    #[default]
    Unknown,
    Relevant(Vec<String>),
    AllBut(Vec<String>),
    /// None is true, since each replicate permutes the response.
    Permuted,
}

impl RealData {
    pub(in crate::study) fn resolve(
        point: &mut Point,
        folders: &Folders,
    ) -> Result<Self, KeyFault> {
        let file = |path: PathBuf| DataFile::new("data", path);
        let mut tables: Vec<Vec<DataFile>> = if point.values["data"].is_array() {
            let names: Vec<String> = point.take("data")?.unwrap_or_default();
            let stacked = names.iter().map(|name| file(folders.find("data", name)?));
            vec![stacked.collect::<Result<_, _>>()?]
        } else {
            let name: String = point.take("data")?.unwrap_or_default();
            let each =
                folders.find_all("data", &name)?.into_iter().map(|path| Ok(vec![file(path)?]));
            each.collect::<Result<_, KeyFault>>()?
        };
        if tables[0].is_empty() {
            return Err(KeyFault::new("data", "`data` is empty; name a file"));
        }
        point.at_most_one(["relevant", "irrelevant", "permute"])?;
        let truth =
            match (point.take("relevant")?, point.take("irrelevant")?, point.take("permute")?) {
                (Some(names), ..) => Truth::Relevant(names),
                (_, Some(names), _) => Truth::AllBut(names),
                (.., Some(true)) => Truth::Permuted,
                _ => Truth::Unknown,
            };
        point.at_most_one(["folds", "test_n", "test_data"])?;
        let test_data: Option<String> = point.take("test_data")?;
        let split = match (point.take("folds")?, point.take("test_n")?, &test_data) {
            (Some(1), ..) | (_, Some(0), _) => Split::None,
            (Some(folds), ..) => Split::Folds(folds),
            (_, Some(rows), _) => Split::RandomRows(rows),
            (.., Some(_)) => Split::LastFile,
            _ if truth == Truth::Unknown => Split::Folds(DEFAULT_FOLDS),
            _ => Split::None,
        };
        if tables.len() > 1 && matches!(split, Split::Folds(_) | Split::LastFile) {
            let problem = "each file that `data` matches is one replicate: name its true columns \
                           with `relevant`, or hold rows out with `test_n`, and no other key";
            return Err(KeyFault::new("data", problem));
        }
        if let Some(name) = test_data {
            tables[0].push(DataFile::new("test_data", folders.find("test_data", &name)?)?);
        }
        let groups: Option<String> = point.take("groups")?;
        let is_drawn = tables.len() == 1 && matches!(split, Split::Folds(_) | Split::RandomRows(_));
        let recipe = Recipe {
            equal_rows_share_a_fold: is_drawn && groups.is_none(),
            groups,
            event: point.take("event")?,
            target: point.take("target")?,
            response: point.take("response")?,
            split,
            truth,
            decoys: point.take("decoys")?.unwrap_or_default(),
            drop: point.take("drop")?.unwrap_or_default(),
            keep: point.take("use")?.unwrap_or_default(),
            na: point.take::<Vec<Value>>("na")?.iter().flatten().map(crate::show_value).collect(),
            factors: point.take("factors")?.unwrap_or_default(),
            given: point.take("given")?.unwrap_or_default(),
            numeric_only: point.take("numeric_only")?.unwrap_or_default(),
            standardize: point.take("standardize")?.unwrap_or_default(),
        };
        Ok(Self { tables, recipe, notices: Vec::new() })
    }

    /// Whether the two differ only in the line ends of their files, as a checkout on another
    /// system does. The files of one of them must be at hand.
    pub(crate) fn is_same_text(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&DataFile, &DataFile)| {
            let both = [&*a.fingerprint, &b.fingerprint];
            both[0] == both[1]
                || [a, b].iter().any(|file| crate::files::has_line_ends_for(&file.path, both))
        };
        self.recipe == other.recipe
            && self.tables.iter().map(Vec::len).eq(other.tables.iter().map(Vec::len))
            && self.tables.iter().flatten().zip(other.tables.iter().flatten()).all(is_same)
    }

    pub(crate) fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.tables.iter_mut().flatten().map(|file| &mut file.path)
    }

    /// The keys of the recipe, and that of its split.
    pub(crate) fn keys(&self) -> Value {
        let mut keys = serde_json::json!(self.recipe);
        match self.recipe.split {
            Split::Folds(count) => keys["folds"] = count.into(),
            Split::RandomRows(count) => keys["test_n"] = count.into(),
            Split::None | Split::LastFile => {}
        }
        keys
    }

    pub(crate) fn has_truth(&self) -> bool {
        self.recipe.truth != Truth::Unknown
    }

    pub(crate) fn decoys(&self) -> usize {
        self.recipe.decoys
    }

    /// Whether the replicates are splits of one table.
    pub(crate) fn is_resampled(&self) -> bool {
        matches!(self.recipe.split, Split::Folds(_) | Split::RandomRows(_))
            && self.tables.len() == 1
            && self.recipe.truth != Truth::Permuted
    }

    /// The test rows for each training row, if the replicates are splits of one table of `rows`.
    pub(crate) fn overlap(&self, rows: usize) -> f64 {
        match self.recipe.split {
            _ if !self.is_resampled() => 0.0,
            Split::Folds(folds) => 1.0 / (folds as f64 - 1.0).max(1.0),
            Split::RandomRows(held) => held as f64 / (rows as f64 - held as f64).max(1.0),
            Split::None | Split::LastFile => 0.0,
        }
    }

    /// A file is one replicate, unless something in it is drawn anew.
    pub(crate) fn most_replicates(&self) -> u64 {
        let redrawn = self.is_resampled() || self.tables.len() == 1 && self.recipe.decoys > 0;
        if redrawn || self.recipe.truth == Truth::Permuted {
            u64::MAX
        } else {
            self.tables.len() as u64
        }
    }

    /// The response, and the files with what is done to them, in a few words each.
    pub fn describe(&self) -> [String; 2] {
        let Recipe { target, split, truth, decoys, .. } = &self.recipe;
        let name = |file: &DataFile| {
            file.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
        };
        let files: Vec<String> = self.tables.iter().take(1).flatten().map(name).collect();
        let parts = [
            Some(files.join(" + ")),
            (self.tables.len() > 1).then(|| format!("{} more", self.tables.len() - 1)),
            match split {
                Split::None => None,
                Split::Folds(folds) => Some(format!("{folds} folds")),
                Split::RandomRows(rows) => Some(format!("{rows} test rows")),
                Split::LastFile => Some("the last for testing".into()),
            },
            (*decoys > 0).then(|| siri_math::words::count(*decoys, "decoy")),
        ];
        let target = target.as_deref().unwrap_or("the last column");
        let permuted = if *truth == Truth::Permuted { ", permuted" } else { "" };
        [format!("{target}{permuted}"), parts.into_iter().flatten().collect::<Vec<_>>().join(", ")]
    }
}

impl DataFile {
    pub fn new(key: &str, path: PathBuf) -> Result<Self, KeyFault> {
        match crate::files::fingerprint(&path) {
            Ok(fingerprint) => Ok(Self { path, fingerprint }),
            Err(error) => {
                Err(KeyFault::new(key, crate::Error::io("read", &path)(error).to_string()))
            }
        }
    }

    pub fn check(&self) -> Result<(), KeyFault> {
        match Self::new("data", self.path.clone())? == *self {
            true => Ok(()),
            false => Err(KeyFault::new("data", changed(&self.path))),
        }
    }
}
