//! The largest input that is read. Anything past these is refused as soon as it is seen.

use crate::{Error, ErrorKind};

/// Cells in one row of the file.
pub const COLUMNS: usize = 10_000_000;
/// Cells in a table: 8 GB as a matrix. Genotypes that stay packed do not count.
pub const CELLS: usize = siri_math::columns::MOST_DENSE_CELLS;
/// Bytes in one row of the file.
pub const ROW_BYTES: usize = 256_000_000;
/// Bytes in all the cells that are not numbers.
pub const TEXT_BYTES: usize = 1_000_000_000;
/// Cells in the rectangle that a worksheet uses.
pub const SHEET_CELLS: usize = 50_000_000;
/// Bytes in a workbook or a zip file.
pub const WORKBOOK_BYTES: usize = 500_000_000;
/// Levels of a categorical predictor.
pub const LEVELS: usize = 10_000;
/// The size of a number. Sums of squares of anything larger could overflow.
pub const VALUE: f64 = 1e100;

pub(crate) fn check(count: usize, limit: usize, what: &str) -> Result<(), Error> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(ErrorKind::Limit, format!("there are more than {limit} {what}, the limit")))
}
