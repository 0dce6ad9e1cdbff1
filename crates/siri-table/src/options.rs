//! How to read a table.

use std::collections::BTreeMap;

use crate::source::{Progress, Source};

/// How to read a table. The default takes the last column as the response and every other numeric
/// column as a predictor.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Which column is the response.
    pub response: ResponseColumn,
    /// A second table that holds the response, matched by sample name. It also supplies any
    /// column that the other options name and the data lack.
    pub response_file: Option<Source<'a>>,
    /// The response file's column of sample names.
    pub key: Option<String>,
    /// The column whose equal values mark dependent rows, for [`Table::groups`](crate::Table::groups).
    pub groups: Option<String>,
    /// `COL` or `COL=VALUE`: the response is a time, which was observed where the column has that
    /// value, by default 1 or true. See [`Table::events`](crate::Table::events).
    pub event: Option<String>,
    /// Take the response as classes even if its values are numbers.
    pub categorical: bool,
    /// Judge the columns by their content, as the `siri` command does. Repeated texts are then
    /// categories (see [`Table::levels`](crate::Table::levels)), a rising serial number is an
    /// identifier whatever its name, and an identifier is never the default response.
    pub categories: bool,
    /// Columns to leave out.
    pub drop: Vec<String>,
    /// Columns to use although they look like identifiers, text or annotation. Messages call
    /// this option `use`.
    pub keep: Vec<String>,
    /// Columns to read as categories, whatever they hold.
    pub factors: Vec<String>,
    /// More spellings of a missing value. A number matches however it is written.
    pub na: Vec<String>,
    /// In a category or among classes, `NA` is a label and not a missing value.
    pub na_is_label: bool,
    /// Never join labels that differ in letter case, a full stop or a final `.0`.
    pub exact_labels: bool,
    /// Skip no row of the data: neither one of empty cells, nor a total, nor one that starts with
    /// `#` and has a cell for each column. With [`Self::pick`] and no response, rows that lack a
    /// value are only listed in [`Table::dropped`](crate::Table::dropped), even if none is left.
    pub every_row: bool,
    /// Read only these predictors, in this order.
    pub pick: Option<Vec<Pick>>,
    /// The levels of the picks that are categories, by position in [`Self::pick`]. Any other
    /// label is read as the level whose code is [`Pick::median`], with a notice.
    pub pick_levels: BTreeMap<usize, Vec<String>>,
    /// Each row of the file is a variable, and each column a sample.
    pub variables_in_rows: bool,
    /// What to do about missing values.
    pub missing: Missing,
    /// Where the names are.
    pub header: Header,
    /// The last row of the file to read, counted from 1.
    pub last_row: Option<usize>,
    /// The decimal mark. By default the numbers themselves show it.
    pub decimal: Option<Decimal>,
    /// The worksheet of a workbook, or the file in a zip file. By default, the first visible
    /// worksheet that is not far smaller than another, or the largest file.
    pub sheet: Option<String>,
    /// Told how far the reading has come.
    pub progress: Option<Progress<'a>>,
}

impl Options<'_> {
    /// Whether the caller answers for each row, dropped or not, as one that predicts does.
    pub(crate) fn accounts_for_rows(&self) -> bool {
        self.every_row && self.pick.is_some() && self.response == ResponseColumn::None
    }

    /// Whether a format that also reads as a plain table may put its variables in rows.
    pub(crate) fn may_turn(&self) -> bool {
        self.categories || self.variables_in_rows
    }

    pub(crate) fn reads_row(&self, number: usize) -> bool {
        self.last_row.is_none_or(|last| number <= last)
    }

    /// The names that the columns of groups and events may have. A name may itself hold a `=`.
    pub(crate) fn design_names(&self) -> impl Iterator<Item = &str> {
        let before_value = self.event.as_ref().and_then(|event| Some(event.rsplit_once('=')?.0));
        self.groups.iter().chain(&self.event).map(String::as_str).chain(before_value)
    }

    /// The columns that the options ask for, beside the response.
    pub(crate) fn wanted_names(&self) -> impl Iterator<Item = &str> {
        let picks = self.pick.iter().flatten().map(|pick| &pick.name);
        picks.chain(&self.keep).chain(&self.factors).map(String::as_str).chain(self.design_names())
    }

    /// The columns that the options name. A row that holds one of them is the header.
    pub(crate) fn known_names(&self) -> Vec<&str> {
        let response = match &self.response {
            ResponseColumn::Named(name) if self.response_file.is_none() => Some(name),
            _ => None,
        };
        let others = self.drop.iter().chain(response).chain(&self.key).map(String::as_str);
        self.wanted_names().chain(others).collect()
    }
}

/// Which column is the response.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResponseColumn {
    /// The last one that is not dropped, unless the format has a response of its own.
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
    /// For a category, the code of its [`commonest`](crate::commonest) level there.
    pub median: f64,
}

/// What to do about missing values. In a category they are a level, but for [`Self::CompleteRows`].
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
    /// As [`Self::DropRows`], and also leave out the rows with a gap in a category.
    CompleteRows,
    /// Leave them in the predictors as NaN, and leave out the rows that lack a response.
    Keep,
    /// As [`Self::Median`], but gaps that go with the response are filled from random other rows,
    /// because their heap at the median would pass for an effect. A table always gets the same values.
    Fill,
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
