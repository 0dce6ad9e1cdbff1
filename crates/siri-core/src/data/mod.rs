//! Checked predictors and responses.

mod folds;
mod owned;
mod response;

pub use folds::Folds;
use ndarray::ArrayView2;
pub use owned::OwnedData;
pub use response::Response;
use siri_math::simd::vectorized;
use siri_math::words::option;

use crate::{Columns, Error, Watch};

/// Sums of squares of anything larger could overflow.
const LARGEST_VALUE: f64 = 1e100;
/// Methods keep a table of each level's rows, and a column with more is an identifier.
const MOST_LEVELS: usize = 10_000;

/// Finite predictors, one row an observation and in any form or memory order, with a response that
/// varies. The matrix is borrowed, not copied.
///
/// The builders mark columns and rows. Only a method whose [`crate::Capabilities`] say so reads a
/// mark. [`Self::subset_rows`] and [`Self::with_columns`] make copies that keep every mark.
#[derive(Clone, Copy, Debug)]
pub struct Data<'a> {
    x: Columns<'a>,
    y: &'a Response,
    factors: &'a [usize],
    given: &'a [usize],
    groups: Option<&'a [usize]>,
    series: bool,
    every_row: bool,
    events: Option<&'a [bool]>,
    validation: Option<(ArrayView2<'a, f64>, &'a Response)>,
    /// Here and not in [`crate::Context`], which has no lifetime to borrow it for.
    watch: Watch<'a>,
}

impl<'a> Data<'a> {
    /// Checks the shapes and every value.
    pub fn new<'x: 'a>(x: ArrayView2<'x, f64>, y: &'a Response) -> Result<Self, Error> {
        Self::checked(x.into(), y, false)
    }

    /// The same, with a large matrix checked on the current rayon pool.
    pub fn new_in_parallel<'x: 'a>(x: ArrayView2<'x, f64>, y: &'a Response) -> Result<Self, Error> {
        Self::checked(x.into(), y, true)
    }

    /// The same for predictors in any form, such as a sparse matrix.
    pub fn of_columns(x: Columns<'a>, y: &'a Response) -> Result<Self, Error> {
        Self::checked(x, y, true)
    }

    fn checked(x: Columns<'a>, y: &'a Response, parallel: bool) -> Result<Self, Error> {
        check_shape(x, y.rows())?;
        y.check()?;
        check_predictors(x, parallel)?;
        let (factors, given, groups, series, every_row, events, validation, watch) =
            Default::default();
        Ok(Self { x, y, factors, given, groups, series, every_row, events, validation, watch })
    }

    /// Marks some columns, in rising order, as categories with the codes 0, 1, 2, ….
    pub fn with_factors(self, factors: &'a [usize]) -> Result<Self, Error> {
        self.check_columns("factors", factors)?;
        let is_code = |value: f64| value == (value as usize).min(MOST_LEVELS - 1) as f64;
        for &column in factors {
            let values = self.x.values(column);
            if let Some(row) = values.iter().position(|&value| !is_code(value)) {
                return Err(Error::Unsuitable(format!(
                    "row {}, column {} of the predictors is {}: a category's codes must be whole \
                     numbers from 0 to {}",
                    row + 1,
                    column + 1,
                    values[row],
                    MOST_LEVELS - 1
                )));
            }
        }
        Ok(Self { factors, ..self })
    }

    /// Marks some columns, in rising order, as covariates: always adjusted for, and never selected.
    pub fn with_given(self, given: &'a [usize]) -> Result<Self, Error> {
        self.check_columns("given", given)?;
        if given.len() == self.p() {
            let problem = format!(
                "every predictor is in {given}, so none is left to select",
                given = option("given")
            );
            return Err(Error::Unsuitable(problem));
        }
        Ok(Self { given, ..self })
    }

