//! Numbers and counts as they are printed.

pub use siri_math::words::{count, thousands};

/// Stands where there is no value.
pub const ABSENT: &str = "–";

/// Two decimals as in the paper, and no minus on a zero.
pub fn decimal(value: f64) -> String {
    format!("{:.2}", if value.abs() < 0.005 { 0.0 } else { value })
}

/// Three significant digits, for quantities that span orders of magnitude.
pub fn significant(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if !size.is_finite() => ABSENT.into(),
        size if !(1e-5..1e9).contains(&size) => format!("{value:.2e}"),
        size if size >= 99.95 => {
            format!("{}{}", if value < 0.0 { "-" } else { "" }, thousands(size.round() as u64))
        }
        size => format!("{value:.*}", (2.0 - (size * 1.0005).log10().floor()) as usize),
    }
}

/// The letters and digits of a text, in lower case and with a hyphen between words: a name for a
/// file or a label.
pub fn slug(text: &str) -> String {
    const LONGEST: usize = 60;
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let slug: String =
        words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(LONGEST).collect();
    slug.trim_end_matches('-').into()
}

/// At most so many characters, with the cut marked.
pub fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
