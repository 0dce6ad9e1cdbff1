//! Users' names: finding the one that was meant, and writing them out safely.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::encoding::decode_unmarked;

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

/// The position of `name` among `names`: spelled exactly, or else the only one that differs just
/// in letter case.
pub fn find_name(name: &str, names: &[String]) -> Option<usize> {
    let name = tidy(name.as_bytes());
    names.iter().position(|candidate| *candidate == name).or_else(|| {
        let folded = fold(&name);
        let mut alike = (0..names.len()).filter(|&j| fold(&names[j]) == folded);
        alike.next().filter(|&j| alike.all(|other| names[other] == names[j]))
    })
}

/// A text without its letter case or letter width, for comparing.
pub(crate) fn fold(text: &str) -> String {
    match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text.nfkc().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect(),
    }
}

/// The first few names for a message, and how many more there are.
pub fn list_names(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    // "And 1 more" would take the room of the name that it hides.
    let count = if names.len() == SHOWN + 1 { names.len() } else { SHOWN };
    let shown: Vec<_> = names.iter().take(count).map(|name| quote(name.as_ref())).collect();
    match names.len().saturating_sub(count) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// What to say after "there is no `name`": the nearest name, or else the valid ones.
pub(crate) fn hint(name: &str, names: &[String]) -> String {
    match nearest(name, names.iter().map(String::as_str)) {
        Some(near) => format!("did you mean {}?", quote(near)),
        None if names.iter().all(String::is_empty) => "the file names none".into(),
        None => format!("the file has {}", list_names(names)),
    }
}

/// A cell as one line of text, trimmed, with accents in one form, and without the control
/// characters that would act on a terminal.
pub(crate) fn tidy(cell: &[u8]) -> String {
    let text = decode_unmarked(cell);
    if cell.iter().all(|byte| (b' '..=b'~').contains(byte)) {
        return text.trim().to_owned();
    }
    let mut pieces = text.split("\x1B[");
    let start = pieces.next().unwrap_or_default();
    let uncoloured = pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest));
    let text: String = [start].into_iter().chain(uncoloured).collect();
    let visible = text.nfc().filter(|c| !matches!(c, '\u{FEFF}' | '\u{200B}'));
    let spaced = visible.map(|c| if c.is_control() || c.is_whitespace() { ' ' } else { c });
    spaced.collect::<String>().trim().to_owned()
}

/// A user's text in a message, cut if it is long.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
