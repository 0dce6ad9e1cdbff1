//! `ranges`: the values that an exploration may give a scenario's keys.

use serde_json::Value;

use super::grid::Point;
use crate::Parameters;
use crate::error::KeyFault;

/// A key that starts so lists sets of keys that go together, and is no key of a scenario.
const EITHER: &str = "either";
/// An interval whose ends differ by this factor is searched on the scale of its logarithm.
const WIDE: f64 = 4.0;

/// One thing that is drawn.
#[derive(Clone, Debug)]
pub struct Range {
    /// The key, after those of the tables that hold it.
    pub path: Vec<String>,
    pub span: Span,
    /// The place of an `either`, and the choice in it, that this range is part of.
    pub within: Option<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub enum Span {
    Interval(Interval),
    Values(Vec<Value>),
    /// So many sets of further ranges.
    Either(usize),
}

/// The numbers from one to another.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
}

impl Interval {
    pub fn is_wide(self) -> bool {
        self.low > 0.0 && self.high >= WIDE * self.low
    }

    /// The number this share of the way up, in equal steps or in equal ratios.
    pub fn at(self, share: f64, by_ratio: bool) -> f64 {
        match by_ratio && self.is_wide() {
            true => self.low * (self.high / self.low).powf(share),
            false => self.low + (self.high - self.low) * share,
        }
    }

    /// As [`Self::at`], with only the digits that tell it from the numbers a `step` away.
    pub fn rounded(self, share: f64, by_ratio: bool, step: f64) -> f64 {
        let exact = self.at(share, by_ratio);
        let gap = (self.at(share + step, by_ratio) - exact).abs();
        let decimals = if self.is_whole { 0.0 } else { (-gap.log10()).ceil().clamp(0.0, 300.0) };
        let text = format!("{exact:.*}", decimals as usize);
        text.parse().unwrap_or(exact).clamp(self.low, self.high) + 0.0
    }
}

/// A number as a study file would hold it.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

/// Removes a scenario's `ranges`. A key that it must have, and has only there, gets the middle of
/// its interval or its first value.
pub fn take(point: &mut Point) -> Result<Vec<Range>, KeyFault> {
    // A released study may have a constant or a parameter of that name.
    let is_own = point.varied.contains_key("ranges")
        || point.values.get("constants").is_some_and(|own| own.get("ranges").is_some());
    let mut ranges = Vec::new();
    match if is_own { None } else { point.values.shift_remove("ranges") } {
        Some(Value::Object(keys)) => add(&mut ranges, &[], &keys, None)?,
        Some(_) => return Err(KeyFault::new("ranges", format!("`ranges` must be a table{LIKE}"))),
        None => {}
    }
    let is_given = ["id", "data", "predictors"].iter().any(|key| point.values.contains_key(*key));
    for Range { path, span, .. } in ranges.iter().filter(|range| range.within.is_none()) {
        let own = match span {
            _ if is_given || path.len() > 1 || !["n", "p", "formula"].contains(&&*path[0]) => None,
            Span::Interval(interval) => Some(number(interval.at(0.5, true).round())),
            Span::Values(values) => values.first().cloned(),
            Span::Either(_) => None,
        };
        own.into_iter().for_each(|own| _ = point.values.entry(&path[0]).or_insert(own));
    }
    Ok(ranges)
}

const LIKE: &str = ", as in { n = [100, 5000], design = [\"normal\", \"t3\"] }";

fn add(
    ranges: &mut Vec<Range>,
    outer: &[String],
    keys: &Parameters,
    within: Option<(usize, usize)>,
) -> Result<(), KeyFault> {
    for (key, value) in keys {
        let path = [outer, std::slice::from_ref(key)].concat();
        let fault = |problem: &str| {
            Err(KeyFault::new(&path[0], format!("in `ranges`, `{}` {problem}", path.join("."))))
        };
        let span = match value {
            _ if ["name", "vary", "ranges", "expect"].contains(&&*path[0]) => {
                return fault("cannot have a range");
            }
            Value::Object(inner) => {
                add(ranges, &path, inner, within)?;
                continue;
            }
            Value::Array(items) if items.is_empty() => return fault("needs one value or more"),
            Value::Array(items) if outer.is_empty() && key.starts_with(EITHER) => {
                let (place, span) = (ranges.len(), Span::Either(items.len()));
                ranges.push(Range { path: path.clone(), span, within });
                for (choice, item) in items.iter().enumerate() {
                    match item {
                        Value::Object(keys) => add(ranges, &[], keys, Some((place, choice)))?,
                        _ => return fault("must list tables, as in [{}, { series = 0.9 }]"),
                    }
                }
                continue;
            }
            Value::Array(items) => match Vec::from_iter(items.iter().map(Value::as_f64))[..] {
                [Some(low), Some(high)] if low < high && (high - low).is_finite() => {
                    let is_whole = items.iter().all(Value::is_i64);
                    Span::Interval(Interval { low, high, is_whole })
                }
                [Some(_), Some(_)] => return fault("is an interval: put its lower end first"),
                _ => Span::Values(items.clone()),
            },
            _ if outer.is_empty() && within.is_none() => {
                return fault(&format!("needs a list{LIKE}"));
            }
            fixed => Span::Values(vec![fixed.clone()]),
        };
        ranges.push(Range { path, span, within });
    }
    Ok(())
}
