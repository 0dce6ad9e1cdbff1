//! Where the header and the data are, told from the first rows.

use std::collections::HashSet;
use std::io::BufRead;

use crate::cell::{Kind, kind, number};
use crate::records::{Cells, Records, is_blank, read_line};
use crate::separator::{declared, usual_width};
use crate::text::{count, fold, tidy};
use crate::{Decimal, Error, ErrorKind, Header, Notice, Options, decimal, limits};

/// The first lines of a text, each ended by `\n`: enough to see past titles and comments.
pub(crate) fn read_head(text: &mut impl BufRead, header: Header) -> Result<Vec<u8>, Error> {
    const LINES: usize = 300;
    const LONG_LINE: usize = 20_000;
    const BYTES: usize = 1 << 20;
    let above = if let Header::Row(row) = header { row } else { 0 };
    let (mut head, mut line) = (Vec::new(), Vec::new());
    let (mut all, mut lines, mut long_lines) = (0, 0, 0);
    while lines < LINES && (head.len() < BYTES || long_lines < 4) && read_line(text, &mut line)? {
        all += 1;
        let comment = line.trim_ascii().is_empty() || line.starts_with(b"# ");
        lines += usize::from(all > above && !comment);
        long_lines += usize::from(line.len() > LONG_LINE);
        head.append(&mut line);
        head.push(b'\n');
        limits::check(head.len(), 4 * limits::ROW_BYTES, "bytes in the first rows")?;
    }
    Ok(head)
}

pub(crate) struct Layout {
    /// A name for each column, empty where the header has none.
    pub names: Option<Vec<String>>,
    /// The header lacks a cell for the first column, as R writes row names.
    pub short_header: bool,
    pub width: usize,
    /// The first row of data, counted from 1.
    pub first_row: usize,
    pub decimal: Option<Decimal>,
}

struct Row {
    number: usize,
    record: Vec<u8>,
    kinds: Vec<Kind>,
}

impl Row {
    fn filled(&self) -> usize {
        self.kinds.iter().filter(|&&kind| kind != Kind::Empty).count()
    }

    fn is_comment(&self) -> bool {
        self.record.starts_with(b"# ")
    }
}

/// The first rows that are not blank, and what their columns usually hold.
struct Head {
    separator: u8,
    rows: Vec<Row>,
    usual: Vec<Kind>,
}

impl Layout {
    /// `known` are names that the user gave, which mark a row as the header.
    pub fn detect(
        head: &[u8],
        separator: u8,
        options: &Options,
        known: &[&str],
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Error> {
        let head = Head::new(head, separator, options.header)?;
        let first_numbers = head.rows.iter().position(|row| head.is_data(row));
        let header = match options.header {
            Header::Absent => None,
            Header::Row(number) => {
                Some(head.rows.iter().position(|row| row.number == number).ok_or_else(|| {
                    Error::new(ErrorKind::Shape, format!("row {number} is empty: it has no names"))
                })?)
            }
            Header::Detect => head.find_header(first_numbers, options, known, notices)?,
        };
        let is_heading = |row: &Row| match header {
            Some(_) => row.is_comment() || (!options.variables_in_rows && head.is_units(row)),
            None => row.is_comment() || (first_numbers.is_some() && head.is_title(row)),
        };
        let below = header.map_or(0, |header| header + 1);
        let Some(first) = (below..head.rows.len()).find(|&i| !is_heading(&head.rows[i])) else {
            return Err(Error::new(ErrorKind::Shape, "there is a header but no data below it"));
        };
        let skipped: Vec<_> =
            (0..first).filter(|&i| Some(i) != header).map(|i| head.rows[i].number).collect();
        if !skipped.is_empty() {
            notices.push(Notice::SkippedRows(skipped));
        }
        if header.is_none() && options.header == Header::Detect {
            notices.push(Notice::NoHeader);
        }
        let data = &head.rows[first..];
        let cells = data.iter().map(|row| Cells::new(&row.record, separator));
        let mut layout = Self {
            names: None,
            short_header: false,
            width: head.usual.len(),
            first_row: data[0].number,
            decimal: options.decimal.or_else(|| decimal::detect(cells, separator)),
        };
        if let Some(header) = header {
            layout.name_columns(head.names(&head.rows[header]), data);
        }
        Ok(layout)
    }

    /// Separators at the end of the header or of the rows add no columns.
    fn name_columns(&mut self, mut names: Vec<String>, data: &[Row]) {
        let used =
            |row: &Row| row.kinds.iter().rposition(|&k| k != Kind::Empty).map_or(0, |j| j + 1);
        let usual = data.iter().filter(|row| row.kinds.len() == self.width);
        let used = usual.map(used).max().unwrap_or(0);
        while names.len() > used && names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        let all_longer = data.iter().all(|row| row.is_comment() || row.kinds.len() != names.len());
        if names.len() + 1 == used && all_longer {
            self.short_header = true;
            names.insert(0, String::new());
        }
        self.width = names.len();
        self.names = Some(names);
    }
}

impl Head {
    fn new(text: &[u8], separator: u8, header: Header) -> Result<Self, Error> {
        let mut rows = Vec::new();
        let mut records = Records::new(text, separator);
        loop {
            let (number, record) = match records.next() {
                Ok(Some(record)) => record,
                // The head may end inside a quoted cell. If the file does, the body will say so.
                Err(error) if rows.len() < 2 => return Err(error),
                _ => break,
            };
            if is_blank(record, separator) || (number == 1 && declared(record).is_some()) {
                continue;
            }
            let cells = Cells::new(record, separator).take(limits::COLUMNS + 1);
            let kinds: Vec<_> = cells.map(|cell| kind(&cell)).collect();
            limits::check(kinds.len(), limits::COLUMNS, "columns")?;
            rows.push(Row { number, record: record.to_vec(), kinds });
        }
        if rows.is_empty() {
            return Err(Error::new(ErrorKind::Shape, "the file is empty"));
        }
        let above = if let Header::Row(row) = header { row } else { 0 };
        let mut body: Vec<_> =
            rows.iter().filter(|r| r.number > above && !r.is_comment()).collect();
        let width = usual_width(body.iter().map(|row| row.kinds.len()));
        body.retain(|row| row.kinds.len() == width);
        let later = &body[body.len().div_ceil(3).min(body.len().saturating_sub(1))..];
        let usual = (0..width).map(|column| usual_kind(later, column)).collect();
        Ok(Self { separator, rows, usual })
    }

