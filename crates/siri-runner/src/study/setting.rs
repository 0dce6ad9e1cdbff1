//! A scenario with every key set.

use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use siri_datagen::{Definition, Scenario, Support};

use super::document::{Document, Section, folder_of, misplaced_hint};
use super::grid::{Point, resolve_all};
use super::limits::MAX_SETTINGS;
use super::paths::{Folders, changed};
use super::real::{self, RealData};
use super::simulated;
use crate::error::{KeyFault, unknown};
use crate::external::Drawing;
use crate::{Claim, Error, Generator, Parameters};

/// The keys of a scenario of either kind.
const KEYS: [&str; 5] = ["name", "vary", "ranges", "screen_size", "expect"];

/// One scenario at one combination of its varied values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setting {
    /// Unique in its study: the scenario, then any varied values.
    pub label: String,
    /// The scenario's name or id.
    pub scenario: String,
    /// The varied keys and their values here.
    pub varied: Parameters,
    /// What is drawn. For real `data`, only the size of its first table and the kind of response.
    pub definition: Definition,
    /// The true variables, rising; 1 is x1. A replicate whose own differ has them in its record.
    pub relevant: Vec<usize>,
    /// Settings with equal identities draw equal data from equal seeds.
    pub identity: String,
    /// The real tables that give the replicates, unless a formula does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data: Option<RealData>,
    /// The function that draws the replicates, if one does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub function: Option<Generator>,
    /// How far down a ranking counts as screened, if not ⌊n / ln n⌋.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub screen_size: Option<usize>,
    /// The claims on every method here.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expect: Vec<Claim>,
}

/// The scenarios that `id` can name.
pub fn built_in_scenarios() -> &'static [Setting] {
    static SCENARIOS: LazyLock<Vec<Setting>> = LazyLock::new(|| {
        let file = Path::new("paper.toml");
        let document = Document::parse(siri_scenarios::PAPER, file);
        document
            .and_then(|document| settings(&document, file, &here()))
            .expect("the shipped scenarios are tested")
    });
    &SCENARIOS
}

impl Setting {
    /// A built-in scenario with some keys changed, as a study file would change them.
    pub fn built_in(id: &str, changes: &Parameters) -> Result<Self, Error> {
        let mut values = changes.clone();
        values.insert("id".into(), id.into());
        let document = Document { scenarios: vec![Section::new(values)], ..Document::default() };
        match settings(&document, Path::new(""), &here()) {
            Ok(settings) => <[Self; 1]>::try_from(settings)
                .map(|[setting]| setting)
                .map_err(|_| Error::Request("`vary` belongs in a study file".into())),
            Err(Error::File { problem, .. }) => Err(Error::Request(problem)),
            Err(error) => Err(error),
        }
    }

    pub(super) fn resolve(mut point: Point, folders: &Folders) -> Result<Self, KeyFault> {
        super::ranges::take(&mut point)?;
        let expect = point.take_claims()?;
        Ok(Self { expect, ..Self::of_keys(point, folders)? })
    }

    fn of_keys(mut point: Point, folders: &Folders) -> Result<Self, KeyFault> {
        if let Some(function) = Generator::name_in(&point) {
            let scenario = point.name.clone().unwrap_or(function.into());
            return Self::of_function(point, scenario, folders);
        }
        let is_real = point.values.contains_key("data");
        let constants =
            if is_real { Default::default() } else { simulated::take_constants(&mut point)? };
        check_keys(&point, is_real)?;
        let id: Option<String> = point.take("id")?;
        let base = id.as_deref().map(built_in_definition).transpose()?;
        let Some(scenario) = point.name.clone().or(id) else {
            let problem = "a scenario needs the `id` of a built-in one, or a `name` and a `formula` or `data`";
            return Err(KeyFault::new("", problem));
        };
        let mut data = is_real.then(|| RealData::resolve(&mut point, folders)).transpose()?;
        let checked = match &mut data {
            Some(data) => data.open()?,
            None => simulated::resolve(&mut point, &scenario, base, constants, folders)?,
        };
        Ok(Self { data, ..Self::new(point, scenario, &checked)? })
    }

    fn of_function(
        mut point: Point,
        scenario: String,
        folders: &Folders,
    ) -> Result<Self, KeyFault> {
        let (function, definition) = Generator::resolve(&mut point, &folders.study)?;
        let checked =
            Drawing::alone(&function).scenario(&definition).map_err(simulated::key_fault)?;
        Ok(Self { function: Some(function), ..Self::new(point, scenario, &checked)? })
    }

    fn new(mut point: Point, scenario: String, checked: &Scenario) -> Result<Self, KeyFault> {
        let screen_size = point.take("screen_size")?;
        if screen_size == Some(0) {
            return Err(KeyFault::new("screen_size", "`screen_size` must be at least 1"));
        }
        Ok(Self {
            label: point.label(&scenario),
            scenario,
            varied: point.varied,
            definition: checked.definition().clone(),
            relevant: checked.relevant().iter().map(|column| column + 1).collect(),
            identity: checked.identity().into(),
            data: None,
            function: None,
            screen_size,
            expect: Vec::new(),
        })
    }

