//! Study files, and the settings and methods that they resolve to.

mod command;
mod derived;
mod document;
mod file;
mod generated;
mod grid;
mod layout;
mod limits;
mod naming;
pub mod paper;
mod paths;
mod published;
mod ranges;
mod real;
mod relocate;
mod setting;
mod shard;
mod sheet;
mod simulated;
mod template;
mod variant;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) use derived::Derived;
pub use document::parse_assignment;
use document::{Document, Section};
pub(crate) use file::Origin;
pub use file::StudyFile;
use grid::{Point, resolve_all};
pub use layout::Layout;
use limits::{MAX_FITS, MAX_METHODS, MAX_SETTINGS, check_precision, check_replicates};
use paths::Folders;
pub use published::Published;
pub(crate) use ranges::{Interval, Range, Span, number};
pub(crate) use real::Table;
pub use real::{Draw, RealData};
pub(crate) use relocate::{MOST_LEVELS_UP, SOURCE, paths, source_folder};
pub use setting::{Setting, built_in_scenarios};
pub use shard::Shard;
pub use template::toml_text;
pub(crate) use template::{Change, Template};
pub use variant::Variant;

use crate::error::{KeyFault, unknown};
use crate::{Claim, Command, Direction, Error, Registry};

/// The version of the study format, which a file may state as `format`.
const FORMAT: u64 = 1;
const KEYS: [&str; 15] = [
    "name",
    "aim",
    "seed",
    "replicates",
    "precision",
    "metrics",
    "better",
    "published",
    "paper",
    "expect",
    "format",
    "scenario",
    "method",
    "metric",
    "table",
];

/// By the labels of a setting and a method, the replicates of their cell.
pub(crate) type Counts = BTreeMap<String, BTreeMap<String, u64>>;

/// A study with every default filled in and every grid expanded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// Names the default results folder.
    pub name: String,
    /// What it is meant to find out, in its author's words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub aim: Option<String>,
    /// The source of all randomness.
    pub seed: u64,
    /// Data sets for each setting.
    pub replicates: u64,
    /// By metric, the standard error at which a cell stops short of that.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub precision: BTreeMap<String, f64>,
    /// What rounds have given each cell, in place of `replicates`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) counts: Option<Counts>,
    /// Whether a method is set beside the SIRI paper's values even if its parameters are not that paper's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub published: bool,
    /// The metrics, or the [families](crate::Metric::family), whose tables are printed, if not the usual ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub metrics: Vec<String>,
    /// Which way each number that a method returns is better, where the study says.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub better: BTreeMap<String, Direction>,
    /// The claims on every cell.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expect: Vec<Claim>,
    /// The tables of its report, if not the usual ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<Layout>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) paper: Option<String>,
    /// The rows of its own file of published values, in order of their places.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) values: Vec<published::Row>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) derived: Vec<Derived>,
    /// The functions that score each fit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) scorers: Vec<Command>,
    #[serde(skip)]
    pub(crate) origin: Origin,
    /// In the file's order.
    pub settings: Vec<Setting>,
    /// In the file's order.
    pub methods: Vec<Variant>,
}

impl Study {
    fn resolve(
        document: &Document,
        file: &Path,
        folders: &Folders,
        registry: &Registry,
    ) -> Result<Self, Error> {
        let mut study =
            Self::header(&document.top, file).map_err(|fault| document.top.locate(file, fault))?;
        study.settings = setting::settings(document, file, folders)?;
        let resolve = |point| Variant::resolve(point, file, &study.settings, registry);
        study.methods =
            resolve_all(&document.methods, file, (MAX_METHODS, "methods"), resolve, |method| {
                &method.label
            })?;
        for section in &document.metrics {
            let added = study.add_metric(Point::of(section), &folders.study);
            added.map_err(|fault| section.locate(file, fault))?;
        }
        for section in &document.tables {
            study.add_table(Point::of(section)).map_err(|fault| section.locate(file, fault))?;
        }
        study.check_metrics().map_err(|fault| document.locate(file, fault))?;
        study.check().map_err(|problem| Error::file(file, problem))?;
        if let Some(name) = document.top.values.get("published").and_then(|name| name.as_str()) {
            let read = folders.published(name).and_then(|bytes| {
                study.origin.files.push((name.into(), bytes.as_slice().into()));
                study.set_values(name.as_ref(), sheet::read(name.as_ref(), &bytes)?)
            });
            let fault = |problem| KeyFault::new("published", format!("`published`: {problem}"));
            read.map_err(|problem| document.top.locate(file, fault(problem)))?;
        }
        Ok(study)
    }