    /// How many cells of this kind a row has in the columns of numbers.
    fn among_numbers(&self, row: &Row, kind: Kind) -> usize {
        let pairs = row.kinds.iter().zip(&self.usual);
        pairs.filter(|&(&here, &usual)| usual == Kind::Number && here == kind).count()
    }

    fn used_columns(&self) -> usize {
        self.usual.iter().filter(|&&kind| kind != Kind::Empty).count()
    }

    fn is_data(&self, row: &Row) -> bool {
        !row.is_comment()
            && row.kinds.len() == self.usual.len()
            && 2 * row.filled() > self.used_columns()
            && self.among_numbers(row, Kind::Number) > self.among_numbers(row, Kind::Text)
    }

    fn is_units(&self, row: &Row) -> bool {
        row.kinds.len() == self.usual.len()
            && !row.kinds.contains(&Kind::Number)
            && self.among_numbers(row, Kind::Text) > 0
            // One word where one number should be is a mistyped cell.
            && (self.among_numbers(row, Kind::Text) > 1 || row.kinds.contains(&Kind::Empty))
    }

    fn is_title(&self, row: &Row) -> bool {
        row.kinds.iter().find(|&&kind| kind != Kind::Empty) == Some(&Kind::Text)
            && (row.kinds.len() != self.usual.len() || 2 * row.filled() <= self.used_columns())
    }

    /// The cells of a row as names, without the `# ` that NumPy puts before a header.
    fn names(&self, row: &Row) -> Vec<String> {
        let uncommented = match row.record.strip_prefix(b"# ") {
            // A count, as in "# of visits".
            Some(rest) if !rest.starts_with(b"of ") => rest,
            _ => &row.record,
        };
        Cells::new(uncommented, self.separator).map(|cell| tidy(&cell)).collect()
    }

    /// Whether a row gives every column in use, but for the first, a name of its own.
    fn names_every_column(&self, row: &Row) -> bool {
        let names = self.names(row);
        let used = self.usual.iter().rposition(|&kind| kind != Kind::Empty).map_or(0, |j| j + 1);
        let named: Vec<_> = names.iter().filter(|name| !name.is_empty()).collect();
        let last = names.iter().rposition(|name| !name.is_empty()).map_or(0, |j| j + 1);
        let is_unit = |name: &&String| name.starts_with(['(', '[']);
        (last + 1 >= used && last <= self.usual.len())
            && named.len() + 1 >= self.used_columns()
            && (named.len() > 1 || self.used_columns() == 1)
            && !named.iter().all(is_unit)
            && named.iter().collect::<HashSet<_>>().len() == named.len()
    }