    /// Marks rows that share a code as dependent, as a subject's visits are. Codes are below n.
    pub fn with_groups<'b>(self, groups: &'b [usize]) -> Result<Data<'b>, Error>
    where
        'a: 'b,
    {
        self.check_length("groups", groups.len())?;
        let last = groups.iter().copied().max().unwrap_or(0);
        Error::check_range("groups", last, 0..=self.n() - 1)?;
        if groups.iter().all(|&group| group == last) {
            return Err(Error::Unsuitable(
                "every row is in one group: at least 2 are needed".into(),
            ));
        }
        Ok(Data { groups: Some(groups), ..self.reborrow() })
    }

    /// Marks the rows as in order of time. With groups, each group is a series of its own.
    pub fn in_series(self) -> Self {
        Self { series: true, ..self }
    }

    /// States that equal rows are different subjects, so that [`crate::OnDistinctRows`] takes none
    /// for a repeat.
    pub fn with_every_row(self) -> Self {
        Self { every_row: true, ..self }
    }

    /// Marks the response as a time, which was observed where `events` is true, and else censored.
    pub fn with_events<'b>(self, events: &'b [bool]) -> Result<Data<'b>, Error>
    where
        'a: 'b,
    {
        self.check_length("events", events.len())?;
        let problem = match self.y {
            Response::Classes(_) => "a censored response is a time, so it must hold numbers",
            _ if !events.contains(&true) => "every time is censored: at least 1 event is needed",
            _ => return Ok(Data { events: Some(events), ..self.reborrow() }),
        };
        Err(Error::Unsuitable(problem.into()))
    }

    /// Adds further rows of the same columns, on which a method may tune itself.
    pub fn with_validation<'x: 'a>(
        self,
        x: ArrayView2<'x, f64>,
        y: &'a Response,
    ) -> Result<Self, Error> {
        check_shape(x.into(), y.rows())?;
        Error::check_range("validation columns", x.ncols(), self.p()..=self.p())?;
        check_predictors(x.into(), false)?;
        Ok(Self { validation: Some((x.reborrow(), y)), ..self })
    }

    /// Has the fit report to a [`crate::Progress`], through which it can also be cancelled.
    pub fn watched_by(self, watch: impl Into<Watch<'a>>) -> Self {
        Self { watch: watch.into(), ..self }
    }

    /// Other values or rows of the same columns, with the same marks and the same watcher.
    /// Marks of rows stay in place, so data that have any need [`Self::subset_rows`] for other rows.
    pub fn with_values<'b, 'x: 'b>(
        &'b self,
        x: ArrayView2<'x, f64>,
        y: &'b Response,
    ) -> Result<Data<'b>, Error> {
        self.with_other_columns(x.into(), y)
    }

    /// The same for predictors in any form.
    pub fn with_other_columns<'b>(
        &'b self,
        x: Columns<'b>,
        y: &'b Response,
    ) -> Result<Data<'b>, Error> {
        let Data { x, y, .. } = Data::checked(x, y, false)?;
        Data { x, y, ..self.reborrow() }.with_sound_marks()
    }

    /// The same data for a shorter time, which the compiler does not allow for a view unasked.
    fn reborrow<'b>(self) -> Data<'b>
    where
        'a: 'b,
    {
        let Self { x, y, factors, given, groups, series, every_row, events, validation, watch } =
            self;
        let validation = validation.map(|(x, y)| (x.reborrow(), y));
        Data { x, y, factors, given, groups, series, every_row, events, validation, watch }
    }

    fn with_sound_marks(self) -> Result<Self, Error> {
        self.groups.map(|groups| self.with_groups(groups)).transpose()?;
        self.events.map(|events| self.with_events(events)).transpose()?;
        self.with_factors(self.factors)?.with_given(self.given)
    }

    fn check_length(&self, name: &'static str, length: usize) -> Result<(), Error> {
        if length == self.n() {
            return Ok(());
        }
        Err(Error::parameter(name, format!("{length} values"), format!("{}, one a row", self.n())))
    }

    fn check_columns(&self, name: &'static str, columns: &[usize]) -> Result<(), Error> {
        if columns.is_sorted_by(|a, b| a < b) && columns.last().is_none_or(|&j| j < self.p()) {
            return Ok(());
        }
        let valid = format!("a rising list of columns from 0 to {}", self.p() - 1);
        Err(Error::parameter(name, format!("{columns:?}"), valid))
    }

    /// The columns that are categories, rising.
    pub fn factors(&self) -> &'a [usize] {
        self.factors
    }

    /// The columns that are covariates, rising.
    pub fn given(&self) -> &'a [usize] {
        self.given
    }

    /// Each row's group, if rows come in groups. Codes are below n, and some may be unused.
    pub fn groups(&self) -> Option<&'a [usize]> {
        self.groups
    }

    /// Whether the rows are in order of time.
    pub fn is_series(&self) -> bool {
        self.series
    }

    /// Whether rows may be repeats that no mark tells of.
    pub(crate) fn may_hide_repeats(&self) -> bool {
        !self.every_row && self.groups.is_none() && !self.series
    }

    /// Whether each row's time was observed, if the response is a censored time.
    pub fn events(&self) -> Option<&'a [bool]> {
        self.events
    }

    /// The predictors and the response of the rows for tuning, if there are any.
    pub fn validation(&self) -> Option<(ArrayView2<'a, f64>, &'a Response)> {
        self.validation
    }

    /// Where a method reports its progress, and learns that it is cancelled.
    pub fn progress(&self) -> Watch<'a> {
        self.watch
    }

    /// The predictors as a dense matrix, which is made on the first call if they have another form.
    pub fn x(&self) -> ArrayView2<'a, f64> {
        self.x.to_dense()
    }

    /// The predictors in the form that they were given in.
    pub fn columns(&self) -> Columns<'a> {
        self.x
    }

    /// The response.
    pub fn y(&self) -> &'a Response {
        self.y
    }

    /// The number of rows.
    pub fn n(&self) -> usize {
        self.x.nrows()
    }

    /// The number of predictors.
    pub fn p(&self) -> usize {
        self.x.ncols()
    }
}

