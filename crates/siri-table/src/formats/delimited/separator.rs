//! Which character separates the cells.

use std::collections::BTreeMap;

use memchr::memchr;

use crate::cells::cell::{Kind, kind};
use crate::cells::records::{Cells, Records, SPACES, is_blank};

/// The first of equals wins: text is likelier to hold the later ones.
const CANDIDATES: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];
/// For a file of one column.
const NO_SEPARATOR: u8 = b'\0';

/// The separator that the file declares, or else the one that cuts its first rows into equally
/// many cells, most of them numbers.
pub(crate) fn detect(head: &[u8]) -> u8 {
    if let Some(declared) = declared(head) {
        return declared;
    }
    let mut best = (NO_SEPARATOR, 0.0);
    for separator in CANDIDATES.into_iter().filter(|&byte| memchr(byte, head).is_some()) {
        let score = score(head, separator);
        if score > best.1 {
            best = (separator, score);
        }
    }
    best.0
}

/// Excel's first line, `sep=;`.
pub(crate) fn declared(head: &[u8]) -> Option<u8> {
    match *head {
        [b's', b'e', b'p', b'=', separator] | [b's', b'e', b'p', b'=', separator, b'\n', ..] => {
            CANDIDATES.contains(&separator).then_some(separator)
        }
        _ => None,
    }
}

fn score(head: &[u8], separator: u8) -> f64 {
    const CELLS_READ: usize = 200;
    let mut rows = Vec::new();
    let mut records = Records::new(head, separator);
    while let Ok(Some((_, record))) = records.next() {
        if !is_blank(record, separator) && !record.starts_with(b"# ") {
            let cells = || Cells::new(record, separator);
            let numbers =
                cells().take(CELLS_READ).filter(|cell| kind(cell) == Kind::Number).count();
            rows.push((cells().count(), numbers));
        }
    }
    let width = usual_width(rows.iter().map(|&(width, _)| width));
    if width < 2 {
        return 0.0;
    }
    let usual = rows.iter().filter(|row| row.0 == width);
    let total: f64 = usual.map(|row| 1.0 + row.1 as f64 / width.min(CELLS_READ) as f64).sum();
    total / rows.len() as f64
}

/// The commonest width among the later rows, which are past any titles. The latest of equals wins.
pub(crate) fn usual_width(widths: impl ExactSizeIterator<Item = usize>) -> usize {
    let titles = widths.len() / 3;
    let mut counts = BTreeMap::new();
    for (row, width) in widths.enumerate().skip(titles) {
        let (count, latest) = counts.entry(width).or_insert((0, 0));
        (*count, *latest) = (*count + 1, row);
    }
    counts.into_iter().max_by_key(|&(_, rank)| rank).map_or(0, |(width, _)| width)
}
