//! GCT 1.2 and 1.3: a plain table of variables in rows, below a version and a line of counts.

use std::io::BufRead;

use super::delimited;
use crate::cells::grid::{GAP, Grid};
use crate::cells::hints::{Declared, DefaultResponse};
use crate::{Error, ErrorKind, Header, Notice, Options};

/// The code for a missing value among the metadata.
const MISSING: f64 = -666.0;

/// The second line of the file.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    variables: usize,
    samples: usize,
    /// Columns that describe the variables, after their names.
    annotations: usize,
    /// Rows that describe the samples, below the header.
    descriptions: usize,
}

/// The counts of a text that starts as a GCT file does.
pub(super) fn counts(start: &[u8]) -> Option<Counts> {
    let mut lines = lines(start).map(|(_, line)| {
        let cells = line.split(|byte| b"\t,; \"".contains(byte)).filter(|cell| !cell.is_empty());
        cells.take(5).map(String::from_utf8_lossy).collect::<Vec<_>>()
    });
    lines.next().filter(|version| version == &["#1.2"] || version == &["#1.3"])?;
    let counts: Option<Vec<u32>> = lines.next()?.iter().map(|cell| cell.parse().ok()).collect();
    let [variables, samples, annotations, descriptions] = match counts?[..] {
        [variables, samples] => [variables, samples, 1, 0],
        ref four => four.try_into().ok()?,
    }
    .map(|count| count as usize);
    Some(Counts { variables, samples, annotations, descriptions })
}

pub(super) fn read(
    text: &mut dyn BufRead,
    counts: Counts,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    let header = match options.header {
        Header::Detect => Header::Row(header_row(text.fill_buf()?)),
        chosen => chosen,
    };
    let table = Options { header, variables_in_rows: true, ..options.clone() };
    let mut grid = delimited::read(text, None, &table, notices)?;
    notices.retain(|notice| !matches!(notice, Notice::SkippedRows(rows) if rows.len() == 2));
    notices.push(Notice::Format("a GCT file, with a variable in each row"));
    let leading = counts.annotations.saturating_add(1);
    if leading >= grid.width || counts.descriptions >= grid.rows() {
        let message = format!(
            "row 2 states {} columns and {} rows of metadata, which leave no data: mend the counts",
            counts.annotations, counts.descriptions
        );
        return Err(Error::new(ErrorKind::Shape, message));
    }
    grid.hints.leading_columns = Some(leading);
    grid.hints.declared = vec![Some(Declared::Description); counts.descriptions];
    grid.hints.response = DefaultResponse::OnlyDescription;
    let metadata = &mut grid.values[..counts.descriptions * grid.width];
    metadata.iter_mut().filter(|value| **value == MISSING).for_each(|value| *value = GAP);
    let stated = (counts.variables, counts.samples);
    let found = (grid.rows() - counts.descriptions, grid.width - leading);
    notices.extend((stated != found).then_some(Notice::Miscounted { stated, found }));
    Ok(grid)
}

/// The number of the third line that is not blank.
fn header_row(start: &[u8]) -> usize {
    lines(start).nth(2).map_or(3, |(number, _)| number)
}

/// The lines that are not blank, with their numbers.
fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let ending = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = text.split(move |&byte| byte == ending).map(<[u8]>::trim_ascii);
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}
