//! What one cell holds.

use crate::Decimal;
use crate::encoding::decode_unmarked;

/// Starts a cell that a workbook stores as a number, so that no decimal mark applies to it.
pub(crate) const STORED_NUMBER: u8 = 1;

/// Longer cells are not looked at as numbers with separators or units.
const LONGEST_NUMBER: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Empty,
    Missing,
    Number,
    Text,
}

/// The kind of a cell, whichever the decimal mark.
pub(crate) fn kind(cell: &[u8]) -> Kind {
    if cell.is_empty() {
        Kind::Empty
    } else if is_missing(cell) || is_gap_mark(cell) {
        Kind::Missing
    } else if any_number(cell).is_some() {
        Kind::Number
    } else {
        Kind::Text
    }
}

pub(crate) fn is_missing(cell: &[u8]) -> bool {
    // `Na` is sodium and `None` or `-` may be a class, so they are not here.
    matches!(cell, b"" | b"." | b"NA" | b"na" | b"<NA>" | b"NULL" | b"null")
        || [&b"nan"[..], b"-nan", b"n/a", b"#n/a"]
            .iter()
            .any(|code| cell.eq_ignore_ascii_case(code))
}

/// The missing values of Weka and the UCI archive, of database dumps, and of Stata and SAS.
pub(crate) fn is_gap_mark(cell: &[u8]) -> bool {
    matches!(cell, b"?" | b"\\N" | [b'.', b'a'..=b'z' | b'A'..=b'Z'])
}

/// The number in a text, under either decimal mark.
pub(crate) fn any_number(text: &[u8]) -> Option<f64> {
    number(text, Decimal::Point).or_else(|| number(text, Decimal::Comma))
}

/// The number in a cell, which may be infinite.
pub(crate) fn number(cell: &[u8], decimal: Decimal) -> Option<f64> {
    let plain = |cell: &[u8]| fast_float2::parse::<f64, _>(cell).ok().filter(|v| !v.is_nan());
    if let [STORED_NUMBER, stored @ ..] = cell {
        return plain(stored);
    }
    if (decimal == Decimal::Point || !cell.contains(&b'.'))
        && let Some(value) = plain(cell)
    {
        return Some(value);
    }
    if cell.len() > LONGEST_NUMBER || cell.last().is_none_or(|b| b.is_ascii_alphabetic()) {
        return None;
    }
    let mut digits = [0; LONGEST_NUMBER];
    let length = plain_spelling(decode_unmarked(cell).trim(), decimal, &mut digits)?;
    plain(&digits[..length])
}

/// Writes a number as programs do, checking that its thousands come in threes.
fn plain_spelling(text: &str, decimal: Decimal, plain: &mut [u8]) -> Option<usize> {
    let (mark, thousands) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let is_group_mark = |c: char| c == thousands || matches!(c, '\'' | '’') || c.is_whitespace();
    let unsigned = text.trim_start_matches(['-', '+', '−', '–']);
    let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
    if fraction.contains(is_group_mark) {
        return None;
    }
    if whole.contains(is_group_mark) {
        let mut groups = whole.split(is_group_mark);
        let first = groups.next()?;
        let in_threes = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()));
        if !in_threes {
            return None;
        }
    }
    let mut length = 0;
    for c in text.chars().filter(|&c| !is_group_mark(c)) {
        plain[length] = match c {
            '−' | '–' => b'-',
            '0'..='9' | '-' | '+' | 'e' | 'E' => c as u8,
            _ if c == mark => b'.',
            _ => return None,
        };
        length += 1;
    }
    Some(length)
}

/// Whether a text was meant as a number: one with a unit, a currency, a bound or an accountant's
/// sign, or with the other decimal mark. A column of these is a mistake, not a column of names.
pub(crate) fn resembles_number(text: &str) -> bool {
    let is_number = |text: &str| kind(text.trim().as_bytes()) == Kind::Number;
    let bare = text
        .trim_start_matches(['(', '<', '>', '=', '≤', '≥', '~', '\'', '-', '$', '€', '£', '¥', ' '])
        .trim_end_matches([')', '-', '%', '*', '°', '$', '€', '£', '¥', ' ']);
    let figure = bare.trim_end_matches(|c: char| c.is_alphabetic() || "/°²³".contains(c));
    // `12a` is more often a name than a quantity.
    let has_unit = figure.ends_with(' ') || figure.contains(['.', ',']);
    is_number(bare) || (has_unit && is_number(figure))
}

/// Whether a text is a date or a time of day: `2024-01-31`, `1/31/24 12:30`, `31 Jan 2024`.
pub(crate) fn resembles_date(text: &str) -> bool {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let runs = |of: fn(&char) -> bool| text.split(move |c| !of(&c)).filter(|run| !run.is_empty());
    let figures = runs(char::is_ascii_digit).count();
    let is_month = |word: &str| word.get(..3).is_some_and(|w| MONTHS.contains(&&*w.to_lowercase()));
    let is_clock_word = |word: &str| ["T", "Z", "AM", "PM", "UTC", "GMT"].contains(&word);
    let in_figures = runs(char::is_ascii_alphabetic).all(is_clock_word)
        && text.contains(['-', '/', '.', ':'])
        && (figures >= 3 || (figures == 2 && text.contains(':') && text.len() >= 4));
    let is_range = text.matches('-').count() == 1 && !text.contains([':', '/']);
    (in_figures && !is_range) || (figures >= 2 && runs(char::is_ascii_alphabetic).any(is_month))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_under_their_own_decimal_mark_only() {
        for (cell, point, comma) in [
            ("-12", Some(-12.0), Some(-12.0)),
            ("1.5e2", Some(150.0), None),
            ("1,5E-1", None, Some(0.15)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("1,234,567.5", Some(1234567.5), None),
            ("1.234,5", None, Some(1234.5)),
            ("1\u{A0}234,5", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("−0.5", Some(-0.5), None),
            ("31.01.2024", None, None),
            ("2024-01-31", None, None),
            ("1 2", None, None),
            ("--1", None, None),
        ] {
            assert_eq!(number(cell.as_bytes(), Decimal::Point), point, "{cell}");
            assert_eq!(number(cell.as_bytes(), Decimal::Comma), comma, "{cell}");
        }
    }

    #[test]
    fn dates_are_told_from_ranges_and_codes() {
        for text in ["2024-01-31", "1/31/24 2:30 PM", "31 Jan 2024", "31JAN2024", "12:30"] {
            assert!(resembles_date(text), "{text}");
        }
        for text in ["10-19", "1.5-2.5", "May", "T1N0M0", "1:2", "Marker 2"] {
            assert!(!resembles_date(text), "{text}");
        }
    }

    #[test]
    fn quantities_resemble_numbers_and_names_do_not() {
        for text in ["12 mg", "1.5kg", "$1,200", "(3.5)", "3.5-", "12%", "<0.01"] {
            assert!(resembles_number(text), "{text}");
        }
        for text in ["12a", "s12", "31 Jan 2024", "2024-01-31", "12:30", "1007_s_at", "-"] {
            assert!(!resembles_number(text), "{text}");
        }
    }
}
