//! Which decimal mark a file uses.

use crate::Decimal;
use crate::cells::cell::number;

/// What one cell says about the decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Evidence {
    /// Text, or a number that reads the same either way.
    None,
    /// A number under this mark alone.
    Only(Decimal),
    /// `1.234` or `1,234`: about 1 or about 1000.
    Either,
}

pub(crate) fn evidence(cell: &[u8]) -> Evidence {
    if !cell.iter().any(|byte| matches!(byte, b'.' | b',')) {
        return Evidence::None;
    }
    match (number(cell, Decimal::Point), number(cell, Decimal::Comma)) {
        (Some(_), None) => Evidence::Only(Decimal::Point),
        (None, Some(_)) => Evidence::Only(Decimal::Comma),
        (point, comma) if point != comma => Evidence::Either,
        _ => Evidence::None,
    }
}

/// The mark that the first rows of data show, if they show one.
pub(crate) fn detect<C: AsRef<[u8]>>(
    rows: impl Iterator<Item = impl Iterator<Item = C>>,
    separator: u8,
) -> Option<Decimal> {
    const COLUMNS: usize = 2000;
    let (mut points, mut commas) = (0, 0);
    let (mut has_point, mut has_whole) = ([false; COLUMNS], [false; COLUMNS]);
    for row in rows {
        for (column, cell) in row.take(COLUMNS).enumerate() {
            let cell = cell.as_ref();
            match evidence(cell) {
                Evidence::Only(Decimal::Point) => points += 1,
                Evidence::Only(Decimal::Comma) => commas += 1,
                Evidence::Either => has_point[column] |= cell.contains(&b'.'),
                Evidence::None => has_whole[column] |= cell.last().is_some_and(u8::is_ascii_digit),
            }
        }
    }
    if points + commas > 0 {
        return Some(if commas > points { Decimal::Comma } else { Decimal::Point });
    }
    // `5.120` throughout is three decimals. `1.234` beside `987` may well be thousands, and so may
    // anything in a file of semicolons.
    let mixed = has_point.iter().zip(has_whole).any(|(&point, whole)| point && whole);
    let three_decimals = separator == b',' || (!mixed && separator != b';');
    (has_point.contains(&true) && three_decimals).then_some(Decimal::Point)
}