    /// The generator of this setting's data.
    pub fn generator(&self) -> Result<Scenario, Error> {
        let fault =
            |problem: String| Error::Request(format!("setting `{}`: {problem}", self.label));
        let scenario = match (&self.data, &self.function) {
            (Some(data), _) => data.clone().open(),
            (_, Some(function)) => {
                Drawing::alone(function).scenario(&self.definition).map_err(simulated::key_fault)
            }
            _ => simulated::rebuild(&self.definition),
        };
        let scenario = scenario.map_err(|error| fault(error.problem))?;
        match self.definition.predictors.as_ref().or(self.definition.covariance.as_ref()) {
            Some(table) if scenario.identity() != self.identity => Err(fault(changed(&table.path))),
            _ => Ok(scenario),
        }
    }

    /// Whether the true variables are known.
    pub fn has_truth(&self) -> bool {
        self.data.as_ref().is_none_or(RealData::has_truth)
    }

    /// Whether each replicate draws its own true variables.
    pub fn draws_its_truth(&self) -> bool {
        self.definition.support == Support::Random || self.function.is_some()
    }

    /// How many of the last columns are decoys.
    pub fn decoys(&self) -> usize {
        self.data.as_ref().map_or(0, RealData::decoys)
    }

    /// Whether the replicates are overlapping splits of one table.
    pub fn is_resampled(&self) -> bool {
        self.data.as_ref().is_some_and(RealData::is_resampled)
    }

    /// The factor by which the overlap of so many splits widens the standard error of their mean:
    /// √(1 + replicates · test rows / training rows), after Nadeau and Bengio (2003).
    pub(crate) fn widening(&self, replicates: usize) -> f64 {
        let overlap = self.data.as_ref().map_or(0.0, |data| data.overlap(self.definition.n));
        (1.0 + replicates as f64 * overlap).sqrt()
    }

    /// The value of a key or a constant here, varied or not.
    pub fn value(&self, key: &str) -> Option<Value> {
        let constant = || self.definition.constants.get(key).map(|&value| value.into());
        let fixed = || self.keys().remove(key).filter(|value| !value.is_object());
        self.varied.get(key).cloned().or_else(constant).or_else(fixed)
    }

    /// Every key that says what is drawn and how it is scored.
    pub fn keys(&self) -> Parameters {
        let keys = self.data.as_ref().map_or_else(|| json!(self.definition), RealData::keys);
        let mut keys = keys.as_object().cloned().unwrap_or_default();
        keys.extend(
            self.function.iter().map(|function| ("formula".into(), function.describe().into())),
        );
        keys.extend(self.screen_size.map(|size| ("screen_size".into(), size.into())));
        keys
    }

    /// Whether both draw the same data and score it the same way.
    pub(crate) fn is_same_problem(&self, other: &Self) -> bool {
        let tables = self.data.as_ref().zip(other.data.as_ref());
        (self.identity == other.identity || tables.is_some_and(|(a, b)| a.is_same_text(b)))
            && self.relevant == other.relevant
            && self.definition.response == other.definition.response
            && self.screen_size == other.screen_size
    }
}

/// The settings of each `[[scenario]]`.
pub(super) fn settings(
    document: &Document,
    file: &Path,
    folders: &Folders,
) -> Result<Vec<Setting>, Error> {
    resolve_all(
        &document.scenarios,
        file,
        (MAX_SETTINGS, "settings"),
        |point| Setting::resolve(point, folders),
        |setting| &setting.label,
    )
}

/// For keys that come from no file.
fn here() -> Folders {
    Folders { study: folder_of(Path::new("")), data: None, is_shipped: true }
}

fn check_keys(point: &Point, is_real: bool) -> Result<(), KeyFault> {
    let of_formula = [&["id"][..], &simulated::KEYS].concat();
    let (own, other) = if is_real {
        (&real::KEYS[..], &of_formula[..])
    } else {
        (&of_formula[..], &real::KEYS[..])
    };
    let valid = [&KEYS, own, &["data"][..usize::from(!is_real)]].concat();
    let Some(key) = point.values.keys().find(|key| !valid.contains(&key.as_str())) else {
        return Ok(());
    };
    let problem = match (other.contains(&key.as_str()), is_real) {
        (true, true) => format!(
            "`{key}` is for a formula, and `data` has its own response; to plant a formula on a table, name it as `predictors`"
        ),
        (true, false) => format!("`{key}` is for a real table: it needs `data`"),
        (false, false) if point.varied.contains_key(key) => {
            unknown("scenario key", key, valid) + "; a constant must be in `constants` too"
        }
        _ => unknown("scenario key", key, valid) + misplaced_hint(key),
    };
    Err(KeyFault::new(key, problem))
}

fn built_in_definition(id: &str) -> Result<&'static Definition, KeyFault> {
    let all = built_in_scenarios();
    let found = all.iter().find(|setting| setting.label == id).map(|setting| &setting.definition);
    found.ok_or_else(|| {
        KeyFault::new(
            "id",
            unknown("scenario", id, all.iter().map(|setting| setting.label.as_str())),
        )
    })
}
