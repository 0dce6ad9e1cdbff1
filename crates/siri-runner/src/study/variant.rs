//! A method with every parameter set.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::document::misplaced_hint;
use super::grid::Point;
use super::limits::check_replicates;
use super::setting::Setting;
use crate::error::{KeyFault, unknown};
use crate::{Claim, Command, Error, Parameters, Registry};

const ORACLE: &str = "oracle";
const KINDS: [&str; 5] = ["id", "command", "python", "r", "peer"];

/// One method at one combination of its varied values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variant {
    /// Unique in its study: the name, then any varied values.
    pub label: String,
    /// The name given, or else the id.
    pub name: String,
    /// The registered method, unless this is a program or a function.
    pub id: Option<String>,
    /// The program or function, unless this is a registered method.
    pub command: Option<Command>,
    /// Every parameter, defaults included.
    pub parameters: Parameters,
    /// The varied keys and their values here.
    pub varied: Parameters,
    /// The most replicates to run, if fewer than the study's.
    pub replicates: Option<u64>,
    /// The labels of the settings to run on, if not all.
    pub settings: Option<Vec<String>>,
    /// Whether it is the oracle, which the harness computes from the true variables.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub oracle: bool,
    /// The claims on it in every setting.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expect: Vec<Claim>,
}

impl Variant {
    /// A registered method with its defaults.
    pub(crate) fn registered(id: &str, registry: &Registry) -> Result<Self, Error> {
        let parameters = registry.configure(id, &Parameters::new())?.parameters;
        let (label, name, id) = (id.into(), id.into(), Some(id.into()));
        Ok(Self {
            label,
            name,
            id,
            command: None,
            parameters,
            varied: Parameters::new(),
            replicates: None,
            settings: None,
            expect: Vec::new(),
            oracle: false,
        })
    }

    /// Whether the study runs this method on a setting.
    pub fn runs_on(&self, setting: &Setting) -> bool {
        self.settings.as_ref().is_none_or(|labels| labels.contains(&setting.label))
    }

    pub(super) fn resolve(
        mut point: Point,
        file: &Path,
        settings: &[Setting],
        registry: &Registry,
    ) -> Result<Self, KeyFault> {
        let replicates = point.take("replicates")?.map(check_replicates).transpose()?;
        let chosen = point
            .take::<Vec<String>>("scenarios")?
            .map(|names| setting_labels(&names, settings))
            .transpose()?;
        let expect = point.take_claims()?;
        let id: Option<String> = point.take("id")?;
        let oracle = id.as_deref() == Some(ORACLE) && registry.0.kind(ORACLE).is_err();
        let (command, parameters) = match &id {
            Some(_) if oracle => {
                let runs_there =
                    |it: &&Setting| chosen.as_ref().is_none_or(|all| all.contains(&it.label));
                check_oracle(&point, settings.iter().filter(runs_there))?;
                (None, Parameters::new())
            }
            Some(id) => (None, configure(id, &point, registry)?),
            None => {
                let command = Command::take(&mut point, file)?.ok_or_else(|| no_kind(&point))?;
                let parameters = own_parameters(&mut point)?;
                command.check_names(&parameters)?;
                (Some(command), parameters)
            }
        };
        let peer = command.as_ref().and_then(|command| command.peer.clone());
        if point.name.is_none() && peer.is_some() {
            // The peer's name starts the label anyway.
            point.varied.shift_remove("peer");
        }
        let function = command.as_ref().and_then(Command::function).map(|parts| parts.1.into());
        let name = (point.name.clone().or(id.clone()).or(peer).or(function))
            .ok_or_else(|| KeyFault::new("command", "a method with a `command` needs a `name`"))?;
        Ok(Self {
            label: point.label(&name),
            name,
            id,
            command,
            parameters,
            varied: point.varied,
            replicates,
            settings: chosen,
            expect,
            oracle,
        })
    }
}

fn check_oracle<'a>(
    point: &Point,
    mut settings: impl Iterator<Item = &'a Setting>,
) -> Result<(), KeyFault> {
    if let Some(key) = point.values.keys().next() {
        return Err(KeyFault::new(key, format!("the oracle has no parameters, so remove `{key}`")));
    }
    match settings.find(|setting| !setting.has_truth()) {
        Some(setting) => Err(KeyFault::new(
            "id",
            format!(
                "the oracle needs the true variables, which `{}` does not give; name other `scenarios` for it",
                setting.label
            ),
        )),
        None => Ok(()),
    }
}

/// Every parameter of a registered method.
fn configure(id: &str, point: &Point, registry: &Registry) -> Result<Parameters, KeyFault> {
    let kind = registry.0.kind(id)?;
    let configured = kind.configure(&point.values).map_err(|fault| match fault.key.as_str() {
        key if key != "id" && KINDS.contains(&key) => KeyFault::new(
            key,
            format!("a method has an `id` or a `{key}`, not both; label it with `name`"),
        ),
        key => KeyFault::new(key, fault.problem.clone() + misplaced_hint(key)),
    })?;
    Ok(configured.parameters)
}

fn no_kind(point: &Point) -> KeyFault {
    match point.values.keys().next() {
        Some(key) => {
            KeyFault::new(key, unknown("key", key, KINDS) + "; a method needs one of these")
        }
        None => KeyFault::new(
            "",
            "a method needs the `id` of a built-in one, a `command`, or a function in `python` or `r`",
        ),
    }
}

/// What is passed to a program or a function: `parameters`, and any other key that is varied.
fn own_parameters(point: &mut Point) -> Result<Parameters, KeyFault> {
    const KEYS: [&str; 6] = ["name", "parameters", "vary", "replicates", "scenarios", "expect"];
    let mut parameters: Parameters = point.take("parameters")?.unwrap_or_default();
    for (key, value) in &point.values {
        if !point.varied.contains_key(key) {
            let problem = match KINDS.contains(&key.as_str()) {
                true => format!("a method has only one of `{}`", KINDS.join("`, `")),
                false => {
                    let valid = KEYS.into_iter().chain(KINDS).chain(Command::KEYS);
                    unknown("key", key, valid) + "; the program's own go in `parameters = { … }`"
                }
            };
            return Err(KeyFault::new(key, problem));
        }
        parameters.insert(key.clone(), value.clone());
    }
    Ok(parameters)
}

pub(super) fn setting_labels(
    names: &[String],
    settings: &[Setting],
) -> Result<Vec<String>, KeyFault> {
    let answers_to =
        |setting: &Setting, name: &String| setting.label == *name || setting.scenario == *name;
    if let Some(name) =
        names.iter().find(|name| !settings.iter().any(|setting| answers_to(setting, name)))
    {
        let labels = settings.iter().map(|setting| setting.label.as_str());
        return Err(KeyFault::new("scenarios", unknown("scenario", name, labels)));
    }
    if names.is_empty() {
        return Err(KeyFault::new("scenarios", "`scenarios` is empty; remove it to run on all"));
    }
    let chosen =
        settings.iter().filter(|setting| names.iter().any(|name| answers_to(setting, name)));
    Ok(chosen.map(|setting| setting.label.clone()).collect())
}
