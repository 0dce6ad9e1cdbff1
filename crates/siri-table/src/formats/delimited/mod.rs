//! Cells between commas, tabs, semicolons, bars or spaces.

mod footer;
mod head;
mod header;
mod layout;
mod separator;

use std::collections::HashSet;
use std::io::{BufRead, Cursor, Read};

use super::{feature_counts, plink_codes};
use crate::cells::decimal::OwnMark;
use crate::cells::grid::{Cell, GAP, Grid};
use crate::cells::hints::{Declared, Hints};
use crate::cells::records::{Cells, Records, is_blank};
use crate::{Error, ErrorKind, Notice, Options};
use head::read_head;
use layout::Layout;
use siri_math::order::Arrange;

/// Reads a text whose separator is given, or else detected.
pub(super) fn read(
    mut text: &mut dyn BufRead,
    separator: Option<u8>,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    let head = read_head(&mut text, options)?;
    let separator = separator.unwrap_or_else(|| separator::detect(&head));
    let mut layout = Layout::detect(&head, separator, options, notices)?;
    let mut hints = Hints { variables_in_rows: options.variables_in_rows, ..Hints::default() };
    if options.may_turn() {
        feature_counts::recognise(layout.names.as_deref(), &mut hints, notices);
    }
    let mut grid = Grid::new(layout.names.take(), layout.width, hints, options);
    grid.decimal = layout.marks.file;
    take_own_marks(&mut grid, layout.marks.own, notices);
    if !grid.hints.variables_in_rows {
        grid.spelled.add_columns(&layout.mixed);
    }
    let records = Records::new(Cursor::new(head).chain(text), separator);
    read_rows(records, separator, layout.above, &mut grid, options, notices)?;
    if grid.values.is_empty() {
        return Err(Error::new(ErrorKind::Shape, "there are no rows of data"));
    }
    if layout.marks.file.is_none() {
        grid.settle_decimal_mark(separator, notices)?;
    }
    if !options.every_row {
        footer::drop_summary_rows(&mut grid, notices);
    }
    if grid.hints.variables_in_rows {
        return Ok(grid);
    }
    if layout.short_header {
        check_row_names(&grid)?;
    }
    if options.categories {
        plink_codes::recognise_raw(&mut grid, options, notices);
    }
    Ok(grid)
}

/// Has the columns that differ from the file read in their own way, and says so.
fn take_own_marks(grid: &mut Grid, mut marks: Vec<(usize, OwnMark)>, notices: &mut Vec<Notice>) {
    marks.retain(|&(column, _)| column < grid.width && !grid.hints.variables_in_rows);
    marks.arrange_by_key(|&(column, _)| column);
    let (mut lists, mut decimals) = (Vec::new(), Vec::new());
    for &(column, mark) in &marks {
        let name = grid
            .header
            .as_ref()
            .map_or_else(|| format!("x{}", column + 1), |all| all[column].clone());
        grid.spelled.add_columns(&[column]);
        if mark == OwnMark::Lists {
            grid.hints.declare(column, Declared::Nominal);
            lists.push(name);
        } else {
            decimals.push(name);
        }
    }
    notices.extend((!lists.is_empty()).then_some(Notice::AnswerLists(lists)));
    notices.extend((!decimals.is_empty()).then_some(Notice::OtherDecimalMark(decimals)));
    grid.own_marks = marks;
}

/// Adds the rows after the first `above`.
fn read_rows(
    mut records: Records<impl BufRead>,
    separator: u8,
    above: usize,
    grid: &mut Grid,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<(), Error> {
    let every_row = options.every_row && !grid.hints.variables_in_rows;
    let (mut all_utf8, mut comments) = (true, 0);
    // In a table of one column, an empty line is a missing value, unless only such lines follow.
    let mut empty_lines = 0;
    // Rows that look like notes wait here. They are data after all if any row of data follows.
    let (mut notes, mut after_blank) = (Vec::<(usize, Vec<u8>)>::new(), false);
    let finds_notes = !options.every_row && options.last_row.is_none();
    let mut next = 1;
    while options.reads_row(next)
        && let Some((number, record)) = records.next()?
    {
        next = number + 1;
        if all_utf8 && std::str::from_utf8(record).is_err() {
            all_utf8 = false;
            notices.push(Notice::Windows1252(number));
        }
        if number <= above {
            continue;
        }
        let blank = is_blank(record, separator);
        let is_apart = std::mem::replace(&mut after_blank, blank) || !notes.is_empty();
        if blank && !(every_row && (record.contains(&separator) || record.contains(&b'"'))) {
            empty_lines += usize::from(every_row && grid.width == 1);
            continue;
        }
        for before in (1..=std::mem::take(&mut empty_lines)).rev() {
            push_gaps(grid, number - before)?;
        }
        let is_comment = record.starts_with(b"#")
            && ((record.starts_with(b"# ") && !every_row)
                || Cells::new(record, separator).count() != grid.width);
        if is_comment {
            comments += 1;
        } else if blank {
            push_gaps(grid, number)?;
        } else if finds_notes
            && grid.rows() > 0
            && notes.len() < footer::MOST_NOTES
            && footer::is_note(record, separator, grid.width, is_apart)
        {
            notes.push((number, record.to_vec()));
        } else {
            for (number, record) in notes.drain(..) {
                grid.push_record(number, &record, separator)?;
            }
            grid.push_record(number, record, separator)?;
        }
    }
    notices.extend(notes.first().map(|&(number, _)| Notice::Notes(number)));
    notices.extend((comments > 0).then_some(Notice::Comments(comments)));
    Ok(())
}

fn push_gaps(grid: &mut Grid, row_number: usize) -> Result<(), Error> {
    grid.begin_row(row_number)?;
    grid.values.extend(std::iter::repeat_n(GAP, grid.width));
    Ok(())
}

/// A header that is one name short means row names only if the first column could be names.
fn check_row_names(grid: &Grid) -> Result<(), Error> {
    let mut seen = HashSet::new();
    let mut is_name = |row| {
        // R numbers the repeats of row 7 as 7.1, 7.2 and so on.
        let measured = |v: f64| v < 0.0 || (row == 0 && v.fract() != 0.0);
        !matches!(grid.cell(row, 0), Cell::Number(v) if measured(v))
            && seen.insert(grid.label(row, 0))
    };
    if (0..grid.rows()).all(&mut is_name) {
        return Ok(());
    }
    let message = format!(
        "the header has {} names, but the rows have {} cells and do not start with row names: \
         add the missing name",
        grid.width - 1,
        grid.width
    );
    Err(Error::new(ErrorKind::Shape, message))
}
