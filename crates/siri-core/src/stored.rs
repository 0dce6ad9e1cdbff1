//! The fields of a fit that serde cannot store and read back by itself.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// A statistic may be infinite, which JSON has no number for: it is then stored as text.
pub mod any_number {
    use serde::{Deserialize, Deserializer, Serializer};

    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored {
        Number(f64),
        Text(String),
    }

    pub fn serialize<S: Serializer>(value: &f64, to: S) -> Result<S::Ok, S::Error> {
        if value.is_finite() { to.serialize_f64(*value) } else { to.collect_str(value) }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<f64, D::Error> {
        match Stored::deserialize(from)? {
            Stored::Number(value) => Ok(value),
            Stored::Text(text) => text.parse().map_err(serde::de::Error::custom),
        }
    }
}

/// A label that lasts as long as the program, as a tuning grid's must. Each distinct one is kept
/// once, and the limits stop a damaged file from taking memory for good.
pub fn lasting(label: &str) -> Result<&'static str, &'static str> {
    const LONGEST: usize = 200;
    const MOST: usize = 10_000;
    static LABELS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut labels = LABELS.lock().unwrap_or_else(PoisonError::into_inner);
    match labels.get(label) {
        Some(known) => Ok(known),
        None if label.len() > LONGEST || labels.len() >= MOST => {
            Err("the labels of the tuning grid are too long or too many")
        }
        None => {
            let kept = &*String::from(label).leak();
            labels.insert(kept);
            Ok(kept)
        }
    }
}
