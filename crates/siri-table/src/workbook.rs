//! A worksheet as tab-separated text, so that one reader serves every format.

use std::fmt::Display;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use crate::cell::STORED_NUMBER;
use crate::text::{find_name, hint, quote, tidy};
use crate::{Error, ErrorKind, Notice, limits};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
/// The cells that are not empty, by row and column.
type Sheet = Vec<((u32, u32), String)>;

pub(crate) fn to_text(
    file: &[u8],
    wanted: Option<&str>,
    notices: &mut Vec<Notice>,
) -> Result<Vec<u8>, Error> {
    let mut workbook = Workbook::new(Cursor::new(file)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = wanted {
        let index = find_name(wanted, &names).ok_or_else(|| {
            let names: Vec<_> = names.iter().map(|name| tidy(name.as_bytes())).collect();
            let message =
                format!("there is no worksheet {}: {}", quote(wanted), hint(wanted, &names));
            Error::new(ErrorKind::Name, message)
        })?;
        return write(read_sheet(&mut workbook, &names[index])?);
    }
    let mut sheets = Vec::new();
    let mut cells = 0;
    for name in &names {
        let sheet = read_sheet(&mut workbook, name)?;
        cells += sheet.len();
        limits::check(cells, limits::SHEET_CELLS, "cells in the workbook")?;
        sheets.extend((!sheet.is_empty()).then_some((name, sheet)));
    }
    // A sheet of notes is much smaller than the data.
    let largest = sheets.iter().map(|(_, sheet)| sheet.len()).max().unwrap_or(0);
    let several = sheets.len() > 1;
    let Some((name, sheet)) = sheets.into_iter().find(|(_, sheet)| 4 * sheet.len() >= largest)
    else {
        return Ok(Vec::new());
    };
    if several {
        notices.push(Notice::Sheet(tidy(name.as_bytes())));
    }
    write(sheet)
}

fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Sheet, Error> {
    let mut reader = match workbook.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Sheet::new()),
        reader => reader.map_err(unreadable)?,
    };
    let mut sheet = Sheet::new();
    let mut bytes = 0;
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let text = spell(cell.get_value());
        if !text.is_empty() {
            bytes += text.len();
            sheet.push((cell.get_position(), text));
            limits::check(sheet.len(), limits::SHEET_CELLS, "cells in the worksheet")?;
            limits::check(bytes, limits::TEXT_BYTES, "bytes of text in the worksheet")?;
        }
    }
    Ok(sheet)
}

fn spell(value: &DataRef) -> String {
    let quoted = |text: &str| match tidy(text.as_bytes()) {
        text if text.is_empty() => text,
        text => format!("\"{}\"", text.replace('"', "\"\"")),
    };
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.fract() == 0.0 => number.to_string(),
        DataRef::Float(number) => format!("{}{number}", char::from(STORED_NUMBER)),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            quoted(text)
        }
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        // Excel's dates end with the year 9999.
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        DataRef::DateTime(_) => "#VALUE!".into(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// Empty rows are kept, so that messages count rows as the spreadsheet does.
fn write(mut sheet: Sheet) -> Result<Vec<u8>, Error> {
    sheet.sort_by_key(|&(position, _)| position);
    sheet.dedup_by_key(|&mut (position, _)| position);
    let columns = || sheet.iter().map(|&((_, column), _)| column);
    let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    let rows = sheet.last().map_or(0, |&((row, _), _)| row as usize + 1);
    let cells = rows.saturating_mul((right - left) as usize + 1);
    limits::check(cells, limits::SHEET_CELLS, "cells in the worksheet")?;
    let mut text = Vec::new();
    let mut filled = sheet.iter().peekable();
    for row in 0..rows {
        for column in left..=right {
            let here = |((r, c), _): &&((u32, u32), String)| (*r as usize, *c) == (row, column);
            if let Some((_, cell)) = filled.next_if(here) {
                text.extend_from_slice(cell.as_bytes());
            }
            text.push(if column == right { b'\n' } else { b'\t' });
        }
    }
    Ok(text)
}

fn unreadable(cause: impl Display) -> Error {
    Error::new(
        ErrorKind::Format,
        format!("this zip file is not a readable xlsx workbook ({cause}): save it as xlsx or CSV"),
    )
}
