//! PLINK's `--recode A` table, known by its first six columns, and PLINK's codes for a phenotype.

use crate::Notice;
use crate::cells::grid::{GAP, Grid};
use crate::cells::hints::{Declared, DefaultResponse};

pub(super) const FORMAT_NOTE: &str = "PLINK genotypes, as copies of each variant's first allele; a phenotype of -9 is missing, and \
     so is 0 beside cases and controls";

const LEADING: [&str; 6] = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"];

pub(super) fn recognise(grid: &mut Grid, notices: &mut Vec<Notice>) {
    if !grid.header.as_ref().is_some_and(|names| names.iter().take(LEADING.len()).eq(LEADING)) {
        return;
    }
    let declared =
        |j| Some(if LEADING[j] == "IID" { Declared::Names } else { Declared::Description });
    let phenotype = LEADING.len() - 1;
    grid.hints.declared = (0..phenotype).map(declared).collect();
    grid.hints.typed = true;
    let cells: Vec<_> = (phenotype..grid.values.len()).step_by(grid.width).collect();
    settle_phenotype(grid, &cells);
    notices.push(Notice::Format(FORMAT_NOTE));
}

/// Makes the phenotype the default response. It follows the declared variables, and its `cells`
/// are given by their place in the grid.
///
/// -9 is missing. If all else is 0, 1 or 2 it has classes: controls and cases are 1 and 2, with 0
/// missing, or 0 and 1 if there is no 2.
pub(super) fn settle_phenotype(grid: &mut Grid, cells: &[usize]) {
    let values = || cells.iter().map(|&cell| grid.values[cell]).filter(|value| !value.is_nan());
    let has_classes = values().all(|value| [-9.0, 0.0, 1.0, 2.0].contains(&value));
    let zero_is_missing = has_classes && values().any(|value| value == 2.0);
    let is_absent = values().all(|value| value == -9.0 || value == 0.0);
    for &cell in cells {
        let value = &mut grid.values[cell];
        if *value == -9.0 || (*value == 0.0 && (zero_is_missing || is_absent)) {
            *value = GAP;
        }
    }
    grid.hints.response = DefaultResponse::Variable(grid.hints.declared.len());
    grid.hints.declared.push(has_classes.then_some(Declared::Nominal));
}
