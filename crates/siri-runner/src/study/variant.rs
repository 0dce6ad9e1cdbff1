//! A method with every parameter set.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::document::{folder_of, misplaced_hint};
use super::grid::Point;
use super::limits::check_replicates;
use super::setting::Setting;
use crate::error::{KeyFault, unknown};
use crate::store::fingerprint;
use crate::{Error, Parameters, Registry};

const COMMAND_KEYS: [&str; 7] =
    ["name", "command", "parameters", "timeout", "vary", "replicates", "scenarios"];
const DEFAULT_TIMEOUT: f64 = 600.0;
/// Thirty days.
const MAX_TIMEOUT: f64 = 2_592_000.0;

/// One method at one combination of its varied values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variant {
    /// Unique in its study: the name, then any varied values.
    pub label: String,
    /// The name given, or else the id.
    pub name: String,
    /// The registered method, unless this is a program.
    pub id: Option<String>,
    /// The program, unless this is a registered method.
    pub command: Option<Command>,
    /// Every parameter, defaults included.
    pub parameters: Parameters,
    /// The varied keys and their values here.
    pub varied: Parameters,
    /// The most replicates to run, if fewer than the study's.
    pub replicates: Option<u64>,
    /// The labels of the settings to run on, if not all.
    pub settings: Option<Vec<String>>,
}

/// A program that acts as a method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Command {
    /// The program and its arguments.
    pub arguments: Vec<String>,
    /// Where it runs: the folder of the study file.
    pub folder: PathBuf,
    /// The seconds that one fit may take.
    pub timeout: f64,
    /// A hash of each argument that names a file, so that an edited script counts as a change.
    pub files: BTreeMap<String, String>,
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
        let id: Option<String> = point.take("id")?;
        let (command, parameters) = match (&id, point.take("command")?) {
            (Some(id), None) => {
                let kind =
                    registry.kind(id).map_err(|error| KeyFault::new("id", error.to_string()))?;
                let configured = kind.configure(&point.values).map_err(|fault| {
                    KeyFault::new(&fault.key, fault.problem + misplaced_hint(&fault.key))
                })?;
                (None, configured.parameters)
            }
            (None, Some(arguments)) => {
                let (command, parameters) = Command::resolve(arguments, &mut point, file)?;
                (Some(command), parameters)
            }
            (Some(_), Some(_)) => {
                return Err(KeyFault::new(
                    "command",
                    "a method has an `id` or a `command`, not both; label it with `name`",
                ));
            }
            (None, None) => {
                return Err(match point.values.keys().next() {
                    Some(key) => KeyFault::new(
                        key,
                        unknown("key", key, ["id", "command"]) + "; a method needs one of these",
                    ),
                    None => KeyFault::new(
                        "",
                        "a method needs the `id` of a built-in one, or a `command`",
                    ),
                });
            }
        };
        let name = point.name.clone().or(id.clone());
        let name = name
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
        })
    }
}

fn setting_labels(names: &[String], settings: &[Setting]) -> Result<Vec<String>, KeyFault> {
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

impl Command {
    fn resolve(
        arguments: Vec<String>,
        point: &mut Point,
        file: &Path,
    ) -> Result<(Self, Parameters), KeyFault> {
        if arguments.first().is_none_or(String::is_empty) {
            return Err(KeyFault::new(
                "command",
                "`command` needs a program, as in [\"Rscript\", \"fit.R\"]",
            ));
        }
        let timeout = point.take("timeout")?.unwrap_or(DEFAULT_TIMEOUT);
        siri_core::Error::check_range("timeout", timeout, 0.001..=MAX_TIMEOUT)
            .map_err(|error| KeyFault::new("timeout", format!("{error} seconds")))?;
        let mut parameters: Parameters = point.take("parameters")?.unwrap_or_default();
        for (key, value) in &point.values {
            if !point.varied.contains_key(key) {
                let problem = unknown("key", key, COMMAND_KEYS)
                    + "; the program's own go in `parameters = { … }`";
                return Err(KeyFault::new(key, problem));
            }
            parameters.insert(key.clone(), value.clone());
        }
        let is_word = |key: &str| {
            !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        if let Some(key) = parameters.keys().find(|key| !is_word(key)) {
            return Err(KeyFault::new(
                key,
                format!("the parameter name `{key}` may hold only letters, digits and _"),
            ));
        }
        let folder = folder_of(file);
        let hash = |argument: &String| {
            let path = folder.join(argument);
            Some((argument.clone(), path.is_file().then(|| fingerprint(&path))?.ok()?))
        };
        let files = arguments.iter().filter_map(hash).collect();
        Ok((Self { arguments, folder, timeout, files }, parameters))
    }
}
