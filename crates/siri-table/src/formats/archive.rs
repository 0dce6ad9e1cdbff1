//! Zip files: a workbook, or a wrapping around a table.

use std::io::Cursor;

use zip::ZipArchive;

use super::foreign::{self, SAVE_AS};
use crate::names::{find_name, hint, quote, tidy};
use crate::source::Bytes;
use crate::{Error, ErrorKind, Notice, Options};

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Xlsx,
    Xls,
    Ods,
}

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn open(file: &[u8]) -> Result<Archive<'_>, Error> {
    ZipArchive::new(Cursor::new(file)).map_err(|cause| {
        let message = format!(
            "the zip file is damaged or cut short, and not a readable xlsx workbook ({cause}): \
             copy or save it again"
        );
        Error::new(ErrorKind::Format, message)
    })
}

/// Gives each member's own header the time that the archive's directory has for it. Some writers
/// let the two differ, which no spreadsheet minds, and the `zip` crate then refuses the member.
pub(super) fn align_time_stamps(file: &mut [u8]) -> Option<()> {
    let number = |file: &[u8], at: usize, bytes: usize| {
        Some(file.get(at..at + bytes)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte)))
    };
    let mut entry = usize::try_from(open(file).ok()?.central_directory_start()).ok()?;
    // The places are those of the zip format's central and local file headers.
    while file.get(entry..)?.starts_with(b"PK\x01\x02") {
        let member = number(file, entry + 42, 4)?;
        if file.get(member..member.checked_add(14)?)?.starts_with(b"PK\x03\x04") {
            file.copy_within(entry + 12..entry + 16, member + 10);
        }
        let lengths = [28, 30, 32].into_iter().map(|at| number(file, entry + at, 2));
        entry += 46 + lengths.sum::<Option<usize>>()?;
    }
    Some(())
}

/// The kind of workbook that the archive is, if it is one.
pub(super) fn workbook_kind(archive: &Archive) -> Result<Option<Kind>, Error> {
    let names = names(archive);
    let has = |wanted: &str| names.iter().any(|name| name.eq_ignore_ascii_case(wanted));
    let other = if has("xl/workbook.bin") {
        ("a binary Excel workbook (xlsb)", SAVE_AS)
    } else if has("word/document.xml") {
        ("a Word document", foreign::PASTE)
    } else if has("Index/Document.iwa") {
        ("an Apple Numbers document", SAVE_AS)
    } else if has("[Content_Types].xml") || has("xl/workbook.xml") {
        return Ok(Some(Kind::Xlsx));
    } else {
        return Ok((has("mimetype") && has("content.xml")).then_some(Kind::Ods));
    };
    Err(foreign::refusal(other))
}

/// The file that the options name, or else the largest, and the options for reading it.
pub(super) fn member<'a, 'o>(
    archive: &'a mut Archive,
    options: &Options<'o>,
    notices: &mut Vec<Notice>,
) -> Result<(Bytes<'a>, Options<'o>), Error> {
    let names = names(archive);
    let mut files: Vec<_> = (0..names.len()).filter(|&i| !is_clutter(&names[i])).collect();
    if files.iter().any(|&i| !is_document(&names[i])) {
        files.retain(|&i| !is_document(&names[i]));
    }
    let mut options = options.clone();
    let short: Vec<_> = names.iter().map(|name| file_name(name).to_owned()).collect();
    let wanted = options.sheet.as_deref();
    let named = wanted.and_then(|name| find_name(name, &names).or_else(|| find_name(name, &short)));
    let mut size = |index| archive.by_index_raw(index).map_or(0, |file| file.size());
    let largest = files.iter().copied().rev().max_by_key(|&index| size(index));
    let Some(index) = named.or(largest) else {
        return Err(Error::new(ErrorKind::Shape, "the zip file holds no table"));
    };
    let is_workbook = [".xlsx", ".xlsm", ".xls", ".ods"]
        .iter()
        .any(|end| names[index].to_lowercase().ends_with(end));
    match wanted {
        _ if named.is_some() => options.sheet = None,
        Some(wanted) if !is_workbook => {
            let message = format!("there is no {} in it: {}", quote(wanted), hint(wanted, &short));
            return Err(Error::new(ErrorKind::Name, message));
        }
        _ => notices.extend((files.len() > 1).then(|| Notice::Member(names[index].clone()))),
    }
    let file = archive.by_index(index).map_err(|cause| {
        let name = quote(&names[index]);
        Error::new(ErrorKind::Format, format!("cannot unpack {name} ({cause}): unzip it first"))
    })?;
    Ok((Box::new(file), options))
}

fn names(archive: &Archive) -> Vec<String> {
    let name = |index| archive.name_for_index(index).and_then(Result::ok).unwrap_or_default();
    (0..archive.len()).map(|index| tidy(name(index).as_bytes()).replace('\\', "/")).collect()
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Folders, and what file managers add.
fn is_clutter(path: &str) -> bool {
    let name = file_name(path);
    name.is_empty() || name.starts_with('.') || name == "Thumbs.db" || path.starts_with("__MACOSX")
}

/// What is packed with a table to explain it.
fn is_document(path: &str) -> bool {
    let name = file_name(path).to_lowercase();
    ["readme", "license", "licence"].iter().any(|start| name.starts_with(start))
        || [".pdf", ".md", ".doc", ".docx", ".html", ".names", ".png", ".jpg"]
            .iter()
            .any(|end| name.ends_with(end))
}
