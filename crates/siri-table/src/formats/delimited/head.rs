//! The first rows of a text, and what their columns usually hold.

use std::io::BufRead;

use super::separator::{declared, usual_width};
use crate::cells::cell::{Kind, kind};
use crate::cells::records::{Cells, Records, is_blank, read_line};
use crate::names::tidy;
use crate::{Error, ErrorKind, Header, Options, limits};

/// The first lines of a text, each ended by `\n`: enough to see past titles and comments.
pub(crate) fn read_head(text: &mut impl BufRead, options: &Options) -> Result<Vec<u8>, Error> {
    const LINES: usize = 300;
    const LONG_LINE: usize = 20_000;
    const BYTES: usize = 1 << 20;
    let above = if let Header::Row(row) = options.header { row } else { 0 };
    let (mut head, mut line) = (Vec::new(), Vec::new());
    let (mut all, mut lines, mut long_lines) = (0, 0, 0);
    while lines < LINES
        && (head.len() < BYTES || long_lines < 4)
        && options.reads_row(all + 1)
        && read_line(text, &mut line)?
    {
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

pub(crate) struct Row {
    pub number: usize,
    pub record: Vec<u8>,
    pub kinds: Vec<Kind>,
}

impl Row {
    pub fn filled(&self) -> usize {
        self.kinds.iter().filter(|&&kind| kind != Kind::Empty).count()
    }

    pub fn is_comment(&self) -> bool {
        self.record.starts_with(b"# ")
    }
}

/// The first rows that are not blank, and what their columns usually hold.
pub(crate) struct Head {
    pub separator: u8,
    pub rows: Vec<Row>,
    pub usual: Vec<Kind>,
    /// The columns that hold both numbers and texts.
    pub mixed: Vec<usize>,
}

impl Head {
    pub fn new(text: &[u8], separator: u8, options: &Options) -> Result<Self, Error> {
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
            let is_na = |cell: &[u8]| options.na.iter().any(|code| code.as_bytes() == cell);
            let kinds = cells.map(|cell| match kind(&cell) {
                Kind::Text if is_na(&cell) => Kind::Missing,
                kind => kind,
            });
            let kinds: Vec<_> = kinds.collect();
            limits::check(kinds.len(), limits::COLUMNS, "columns")?;
            rows.push(Row { number, record: record.to_vec(), kinds });
        }
        if rows.is_empty() {
            return Err(Error::new(ErrorKind::Shape, "the file is empty"));
        }
        let above = if let Header::Row(row) = options.header { row } else { 0 };
        let mut body: Vec<_> =
            rows.iter().filter(|r| r.number > above && !r.is_comment()).collect();
        let width = usual_width(body.iter().map(|row| row.kinds.len()));
        body.retain(|row| row.kinds.len() == width);
        let later = &body[body.len().div_ceil(3).min(body.len().saturating_sub(1))..];
        let mut usual: Vec<_> = (0..width).map(|column| usual_kind(later, column)).collect();
        let mut mixed = Vec::new();
        for column in 0..width {
            let kinds = body.iter().map(|row| row.kinds[column]);
            let from_number = kinds.skip_while(|&kind| kind != Kind::Number);
            let texts = from_number.filter(|&kind| kind == Kind::Text).count();
            mixed.extend((texts > 0).then_some(column));
            // Among levels such as 0, 1, 2 and 3+, a text is no sign of a header or of units.
            if options.categories && !options.variables_in_rows && texts > 2.max(body.len() / 20) {
                usual[column] = Kind::Text;
            }
        }
        Ok(Self { separator, rows, usual, mixed })
    }

    /// How many cells of this kind a row has in the columns of numbers.
    pub fn among_numbers(&self, row: &Row, kind: Kind) -> usize {
        let pairs = row.kinds.iter().zip(&self.usual);
        pairs.filter(|&(&here, &usual)| usual == Kind::Number && here == kind).count()
    }

    pub fn used_columns(&self) -> usize {
        self.usual.iter().filter(|&&kind| kind != Kind::Empty).count()
    }

    pub fn is_data(&self, row: &Row) -> bool {
        !row.is_comment()
            && row.kinds.len() == self.usual.len()
            && 2 * row.filled() > self.used_columns()
            && self.among_numbers(row, Kind::Number) > self.among_numbers(row, Kind::Text)
    }

    /// Whether a row that starts as a comment does has numbers where the data have them.
    pub fn is_commented_data(&self, row: &Row) -> bool {
        row.kinds.len() == self.usual.len() && self.among_numbers(row, Kind::Number) > 0
    }

    pub fn is_units(&self, row: &Row) -> bool {
        row.kinds.len() == self.usual.len()
            && !row.kinds.contains(&Kind::Number)
            && self.among_numbers(row, Kind::Text) > 0
            // One word where one number should be is a mistyped cell.
            && (self.among_numbers(row, Kind::Text) > 1 || row.kinds.contains(&Kind::Empty))
    }

    pub fn is_title(&self, row: &Row) -> bool {
        row.kinds.iter().find(|&&kind| kind != Kind::Empty) == Some(&Kind::Text)
            && (row.kinds.len() != self.usual.len() || 2 * row.filled() <= self.used_columns())
    }

    /// The cells of a row as names, without the `# ` that NumPy puts before a header.
    pub fn names(&self, row: &Row) -> Vec<String> {
        let uncommented = match row.record.strip_prefix(b"# ") {
            // A count, as in "# of visits".
            Some(rest) if !rest.starts_with(b"of ") => rest,
            _ => &row.record,
        };
        Cells::new(uncommented, self.separator).map(|cell| tidy(&cell)).collect()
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
