//! A scenario with every key set.

use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use siri_datagen::{Definition, Scenario};

use super::document::{Document, Section, folder_of, misplaced_hint};
use super::grid::{Point, resolve_all};
use super::limits::MAX_SETTINGS;
use super::predictors::{self, RealPredictors};
use crate::error::{KeyFault, unknown};
use crate::{Error, Parameters};

const KEYS: [&str; 12] = [
    "id",
    "name",
    "vary",
    "formula",
    "n",
    "p",
    "rho",
    "design",
    "correlation",
    "response",
    "relevant",
    "predictors",
];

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
    /// What is drawn.
    pub definition: Definition,
    /// The true variables, rising; 1 is x1.
    pub relevant: Vec<usize>,
    /// Settings with equal identities draw equal data from equal seeds.
    pub identity: String,
}

/// The scenarios that `id` can name.
pub fn built_in_scenarios() -> &'static [Setting] {
    static SCENARIOS: LazyLock<Vec<Setting>> = LazyLock::new(|| {
        let file = Path::new("paper.toml");
        let document = Document::parse(siri_scenarios::PAPER, file);
        document
            .and_then(|document| settings(&document, file))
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
        match settings(&document, Path::new("")) {
            Ok(settings) => <[Self; 1]>::try_from(settings)
                .map(|[setting]| setting)
                .map_err(|_| Error::Request("`vary` belongs in a study file".into())),
            Err(Error::File { problem, .. }) => Err(Error::Request(problem)),
            Err(error) => Err(error),
        }
    }

    fn resolve(mut point: Point, file: &Path) -> Result<Self, KeyFault> {
        if let Some(key) = point.values.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(KeyFault::new(
                key,
                unknown("scenario key", key, KEYS) + misplaced_hint(key),
            ));
        }
        let id: Option<String> = point.take("id")?;
        let base = id.as_deref().map(built_in_definition).transpose()?;
        let Some(scenario) = point.name.clone().or(id) else {
            return Err(KeyFault::new(
                "",
                "a scenario needs the `id` of a built-in one, or a `name` and a `formula`",
            ));
        };
        let missing = |key: &str| {
            KeyFault::new(
                "",
                format!("scenario `{scenario}` needs `{key}`, or the `id` of a built-in scenario"),
            )
        };
        let path = point.take::<String>("predictors")?.map(|path| folder_of(file).join(path));
        if path.is_some() {
            predictors::check_keys(&point.values)?;
        }
        let table = path.as_deref().map(RealPredictors::read).transpose()?;
        let size = table.as_ref().map(|table| table.x.dim()).or(base.map(|base| (base.n, base.p)));
        let mut definition = Definition::new(
            point
                .take("formula")?
                .or(base.map(|base| base.formula.clone()))
                .ok_or_else(|| missing("formula"))?,
            point.take("n")?.or(size.map(|size| size.0)).ok_or_else(|| missing("n"))?,
            point.take("p")?.or(size.map(|size| size.1)).ok_or_else(|| missing("p"))?,
        );
        definition.rho = point.take("rho")?.or(base.map(|base| base.rho)).unwrap_or_default();
        definition.design = point.take("design")?.unwrap_or_default();
        definition.correlation = point.take("correlation")?.unwrap_or_default();
        definition.response = point.take("response")?.unwrap_or_default();
        definition.relevant = point.take("relevant")?;
        let checked = match table {
            Some(table) => table.scenario(definition),
            None => Scenario::new(definition),
        };
        let checked = checked.map_err(|error| match &error {
            siri_datagen::Error::Key { key, .. } => KeyFault::new(key, error.to_string()),
            _ => KeyFault::new("", error.to_string()),
        })?;
        Ok(Self {
            label: point.label(&scenario),
            scenario,
            varied: point.varied,
            definition: checked.definition().clone(),
            relevant: checked.relevant().iter().map(|column| column + 1).collect(),
            identity: checked.identity().into(),
        })
    }

    /// The generator of this setting's data.
    pub fn generator(&self) -> Result<Scenario, Error> {
        let fault =
            |problem: String| Error::Request(format!("setting `{}`: {problem}", self.label));
        let Some(source) = &self.definition.predictors else {
            return Scenario::new(self.definition.clone())
                .map_err(|error| fault(error.to_string()));
        };
        let table = RealPredictors::read(&source.path).map_err(|error| fault(error.problem))?;
        let same = |scenario: &Scenario| scenario.identity() == self.identity;
        table.scenario(self.definition.clone()).ok().filter(same).ok_or_else(|| {
            fault(format!(
                "{} has changed since these results were made; restore it, or run the study afresh",
                source.path.display()
            ))
        })
    }

    /// Whether both draw the same data and score it the same way.
    pub(crate) fn is_same_problem(&self, other: &Self) -> bool {
        self.identity == other.identity
            && self.relevant == other.relevant
            && self.definition.response == other.definition.response
    }
}

/// The settings of each `[[scenario]]`.
pub(super) fn settings(document: &Document, file: &Path) -> Result<Vec<Setting>, Error> {
    resolve_all(
        &document.scenarios,
        file,
        (MAX_SETTINGS, "settings"),
        |point| Setting::resolve(point, file),
        |setting| &setting.label,
    )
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
