//! Tells a file's format from its content. Each format yields a [`Grid`] of cells and hints.

mod archive;
mod arff;
mod delimited;
mod feature_counts;
mod foreign;
mod gct;
mod geo;
mod merges;
pub(crate) mod plink;
pub(crate) mod plink_codes;
mod workbook;

use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::cells::grid::Grid;
use crate::source::{Bytes, peek};
use crate::{Error, ErrorKind, Notice, Options, Source, encoding, limits};

const BUFFER_BYTES: usize = 1 << 18;
/// A workbook in a zip file, compressed once more. A file can be made to hold itself without end.
const MOST_WRAPPINGS: usize = 3;

/// As [`read`], but any part of a PLINK fileset stands for the whole.
pub(crate) fn read_data<'a>(
    source: Source<'a>,
    options: &Options<'a>,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    let path = source.file().filter(|_| options.categories);
    if path.is_some_and(plink::is_ped) {
        return Err(foreign::refusal(foreign::PLINK_TEXT));
    }
    let bed = path.and_then(plink::bed_beside);
    read(bed.as_deref().map_or(source, Source::path), options, notices)
}

pub(crate) fn read<'a>(
    source: Source<'a>,
    options: &Options<'a>,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    read_bytes(source.open(options.progress)?, source.file(), 0, options, notices)
}

/// `path` is where the bytes lie, if that is in a file of their own.
fn read_bytes(
    bytes: Bytes,
    path: Option<&Path>,
    wrappings: usize,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    if wrappings > MOST_WRAPPINGS {
        let message = "the file is compressed many times over: unpack it first";
        return Err(Error::new(ErrorKind::Format, message));
    }
    let (start, bytes) = peek(bytes)?;
    if start.starts_with(b"\x1F\x8B") {
        let unpacked = Box::new(MultiGzDecoder::new(bytes));
        return read_bytes(unpacked, None, wrappings + 1, options, notices);
    }
    if start.starts_with(plink::SIGNATURE) {
        return plink::read(bytes, path, options, notices);
    }
    if !start.starts_with(b"PK\x03\x04") && !start.starts_with(workbook::XLS_SIGNATURE) {
        foreign::refuse_binary(&start)?;
        return read_text(bytes, options, notices);
    }
    let mut file = Vec::new();
    bytes.take(limits::WORKBOOK_BYTES as u64 + 1).read_to_end(&mut file)?;
    limits::check(file.len(), limits::WORKBOOK_BYTES, "bytes in the workbook or zip file")?;
    let kind = if start.starts_with(workbook::XLS_SIGNATURE) {
        archive::Kind::Xls
    } else {
        archive::align_time_stamps(&mut file);
        let mut archive = archive::open(&file)?;
        match archive::workbook_kind(&archive)? {
            Some(kind) => kind,
            None => {
                let (member, options) = archive::member(&mut archive, options, notices)?;
                return read_bytes(member, None, wrappings + 1, &options, notices);
            }
        }
    };
    let text = workbook::to_text(&file, kind, options, notices)?;
    delimited::read(&mut Cursor::new(text), Some(b'\t'), options, notices)
}

fn read_text(bytes: Bytes, options: &Options, notices: &mut Vec<Notice>) -> Result<Grid, Error> {
    let mut bytes = encoding::decoded(bytes)?;
    // As much as this, because ARFF files open with pages of comments.
    let mut start = Vec::new();
    bytes.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut start)?;
    let lead = start.trim_ascii_start();
    let mut text = BufReader::with_capacity(BUFFER_BYTES, Cursor::new(&start).chain(bytes));
    if geo::starts(lead) {
        geo::read(&mut text, options, notices)
    } else if arff::starts(lead) {
        arff::read(&mut text, options, notices)
    } else if let Some(counts) = gct::counts(lead).filter(|_| options.may_turn()) {
        gct::read(&mut text, counts, options, notices)
    } else {
        foreign::refuse_text(lead)?;
        delimited::read(&mut text, None, options, notices)
    }
}
