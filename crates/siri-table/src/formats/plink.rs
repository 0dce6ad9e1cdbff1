//! PLINK 1 binary filesets: genotypes in `.bed`, variants in `.bim` and samples in `.fam`.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use siri_math::columns::{TwoBit, WORD_ROWS};

use super::plink_codes::{declare_people, settle_phenotype};
use crate::cells::grid::{GAP, Grid};
use crate::cells::hints::{Declared, DefaultResponse, Hints};
use crate::cells::records::{Cells, Lines, SPACES};
use crate::names::{count, tidy};
use crate::source::Bytes;
use crate::{Decimal, Error, ErrorKind, Notice, Options, Source, encoding};

/// The last byte says that each variant's calls lie together, as PLINK has written them since 2007.
pub(super) const SIGNATURE: &[u8] = b"\x6C\x1B\x01";
/// Copies of the first allele, by the two bits of a call.
const COPIES: [f64; 4] = [2.0, GAP, 1.0, 0.0];
/// Both text files have this many fields in a line. GEMMA adds more phenotypes to the `.fam` file.
const FIELDS: usize = 6;

type Field<'a> = Cow<'a, [u8]>;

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
    read_lines(path, "fam", &mut |fields| {
        people.push(Vec::from_iter(fields.iter().map(|cell| tidy(cell))))
    })?;
    // A variant with a negative position is excluded, and has no name here.
    let (mut variants, mut has_x) = (Vec::new(), false);
    read_lines(path, "bim", &mut |fields| {
        let [chromosome, id, position] = [0, 1, 3].map(|field| tidy(&fields[field]));
        let is_used = !position.starts_with('-');
        has_x |= is_used && ["23", "x", "chrx"].iter().any(|x| chromosome.eq_ignore_ascii_case(x));
        let name = if id == "." { format!("{chromosome}:{position}") } else { id };
        variants.push(is_used.then_some(name));
    })?;
    let mut grid = start_grid(&people, options, notices)?;
    grid.hints.sex_covariate = has_x.then_some(0);
    let (listed, bytes) = (variants.len(), people.len().div_ceil(4));
    if Vec::<u8>::new().try_reserve_exact(listed.saturating_mul(bytes)).is_err() {
        return Err(too_large(listed, people.len(), 0.25, "the memory"));
    }
    let misfit = || {
        let (variants, samples) = (count(listed, "variant"), count(people.len(), "sample"));
        let message = format!(
            "its size does not fit the {variants} of the .bim file and the {samples} of the .fam \
             file: the three must come from one run of PLINK"
        );
        Error::new(ErrorKind::Format, message)
    };
    bed.read_exact(&mut [0; SIGNATURE.len()])?;
    let excluded = variants.iter().filter(|variant| variant.is_none()).count();
    let mut bed = BufReader::with_capacity(super::BUFFER_BYTES, bed);
    let mut calls = vec![[0; 8]; people.len().div_ceil(WORD_ROWS)];
    grid.packed.reserve_exact(listed);
    for (number, variant) in (1..).zip(variants) {
        bed.read_exact(&mut calls.as_flattened_mut()[..bytes]).map_err(|_| misfit())?;
        let Some(name) = variant else { continue };
        let words = calls.iter().map(|&word| u64::from_le_bytes(word)).collect();
        grid.push_packed(number, name, TwoBit::new(words, people.len(), COPIES));
    }
    if bed.read(&mut [0])? > 0 {
        return Err(misfit());
    }
    notices.extend((excluded > 0).then_some(Notice::ExcludedVariants(excluded)));
    notices.extend(options.pick.is_some().then_some(Notice::CountedAlleles));
    Ok(grid)
}

/// A grid with a column for each sample, and the rows `SEX`, `PHENOTYPE`, any `PHENOTYPE2` and so
/// on, and `FID` if the options ask for it.
fn start_grid(
    people: &[Vec<String>],
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    let mut seen = HashSet::new();
    let distinct = people.iter().all(|fields| seen.insert(&fields[1]));
    let names = people
        .iter()
        .map(|fields| if distinct { fields[1].clone() } else { fields[..2].join("_") });
    let header: Vec<_> = ["variant".into()].into_iter().chain(names).collect();
    let hints = Hints {
        variables_in_rows: true,
        leading_columns: Some(1),
        response: DefaultResponse::Variable(1),
        ..Hints::default()
    };
    let mut grid = Grid::new(Some(header), people.len() + 1, hints, options);
    grid.decimal = Some(Decimal::Point);
    let mut rows = vec![("SEX".to_owned(), 4), ("PHENOTYPE".into(), 5)];
    rows.extend((FIELDS..people[0].len()).map(|field| (format!("PHENOTYPE{}", field - 4), field)));
    let wants_families = options.wanted_names().any(|name| name.eq_ignore_ascii_case("FID"));
    rows.extend(wants_families.then(|| ("FID".into(), 0)));
    for (row, (name, field)) in rows.into_iter().enumerate() {
        grid.begin_row(1)?;
        grid.push_text(name.as_bytes())?;
        for fields in people {
            match (field, fields[field].as_str()) {
                (0, family) => grid.push_text(family.as_bytes())?,
                (4, "0" | "-9") => grid.values.push(GAP),
                (_, cell) => grid.push_cell(cell.as_bytes())?,
            }
        }
        if field >= 5 {
            let cells: Vec<_> = (row * grid.width + 1..grid.values.len()).collect();
            settle_phenotype(&mut grid, row, &cells);
        }
        if field != 5 {
            grid.hints.declare(row, Declared::Description);
        }
    }
    let keys = people.iter().map(|fields| [fields[0].clone(), fields[1].clone()]).collect();
    declare_people(&mut grid, keys, options, notices);
    Ok(grid)
}

/// Hands over the fields of each line of the file with this extension.
fn read_lines(bed: &Path, extension: &str, each: &mut dyn FnMut(&[Field])) -> Result<(), Error> {
    let path = bed.with_extension(extension);
    let mut read = || {
        if !path.exists() {
            let message = "there is no such file, and the .bed file cannot be read without it";
            return Err(Error::new(ErrorKind::Io, message));
        }
        let mut text = BufReader::new(encoding::decoded(Source::path(&path).open(None)?)?);
        let (mut lines, mut width) = (Lines::new(&mut text), None);
        while let Some((number, line)) = lines.next()? {
            let fields: Vec<_> = Cells::new(line, SPACES).collect();
            let width = *width.get_or_insert(fields.len().max(FIELDS));
            if fields.len() != width {
                let fields = count(fields.len(), "field");
                let message = format!("row {number} has {fields}, and needs {width}");
                return Err(Error::new(ErrorKind::Shape, message));
            }
            each(&fields);
        }
        width.map(drop).ok_or_else(|| Error::new(ErrorKind::Shape, "the file is empty"))
    };
    read().map_err(|error| error.in_file(&path.display().to_string()))
}

/// The error for genotypes that pass a `limit` at so many bytes each.
pub(crate) fn too_large(variants: usize, samples: usize, bytes: f64, limit: &str) -> Error {
    let gigabytes = variants as f64 * samples as f64 * bytes * 1e-9;
    let message = format!(
        "{variants} variants of {samples} samples need {gigabytes:.1} GB, past {limit}: take one \
         chromosome with `plink1.9 --chr 1 --make-bed`, or thin them with `plink1.9 --indep-pairwise`"
    );
    Error::new(ErrorKind::Limit, message)
}
