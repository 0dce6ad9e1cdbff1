//! What PLINK declares in all its files: its key, and its codes for a missing value. Also its
//! `--recode A` table, which is known by its first six columns.

use std::collections::HashSet;

use crate::cells::frame::Frame;
use crate::cells::grid::{GAP, Grid};
use crate::cells::hints::{Declared, DefaultResponse};
use crate::{Notice, Options};

const FORMAT_NOTE: &str = "PLINK genotypes, as copies of each variant's first allele; a phenotype of -9 is missing, and \
     so is 0 beside cases and controls";
const MISSING: f64 = -9.0;
const LEADING: [&str; 6] = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"];

pub(super) fn recognise_raw(grid: &mut Grid, options: &Options, notices: &mut Vec<Notice>) {
    if !grid.header.as_ref().is_some_and(|names| names.iter().take(LEADING.len()).eq(LEADING)) {
        return;
    }
    let declared =
        |j| Some(if LEADING[j] == "IID" { Declared::Names } else { Declared::Description });
    let phenotype = LEADING.len() - 1;
    grid.hints.declared = (0..phenotype).map(declared).collect();
    grid.hints.typed = true;
    let cells: Vec<_> = (phenotype..grid.values.len()).step_by(grid.width).collect();
    settle_phenotype(grid, phenotype, &cells);
    grid.hints.response = DefaultResponse::Variable(phenotype);
    let person = |row| [0, 1].map(|column| grid.name(row, column).unwrap_or_default().into_owned());
    let people = (0..grid.rows()).map(person).collect();
    declare_people(grid, people, options, notices);
}

/// Takes each sample's family and name for the key, and warns if there are families.
pub(super) fn declare_people(
    grid: &mut Grid,
    people: Vec<[String; 2]>,
    options: &Options,
    notices: &mut Vec<Notice>,
) {
    notices.push(Notice::Format(FORMAT_NOTE));
    let families = people.iter().map(|[family, _]| family).collect::<HashSet<_>>().len();
    if (2..people.len()).contains(&families) && options.groups.is_none() && options.pick.is_none() {
        notices.push(Notice::RepeatedIdentifiers(vec!["FID".into()]));
    }
    grid.hints.people = people.iter().map(|person| person.join("\t")).collect();
}

/// Reads a phenotype, whose `cells` are given by their place in the grid, as PLINK does.
///
/// -9 is missing, and so is a word among numbers. If all else is 0, 1 or 2 it has classes: controls
/// and cases are 1 and 2, with 0 missing, or 0 and 1 if there is no 2.
pub(super) fn settle_phenotype(grid: &mut Grid, variable: usize, cells: &[usize]) {
    let values = || cells.iter().map(|&cell| grid.values[cell]).filter(|value| !value.is_nan());
    let has_classes = values().all(|value| [MISSING, 0.0, 1.0, 2.0].contains(&value));
    let has_numbers = values().any(|value| value != MISSING && value != 0.0);
    let zero_is_missing = !has_numbers || (has_classes && values().any(|value| value == 2.0));
    for &cell in cells {
        let value = &mut grid.values[cell];
        if *value == MISSING
            || (*value == 0.0 && zero_is_missing)
            || (value.is_nan() && has_numbers)
        {
            *value = GAP;
        }
    }
    if has_classes {
        grid.hints.declare(variable, Declared::Nominal);
    }
}

/// Reads these `variables` of a table that goes with genotypes, of which one may be a `phenotype`
/// in PLINK's own format.
pub(crate) fn settle_sheet(sheet: &mut Frame, variables: &[usize], phenotype: Option<usize>) {
    for &variable in variables {
        let cells = sheet.places(variable);
        if Some(variable) == phenotype {
            settle_phenotype(&mut sheet.grid, variable, &cells);
        }
        let values = &mut sheet.grid.values;
        cells.into_iter().for_each(|cell| {
            values[cell] = if values[cell] == MISSING { GAP } else { values[cell] }
        });
    }
    sheet.tally();
}