    fn header(top: &Section, file: &Path) -> Result<Self, KeyFault> {
        if let Some(key) = top.values.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(KeyFault::new(key, unknown("key", key, KEYS)));
        }
        let mut top = Point::of(top);
        top.values.retain(|key, value| key != "published" || !value.is_string());
        if let Some(format) = top.take::<u64>("format")?.filter(|&format| format != FORMAT) {
            return Err(KeyFault::new(
                "format",
                format!("this program reads study format {FORMAT}, not {format}; upgrade siri"),
            ));
        }
        let stem =
            file.file_stem().map_or("study".into(), |stem| stem.to_string_lossy().into_owned());
        let metrics = top.take::<Vec<String>>("metrics")?.unwrap_or_default();
        Ok(Self {
            // The rate is the mean of the proportion.
            metrics: metrics
                .into_iter()
                .map(|name| match name.strip_prefix("fdr") {
                    Some(rest) if rest.is_empty() || rest.starts_with(":q") => format!("fdp{rest}"),
                    _ => name,
                })
                .collect(),
            better: top.take("better")?.unwrap_or_default(),
            name: grid::check_name(top.take("name")?.unwrap_or(stem))?,
            aim: top.take("aim")?,
            precision: check_precision(top.take("precision")?.unwrap_or_default())?,
            counts: None,
            seed: top.take("seed")?.unwrap_or(1),
            replicates: check_replicates(top.take("replicates")?.unwrap_or(100))?,
            published: top.take("published")?.unwrap_or_default(),
            expect: top.take_claims()?,
            paper: top.take("paper")?,
            tables: Vec::new(),
            values: Vec::new(),
            derived: Vec::new(),
            scorers: Vec::new(),
            origin: Origin::default(),
            settings: Vec::new(),
            methods: Vec::new(),
        })
    }

    /// Runs this many replicates of every method, whatever the file said.
    pub fn set_replicates(&mut self, replicates: u64) {
        (self.replicates, self.counts) = (replicates, None);
        self.methods.iter_mut().for_each(|method| method.replicates = None);
    }

    /// How many replicates of a setting a method is to fit.
    pub fn planned(&self, setting: &Setting, method: &Variant) -> u64 {
        let Some(counts) = &self.counts else { return self.most_replicates(setting, method) };
        counts
            .get(&setting.label)
            .and_then(|cells| cells.get(&method.label))
            .map_or(0, |&count| count)
    }

    /// Whether rounds chose each cell's replicates, as `precision` and a race do.
    pub fn is_in_rounds(&self) -> bool {
        self.counts.is_some()
    }

    /// Refuses to split a study whose cells need all their replicates so far to decide on the next.
    pub fn check_divisible(&self) -> Result<(), Error> {
        let problem = "`precision` decides each round from all the replicates so far, so it cannot \
            run in shards; run the shards without it, merge them, and then run it on that folder";
        if self.precision.is_empty() { Ok(()) } else { Err(Error::Request(problem.into())) }
    }

    /// What the file gives a cell.
    pub(crate) fn most_replicates(&self, setting: &Setting, method: &Variant) -> u64 {
        if method.runs_on(setting) {
            let most = setting.data.as_ref().map_or(u64::MAX, RealData::most_replicates);
            self.replicates.min(method.replicates.unwrap_or(u64::MAX)).min(most)
        } else {
            0
        }
    }

    /// Each setting with each method that runs on it.
    pub fn cells(&self) -> impl Iterator<Item = (&Setting, &Variant)> {
        let pairs = self
            .settings
            .iter()
            .flat_map(|setting| self.methods.iter().map(move |method| (setting, method)));
        pairs.filter(|(setting, method)| self.planned(setting, method) > 0)
    }

    /// The places of the methods that can be ranked: an oracle is only a yardstick for the others.
    pub(crate) fn competitors(&self) -> Vec<usize> {
        let has_other = self.methods.iter().any(|method| !method.oracle);
        (0..self.methods.len())
            .filter(|&place| !(has_other && self.methods[place].oracle))
            .collect()
    }

    /// The fits in the whole study.
    pub fn fits(&self) -> u64 {
        self.cells()
            .fold(0, |sum, (setting, method)| sum.saturating_add(self.planned(setting, method)))
    }

    /// The setting with this label.
    pub fn setting(&self, label: &str) -> Result<&Setting, Error> {
        find("setting", label, &self.settings, |setting| &setting.label)
    }

    /// The method with this label.
    pub fn method(&self, label: &str) -> Result<&Variant, Error> {
        find("method", label, &self.methods, |method| &method.label)
    }

    /// `runs/<name>`, with the name made safe as one folder name.
    pub fn default_folder(&self) -> PathBuf {
        let safe = self.name.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_");
        Path::new("runs").join(if safe.chars().all(|c| c == '.') {
            safe.replace('.', "_")
        } else {
            safe
        })
    }

    /// Checks what must hold of a study however it was made.
    pub(crate) fn check(&self) -> Result<(), String> {
        check_replicates(self.replicates).map_err(|fault| fault.problem)?;
        self.check_derived()?;
        if self.values.iter().any(|row| !(1..=1_000_000_000).contains(&row.cell.replicates)) {
            return Err("a published value has no replicates, or too many".into());
        }
        if !(1..=MAX_SETTINGS).contains(&self.settings.len()) {
            return Err(format!(
                "a study needs a `[[scenario]]`, such as id = \"2.3\", and at most {MAX_SETTINGS} settings"
            ));
        }
        if !(1..=MAX_METHODS).contains(&self.methods.len()) {
            return Err(format!(
                "a study needs a `[[method]]`, such as id = \"siri-ae\", and at most {MAX_METHODS} methods"
            ));
        }
        match self.fits() {
            ..=MAX_FITS => Ok(()),
            fits => Err(format!(
                "the study has {fits} fits, and may have at most {MAX_FITS}; lower `replicates`, or split it"
            )),
        }
    }
}

fn find<'a, T>(
    kind: &str,
    label: &str,
    items: &'a [T],
    label_of: impl Fn(&T) -> &String,
) -> Result<&'a T, Error> {
    let found = items.iter().find(|item| label_of(item) == label);
    found.ok_or_else(|| {
        Error::Request(unknown(kind, label, items.iter().map(|item| label_of(item).as_str())))
    })
}
