//! The keys of a scenario whose response is a formula.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ndarray::Array2;
use serde_json::Value;
use siri_datagen::{Covariance, Definition, Frequency, ResponseKind, Scenario};
use siri_table::{Options, ResponseColumn};

use super::grid::Point;
use super::paths::{Folders, read_table};
use crate::Parameters;
use crate::error::KeyFault;
use siri_methods::typed;

pub(super) const KEYS: [&str; 18] = [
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
];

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
    let numbers = take_numbers(point, folders)?;
    let test_n: usize = point.take("test_n")?.unwrap_or_default();
    let (n, p) = match &numbers {
        Some(Numbers::Predictors(_, x)) => {
            (Some(x.nrows().saturating_sub(test_n)), Some(x.ncols()))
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
    definition.frequency = take_frequency(point)?;
    definition.constants = constants;
    for (name, law) in point.take::<Parameters>("random")?.unwrap_or_default() {
        definition.random.insert(name.clone(), typed(&name, &law)?);
    }
    definition.support = point.take("support")?.unwrap_or_default();
    definition.snr = point.take("snr")?;
    definition.test_n = test_n;
    definition.relevant = point.take("relevant")?;
    definition.given = point.take("given")?.unwrap_or_default();
    definition.response = match point.take("response")? {
        None if definition.is_bernoulli() => ResponseKind::Classes,
        stated => stated.unwrap_or_default(),
    };
    build(definition, numbers)
}

fn take_frequency(point: &mut Point) -> Result<Option<Frequency>, KeyFault> {
    point.take("frequency").map_err(|_| {
        KeyFault::new("frequency", "`frequency` must be a number, or a range such as [0.05, 0.5]")
    })
}

/// Reads the file of predictors or of their covariance, and refuses the keys that it makes idle.
fn take_numbers(point: &mut Point, folders: &Folders) -> Result<Option<Numbers>, KeyFault> {
    type Read = fn(&Path) -> Result<Numbers, KeyFault>;
    const SHAPING: [&str; 6] = ["rho", "correlation", "block", "design", "frequency", "covariance"];
    let (key, shaping, read): (_, _, Read) = match point.values.contains_key("predictors") {
        true => ("predictors", &SHAPING[..], Numbers::predictors),
        false => ("covariance", &SHAPING[..3], Numbers::covariance),
    };
    let Some(name) = point.take::<String>(key)? else { return Ok(None) };
    let formula = point.values.get("formula").and_then(Value::as_str).unwrap_or_default();
    let is_idle = |key: &&&str| {
        point.values.contains_key(**key) && !(**key == "rho" && formula.contains("rho"))
    };
    if let Some(idle) = shaping.iter().find(is_idle) {
        let problem =
            format!("`{idle}` shapes simulated predictors, and `{key}` takes its place: remove it");
        return Err(KeyFault::new(idle, problem));
    }
    read(&folders.find(key, &name)?).map(Some)
}

pub(super) fn key_fault(error: siri_datagen::Error) -> KeyFault {
    match &error {
        siri_datagen::Error::Key { key, .. } => KeyFault::new(key, error.to_string()),
        _ => KeyFault::new("", error.to_string()),
    }
}
