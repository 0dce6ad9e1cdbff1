//! The keys of a scenario whose response is a formula.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ndarray::Array2;
use serde::de::DeserializeOwned;
use serde_json::Value;
use siri_datagen::{Covariance, Definition, ResponseKind, Scenario, TestOn};
use siri_table::{Options, ResponseColumn};

use super::grid::Point;
use super::paths::{Folders, read_table};
use crate::Parameters;
use crate::error::KeyFault;
use siri_methods::typed;

pub(super) const KEYS: [&str; 28] = [
    "formula",
    "n",
    "p",
    "rho",
    "design",
    "correlation",
    "block",
    "covariance",
    "frequency",
    "predictors",
    "constants",
    "random",
    "support",
    "snr",
    "test_n",
    "response",
    "relevant",
    "given",
    "fixed",
    "latent",
    "columns",
    "snr_of",
    "test_on",
    "validation_n",
    "interactions",
    "groups",
    "series",
    "censoring",
];

/// The keys that shape simulated predictors, those of their correlation first.
const SHAPING: [&str; 6] = ["rho", "correlation", "block", "design", "frequency", "covariance"];

/// The numbers that a scenario reads from a file.
enum Numbers {
    Predictors(PathBuf, Array2<f64>),
    Covariance(Covariance),
}

impl Numbers {
    fn predictors(path: &Path) -> Result<Self, KeyFault> {
        Ok(Self::Predictors(path.into(), read_matrix("predictors", path)?))
    }

    fn covariance(path: &Path) -> Result<Self, KeyFault> {
        // Many settings may share one matrix, which can take seconds to factor.
        type Known = ((PathBuf, String), Covariance);
        static LATEST: Mutex<Option<Known>> = Mutex::new(None);
        let latest = || LATEST.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let file = (path.into(), crate::files::fingerprint(path).unwrap_or_default());
        if let Some((_, known)) = latest().clone().filter(|latest| latest.0 == file) {
            return Ok(Self::Covariance(known));
        }
        let covariance = Covariance::new(path.into(), read_matrix("covariance", path)?.view());
        let covariance = covariance.map_err(key_fault)?;
        *latest() = Some((file, covariance.clone()));
        Ok(Self::Covariance(covariance))
    }
}

fn read_matrix(key: &str, path: &Path) -> Result<Array2<f64>, KeyFault> {
    let mut options = Options::default();
    options.response = ResponseColumn::None;
    Ok(read_table(key, path, &options)?.x)
}

fn build(definition: Definition, numbers: Option<Numbers>) -> Result<Scenario, KeyFault> {
    let scenario = match numbers {
        Some(Numbers::Predictors(path, x)) => Scenario::on_table(definition, path, x.view()),
        Some(Numbers::Covariance(matrix)) => Scenario::with_covariance(definition, &matrix),
        None => Scenario::new(definition),
    };
    scenario.map_err(key_fault)
}

/// The scenario of a stored definition, with its files read again.
pub(super) fn rebuild(definition: &Definition) -> Result<Scenario, KeyFault> {
    let predictors = definition.predictors.as_ref().map(|table| Numbers::predictors(&table.path));
    let covariance =
        || definition.covariance.as_ref().map(|table| Numbers::covariance(&table.path));
    build(definition.clone(), predictors.or_else(covariance).transpose()?)
}

/// Removes `constants`, and each key that sets one of them, as `vary` may.
pub(super) fn take_constants(point: &mut Point) -> Result<BTreeMap<String, f64>, KeyFault> {
    let mut constants = BTreeMap::new();
    for (name, value) in point.take::<Parameters>("constants")?.unwrap_or_default() {
        if name == "n" || name == "p" {
            point.values.entry(name).or_insert(value);
        } else {
            let value = point.values.shift_remove(&name).unwrap_or(value);
            constants.insert(name.clone(), typed(&name, &value)?);
        }
    }
    Ok(constants)
}

