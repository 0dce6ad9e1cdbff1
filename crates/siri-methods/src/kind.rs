//! A method's parameters as users type them, checked against its defaults.

use serde::de::DeserializeOwned;
use serde_json::Value;
use siri_core::{Configurable, Context, Data, Fit, Method, Transform};

use crate::Error;
use crate::error::unknown;

/// Values by name, in the order given.
pub type Parameters = serde_json::Map<String, Value>;

/// Every method has this parameter.
const TRANSFORM: (&str, &str) = ("transform", "\"none\", or \"normal-scores\" of each predictor");

/// A fault in the value of one key.
#[derive(Debug)]
pub(crate) struct KeyFault {
    pub key: String,
    pub problem: String,
}

impl KeyFault {
    pub fn new(key: &str, problem: impl Into<String>) -> Self {
        Self { key: key.into(), problem: problem.into() }
    }
}

/// The method, its parameters as it writes them, and its own verdict on them.
type Built = (Box<dyn Method>, Parameters, Result<(), siri_core::Error>);

/// A registered method, before its parameters are set.
#[derive(Clone, Debug)]
pub struct MethodKind {
    id: String,
    summary: String,
    defaults: Parameters,
    meanings: Vec<(&'static str, &'static str)>,
    build: fn(&Parameters) -> Result<Built, serde_json::Error>,
    pub(crate) pairwise: bool,
}

/// A method with all its parameters set and checked.
#[non_exhaustive]
pub struct Configured {
    /// Every parameter, defaults included.
    pub parameters: Parameters,
    /// What is done to the predictors first.
    pub transform: Transform,
    method: Box<dyn Method>,
}

impl Method for Configured {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, siri_core::Error> {
        self.transform.fit(&*self.method, data, context)
    }
}

fn to_parameters(method: &impl serde::Serialize) -> Parameters {
    match serde_json::to_value(method) {
        Ok(Value::Object(parameters)) => parameters,
        _ => Parameters::new(),
    }
}

impl MethodKind {
    pub(crate) fn new<M: Configurable>(id: &str, summary: &str, defaults: &M) -> Self {
        Self {
            id: id.into(),
            summary: summary.into(),
            defaults: to_parameters(defaults),
            meanings: M::parameters(),
            build: |parameters| {
                let method: M = serde_json::from_value(Value::Object(parameters.clone()))?;
                let (parameters, checked) = (to_parameters(&method), method.check());
                Ok((Box::new(method), parameters, checked))
            },
            pairwise: false,
        }
    }

    /// Notes that the cost grows with p², for estimates of time.
    pub fn pairwise(&mut self) {
        self.pairwise = true;
    }

    /// The name that studies use.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What it is, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Each parameter's name, default and meaning. A null default is chosen from the data.
    pub fn parameters(&self) -> Vec<(&str, Value, &str)> {
        let meaning = |name: &str| {
            self.meanings.iter().find(|known| known.0 == name).map_or("", |known| known.1)
        };
        let own =
            self.defaults.iter().map(|(name, value)| (name.as_str(), value.clone(), meaning(name)));
        own.chain([(TRANSFORM.0, "none".into(), TRANSFORM.1)]).collect()
    }

    pub(crate) fn configure(&self, changes: &Parameters) -> Result<Configured, KeyFault> {
        let mut parameters = self.defaults.clone();
        let mut transform = Transform::None;
        for (key, value) in changes {
            if key == TRANSFORM.0 {
                transform = typed(key, value)?;
                continue;
            }
            let Some(default) = self.defaults.get(key) else {
                let kind = format!("`{}` parameter", self.id);
                let valid = self.defaults.keys().map(String::as_str).chain([TRANSFORM.0]);
                return Err(KeyFault::new(key, unknown(&kind, key, valid)));
            };
            let listed = default.is_array() && !value.is_array();
            parameters[key] = if listed { vec![value.clone()].into() } else { value.clone() };
            // Types are checked key by key, to name the key; ranges once all are set.
            drop((self.build)(&parameters).map_err(|error| wrong_type(key, value, &error))?);
        }
        let (method, mut parameters, checked) =
            (self.build)(&parameters).map_err(|error| KeyFault::new("id", error.to_string()))?;
        checked.map_err(|error| match &error {
            siri_core::Error::Parameter { name, .. } => KeyFault::new(name, error.to_string()),
            _ => KeyFault::new("id", error.to_string()),
        })?;
        parameters.insert(TRANSFORM.0.into(), serde_json::json!(transform));
        Ok(Configured { parameters, transform, method })
    }
}

/// The value of a key as the type that it should have.
pub(crate) fn typed<T: DeserializeOwned>(key: &str, value: &Value) -> Result<T, KeyFault> {
    T::deserialize(value).map_err(|error| wrong_type(key, value, &error))
}

/// Rewords serde's message for people who do not write Rust.
fn wrong_type(key: &str, value: &Value, error: &serde_json::Error) -> KeyFault {
    let message = error.to_string();
    let expected = message.rsplit_once(", expected ").map_or(message.as_str(), |parts| parts.1);
    if message.starts_with("unknown variant") {
        let choices = expected.split('`').skip(1).step_by(2);
        return KeyFault::new(key, unknown(&format!("`{key}`"), &show_value(value), choices));
    }
    let expected = match expected {
        "usize" | "u64" | "u32" | "u8" => "a whole number, and not negative",
        "f64" => "a number",
        "a boolean" => "true or false",
        "a sequence" => "a list in [ ]",
        "a map" => "a table in { }",
        "a string" | "string or map" => "text in quotes",
        other => other,
    };
    let shown: String = value.to_string().chars().take(80).collect();
    let quoted = value.as_str().is_some_and(|text| crate::study::parse_value(text).is_some());
    let cure = match value {
        _ if quoted => ", without quotes".into(),
        Value::Array(_) if message.contains("sequence, expected") => {
            format!("; to try several, write `vary = {{ {key} = [ … ] }}`")
        }
        _ => String::new(),
    };
    KeyFault::new(key, format!("`{key}` = {shown} is not valid: it must be {expected}{cure}"))
}

/// A value as a label shows it: text without quotes, and lists without spaces.
pub fn show_value(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "unset".into(),
        Value::Number(number) if number.is_f64() => {
            let text = number.to_string();
            text.strip_suffix(".0").map_or(text.clone(), String::from)
        }
        Value::Array(items) => {
            format!("[{}]", items.iter().map(show_value).collect::<Vec<_>>().join(","))
        }
        other => other.to_string(),
    }
}

/// Reads `KEY=VALUE` from a command line. The value is as in a study file, but text needs no
/// quotes, and a list of numbers no brackets.
pub fn parse_assignment(text: &str) -> Result<(String, Value), Error> {
    let Some((key, value)) = text.split_once('=') else {
        return Err(Error::Request(format!(
            "`{text}` is not of the form KEY=VALUE, as in slices=8"
        )));
    };
    let (key, value) = (key.trim(), value.trim());
    let as_list =
        || crate::study::parse_value(&format!("[{value}]")).filter(|_| value.contains(','));
    let parsed = crate::study::parse_value(value).or_else(as_list);
    Ok((key.into(), parsed.unwrap_or_else(|| value.into())))
}
