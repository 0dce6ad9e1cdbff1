//! What a program or a function returns, as a fit.
//!
//! R has no scalars and no empty vector that survives as JSON, so one value may come bare or in a
//! list, and nothing may come as `null`, `[]` or `{}`.

use serde_json::{Map, Value};
use siri_core::{Fit, Signal, Warning};

use crate::error::unknown;

const KEYS: [&str; 10] = [
    "selected",
    "ranking",
    "signals",
    "coefficients",
    "intervals",
    "interactions",
    "metrics",
    "seconds",
    "unconverged",
    "warnings",
];
/// A record stays small, whatever a method says.
const MOST_WARNINGS: usize = 5;
const LONGEST_WARNING: usize = 300;
const MOST_METRICS: usize = 100;
const FROM_ZERO: &str = "; names count from x1, so those that scikit-learn makes up, which count \
                         from x0, are all off by one: return the columns' numbers instead";

/// How a reply may name columns. The names x1 … xp always do.
#[derive(Clone, Copy)]
pub struct Columns {
    pub p: usize,
    /// The number of the first column, if numbers and masks are allowed.
    pub first: Option<usize>,
}

/// The values in a value, however deep it is boxed.
fn leaves(value: &Value) -> Vec<&Value> {
    match value {
        Value::Null => Vec::new(),
        Value::Object(entries) if entries.is_empty() => Vec::new(),
        Value::Array(items) => {
            let flatten = |item| if Value::is_null(item) { vec![item] } else { leaves(item) };
            items.iter().flat_map(flatten).collect()
        }
        leaf => vec![leaf],
    }
}

fn single(value: &Value) -> Option<&Value> {
    <[&Value; 1]>::try_from(leaves(value)).ok().map(|[leaf]| leaf)
}

/// The numbers in a value, unless it holds anything else.
pub fn numbers(value: &Value) -> Option<Vec<f64>> {
    leaves(value).into_iter().map(Value::as_f64).collect()
}

impl Columns {
    pub fn read(self, key: &str, value: &Value) -> Result<Vec<usize>, String> {
        let (items, p) = (leaves(value), self.p);
        if self.first.is_some() && items.iter().any(|item| item.is_boolean()) {
            if items.len() != p || !items.iter().all(|item| item.is_boolean()) {
                return Err(format!(
                    "`{key}` is a mask, so it needs true or false for each of {p} columns"
                ));
            }
            return Ok((0..p).filter(|&column| items[column] == true).collect());
        }
        let column = |item: &Value| {
            self.column(item).filter(|&column| column < p).ok_or_else(|| {
                let numbered = |first| format!(", or the numbers {first} to {}", first + p - 1);
                let numbers = self.first.map(numbered).unwrap_or_default();
                let hint = if item == "x0" { FROM_ZERO } else { "" };
                format!(
                    "`{key}` has {:.40}, but the variables are x1 … x{p}{numbers}{hint}",
                    item.to_string()
                )
            })
        };
        items.into_iter().map(column).collect()
    }

    fn column(self, item: &Value) -> Option<usize> {
        match item.as_str() {
            Some(name) => name.strip_prefix('x')?.parse::<usize>().ok()?.checked_sub(1),
            None => {
                let number =
                    item.as_f64().filter(|number| number.fract() == 0.0 && *number >= 0.0)?;
                (number as usize).checked_sub(self.first?)
            }
        }
    }

    /// A list of sets of columns.
    fn sets(self, key: &str, value: &Value) -> Result<Vec<Vec<usize>>, String> {
        let sets: Vec<&Value> = match value {
            Value::Array(sets) => sets.iter().collect(),
            Value::Object(sets) => sets.values().collect(),
            other => vec![other],
        };
        sets.into_iter().map(|set| self.read(key, set)).collect()
    }

    /// Reads the keys of a fit's estimates. Released functions may use those keys for something
    /// else, so one of another form is only a warning.
    fn estimates(self, reply: &Map<String, Value>, fit: &mut Fit) -> Vec<String> {
        let (mut problems, p) = (Vec::new(), self.p);
        let given = |key: &str| reply.get(key).filter(|value| !leaves(value).is_empty());
        match given("coefficients").map(numbers) {
            Some(Some(numbers)) if numbers.len() == p => fit.coefficients = numbers,
            Some(_) => problems
                .push(format!("`coefficients` must be {p} finite numbers, with no intercept")),
            None => {}
        }
        let interval = |row: &Value| match leaves(row)[..] {
            [low, high] => Some([low, high].map(|end| end.as_f64().unwrap_or(f64::NAN))),
            _ => None,
        };
        let rows =
            |value: &Value| value.as_array()?.iter().map(interval).collect::<Option<Vec<_>>>();
        match given("intervals").map(rows) {
            Some(Some(rows)) if rows.len() == p => fit.intervals = rows,
            Some(_) => problems.push(format!("`intervals` must be {p} rows of two numbers")),
            None => {}
        }
        match given("interactions").map(|value| self.sets("interactions", value)) {
            Some(Ok(sets)) if sets.iter().all(|set| set.len() > 1) => fit.interactions = sets,
            Some(Ok(_)) => {
                problems.push("`interactions` must be a list of pairs of columns".into())
            }
            Some(Err(problem)) => problems.push(problem),
            None => {}
        }
        problems
    }

