//! Which decimal mark a file uses, and which columns differ.

use std::collections::HashSet;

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

/// How a column differs from its file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OwnMark {
    Decimal(Decimal),
    /// Its commas separate the answers to a question, as in `1,3`.
    Lists,
}

/// The mark of a file, and the columns that differ.
#[derive(Default)]
pub(crate) struct Marks {
    pub file: Option<Decimal>,
    pub own: Vec<(usize, OwnMark)>,
}

/// What the first rows show, column by column. Columns may be lists only if `lists` is set.
pub(crate) fn detect(columns: &[Vec<&[u8]>], separator: u8, lists: bool) -> Marks {
    let shown = |cells: &Vec<&[u8]>| {
        let all = cells.iter().map(|cell| evidence(cell));
        all.fold((0, 0), |(points, commas), evidence| match evidence {
            Evidence::Only(Decimal::Point) => (points + 1, commas),
            Evidence::Only(Decimal::Comma) => (points, commas + 1),
            _ => (points, commas),
        })
    };
    let mut counts: Vec<(usize, usize)> = columns.iter().map(shown).collect();
    let with_commas: Vec<_> = (0..columns.len()).filter(|&j| counts[j].1 > 0).collect();
    let mut own = Vec::new();
    // Any one column of decimal commas settles what a comma means.
    if lists && with_commas.iter().all(|&j| is_lists(&columns[j])) {
        with_commas.iter().for_each(|&j| counts[j] = (0, 0));
        own.extend(with_commas.iter().map(|&j| (j, OwnMark::Lists)));
    }
    let (points, commas) = counts.iter().fold((0, 0), |sum, c| (sum.0 + c.0, sum.1 + c.1));
    if points + commas == 0 {
        return Marks {
            file: has_three_decimals(columns, separator).then_some(Decimal::Point),
            own,
        };
    }
    let file = if commas > points { Decimal::Comma } else { Decimal::Point };
    own.extend(counts.iter().enumerate().filter_map(|(j, counts)| match (counts, file) {
        ((0, 1..), Decimal::Point) => Some((j, OwnMark::Decimal(Decimal::Comma))),
        ((1.., 0), Decimal::Comma) => Some((j, OwnMark::Decimal(Decimal::Point))),
        _ => None,
    }));
    Marks { file: Some(file), own }
}

/// `5.120` throughout is three decimals. `1.234` beside `987` may well be thousands, and so may
/// anything in a file of semicolons.
fn has_three_decimals(columns: &[Vec<&[u8]>], separator: u8) -> bool {
    let has_point = |cell: &&[u8]| cell.contains(&b'.') && evidence(cell) == Evidence::Either;
    let is_whole = |cell: &&[u8]| {
        cell.last().is_some_and(u8::is_ascii_digit) && evidence(cell) == Evidence::None
    };
    let with_points: Vec<_> = columns.iter().filter(|cells| cells.iter().any(has_point)).collect();
    let mixed = with_points.iter().any(|cells| cells.iter().any(is_whole));
    !with_points.is_empty() && (separator == b',' || (!mixed && separator != b';'))
}

/// Whether each cell with a comma holds rising whole numbers, most of which also occur alone.
fn is_lists(cells: &[&[u8]]) -> bool {
    let answers = |cell: &[u8]| -> Option<Vec<u32>> {
        let answer = |part: &str| part.parse().ok().filter(|n: &u32| n.to_string() == part);
        std::str::from_utf8(cell).ok()?.split(',').map(answer).collect()
    };
    let (lists, others): (Vec<&[u8]>, Vec<_>) = cells.iter().partition(|cell| cell.contains(&b','));
    let alone: HashSet<u32> = others.into_iter().filter_map(answers).flatten().collect();
    let rising = |cell| answers(cell).filter(|list| list.is_sorted_by(|a, b| a < b));
    lists.into_iter().map(rising).collect::<Option<Vec<_>>>().is_some_and(|lists| {
        let known = lists.iter().filter(|list| list.iter().all(|answer| alone.contains(answer)));
        2 * known.count() > lists.len()
    })
}
