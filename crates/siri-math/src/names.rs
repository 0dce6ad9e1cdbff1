//! The name that a user most likely meant, and names that last.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// Edit distances take quadratic time, and nobody types a longer name.
const LONGEST_TYPED_NAME: usize = 200;

/// The valid name that `name` most likely stands for, if one is close. Case is ignored, and the
/// first of equals wins.
///
/// ```
/// assert_eq!(siri_math::names::nearest("slcies", ["folds", "slices"]), Some("slices"));
/// assert_eq!(siri_math::names::nearest("colour", ["folds", "slices"]), None);
/// assert_eq!(siri_math::names::nearest("fpp", ["fdp", "fp"]), Some("fp"));
/// ```
pub fn nearest<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_TYPED_NAME {
        return None;
    }
    let name = name.trim().to_lowercase();
    let length = name.chars().count();
    let allowed = ((length + 1) / 3).max(usize::from(length > 1));
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = (candidate.chars().count().abs_diff(length) <= allowed)
            .then(|| strsim::osa_distance(&name, &candidate))
            .filter(|&edits| edits <= allowed);
        let shares_start = length.min(candidate.len()) >= 3
            && (candidate.starts_with(&name) || name.starts_with(&candidate));
        edits.or(shares_start.then_some(allowed + 1))
    };
    valid
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        // A doubled or swapped letter is a likelier slip than a wrong one.
        .min_by_key(|&(distance, own)| {
            (distance, !own.to_lowercase().chars().all(|c| name.contains(c)))
        })
        .map(|(_, candidate)| candidate)
}

/// "unknown `kind` `name`", with the nearest valid name and, if they are few, all of them.
pub fn unknown<'a>(kind: &str, name: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 30;
    let valid: Vec<&str> = valid.into_iter().collect();
    let name: String = name.chars().take(80).flat_map(char::escape_debug).collect();
    let closest = || valid.iter().copied().min_by_key(|other| strsim::osa_distance(other, &name));
    let hint = match nearest(&name, valid.iter().copied()) {
        Some(near) => format!("; did you mean `{near}`?"),
        None => closest().map_or(String::new(), |near| format!("; the nearest is `{near}`")),
    };
    let list = match valid.len() {
        2..=MOST_LISTED => format!(" (valid: {})", valid.join(", ")),
        _ => String::new(),
    };
    format!("unknown {kind} `{name}`{hint}{list}")
}

static LASTING: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());

/// A copy of `name` that lasts as long as the program. Each distinct one is kept once.
pub fn lasting(name: &str) -> &'static str {
    let mut names = LASTING.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(kept);
    kept
}

/// The same, unless it is so long or one of so many that a damaged file could take much memory.
pub fn lasting_within_limits(name: &str) -> Option<&'static str> {
    const MOST: usize = 10_000;
    let has_room = LASTING.lock().is_ok_and(|names| names.len() < MOST || names.contains(name));
    (has_room && name.len() <= LONGEST_TYPED_NAME).then(|| lasting(name))
}