    fn find_header(
        &self,
        first_numbers: Option<usize>,
        options: &Options,
        known: &[&str],
        notices: &mut Vec<Notice>,
    ) -> Result<Option<usize>, Error> {
        let Some(first) = first_numbers else {
            let names = |row: &Row| !row.is_comment() && self.names_every_column(row);
            return Ok(self.rows.iter().position(names).or(Some(0)));
        };
        // A row with gaps or a wrong length, just below the header, is still data.
        let words = |i: &usize| self.among_numbers(&self.rows[*i], Kind::Number) == 0;
        let mut candidates: Vec<_> = (0..first)
            .filter(|&i| !self.rows[i].is_comment() && self.names_every_column(&self.rows[i]))
            .filter(|&i| self.rows[i].kinds.contains(&Kind::Text))
            .collect();
        let is_full = |i: &usize| self.rows[*i].filled() >= self.used_columns();
        if (0..first).any(|i| words(&i) && is_full(&i) && !self.rows[i].is_comment()) {
            candidates.retain(words);
        }
        let is_short = |i: &usize| self.rows[*i].kinds.len() < self.usual.len();
        let has_names = |i: &usize| self.among_numbers(&self.rows[*i], Kind::Text) > 0;
        prefer(&mut candidates, |i| self.holds_any(&self.rows[*i], known));
        prefer(&mut candidates, has_names);
        prefer(&mut candidates, words);
        prefer(&mut candidates, |i| !is_short(i));
        prefer(&mut candidates, is_full);
        match candidates[..] {
            [one, other, ..] if !options.variables_in_rows => {
                let (one, other) = (self.rows[one].number, self.rows[other].number);
                let message = format!(
                    "{} above the data could each be the header, such as rows {one} and {other}: \
                     choose one with --header-row",
                    count(candidates.len(), "row")
                );
                return Err(Error::new(ErrorKind::Ambiguous, message));
            }
            [header, ..] => {
                notices.extend(
                    (!words(&header)).then(|| Notice::NumericHeader(self.rows[header].number)),
                );
                return Ok(Some(header));
            }
            [] => {}
        }
        // A header with repeated, absent or too many names is better reported than skipped.
        let flawed = (0..first).rev().filter(|&i| {
            let row = &self.rows[i];
            match row.is_comment() {
                true => i + 1 == first && self.names(row).len() == self.usual.len(),
                false => row.kinds.contains(&Kind::Text) && 2 * row.filled() > self.used_columns(),
            }
        });
        if let Some(header) = flawed.max_by_key(|&i| self.rows[i].filled()) {
            return Ok(Some(header));
        }
        let numeric = self.is_numeric_header(first, known);
        if numeric {
            notices.push(Notice::NumericHeader(self.rows[first].number));
        }
        Ok(numeric.then_some(first))
    }

    fn holds_any(&self, row: &Row, known: &[&str]) -> bool {
        let known: HashSet<_> = known.iter().map(|name| fold(name)).collect();
        let names = self.names(row);
        let words = names.iter().zip(&row.kinds).filter(|&(_, &kind)| kind == Kind::Text);
        words.into_iter().any(|(name, _)| known.contains(&fold(name)))
    }

    /// Whether a row of mostly numbers names the columns: by position, year or wavelength.
    fn is_numeric_header(&self, index: usize, known: &[&str]) -> bool {
        let row = &self.rows[index];
        let numbers = |row: &Row| -> Vec<f64> {
            let either =
                |cell: &[u8]| number(cell, Decimal::Point).or(number(cell, Decimal::Comma));
            Cells::new(&row.record, self.separator).filter_map(|cell| either(&cell)).collect()
        };
        let is_scale = |row: &Row| {
            let values = numbers(row);
            let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
            (values.len() >= 3 && steps().all(|step| step == 1.0))
                || (values.len() >= 8 && (steps().all(|s| s > 0.0) || steps().all(|s| s < 0.0)))
        };
        let below = &self.rows[index + 1..];
        let unnamed_index = row.kinds[0] == Kind::Empty
            && row.filled() + 1 == row.kinds.len()
            && below.iter().enumerate().all(|(i, row)| numbers(row).first() == Some(&(i as f64)));
        self.among_numbers(row, Kind::Text) > 0
            || (row.kinds[0] == Kind::Empty && self.usual[0] == Kind::Text)
            || unnamed_index
            || (is_scale(row) && !below.iter().any(is_scale))
            || (self.holds_any(row, known) && self.usual[0] != Kind::Text)
    }
}

fn usual_kind(rows: &[&Row], column: usize) -> Kind {
    let tally = |kind| rows.iter().filter(|row| row.kinds[column] == kind).count();
    match (tally(Kind::Number), tally(Kind::Text)) {
        (0, 0) if tally(Kind::Missing) == 0 => Kind::Empty,
        (numbers, texts) if numbers >= texts => Kind::Number,
        _ => Kind::Text,
    }
}

/// Keeps the candidates that pass a test, unless none does.
fn prefer(candidates: &mut Vec<usize>, test: impl Fn(&usize) -> bool) {
    if candidates.len() > 1 && candidates.iter().any(&test) {
        candidates.retain(test);
    }
}
