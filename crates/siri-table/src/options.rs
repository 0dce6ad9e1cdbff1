//! How to read a table.

use crate::Source;

/// Called with the bytes read so far and the size of the file, if that is known.
pub type Progress<'a> = &'a (dyn Fn(u64, Option<u64>) + Sync);

/// How to read a table. The default takes the last column as the response and every other numeric
/// column as a predictor.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Which column is the response.
    pub response: ResponseColumn,
    /// A second table that holds the response, matched by sample name.
    pub response_file: Option<Source<'a>>,
    /// Take the response as classes even if its values are numbers.
    pub categorical: bool,
    /// Columns to leave out.
    pub drop: Vec<String>,
    /// Read only these predictors, in this order.
    pub pick: Option<Vec<Pick>>,
    /// Each row of the file is a variable, and each column a sample.
    pub variables_in_rows: bool,
    /// What to do about missing values.
    pub missing: Missing,
    /// Where the names are.
    pub header: Header,
    /// The decimal mark. By default the numbers themselves show it.
    pub decimal: Option<Decimal>,
    /// The worksheet of an xlsx file. By default, the first that holds a table.
    pub sheet: Option<String>,
    /// Told how far the reading has come.
    pub progress: Option<Progress<'a>>,
}

/// Which column is the response.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResponseColumn {
    /// The last one that is not dropped.
    #[default]
    Last,
    /// The one of this name, in any letter case, or else of this number, counted from 1.
    Named(String),
    /// There is none.
    None,
}

/// A predictor that must be in the table.
#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    /// Its name, in any letter case.
    pub name: String,
    /// What [`Missing::Median`] fills in: its median in the table that a model was fitted to.
    pub median: f64,
}

/// What to do about missing values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// Count them and stop.
    #[default]
    Refuse,
    /// Leave out the rows that have any.
    DropRows,
    /// Fill in each predictor's median, and leave out the rows that lack a response.
    Median,
}

/// Where the names are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// Find them.
    #[default]
    Detect,
    /// In this row of the file, counted from 1.
    Row(usize),
    /// Nowhere: the columns are called `x1`, `x2` and so on.
    Absent,
}

/// The decimal mark. The other of the two may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}
