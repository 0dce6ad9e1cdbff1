//! Users' names: finding the one that was meant, and writing them out safely.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

pub use siri_math::names::nearest;
pub(crate) use siri_math::words::count;
use unicode_normalization::UnicodeNormalization;

use crate::Notice;
use crate::encoding::decode_unmarked;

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
    let tidied = tidy(name.as_bytes());
    let place = |name: &str| names.iter().position(|candidate| candidate == name);
    place(&tidied).or_else(|| place(name)).or_else(|| {
        let folded = fold(&tidied);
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

/// The words of a name, in lower case: `PassengerId` and `passenger_ID` have the same two.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
        spaced.extend(c.to_lowercase());
        after_lower = c.is_lowercase();
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(Into::into).collect()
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

/// Renames the repeats of `A` to `A.1`, `A.2` and so on, as R does, and returns each with the
/// first of its name.
pub(crate) fn number_repeats(
    names: &mut [String],
    notices: &mut Vec<Notice>,
) -> Vec<(usize, usize)> {
    let mut firsts = HashMap::with_capacity(names.len());
    let named = names.iter().enumerate().filter(|(_, name)| !name.is_empty());
    let repeats = named.map(|(place, name)| (place, *firsts.entry(name.as_str()).or_insert(place)));
    let repeats: Vec<_> = repeats.filter(|&(place, first)| place != first).collect();
    let (mut numbers, mut made, mut repeated) = (HashMap::new(), HashSet::new(), Vec::new());
    let mut renamed = Vec::new();
    for &(_, first) in &repeats {
        let number = numbers.entry(first).or_insert_with(|| {
            repeated.push(names[first].clone());
            0
        });
        renamed.push(loop {
            *number += 1;
            let name = format!("{}.{number}", names[first]);
            if !firsts.contains_key(name.as_str()) && made.insert(name.clone()) {
                break name;
            }
        });
    }
    repeats.iter().zip(renamed).for_each(|(&(place, _), name)| names[place] = name);
    notices.extend((!repeated.is_empty()).then_some(Notice::RepeatedNames(repeated)));
    repeats
}

/// What an error adds when `others` have the fault that it describes.
pub(crate) fn likewise(others: &[String]) -> String {
    match others {
        [] => String::new(),
        _ => format!("; the same goes for {}", list_names(others)),
    }
}
