//! An axis for values that are text, such as formulas, which may be far too long for a tick.

use super::axis::Axis;
use super::panel::{WIDTH, text_width};

/// The share of a panel's width that its ticks have.
const TICKS_SHARE: f64 = 0.8;
/// So many characters on each side show where in a long text its varied part stands.
const CONTEXT: usize = 14;

/// An axis, the place of each name on it, and a key to the ticks if they need one.
///
/// Names too long to fit lose the start and the end that they share. If numbers are left, the axis
/// is theirs; if the rest is still too long, the ticks are letters.
pub fn axis_of_names(label: &str, names: &[String]) -> (Axis, Vec<f64>, String) {
    let in_order = (0..names.len()).map(|place| place as f64).collect();
    let room = TICKS_SHARE * WIDTH / names.len() as f64;
    let fit = |names: &[&str]| names.iter().all(|name| text_width(name) + 4.0 <= room);
    let whole: Vec<&str> = names.iter().map(String::as_str).collect();
    if fit(&whole) {
        return (Axis::categories(label, whole), in_order, String::new());
    }
    let (start, end) = shared_ends(&whole);
    let rests: Vec<&str> =
        whole.iter().map(|name| &name[start.len()..name.len() - end.len()]).collect();
    let numbers: Option<Vec<f64>> = rests
        .iter()
        .map(|rest| rest.parse().ok().filter(|number: &f64| number.is_finite()))
        .collect();
    if numbers.is_none() && (!fit(&rests) || rests.contains(&"")) {
        let letters: Vec<String> = (0..names.len()).map(letters).collect();
        let key = letters.iter().zip(names).map(|(letter, name)| format!("{letter}: {name}"));
        let key = key.collect::<Vec<_>>().join("; ");
        return (Axis::categories(label, letters).uncut().standing_for(names), in_order, key);
    }
    let (label, key) = match (start, end) {
        ("", "") => (label.into(), String::new()),
        _ => {
            let skipped = start.chars().count().saturating_sub(CONTEXT);
            let before: String = start.chars().skip(skipped).collect();
            let after = crate::words::shorten(end, CONTEXT);
            let cut = if skipped > 0 { "…" } else { "" };
            (format!("# in {cut}{before}#{after}"), format!("{label} = {start}#{end}"))
        }
    };
    match numbers {
        Some(numbers) => (Axis::of_parameter(label, &numbers), numbers, key),
        None => (Axis::categories(label, rests).standing_for(names), in_order, key),
    }
}

/// A, B, …, Z, AA, AB, …
fn letters(place: usize) -> String {
    let last = char::from(b'A' + (place % 26) as u8);
    if place < 26 { last.into() } else { format!("{}{last}", letters(place / 26 - 1)) }
}

/// The start and the end that all the names share. Neither splits a word or a number.
fn shared_ends<'a>(names: &[&'a str]) -> (&'a str, &'a str) {
    let first = names.first().copied().unwrap_or_default();
    let breaks = || first.match_indices(|c: char| !c.is_alphanumeric() && c != '.');
    let starts = breaks().map(|(at, mark)| &first[..at + mark.len()]);
    let start = starts.take_while(|start| names.iter().all(|name| name.starts_with(start))).last();
    let start = start.unwrap_or_default();
    let ends = breaks().rev().map(|(at, _)| &first[at..]);
    let is_shared = |end: &&str| names.iter().all(|name| name[start.len()..].ends_with(end));
    (start, ends.take_while(is_shared).last().unwrap_or_default())
}
