//! Every cell of a table, in eight bytes a cell, or two bits for a genotype. Each format fills one, row by row.

use std::borrow::Cow;

use siri_math::columns::TwoBit;

use crate::advice::{DECIMAL_COMMA, DECIMAL_POINT, LAST_ROW};
use crate::cells::cell::{Kind, is_gap_mark, is_missing, kind, number};
use crate::cells::decimal::{Evidence, OwnMark, evidence};
use crate::cells::hints::Hints;
use crate::cells::records::Cells;
use crate::cells::spelling::{Spelled, is_regular, loses_digits};
use crate::names::{count, quote, tidy};
use crate::{Decimal, Error, ErrorKind, Notice, Options, limits};

/// A quiet NaN. Its low bits are 0 for a missing value, and otherwise number a text from 1.
const NOT_A_NUMBER: u64 = 0x7FF8 << 48;
pub(crate) const GAP: f64 = f64::from_bits(NOT_A_NUMBER);
/// A missing value for which [`is_gap_mark`] holds.
pub(crate) const MARKED_GAP: f64 = f64::from_bits(NOT_A_NUMBER | 1 << 63);
/// A missing value that is spelled `NA`, and so could be a label.
pub(crate) const NA_GAP: f64 = f64::from_bits(NOT_A_NUMBER | 1 << 50);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Number(f64),
    Missing,
    Text(&'a str),
}

impl Cell<'_> {
    /// NaN if it is not a number.
    pub fn number(self) -> f64 {
        if let Self::Number(value) = self { value } else { f64::NAN }
    }
}

/// Many short strings in one allocation.
#[derive(Default)]
struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    /// Stores a text and returns the NaN that stands for it.
    fn store(&mut self, text: &str) -> Result<f64, Error> {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
        limits::check(self.joined.len(), limits::TEXT_BYTES, "bytes of text")?;
        Ok(f64::from_bits(NOT_A_NUMBER | self.ends.len() as u64))
    }

    fn cell(&self, value: f64) -> Cell<'_> {
        if !value.is_nan() {
            return Cell::Number(value);
        }
        match (value.to_bits() & !(MARKED_GAP.to_bits() | NA_GAP.to_bits())) as usize {
            0 => Cell::Missing,
            1 => Cell::Text(&self.joined[..self.ends[0]]),
            text => Cell::Text(&self.joined[self.ends[text - 2]..self.ends[text - 1]]),
        }
    }
}

/// The data of a file, row after row as the file has them.
pub(crate) struct Grid {
    /// A name for each column, empty where the header has none.
    pub header: Option<Vec<String>>,
    pub width: usize,
    pub hints: Hints,
    pub values: Vec<f64>,
    /// The rows after those of `values`: each a name in the first column, and calls in the others.
    pub packed: Vec<(String, TwoBit<'static>)>,
    pub decimal: Option<Decimal>,
    /// The columns whose commas or points differ from the file's, in rising order.
    pub own_marks: Vec<(usize, OwnMark)>,
    pub spelled: Spelled,
    /// The user's own spellings of a missing value.
    na: Vec<String>,
    texts: Texts,
    /// The text of some cells that are not texts, by their place in `values`.
    spellings: Vec<(usize, f64)>,
    /// Pairs of a row here and its number in the file, wherever the file skips rows.
    row_numbers: Vec<(usize, usize)>,
}

impl Grid {
    pub fn new(header: Option<Vec<String>>, width: usize, hints: Hints, options: &Options) -> Self {
        Self {
            spelled: Spelled::new(header.as_deref(), width, hints.variables_in_rows, options),
            header,
            width,
            hints,
            values: Vec::new(),
            packed: Vec::new(),
            decimal: options.decimal.or(Some(Decimal::Point)),
            own_marks: Vec::new(),
            na: options.na.iter().map(|code| tidy(code.as_bytes())).collect(),
            texts: Texts::default(),
            spellings: Vec::new(),
            row_numbers: Vec::new(),
        }
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.width.max(1) + self.packed.len()
    }

