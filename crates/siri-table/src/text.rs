//! Users' names: finding the one that was meant, and writing them out safely.

use std::borrow::Cow;

/// Edit distances take quadratic time, and nobody types a longer name.
const LONGEST_TYPED_NAME: usize = 200;

/// The valid name that `name` most likely stands for, if one is close. Case is ignored, and the
/// first of equals wins.
///
/// ```
/// assert_eq!(siri_table::nearest("slcies", ["folds", "slices"]), Some("slices"));
/// assert_eq!(siri_table::nearest("colour", ["folds", "slices"]), None);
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
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// A user's text as the content of a CSV cell that a spreadsheet will not run: what would start
/// a formula gets a leading apostrophe. Plain numbers are left alone. A CSV writer still has to
/// quote the result.
///
/// ```
/// assert_eq!(siri_table::spreadsheet_text("=1+1"), "'=1+1");
/// assert_eq!(siri_table::spreadsheet_text("-1.5"), "-1.5");
/// ```
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    let starts_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if starts_formula && !text.parse::<f64>().is_ok_and(f64::is_finite) {
        Cow::Owned(format!("'{text}"))
    } else {
        Cow::Borrowed(text)
    }
}
