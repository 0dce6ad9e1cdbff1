//! A file with variables in rows: which column names them, and which columns are samples.

use crate::cells::grid::{Cell, Grid};
use crate::names::{find_name, words};
use crate::{Notice, Options};

/// Columns of numbers that describe a gene, a variant or a peak, by their words run together.
const ANNOTATIONS: [&str; 27] = [
    "chr",
    "chrom",
    "chromosome",
    "chromosomename",
    "start",
    "end",
    "stop",
    "strand",
    "pos",
    "position",
    "startposition",
    "endposition",
    "length",
    "width",
    "genelength",
    "exonlength",
    "transcriptlength",
    "effectivelength",
    "gccontent",
    "geneid",
    "entrez",
    "entrezid",
    "entrezgene",
    "entrezgeneid",
    "basemean",
    "mz",
    "retentiontime",
];

/// Words for a column of fractions that name the variables, as in a spectrum.
const SCALES: [&str; 7] = ["wavelength", "wavenumber", "ppm", "mz", "mass", "frequency", "feature"];

pub(crate) fn numbered(variables: usize) -> Vec<String> {
    (1..=variables).map(|number| format!("x{number}")).collect()
}

/// The variables' names, and the file's column of each sample.
pub(crate) fn names_and_samples(
    grid: &Grid,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> (Vec<String>, Vec<usize>) {
    let header = |column: usize| grid.header.as_ref().map(|names| names[column].as_str());
    let listed = |names: &[String]| -> Vec<_> {
        names.iter().filter_map(|name| find_name(name, grid.header.as_ref()?)).collect()
    };
    let (dropped, kept) = (listed(&options.drop), listed(&options.keep));
    let mut columns: Vec<_> = (0..grid.width).filter(|j| !dropped.contains(j)).collect();
    let (name_column, describes) = match grid.hints.leading_columns {
        Some(leading) => {
            let describes = (0..grid.width).map(|column| column < leading).collect();
            (columns.first().copied().filter(|&column| column < leading), describes)
        }
        None => {
            let (mut texts, empty) = text_and_empty_columns(grid);
            columns.retain(|&column| !(empty[column] && header(column).is_none_or(str::is_empty)));
            let name_column = name_column(grid, &columns, &texts);
            // Then the samples themselves are words, such as the genotypes AA and AG.
            if options.categories && columns.iter().all(|&column| texts[column]) {
                texts.fill(false);
            }
            let is_annotation = |name| ANNOTATIONS.contains(&words(name).concat().as_str());
            let describes =
                (0..grid.width).map(|j| texts[j] || header(j).is_some_and(is_annotation));
            (name_column, describes.collect::<Vec<_>>())
        }
    };
    columns.retain(|&column| Some(column) != name_column);
    let (annotations, samples): (Vec<_>, Vec<_>) =
        columns.into_iter().partition(|column| describes[*column] && !kept.contains(column));
    if !annotations.is_empty() {
        let name = |j: usize| header(j).map_or_else(|| format!("column {}", j + 1), Into::into);
        notices.push(Notice::Annotations(annotations.into_iter().map(name).collect()));
    }
    let name = |row, column| grid.name(row, column).unwrap_or_default().into_owned();
    let names = match name_column {
        Some(column) => (0..grid.rows()).map(|row| name(row, column)).collect(),
        None => numbered(grid.rows()),
    };
    (names, samples)
}

fn text_and_empty_columns(grid: &Grid) -> (Vec<bool>, Vec<bool>) {
    let rows = grid.rows();
    let mut tallies = vec![(0, 0); grid.width];
    for (row, values) in grid.values.chunks_exact(grid.width).enumerate() {
        for (column, _) in values.iter().enumerate().filter(|(_, value)| value.is_nan()) {
            match grid.cell(row, column) {
                Cell::Missing => tallies[column].0 += 1,
                _ => tallies[column].1 += 1,
            }
        }
    }
    let is_text =
        |missing, texts| (missing + texts == rows && texts > 0) || (texts > 1 && 2 * texts > rows);
    tallies.into_iter().map(|(missing, texts)| (is_text(missing, texts), missing == rows)).unzip()
}

/// Numbers in the first column are names if they are whole or the header says what they are,
/// unless the names come after the samples.
fn name_column(grid: &Grid, columns: &[usize], texts: &[bool]) -> Option<usize> {
    let first = *columns.first()?;
    let measured =
        |&row: &usize| matches!(grid.cell(row, first), Cell::Number(v) if v.fract() != 0.0);
    let starts_with_sample = grid.header.as_ref().is_none_or(|header| {
        !header[first].is_empty()
            && !SCALES.iter().any(|scale| words(&header[first]).concat().starts_with(scale))
            && (first > 0 || 2 * (0..grid.rows()).filter(measured).count() > grid.rows())
    });
    match columns.iter().copied().find(|&column| texts[column]) {
        Some(text) if starts_with_sample || (text > 1 && text + 1 == grid.width) => Some(text),
        _ => (!starts_with_sample).then_some(first),
    }
}