    /// A row's place in `packed`, unless it is among `values`.
    pub fn packed_place(&self, row: usize) -> Option<usize> {
        (!self.packed.is_empty()).then(|| (row + self.packed.len()).checked_sub(self.rows()))?
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match self.packed_place(row).map(|place| &self.packed[place]) {
            Some((name, _)) if column == 0 => Cell::Text(name),
            Some((_, calls)) => self.texts.cell(calls.values[calls.code(column - 1)]),
            None => self.texts.cell(self.values[row * self.width + column]),
        }
    }

    /// A cell as a name, which may be `NA`.
    pub fn name(&self, row: usize, column: usize) -> Option<Cow<'_, str>> {
        let place = row * self.width + column;
        let spelled = self.spellings.binary_search_by_key(&place, |&(place, _)| place);
        match spelled
            .map_or_else(|_| self.cell(row, column), |k| self.texts.cell(self.spellings[k].1))
        {
            Cell::Number(value) => Some((value + 0.0).to_string().into()),
            Cell::Text(text) => Some(text.into()),
            Cell::Missing => None,
        }
    }

    /// A cell as the label of a class or a level.
    pub fn label(&self, row: usize, column: usize) -> Option<Cow<'_, str>> {
        match self.cell(row, column) {
            Cell::Missing => None,
            Cell::Text(text) => Some(text.into()),
            Cell::Number(_) => self.name(row, column).map(|name| match self.decimal {
                Some(Decimal::Comma) if name.contains(',') => {
                    name.replace('.', "").replace(',', ".").into()
                }
                _ => name,
            }),
        }
    }

    /// The number of a row in the file, counted from 1.
    pub fn row_number(&self, row: usize) -> usize {
        let run = self.row_numbers.partition_point(|&(start, _)| start <= row);
        let (start, number) = self.row_numbers[run - 1];
        number + row - start
    }

    /// Makes room for a row, whose `width` cells must then be pushed.
    pub fn begin_row(&mut self, row_number: usize) -> Result<(), Error> {
        limits::check(self.values.len() + self.width, limits::CELLS, "cells")?;
        self.values.try_reserve(self.width).map_err(|_| {
            Error::new(ErrorKind::Limit, format!("memory ran out at row {row_number}"))
        })?;
        self.number_next_row(row_number);
        Ok(())
    }

    /// Adds a row of calls. Only such rows may follow.
    pub fn push_packed(&mut self, row_number: usize, name: String, calls: TwoBit<'static>) {
        self.number_next_row(row_number);
        self.packed.push((name, calls));
    }

    fn number_next_row(&mut self, row_number: usize) {
        let row = self.rows();
        if self.row_numbers.last().is_none_or(|&(start, number)| number + row - start != row_number)
        {
            self.row_numbers.push((row, row_number));
        }
    }

    /// Adds a whole row of separated cells.
    pub fn push_record(
        &mut self,
        row_number: usize,
        record: &[u8],
        separator: u8,
    ) -> Result<(), Error> {
        self.begin_row(row_number)?;
        let width = self.width;
        let ragged = || ragged(row_number, Cells::new(record, separator).count(), width);
        let mut cells = Cells::new(record, separator);
        let first = || Cells::new(record, separator).next().unwrap_or_default();
        let whole_row = self.spelled.has_rows() && self.spelled.row(&first(), self.rows());
        let points = self.decimal == Some(Decimal::Point);
        let mut column = 0;
        // The first column often names the samples.
        if width > 0 && !matches!(record, [b'-', ..] | [_, b'.', ..]) && loses_digits(&first()) {
            self.push_cell(&cells.next().unwrap_or_default())?;
            column = 1;
        }
        while column < width {
            // The next column that keeps its spelling; before it, nothing but parsing is done.
            let spelled = if whole_row { column } else { self.spelled.next_column(column, width) };
            for _ in column..spelled {
                let value = match cells.next_plain_number(points) {
                    Some(value) => value,
                    None => self.parse(&cells.next().ok_or_else(ragged)?)?,
                };
                self.values.push(value);
            }
            if spelled < width {
                self.push_cell(&cells.next().ok_or_else(ragged)?)?;
            }
            column = spelled + 1;
        }
        if cells.all(|cell| cell.is_empty()) { Ok(()) } else { Err(ragged()) }
    }

    /// Adds a cell of any kind, and keeps its spelling.
    pub fn push_cell(&mut self, cell: &[u8]) -> Result<(), Error> {
        let column = self.values.len() % self.width;
        let own = self.own_marks.binary_search_by_key(&column, |own| own.0);
        let value = match own.map(|place| self.own_marks[place].1) {
            Ok(OwnMark::Lists) if kind(cell) == Kind::Number => return self.push_text(cell),
            Ok(OwnMark::Decimal(decimal)) => self.parse_under(cell, decimal)?,
            _ => self.parse(cell)?,
        };
        let stays_text = matches!(self.texts.cell(value), Cell::Text(_)) && self.decimal.is_some();
        if !stays_text && !is_regular(cell) {
            self.spellings.push((self.values.len(), self.texts.store(&tidy(cell))?));
        }
        self.values.push(value);
        Ok(())
    }

    /// Adds a text, whatever it looks like. Only an empty one, or the user's own code, is missing.
    pub fn push_text(&mut self, text: &[u8]) -> Result<(), Error> {
        let text = tidy(text);
        let missing = text.is_empty() || self.na.contains(&text);
        let value = if missing { GAP } else { self.texts.store(&text)? };
        self.values.push(value);
        Ok(())
    }

    /// While the decimal mark is unknown, a number that depends on it waits as a text.
    pub fn parse(&mut self, cell: &[u8]) -> Result<f64, Error> {
        let decimal = match self.decimal {
            Some(decimal) => decimal,
            None => match evidence(cell) {
                Evidence::None => Decimal::Point,
                Evidence::Only(decimal) => *self.decimal.insert(decimal),
                Evidence::Either => return self.texts.store(&tidy(cell)),
            },
        };
        self.parse_under(cell, decimal)
    }

    fn parse_under(&mut self, cell: &[u8], decimal: Decimal) -> Result<f64, Error> {
        if let Some(value) = number(cell, decimal).filter(|value| value.is_finite()) {
            return Ok(value);
        }
        let text = tidy(cell);
        if self.na.contains(&text) {
            return Ok(GAP);
        }
        if is_missing(text.as_bytes()) {
            return Ok(if text == "NA" { NA_GAP } else { GAP });
        }
        if is_gap_mark(text.as_bytes()) { Ok(MARKED_GAP) } else { self.texts.store(&text) }
    }

    /// The value of a cell that holds this text.
    pub fn text_value(&mut self, text: &str) -> Result<f64, Error> {
        self.texts.store(text)
    }

    /// Reads the numbers that waited for the decimal mark.
    pub fn settle_decimal_mark(
        &mut self,
        separator: u8,
        notices: &mut Vec<Notice>,
    ) -> Result<(), Error> {
        if self.texts.ends.is_empty() {
            return Ok(());
        }
        for index in 0..self.values.len() {
            let Cell::Text(text) = self.texts.cell(self.values[index]) else { continue };
            if evidence(text.as_bytes()) != Evidence::Either {
                continue;
            }
            let decimal = match self.decimal {
                Some(decimal) => decimal,
                // Where the comma is the decimal mark, cells are seldom separated by commas.
                None if separator == b',' => {
                    notices
                        .extend(text.contains(',').then(|| Notice::ThousandsCommas(text.into())));
                    *self.decimal.insert(Decimal::Point)
                }
                None => {
                    let message = format!(
                        "row {}, column {}: {} may have three decimals or a thousands separator, \
                         and no other number shows which: pass {DECIMAL_POINT} or {DECIMAL_COMMA}",
                        self.row_number(index / self.width),
                        index % self.width + 1,
                        quote(text)
                    );
                    return Err(Error::new(ErrorKind::Ambiguous, message));
                }
            };
            self.values[index] = number(text.as_bytes(), decimal).unwrap_or(self.values[index]);
        }
        Ok(())
    }
}

pub(crate) fn ragged(row_number: usize, cells: usize, width: usize) -> Error {
    let message = format!(
        "row {row_number} has {}, but the table has {}: look for a missing or stray separator or \
         quote, or end the data above it with {LAST_ROW}",
        count(cells, "cell"),
        count(width, "column")
    );
    Error::new(ErrorKind::Shape, message)
}
