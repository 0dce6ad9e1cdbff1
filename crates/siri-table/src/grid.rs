//! Every cell of a file's data, in one pass and eight bytes a cell.

use std::io::{Cursor, Read};

use crate::cell::{is_missing, number};
use crate::decimal::{Evidence, evidence};
use crate::layout::{Layout, read_head};
use crate::records::{Cells, Records, is_blank};
use crate::text::{count, quote, tidy};
use crate::{Decimal, Error, ErrorKind, Notice, Options, Source, limits, separator};

/// A quiet NaN. Its low bits are 0 for a missing value, and otherwise number a text from 1.
const NOT_A_NUMBER: u64 = 0x7FF8 << 48;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Number(f64),
    Missing,
    Text(&'a str),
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
        match (value.to_bits() & !NOT_A_NUMBER) as usize {
            0 => Cell::Missing,
            1 => Cell::Text(&self.joined[..self.ends[0]]),
            text => Cell::Text(&self.joined[self.ends[text - 2]..self.ends[text - 1]]),
        }
    }
}

/// The data of a file, row after row as the file has them.
pub(crate) struct Grid {
    pub layout: Layout,
    pub values: Vec<f64>,
    texts: Texts,
    /// The first cell's own spelling, by row, where it may be a name that its number loses: `007`.
    spellings: Vec<(usize, f64)>,
    /// Pairs of a row here and its number in the file, wherever the file skips rows.
    row_numbers: Vec<(usize, usize)>,
}

impl Grid {
    pub fn read<'a>(
        source: Source<'a>,
        options: &Options<'a>,
        known: &[&str],
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Error> {
        let mut stream = source.open(options, notices)?;
        let head = read_head(&mut stream.text, options.header)?;
        let separator = if stream.from_workbook { b'\t' } else { separator::detect(&head) };
        let layout = Layout::detect(&head, separator, options, known, notices)?;
        let mut grid = Self {
            layout,
            values: Vec::new(),
            texts: Texts::default(),
            spellings: Vec::new(),
            row_numbers: Vec::new(),
        };
        let undecided = grid.layout.decimal.is_none();
        let mut records = Records::new(Cursor::new(head).chain(stream.text), separator);
        let (mut all_utf8, mut comments) = (true, 0);
        while let Some((number, record)) = records.next()? {
            if all_utf8 && std::str::from_utf8(record).is_err() {
                all_utf8 = false;
                notices.push(Notice::Windows1252(number));
            }
            let is_comment = record.starts_with(b"# ")
                || (record.starts_with(b"#")
                    && Cells::new(record, separator).count() != grid.layout.width);
            if number < grid.layout.first_row || is_blank(record, separator) {
                continue;
            }
            match is_comment {
                true => comments += 1,
                false => grid.push_row(number, record, separator, options.variables_in_rows)?,
            }
        }
        notices.extend((comments > 0).then_some(Notice::Comments(comments)));
        if grid.values.is_empty() {
            return Err(Error::new(ErrorKind::Shape, "there are no rows of data"));
        }
        if undecided {
            grid.settle_decimal_mark(separator, notices)?;
        }
        Ok(grid)
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.layout.width.max(1)
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self.texts.cell(self.values[row * self.layout.width + column])
    }

    /// A cell as a name or a class label.
    pub fn label(&self, row: usize, column: usize) -> Option<String> {
        let spelled = self.spellings.binary_search_by_key(&row, |&(row, _)| row).ok();
        let cell = match spelled.filter(|_| column == 0) {
            Some(index) => self.texts.cell(self.spellings[index].1),
            None => self.cell(row, column),
        };
        match cell {
            Cell::Number(value) => Some((value + 0.0).to_string()),
            Cell::Text(text) => Some(text.to_owned()),
            Cell::Missing => None,
        }
    }

    /// The number of a row in the file, counted from 1.
    pub fn row_number(&self, row: usize) -> usize {
        let run = self.row_numbers.partition_point(|&(start, _)| start <= row);
        let (start, number) = self.row_numbers[run - 1];
        number + row - start
    }

    fn push_row(
        &mut self,
        row_number: usize,
        record: &[u8],
        separator: u8,
        named: bool,
    ) -> Result<(), Error> {
        let (row, width) = (self.rows(), self.layout.width);
        limits::check(self.values.len() + width, limits::CELLS, "cells")?;
        self.values.try_reserve(width).map_err(|_| {
            Error::new(ErrorKind::Limit, format!("memory ran out at row {row_number}"))
        })?;
        if self.row_numbers.last().is_none_or(|&(start, number)| number + row - start != row_number)
        {
            self.row_numbers.push((row, row_number));
        }
        let first = Cells::new(record, separator).next().unwrap_or_default();
        let loses_digits = first.iter().all(u8::is_ascii_digit)
            && (first.len() > 15 || matches!(*first, [b'0', _, ..]));
        if loses_digits || (named && !first.is_empty()) {
            self.spellings.push((row, self.texts.store(&tidy(&first))?));
        }
        let ragged = || {
            let message = format!(
                "row {row_number} has {}, but the table has {}: look for a missing or stray \
                 separator or quote, or a note below the data",
                count(Cells::new(record, separator).count(), "cell"),
                count(width, "column")
            );
            Error::new(ErrorKind::Shape, message)
        };
        let mut cells = Cells::new(record, separator);
        let plain = self.layout.decimal == Some(Decimal::Point);
        for _ in 0..width {
            let value = match plain.then(|| cells.next_plain_number()).flatten() {
                Some(value) => value,
                None => self.parse(&cells.next().ok_or_else(ragged)?)?,
            };
            self.values.push(value);
        }
        if cells.all(|cell| cell.is_empty()) { Ok(()) } else { Err(ragged()) }
    }

    /// While the decimal mark is unknown, a number that depends on it waits as a text.
    fn parse(&mut self, cell: &[u8]) -> Result<f64, Error> {
        let decimal = match self.layout.decimal {
            Some(decimal) => decimal,
            None => match evidence(cell) {
                Evidence::None => Decimal::Point,
                Evidence::Only(decimal) => *self.layout.decimal.insert(decimal),
                Evidence::Either => return self.texts.store(&tidy(cell)),
            },
        };
        if let Some(value) = number(cell, decimal).filter(|value| value.is_finite()) {
            return Ok(value);
        }
        let text = tidy(cell);
        if is_missing(text.as_bytes()) {
            return Ok(f64::from_bits(NOT_A_NUMBER));
        }
        self.texts.store(&text)
    }

    fn settle_decimal_mark(
        &mut self,
        separator: u8,
        notices: &mut Vec<Notice>,
    ) -> Result<(), Error> {
        for index in 0..self.values.len() {
            let Cell::Text(text) = self.texts.cell(self.values[index]) else { continue };
            if evidence(text.as_bytes()) != Evidence::Either {
                continue;
            }
            let decimal = match self.layout.decimal {
                Some(decimal) => decimal,
                // Where the comma is the decimal mark, cells are seldom separated by commas.
                None if separator == b',' => {
                    notices
                        .extend(text.contains(',').then(|| Notice::ThousandsCommas(text.into())));
                    *self.layout.decimal.insert(Decimal::Point)
                }
                None => {
                    let message = format!(
                        "row {}, column {}: {} may have three decimals or a thousands separator, \
                         and no other number shows which: pass --decimal point or --decimal comma",
                        self.row_number(index / self.layout.width),
                        index % self.layout.width + 1,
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