    /// Each signal is a list of candidates. They are taken to be equally likely.
    fn signals(self, value: &Value) -> Result<Vec<Signal>, String> {
        let mut signals = Vec::new();
        for candidates in self.sets("signals", value)? {
            let share = 1.0 / candidates.len() as f64;
            let weighted = candidates.iter().map(|&column| (column, share)).collect();
            signals.extend(candidates.first().map(|&column| Signal::new(column, weighted)));
        }
        Ok(signals)
    }
}

/// The fit that a reply describes. `said` are warnings that came by another way.
pub fn read(
    reply: &Map<String, Value>,
    columns: Columns,
    seconds: f64,
    said: impl IntoIterator<Item = String>,
) -> Result<Fit, String> {
    let value = |key: &str| reply.get(key).unwrap_or(&Value::Null);
    let selected = reply.get("selected").ok_or_else(|| {
        let keys = Vec::from_iter(reply.keys().take(KEYS.len()).map(String::as_str));
        format!("it needs the key `selected`, and has [{}]", keys.join(", "))
    })?;
    let mut fit = Fit::new(columns.read("selected", selected)?);
    fit.ranking = columns.read("ranking", value("ranking"))?;
    fit.signals = columns.signals(value("signals"))?;
    let stated = single(value("seconds")).and_then(Value::as_f64);
    fit.seconds = Some(stated.filter(|&seconds| seconds >= 0.0).unwrap_or(seconds));

    let strange = reply.keys().filter(|key| !KEYS.contains(&key.as_str()));
    let ignored =
        strange.map(|key| strange_key(key, value(key))).chain(columns.estimates(reply, &mut fit));
    let mut warnings = Vec::from_iter(ignored.map(|why| format!("ignored in the reply: {why}")));
    warnings.extend(read_metrics(value("metrics"), &mut fit)?);
    let text = |item: &Value| item.as_str().map_or_else(|| item.to_string(), String::from);
    warnings.extend(leaves(value("warnings")).into_iter().map(text).chain(said));
    if single(value("unconverged")) == Some(&Value::Bool(true)) {
        fit.warnings.push(Warning::NotConverged("the method".into()));
    }
    for warning in warnings {
        let line = warning.replace(char::is_control, " ");
        let warning = Warning::Other(line.trim().chars().take(LONGEST_WARNING).collect());
        if fit.warnings.len() < MOST_WARNINGS && !fit.warnings.contains(&warning) {
            fit.warnings.push(warning);
        }
    }
    Ok(fit)
}

fn strange_key(key: &str, value: &Value) -> String {
    match single(value).is_some_and(Value::is_number) && !key.starts_with("sec") {
        true => format!("unknown key `{key:.80}`; a number of your own goes in `metrics`"),
        false => unknown("key", key, KEYS),
    }
}

/// The warning on a metric that was returned, but has no value.
pub fn not_finite(name: &str) -> String {
    format!("the metric `{name:.80}` is not one finite number")
}

/// Returns a warning for each metric that is not a finite number.
fn read_metrics(value: &Value, fit: &mut Fit) -> Result<Vec<String>, String> {
    let metrics = match value {
        Value::Object(metrics) if metrics.len() <= MOST_METRICS => metrics,
        _ if leaves(value).is_empty() => return Ok(Vec::new()),
        _ => {
            return Err(format!(
                "`metrics` must be at most {MOST_METRICS} numbers, each with a name"
            ));
        }
    };
    let mut warnings = Vec::new();
    for (name, value) in metrics {
        let number = single(value).and_then(|leaf| leaf.as_f64().or(leaf.as_bool().map(f64::from)));
        match number {
            Some(number) => drop(fit.metrics.insert(name.clone(), number)),
            None => warnings.push(not_finite(name)),
        }
    }
    Ok(warnings)
}
