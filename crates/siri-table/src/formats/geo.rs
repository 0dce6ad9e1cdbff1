//! A GEO series matrix: lines that describe the samples, then a table of probes in rows.

use std::collections::HashMap;
use std::io::BufRead;

use crate::cells::grid::{Grid, ragged};
use crate::cells::hints::{Declared, DefaultResponse, Hints};
use crate::cells::records::{Cells, Lines};
use crate::names::tidy;
use crate::{Error, ErrorKind, Notice, Options, limits};

const BEGIN: &str = "!series_matrix_table_begin";
const END: &str = "!series_matrix_table_end";

pub(super) fn starts(text: &[u8]) -> bool {
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let starts =
        |key: &str| text.get(..key.len()).is_some_and(|s| s.eq_ignore_ascii_case(key.as_bytes()));
    starts("!Series_") || starts("!Sample_")
}

/// One thing that the file says of each sample.
struct Fact {
    name: String,
    declared: Declared,
    row_number: usize,
    /// Samples, by position, with their values.
    values: Vec<(usize, String)>,
}

pub(super) fn read(
    text: &mut dyn BufRead,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    let mut lines = Lines::new(text);
    let facts = read_facts(&mut lines)?;
    let (_, line) = lines.next()?.ok_or_else(|| cut_short(END))?;
    let header = cells(line);
    limits::check(header.len(), limits::COLUMNS, "columns")?;
    if header.len() < 2 {
        let message = format!("the row after {BEGIN} must name the samples, between tabs");
        return Err(Error::new(ErrorKind::Shape, message));
    }
    let hints = Hints {
        variables_in_rows: true,
        leading_columns: Some(1),
        declared: facts.iter().map(|fact| Some(fact.declared)).collect(),
        response: DefaultResponse::OnlyDescription,
        ..Hints::default()
    };
    let width = header.len();
    let mut grid = Grid::new(Some(header), width, hints, options);
    for fact in facts {
        let mut row = vec![""; width - 1];
        for (sample, value) in &fact.values {
            *row.get_mut(*sample).ok_or_else(|| ragged(fact.row_number, sample + 2, width))? =
                value;
        }
        grid.begin_row(fact.row_number)?;
        grid.push_text(fact.name.as_bytes())?;
        row.into_iter().try_for_each(|value| grid.push_cell(value.as_bytes()))?;
    }
    loop {
        let (number, line) = lines.next()?.ok_or_else(|| cut_short(END))?;
        let mut row = Cells::new(line, b'\t');
        match row.next() {
            Some(first) if first.eq_ignore_ascii_case(END.as_bytes()) => break,
            _ if !options.reads_row(number) => break,
            _ => grid.push_record(number, line, b'\t')?,
        }
    }
    notices.push(Notice::Format("a GEO series matrix, with a probe in each row"));
    notices.extend(lines.notice);
    Ok(grid)
}

/// Reads up to the table. A characteristic goes by its key, as in `tissue: liver`, and not by its
/// line: where a sample lacks one, GEO moves that sample's later ones up.
fn read_facts(lines: &mut Lines) -> Result<Vec<Fact>, Error> {
    let mut facts: Vec<Fact> = Vec::new();
    let mut by_name = HashMap::new();
    loop {
        let (row_number, line) = lines.next()?.ok_or_else(|| cut_short(BEGIN))?;
        let cells = cells(line);
        let Some((key, values)) = cells.split_first() else { continue };
        let key = key.to_lowercase();
        if key == BEGIN {
            return Ok(facts);
        }
        let (field, declared) = match key.strip_prefix("!sample_") {
            Some(field @ ("title" | "geo_accession")) => (field, Declared::Names),
            Some(field) if field.starts_with("source_name") => (field, Declared::Names),
            Some(field) if field.starts_with("characteristics") => (field, Declared::Description),
            _ => continue,
        };
        let channel = if field.ends_with("_ch2") { ":ch2" } else { "" };
        let values = values.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        let has_keys = declared == Declared::Description;
        for (sample, cell) in
            values.flat_map(|(i, cell)| unpacked(cell, has_keys).map(move |c| (i, c)))
        {
            let (name, value) = match cell.split_once(':') {
                Some((key, value)) if has_keys && !key.is_empty() => {
                    (format!("{}{channel}", key.trim()), value.trim())
                }
                _ => (field.to_owned(), cell),
            };
            // A sample's second value under one name starts another fact of that name.
            let (known, used): &mut (Vec<usize>, HashMap<usize, usize>) =
                by_name.entry(name.clone()).or_default();
            let repeat = used.entry(sample).or_default();
            if *repeat == known.len() {
                known.push(facts.len());
                let name = if *repeat == 0 { name } else { format!("{name}.{repeat}") };
                facts.push(Fact { name, declared, row_number, values: Vec::new() });
            }
            facts[known[*repeat]].values.push((sample, value.to_owned()));
            *repeat += 1;
        }
    }
}

/// The characteristics in a cell. Older series pack several, as in `sex: M; tissue: liver`.
fn unpacked(cell: &str, has_keys: bool) -> impl Iterator<Item = &str> {
    let cell = if has_keys { cell.trim_end_matches(';') } else { cell };
    let is_packed = has_keys && cell.split(';').all(|part| part.contains(':'));
    cell.split(move |c| is_packed && c == ';')
}

/// A line's cells, without the empty ones that a spreadsheet pads it with.
fn cells(line: &[u8]) -> Vec<String> {
    let mut cells: Vec<_> = Cells::new(line, b'\t').map(|cell| tidy(&cell)).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn cut_short(marker: &str) -> Error {
    let message = format!(
        "this GEO series matrix has no line {marker}, so it is cut short or was edited: download \
         it again"
    );
    Error::new(ErrorKind::Format, message)
}
