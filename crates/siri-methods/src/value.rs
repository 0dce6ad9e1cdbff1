//! Values as users type them, and the faults in them.

use serde::de::DeserializeOwned;
use serde_json::Value;
use siri_math::names::unknown;

/// Values by name, in the order given.
pub type Parameters = serde_json::Map<String, Value>;

/// A fault in the value of one key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}")]
#[non_exhaustive]
pub struct Error {
    /// The parameter at fault, or `id` for the method itself.
    pub key: String,
    /// The fault and its cure.
    pub problem: String,
}

impl Error {
    /// A fault with all its fields.
    pub fn new(key: &str, problem: impl Into<String>) -> Self {
        Self { key: key.into(), problem: problem.into() }
    }
}

/// The value of a key as the type that it should have.
pub fn typed<T: DeserializeOwned>(key: &str, value: &Value) -> Result<T, Error> {
    T::deserialize(value).map_err(|error| wrong_type(key, value, &error))
}

/// Rewords serde's message for people who do not write Rust.
pub(crate) fn wrong_type(key: &str, value: &Value, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let expected = message.rsplit_once(", expected ").map_or(message.as_str(), |parts| parts.1);
    if message.starts_with("unknown variant") {
        let choices = expected.split('`').skip(1).step_by(2);
        return Error::new(key, unknown(&format!("`{key}`"), &show_value(value), choices));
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
    let quoted = value.as_str().is_some_and(|text| text.parse::<Value>().is_ok());
    let cure = match value {
        _ if quoted => ", without quotes".into(),
        Value::Array(_) if message.contains("sequence, expected") => {
            format!("; to try several, write `vary = {{ {key} = [ … ] }}`")
        }
        _ => String::new(),
    };
    Error::new(key, format!("`{key}` = {shown} is not valid: it must be {expected}{cure}"))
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