/// min(p, ⌊n / ln n⌋): how many variables a screening keeps.
pub fn default_screen_size(n: usize, p: usize) -> usize {
    p.min((n as f64 / (n as f64).ln()) as usize)
}

pub(crate) fn check_shape(x: Columns, responses: usize) -> Result<(), Error> {
    if x.nrows() != responses {
        return Err(Error::Unsuitable(format!(
            "the predictors have {} rows and the response has {responses}: they must be equal",
            x.nrows()
        )));
    }
    if x.ncols() == 0 {
        return Err(Error::Unsuitable("there are no predictors: at least 1 is needed".into()));
    }
    Ok(())
}

pub(crate) fn check_predictors(x: Columns, parallel: bool) -> Result<(), Error> {
    let all_usable = |values: &[f64]| {
        vectorized(
            #[inline(always)]
            || values.iter().map(|&value| u64::from(!usable(value))).fold(0, |a, b| a | b) == 0,
        )
    };
    let is_sound = |values: &[f64]| {
        let parts: Vec<&[f64]> = values.chunks(1 << 18).collect();
        !siri_math::parallel::map(parts.len(), parallel, |part| all_usable(parts[part]))
            .contains(&false)
    };
    let Some(x) = x.as_dense() else {
        let is_faulty = |&column: &usize| !all_usable(&x.list()[column].held_values());
        let Some(column) = (0..x.ncols()).find(is_faulty) else { return Ok(()) };
        let values = x.values(column);
        let row = values.iter().take_while(|&&value| usable(value)).count();
        return Err(Error::BadPredictor { row, column, value: values[row] });
    };
    if x.as_slice_memory_order().is_some_and(is_sound) {
        return Ok(());
    }
    match x.indexed_iter().find(|&(_, &value)| !usable(value)) {
        Some(((row, column), &value)) => Err(Error::BadPredictor { row, column, value }),
        None => Ok(()),
    }
}

#[inline(always)]
pub(crate) fn usable(value: f64) -> bool {
    value.abs() <= LARGEST_VALUE
}