/// The scenario of these keys, which override those of `base`.
pub(super) fn resolve(
    point: &mut Point,
    name: &str,
    base: Option<&Definition>,
    constants: BTreeMap<String, f64>,
    folders: &Folders,
) -> Result<Scenario, KeyFault> {
    let missing = |key: &str| {
        let problem =
            format!("scenario `{name}` needs `{key}`, or the `id` of a built-in scenario");
        KeyFault::new("", problem)
    };
    let covariance_formula = take_covariance_formula(point)?;
    let numbers = take_numbers(point, folders)?;
    let (test_n, test_on): (Option<usize>, _) =
        (point.take("test_n")?, point.take("test_on")?.unwrap_or_default());
    let validation_n: usize = point.take("validation_n")?.unwrap_or_default();
    let fresh = test_n.filter(|_| test_on == TestOn::Fresh).unwrap_or_default();
    let (n, p) = match &numbers {
        Some(Numbers::Predictors(_, x)) => {
            (Some(x.nrows().saturating_sub(fresh).saturating_sub(validation_n)), Some(x.ncols()))
        }
        Some(Numbers::Covariance(matrix)) => (base.map(|base| base.n), Some(matrix.order())),
        None => base.map(|base| (base.n, base.p)).unzip(),
    };
    let formula = point.take("formula")?.or(base.map(|base| base.formula.clone()));
    let mut definition = Definition::new(
        formula.ok_or_else(|| missing("formula"))?,
        point.take("n")?.or(n).ok_or_else(|| missing("n"))?,
        point.take("p")?.or(p).ok_or_else(|| missing("p"))?,
    );
    definition.rho = point.take("rho")?.or(base.map(|base| base.rho)).unwrap_or_default();
    definition.design = point.take("design")?.unwrap_or_default();
    definition.correlation = point.take("correlation")?.unwrap_or_default();
    definition.block = point.take("block")?;
    definition.frequency = take_as(point, "frequency", "a number, or a range such as [0.05, 0.5]")?;
    definition.constants = constants;
    definition.covariance_formula = covariance_formula;
    definition.random = take_formulas(point, "random")?.into_iter().collect();
    definition.fixed = take_formulas(point, "fixed")?.into_iter().collect();
    definition.latent = take_formulas(point, "latent")?.into_iter().collect();
    definition.columns = take_formulas(point, "columns")?;
    definition.support = point.take("support")?.unwrap_or_default();
    definition.snr = point.take("snr")?;
    definition.snr_of = point.take("snr_of")?.unwrap_or_default();
    definition.test_n = test_n.unwrap_or(if test_on == TestOn::Fresh { 0 } else { definition.n });
    (definition.test_on, definition.validation_n) = (test_on, validation_n);
    definition.interactions = take_as(point, "interactions", "pairs, as in [[\"x1\", \"x2\"]]")?;
    definition.groups = take_as(point, "groups", "a table such as { size = 10, icc = 0.5 }")?;
    definition.series = point.take("series")?;
    definition.censoring = point.take("censoring")?;
    definition.relevant = point.take("relevant")?;
    definition.given = point.take("given")?.unwrap_or_default();
    definition.response = match point.take("response")? {
        None if definition.is_bernoulli() => ResponseKind::Classes,
        stated => stated.unwrap_or_default(),
    };
    build(definition, numbers)
}

/// Takes a key whose form is best told by an example.
fn take_as<T: DeserializeOwned>(
    point: &mut Point,
    key: &str,
    form: &str,
) -> Result<Option<T>, KeyFault> {
    point.take(key).map_err(|_| KeyFault::new(key, format!("`{key}` must be {form}")))
}

/// Takes a table of formulas, in the file's order.
fn take_formulas(point: &mut Point, key: &str) -> Result<Vec<(String, String)>, KeyFault> {
    let formulas = point.take::<Parameters>(key)?.unwrap_or_default();
    formulas.into_iter().map(|(name, text)| Ok((name.clone(), typed(&name, &text)?))).collect()
}

/// Takes `covariance` if it is a formula, and leaves it if it names a file.
fn take_covariance_formula(point: &mut Point) -> Result<Option<String>, KeyFault> {
    if !point.values.get("covariance").is_some_and(Value::is_object)
        || point.values.contains_key("predictors")
    {
        return Ok(None);
    }
    refuse_idle(point, "covariance", &SHAPING[..3])?;
    match &take_formulas(point, "covariance")?[..] {
        [(key, text)] if key == "formula" => Ok(Some(text.clone())),
        _ => Err(KeyFault::new(
            "covariance",
            "`covariance` must name a file, or be { formula = \"…\" } in i and j",
        )),
    }
}

/// Reads the file of predictors or of their covariance, and refuses the keys that it makes idle.
fn take_numbers(point: &mut Point, folders: &Folders) -> Result<Option<Numbers>, KeyFault> {
    type Read = fn(&Path) -> Result<Numbers, KeyFault>;
    let (key, shaping, read): (_, _, Read) = match point.values.contains_key("predictors") {
        true => ("predictors", &SHAPING[..], Numbers::predictors),
        false => ("covariance", &SHAPING[..3], Numbers::covariance),
    };
    let Some(name) = point.take::<String>(key)? else { return Ok(None) };
    refuse_idle(point, key, shaping)?;
    read(&folders.find(key, &name)?).map(Some)
}

fn refuse_idle(point: &Point, key: &str, shaping: &[&str]) -> Result<(), KeyFault> {
    let formulas = ["formula", "covariance", "columns", "latent", "censoring"]
        .map(|key| point.values.get(key));
    let uses_rho = formulas.iter().flatten().any(|text| text.to_string().contains("rho"));
    match shaping
        .iter()
        .find(|&&idle| point.values.contains_key(idle) && !(idle == "rho" && uses_rho))
    {
        Some(idle) => Err(KeyFault::new(
            idle,
            format!("`{idle}` shapes simulated predictors, and `{key}` takes its place: remove it"),
        )),
        None => Ok(()),
    }
}

pub(super) fn key_fault(error: siri_datagen::Error) -> KeyFault {
    match &error {
        siri_datagen::Error::Key { key, .. } => KeyFault::new(key, error.to_string()),
        _ => KeyFault::new("", error.to_string()),
    }
}
