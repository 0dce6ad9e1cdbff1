//! A worksheet as tab-separated text, so that one reader serves every format.

use std::fmt::Display;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Ods, Range, Reader, SheetVisible, Xls, XlsOptions, Xlsx};

use super::archive::Kind;
use super::merges::{self, Merge, Sheet};
use crate::cells::cell::STORED_NUMBER;
use crate::names::{find_name, hint, quote, tidy};
use crate::{Error, ErrorKind, Notice, Options, limits};

pub(super) const XLS_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
/// The cells of a full xls sheet.
const XLS_CELLS: usize = 65_536 * 256;

enum Workbook<'a> {
    Xlsx(Box<Xlsx<Cursor<&'a [u8]>>>),
    Xls(Box<Xls<Cursor<&'a [u8]>>>),
    Ods(Box<Ods<Cursor<&'a [u8]>>>),
}

pub(super) fn to_text(
    file: &[u8],
    kind: Kind,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Vec<u8>, Error> {
    // calamine panics on some damaged xls files.
    catch_unwind(AssertUnwindSafe(|| chosen_sheet(file, kind, options, notices))).unwrap_or_else(
        |_| Err(Error::new(ErrorKind::Format, "the workbook is damaged: copy or save it again")),
    )
}

fn chosen_sheet(
    file: &[u8],
    kind: Kind,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Vec<u8>, Error> {
    let mut workbook = Workbook::open(file, kind)?;
    let (names, visible): (Vec<_>, Vec<_>) = workbook.sheets().into_iter().unzip();
    // Stored studies number the columns of their `predictors` without durations.
    let durations = options.categories;
    if let Some(wanted) = &options.sheet {
        let shown: Vec<_> = names.iter().map(|name| tidy(name.as_bytes())).collect();
        let index = find_name(wanted, &shown).ok_or_else(|| {
            let message =
                format!("there is no worksheet {}: {}", quote(wanted), hint(wanted, &shown));
            Error::new(ErrorKind::Name, message)
        })?;
        let (sheet, has_durations) = workbook.read(&names[index], durations)?;
        notices.extend(has_durations.then_some(Notice::Durations));
        return write(sheet, workbook.merges(file, (index, &names[index])));
    }
    let mut sheets = Vec::new();
    let mut cells = 0;
    for (index, visible) in visible.into_iter().enumerate() {
        let (sheet, has_durations) = workbook.read(&names[index], durations)?;
        cells += sheet.len();
        limits::check(cells, limits::SHEET_CELLS, "cells in the workbook")?;
        sheets.extend((!sheet.is_empty()).then_some(((index, has_durations), visible, sheet)));
    }
    let several = sheets.len() > 1;
    if sheets.iter().any(|(_, visible, sheet)| *visible && is_table(sheet)) {
        sheets.retain(|&(_, visible, _)| visible);
    }
    // A sheet of notes is much smaller than the data.
    let largest = sheets.iter().map(|(.., sheet)| sheet.len()).max().unwrap_or(0);
    let chosen = sheets.into_iter().find(|(.., sheet)| 4 * sheet.len() >= largest);
    let Some(((index, has_durations), _, sheet)) = chosen else { return Ok(Vec::new()) };
    notices.extend(several.then(|| Notice::Sheet(tidy(names[index].as_bytes()))));
    notices.extend(has_durations.then_some(Notice::Durations));
    write(sheet, workbook.merges(file, (index, &names[index])))
}

/// Whether a sheet has more than one row and more than one column.
fn is_table(sheet: &Sheet) -> bool {
    let ((row, column), _) = sheet[0];
    sheet.iter().any(|&((r, _), _)| r != row) && sheet.iter().any(|&((_, c), _)| c != column)
}

impl<'a> Workbook<'a> {
    fn open(file: &'a [u8], kind: Kind) -> Result<Self, Error> {
        let file = Cursor::new(file);
        Ok(match kind {
            Kind::Xlsx => Self::Xlsx(Xlsx::new(file).map_err(|e| unreadable("xlsx", &e))?.into()),
            Kind::Ods => Self::Ods(Ods::new(file).map_err(|e| unreadable("ods", &e))?.into()),
            Kind::Xls => {
                let mut options = XlsOptions::default();
                options.max_cells = XLS_CELLS;
                let workbook = Xls::new_with_options(file, options);
                Self::Xls(workbook.map_err(|e| unreadable("xls", &e))?.into())
            }
        })
    }

    /// Each sheet's name, and whether it is visible.
    fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = match self {
            Self::Xlsx(workbook) => workbook.sheets_metadata(),
            Self::Xls(workbook) => workbook.sheets_metadata(),
            Self::Ods(workbook) => workbook.sheets_metadata(),
        };
        sheets.iter().map(|s| (s.name.clone(), s.visible == SheetVisible::Visible)).collect()
    }

    /// The merged cells of a sheet. If they cannot be read, its cells stand as they are.
    fn merges(&mut self, file: &[u8], (index, name): (usize, &str)) -> Vec<Merge> {
        let merges = match self {
            Self::Xlsx(book) => book.merge_cells_by_sheet_name(name).ok(),
            Self::Xls(book) => book.merge_cells_by_sheet_name(name).ok(),
            Self::Ods(_) => return merges::in_ods(file, index).unwrap_or_default(),
        };
        merges.into_iter().flatten().map(|merge| (merge.start, merge.end)).collect()
    }

    /// A sheet, and whether it has `durations`, if those are to be read as days.
    fn read(&mut self, name: &str, durations: bool) -> Result<(Sheet, bool), Error> {
        let mut sheet = Sheet::new();
        let (mut bytes, mut has_durations) = (0, false);
        let mut add = |position, value: &DataRef| {
            let days = days(value).filter(|_| durations).map(DataRef::Float);
            has_durations |= days.is_some();
            let text = spell(days.as_ref().unwrap_or(value));
            bytes += text.len();
            sheet.extend((!text.is_empty()).then_some((position, text)));
            limits::check(sheet.len(), limits::SHEET_CELLS, "cells in the worksheet")?;
            limits::check(bytes, limits::TEXT_BYTES, "bytes of text in the worksheet")
        };
        let range: Range<Data> = match self {
            Self::Xls(book) => book.worksheet_range(name).map_err(|e| unreadable("xls", &e))?,
            Self::Ods(book) => book.worksheet_range(name).map_err(|e| unreadable("ods", &e))?,
            // Cell by cell, since a stray far-off cell would make its rectangle huge.
            Self::Xlsx(book) => {
                let mut reader = match book.worksheet_cells_reader(name) {
                    Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok((Sheet::new(), false)),
                    reader => reader.map_err(|e| unreadable("xlsx", &e))?,
                };
                while let Some(cell) = reader.next_cell().map_err(|e| unreadable("xlsx", &e))? {
                    add(cell.get_position(), cell.get_value())?;
                }
                return Ok((sheet, has_durations));
            }
        };
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            add((top + row as u32, left + column as u32), &borrow(value))?;
        }
        Ok((sheet, has_durations))
    }
}

fn borrow(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) => DataRef::SharedString(text),
        Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(time) => DataRef::DateTime(*time),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

/// The length of a duration. An ods file writes one as `PT46H17M24S`.
fn days(value: &DataRef) -> Option<f64> {
    match value {
        DataRef::DateTime(time) => time.is_duration().then(|| time.as_f64()),
        DataRef::DurationIso(text) => {
            let (sign, text) = text.strip_prefix('-').map_or((1.0, &text[..]), |rest| (-1.0, rest));
            let parts = text.strip_prefix("PT")?.split_inclusive(['H', 'M', 'S']).map(|part| {
                let units = [('H', 24.0), ('M', 1440.0), ('S', 86_400.0)];
                units.iter().find_map(|&(unit, in_day)| {
                    Some(part.strip_suffix(unit)?.parse::<f64>().ok()? / in_day)
                })
            });
            Some(sign * parts.sum::<Option<f64>>()?)
        }
        _ => None,
    }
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
fn write(mut sheet: Sheet, merges: Vec<Merge>) -> Result<Vec<u8>, Error> {
    sheet.sort_by_key(|&(position, _)| position);
    sheet.dedup_by_key(|&mut (position, _)| position);
    let sheet = merges::apply(sheet, merges)?;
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

fn unreadable(kind: &str, cause: &dyn Display) -> Error {
    let message = format!(
        "the file is not a readable {kind} workbook ({cause}): save it as xlsx or CSV, without a \
         password"
    );
    Error::new(ErrorKind::Format, message)
}
