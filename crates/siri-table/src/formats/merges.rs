//! A worksheet's merged cells, which hold their value in the first cell alone.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;

use super::archive;
use crate::{Error, limits};

/// A row and a column, from 0.
type Position = (u32, u32);
/// The cells that are not empty. A text is in quotes.
pub(super) type Sheet = Vec<(Position, String)>;
/// The first cell and the last.
pub(super) type Merge = (Position, Position);

/// Gives a value that is merged down the data to each of its rows, and makes one row of a header
/// that has two. The cells are in order, and stay so.
pub(super) fn apply(sheet: Sheet, mut merges: Vec<Merge>) -> Result<Sheet, Error> {
    let (Some(((top, _), _)), Some(((bottom, _), _)), false) =
        (sheet.first(), sheet.last(), merges.is_empty())
    else {
        return Ok(sheet);
    };
    let first_number = sheet.iter().find(|(_, cell)| !is_text(cell));
    let (first_data, last_data) = (first_number.map_or(top + 1, |((row, _), _)| *row), *bottom);
    let mut cells: BTreeMap<_, _> = sheet.into_iter().collect();
    merges.sort_unstable();
    let (mut bytes, mut filled) = (0, cells.len());
    for &((top, column), (bottom, _)) in merges.iter().filter(|(first, last)| last.0 > first.0) {
        let (Some(value), bottom) = (cells.remove(&(top, column)), bottom.min(last_data)) else {
            continue;
        };
        // A heading belongs in the lowest row of the header.
        let rows = if bottom < first_data { bottom..=bottom } else { top..=bottom };
        let count = (rows.end() - rows.start()) as usize + 1;
        (bytes, filled) = (bytes + count * value.len(), filled + count);
        limits::check(filled, limits::SHEET_CELLS, "cells in the worksheet")?;
        limits::check(bytes, limits::TEXT_BYTES, "bytes of text in the worksheet")?;
        cells.extend(rows.map(|row| ((row, column), value.clone())));
    }
    // Only the last row of headings over others can add to their names.
    merges.retain(|(first, last)| {
        first.0 == last.0 && last.1 > first.1 && first.0.saturating_add(2) == first_data
    });
    join_headings(&mut cells, &merges);
    Ok(cells.into_iter().collect())
}

/// `groups` are headings in one row, over the names in the next. A name that is repeated gains its
/// group's, and a column with no name takes the one above it.
fn join_headings(cells: &mut BTreeMap<Position, String>, groups: &[Merge]) {
    let Some(&((row, _), _)) = groups.first() else { return };
    let in_row = |row: u32| -> BTreeMap<u32, String> {
        cells.range((row, 0)..=(row, u32::MAX)).map(|(at, text)| (at.1, text.clone())).collect()
    };
    let (upper, lower) = (in_row(row), in_row(row + 1));
    let mut uses = HashMap::<&String, usize>::new();
    lower.values().for_each(|name| *uses.entry(name).or_default() += 1);
    let mut is_header = false;
    for &((_, left), (_, right)) in groups {
        let Some(group) = upper.get(&left) else { continue };
        for (&column, name) in lower.range(left..=right) {
            is_header = true;
            if uses[name] > 1 {
                cells.insert(
                    (row + 1, column),
                    format!("{} {}", &group[..group.len() - 1], &name[1..]),
                );
            }
        }
    }
    // One heading alone in its row may be a title.
    for (&column, name) in upper.iter().filter(|_| is_header && upper.len() > 1) {
        cells.entry((row + 1, column)).or_insert_with(|| name.clone());
    }
}

fn is_text(cell: &str) -> bool {
    cell.starts_with('"')
}

/// The merges of a sheet of an ods file, which calamine does not report.
pub(super) fn in_ods(file: &[u8], sheet: usize) -> Option<Vec<Merge>> {
    let (mut archive, mut xml) = (archive::open(file).ok()?, String::new());
    let content = archive.by_name("content.xml").ok()?;
    content.take(limits::TEXT_BYTES as u64).read_to_string(&mut xml).ok()?;
    let (mut merges, mut row, mut next_row, mut column) = (Vec::new(), 0u32, 0u32, 0u32);
    for tag in xml.split("<table:table ").nth(sheet + 1)?.split("<table:") {
        let tag = tag.split('>').next()?;
        let count = |what: &str| {
            let value = tag.split_once(what).and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
            value.and_then(|value| value.parse().ok()).unwrap_or(1u32).max(1)
        };
        match tag.split([' ', '/']).next()? {
            "table-row" => {
                (row, next_row, column) =
                    (next_row, next_row.checked_add(count("rows-repeated"))?, 0)
            }
            "table-cell" | "covered-table-cell" => {
                let last = (
                    row.checked_add(count("rows-spanned") - 1)?,
                    column.checked_add(count("columns-spanned") - 1)?,
                );
                merges.extend((last != (row, column)).then_some(((row, column), last)));
                column = column.checked_add(count("columns-repeated"))?;
            }
            _ => {}
        }
    }
    Some(merges)
}
