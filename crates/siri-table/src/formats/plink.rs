//! PLINK 1 binary filesets: genotypes in `.bed`, variants in `.bim` and samples in `.fam`.

use std::collections::HashSet;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use super::plink_raw::{FORMAT_NOTE, settle_phenotype};
use crate::cells::grid::{GAP, Grid};
use crate::cells::hints::{Declared, Hints};
use crate::cells::records::{Cells, Lines, SPACES};
use crate::names::{count, quote, tidy};
use crate::source::Bytes;
use crate::{Decimal, Error, ErrorKind, Notice, Options, Source, encoding, limits};

/// The last byte says that each variant's calls lie together, as PLINK has written them since 2007.
pub(super) const SIGNATURE: &[u8] = b"\x6C\x1B\x01";
/// Copies of the first allele, by the two bits of a call.
const COPIES: [f64; 4] = [2.0, GAP, 1.0, 0.0];
/// Both text files have this many fields in a line.
const FIELDS: usize = 6;

/// The `.bed` file of a `.bim` or `.fam` file, or of the prefix that PLINK itself takes.
pub(super) fn bed_beside(path: &Path) -> Option<PathBuf> {
    let bed = if path.extension().is_some_and(|end| end == "bim" || end == "fam") {
        path.with_extension("bed")
    } else if path.exists() {
        return None;
    } else {
        path.with_added_extension("bed")
    };
    bed.is_file().then_some(bed)
}

/// Whether a file is the genotypes of a text fileset, which would pass for a table of letters.
pub(super) fn is_ped(path: &Path) -> bool {
    path.extension().is_some_and(|end| end == "ped") && path.with_extension("map").is_file()
}

pub(super) fn read(
    mut bed: Bytes,
    path: Option<&Path>,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    let path = path.ok_or_else(|| {
        let message = "a PLINK .bed file needs its .bim and .fam files: put the three side by \
                       side, uncompressed, and give the path of the .bed file";
        Error::new(ErrorKind::Format, message)
    })?;
    let mut people = Vec::new();
    read_lines(path, "fam", &mut |fields| people.push(fields))?;
    let (mut variants, mut chromosome) = (Vec::new(), String::new());
    read_lines(path, "bim", &mut |[chr, id, _, position, ..]| {
        variants.push(if id == "." { format!("{chr}:{position}") } else { id });
        chromosome = chr;
    })?;
    let mut grid = start_grid(&people, options)?;
    let cells = (variants.len() + grid.rows()).saturating_mul(grid.width);
    if cells > limits::CELLS || grid.values.try_reserve_exact(cells - grid.values.len()).is_err() {
        return Err(too_large(path, variants.len(), people.len(), &chromosome));
    }
    let misfit = || {
        let (variants, samples) = (count(variants.len(), "variant"), count(people.len(), "sample"));
        let message = format!(
            "its size does not fit the {variants} of the .bim file and the {samples} of the .fam \
             file: the three must come from one run of PLINK"
        );
        Error::new(ErrorKind::Format, message)
    };
    bed.read_exact(&mut [0; SIGNATURE.len()])?;
    let (mut bed, mut calls) = (BufReader::new(bed), vec![0; people.len().div_ceil(4)]);
    for (row, variant) in variants.iter().enumerate() {
        bed.read_exact(&mut calls).map_err(|_| misfit())?;
        grid.begin_row(row + 1)?;
        grid.push_text(variant.as_bytes())?;
        let copies = |i: usize| COPIES[usize::from((calls[i / 4] >> (2 * (i % 4))) & 3)];
        grid.values.extend((0..people.len()).map(copies));
    }
    if bed.read(&mut [0])? > 0 {
        return Err(misfit());
    }
    notices.push(Notice::Format(FORMAT_NOTE));
    notices.extend(options.pick.is_some().then_some(Notice::CountedAlleles));
    Ok(grid)
}

/// A grid with a column for each sample, and the rows `SEX` and `PHENOTYPE`.
fn start_grid(people: &[[String; FIELDS]], options: &Options) -> Result<Grid, Error> {
    let mut seen = HashSet::new();
    let distinct = people.iter().all(|[_, person, ..]| seen.insert(person));
    let names = people.iter().map(|[family, person, ..]| match distinct {
        true => person.clone(),
        false => format!("{family}_{person}"),
    });
    let header: Vec<_> = ["variant".into()].into_iter().chain(names).collect();
    let hints = Hints {
        variables_in_rows: true,
        leading_columns: Some(1),
        declared: vec![Some(Declared::Description)],
        ..Hints::default()
    };
    let mut grid = Grid::new(Some(header), people.len() + 1, hints, options);
    grid.decimal = Some(Decimal::Point);
    for (name, field) in [("SEX", 4), ("PHENOTYPE", 5)] {
        grid.begin_row(1)?;
        grid.push_text(name.as_bytes())?;
        people.iter().try_for_each(|fields| grid.push_cell(fields[field].as_bytes()))?;
    }
    let cells = grid.width + 1..2 * grid.width;
    settle_phenotype(&mut grid, &cells.collect::<Vec<_>>());
    Ok(grid)
}

/// Hands over the fields of each line of the file with this extension.
fn read_lines(
    bed: &Path,
    extension: &str,
    each: &mut dyn FnMut([String; FIELDS]),
) -> Result<(), Error> {
    let path = bed.with_extension(extension);
    let mut read = || {
        if !path.exists() {
            let message = "there is no such file, and the .bed file cannot be read without it";
            return Err(Error::new(ErrorKind::Io, message));
        }
        let mut text = BufReader::new(encoding::decoded(Source::path(&path).open(None)?)?);
        let (mut lines, mut any) = (Lines::new(&mut text), false);
        while let Some((number, line)) = lines.next()? {
            let fields: Vec<_> = Cells::new(line, SPACES).map(|cell| tidy(&cell)).collect();
            each(fields.try_into().map_err(|fields: Vec<_>| {
                let fields = count(fields.len(), "field");
                let message = format!("row {number} has {fields}, but PLINK writes {FIELDS}");
                Error::new(ErrorKind::Shape, message)
            })?);
            any = true;
        }
        if any { Ok(()) } else { Err(Error::new(ErrorKind::Shape, "the file is empty")) }
    };
    read().map_err(|error| error.in_file(&path.display().to_string()))
}

fn too_large(bed: &Path, variants: usize, samples: usize, chromosome: &str) -> Error {
    let gigabytes = variants as f64 * samples as f64 * 8e-9;
    let prefix = bed.with_extension("");
    let message = format!(
        "{variants} variants of {samples} samples need {gigabytes:.1} GB, past the memory or the \
         limit of {} cells: take one chromosome with `plink1.9 --bfile {} --chr {} --make-bed \
         --out part`, or thin them with `plink1.9 --indep-pairwise`",
        limits::CELLS,
        prefix.display(),
        quote(chromosome).trim_matches('`')
    );
    Error::new(ErrorKind::Limit, message)
}
