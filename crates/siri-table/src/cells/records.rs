//! Text to rows, and rows to cells.
//!
//! The `csv` crate is not used because it reads neither runs of spaces as a separator nor a quote
//! that follows a space, and because numbers are parsed in place, without a copy.

use std::borrow::Cow;
use std::io::BufRead;

use memchr::{memchr, memchr2};

use crate::{Error, ErrorKind, Notice, limits};

/// As a separator, it stands for any run of spaces and tabs.
pub(crate) const SPACES: u8 = b' ';

/// Appends the next line, without its ending. Returns false at the end of the text.
pub(crate) fn read_line(text: &mut impl BufRead, line: &mut Vec<u8>) -> Result<bool, Error> {
    let mut found = false;
    loop {
        let buffer = text.fill_buf()?;
        if buffer.is_empty() {
            return Ok(found);
        }
        found = true;
        let end = memchr2(b'\n', b'\r', buffer);
        let length = end.unwrap_or(buffer.len());
        limits::check(line.len() + length, limits::ROW_BYTES, "bytes in one row")?;
        line.extend_from_slice(&buffer[..length]);
        let carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
        text.consume(length + usize::from(end.is_some()));
        if carriage_return && text.fill_buf()?.first() == Some(&b'\n') {
            text.consume(1);
        }
        if end.is_some() {
            return Ok(true);
        }
    }
}

/// The lines of a format in which no cell runs over two.
pub(crate) struct Lines<'a> {
    text: &'a mut dyn BufRead,
    number: usize,
    line: Vec<u8>,
    /// Says where the text is first not UTF-8.
    pub notice: Option<Notice>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a mut dyn BufRead) -> Self {
        Self { text, number: 0, line: Vec::new(), notice: None }
    }

    /// The next line that is not blank, and its number from 1.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>, Error> {
        loop {
            self.line.clear();
            if !read_line(&mut self.text, &mut self.line)? {
                return Ok(None);
            }
            self.number += 1;
            if self.notice.is_none() && std::str::from_utf8(&self.line).is_err() {
                self.notice = Some(Notice::Windows1252(self.number));
            }
            if !is_blank(&self.line, SPACES) {
                return Ok(Some((self.number, &self.line)));
            }
        }
    }
}

/// The rows of a text. A row runs over several lines when a quoted cell does.
pub(crate) struct Records<R> {
    text: R,
    separator: u8,
    row: usize,
    record: Vec<u8>,
}

impl<R: BufRead> Records<R> {
    pub fn new(text: R, separator: u8) -> Self {
        Self { text, separator, row: 0, record: Vec::new() }
    }

    /// The next row and its number, counted from 1 as a spreadsheet does.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>, Error> {
        self.record.clear();
        if !read_line(&mut self.text, &mut self.record)? {
            return Ok(None);
        }
        self.row += 1;
        let mut open = memchr(b'"', &self.record).is_some() && !self.record.starts_with(b"# ");
        if open {
            double_escaped_quotes(&mut self.record, self.separator);
            open = passed(&self.record, self.separator).unclosed;
        }
        while open {
            self.record.push(b'\n');
            let start = self.record.len();
            if !read_line(&mut self.text, &mut self.record)? {
                let message = format!("row {} opens a quote that is never closed", self.row);
                return Err(Error::new(ErrorKind::Shape, message));
            }
            if let Some(end) = closing_quote(&self.record[start..]) {
                open = passed(&self.record[start + end + 1..], self.separator).unclosed;
            }
        }
        Ok(Some((self.row, &self.record)))
    }
}

/// The state after all of a line's cells.
fn passed(line: &[u8], separator: u8) -> Cells<'_> {
    let mut cells = Cells::new(line, separator);
    while cells.next().is_some() {}
    cells
}

/// R's `write.table` and some databases write a quote as `\"`. A path may also end in a backslash,
/// so a line is read their way only if its quotes pair up that way and no other.
fn double_escaped_quotes(line: &mut Vec<u8>, separator: u8) {
    let pairs_up = |line: &[u8]| {
        matches!(passed(line, separator), Cells { unclosed: false, stray: false, .. })
    };
    if memchr(b'\\', line).is_some() && !pairs_up(line) {
        let mut doubled = line.clone();
        memchr::memmem::find_iter(line, b"\\\"").for_each(|place| doubled[place] = b'"');
        if pairs_up(&doubled) {
            *line = doubled;
        }
    }
}

/// The position of the quote that ends a quoted cell, in which a quote is written twice.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + memchr(b'"', &text[from..])?;
        if text.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// The cells of one row, trimmed and without their quotes.
pub(crate) struct Cells<'a> {
    rest: Option<&'a [u8]>,
    separator: u8,
    unclosed: bool,
    /// Some text follows a closing quote.
    stray: bool,
}

impl<'a> Cells<'a> {
    pub fn new(record: &'a [u8], separator: u8) -> Self {
        let record = if separator == SPACES { record.trim_ascii() } else { record };
        Self { rest: Some(record), separator, unclosed: false, stray: false }
    }

    /// Takes the next cell if it is a finite number as programs write them. Unless `points` are
    /// known to be decimal marks, it must have none.
    #[inline]
    pub fn next_plain_number(&mut self, points: bool) -> Option<f64> {
        let rest = self.rest?;
        let (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
        let whole_cell = rest.get(length).is_none_or(|&byte| byte == self.separator);
        let is_clear = points || !rest[..length].contains(&b'.');
        (whole_cell && is_clear && value.is_finite()).then(|| {
            self.pass(rest, length);
            value
        })
    }

    /// Moves past the separator at `end`.
    #[inline]
    fn pass(&mut self, rest: &'a [u8], end: usize) {
        self.rest = rest.get(end + 1..);
        if self.separator == SPACES {
            self.rest = self.rest.map(<[u8]>::trim_ascii_start);
        }
    }

    fn cell_end(&self, text: &[u8]) -> usize {
        let separates =
            |&byte: &u8| byte == self.separator || (self.separator == SPACES && byte == b'\t');
        text.iter().position(separates).unwrap_or(text.len())
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cow<'a, [u8]>;

    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.rest?;
        let indent = rest.iter().take_while(|&&byte| byte == b' ').count();
        let Some(quoted) = rest[indent..].strip_prefix(b"\"") else {
            let end = self.cell_end(rest);
            self.pass(rest, end);
            return Some(Cow::Borrowed(rest[..end].trim_ascii()));
        };
        let Some(close) = closing_quote(quoted) else {
            (self.rest, self.unclosed) = (None, true);
            return Some(Cow::Borrowed(quoted));
        };
        let (inside, after) = (quoted[..close].trim_ascii(), &quoted[close + 1..]);
        let end = self.cell_end(after);
        self.pass(after, end);
        let tail = after[..end].trim_ascii_end();
        self.stray |= !tail.is_empty();
        if tail.is_empty() && !inside.contains(&b'"') {
            return Some(Cow::Borrowed(inside));
        }
        let mut second_of_pair = true;
        let undoubled = inside.iter().filter(|&&byte| {
            second_of_pair ^= byte == b'"';
            byte != b'"' || second_of_pair
        });
        Some(undoubled.chain(tail).copied().collect())
    }
}

/// Whether a row holds nothing but separators, or is the fence of a pasted code block.
pub(crate) fn is_blank(record: &[u8], separator: u8) -> bool {
    const END_OF_FILE: &[u8] = b"\x1A";
    record.starts_with(b"```")
        || record == END_OF_FILE
        || Cells::new(record, separator).all(|cell| cell.is_empty())
}
