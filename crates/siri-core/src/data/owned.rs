//! Copies of data: some of the rows, or other columns.

use std::borrow::Cow;

use ndarray::{CowArray, Ix2};

use super::{Data, Response};
use crate::model::Expansion;
use crate::{AsColumns, Error, StoredColumns, Watch};

/// Checked data that own what differs from the [`Data`] that they were made from.
#[derive(Clone, Debug)]
pub struct OwnedData<'a> {
    x: StoredColumns<'a>,
    y: Cow<'a, Response>,
    factors: Cow<'a, [usize]>,
    given: Cow<'a, [usize]>,
    groups: Option<Cow<'a, [usize]>>,
    series: bool,
    every_row: bool,
    events: Option<Cow<'a, [bool]>>,
    validation: Option<(CowArray<'a, f64, Ix2>, &'a Response)>,
    watch: Watch<'a>,
}

impl OwnedData<'_> {
    /// The data, as a method takes them.
    pub fn data(&self) -> Data<'_> {
        Data {
            x: self.x.as_columns(),
            y: &self.y,
            factors: &self.factors,
            given: &self.given,
            groups: self.groups.as_deref(),
            series: self.series,
            every_row: self.every_row,
            events: self.events.as_deref(),
            validation: self.validation.as_ref().map(|(x, y)| (x.view(), *y)),
            watch: self.watch,
        }
    }
}

impl<'a> Data<'a> {
    /// These rows, in this order. Their groups are numbered anew.
    pub fn subset_rows(&self, rows: &[usize]) -> Result<OwnedData<'a>, Error> {
        let y = self.y.subset(rows);
        y.check()?;
        let renumbered = |groups: &[usize]| {
            let (mut codes, mut fresh) = (vec![None; groups.len()], 0..);
            let mut code = |group: usize| *codes[group].get_or_insert_with(|| fresh.next());
            rows.iter().filter_map(|&row| code(groups[row])).collect()
        };
        let subset = OwnedData {
            y: Cow::Owned(y),
            groups: self.groups.map(renumbered),
            events: self.events.map(|events| rows.iter().map(|&row| events[row]).collect()),
            ..self.around(self.x.pick(rows))
        };
        subset.data().with_sound_marks()?;
        Ok(subset)
    }

    /// The same rows with these columns: copies, or indicators of a category's levels. Each is a
    /// covariate if its source is.
    pub fn with_columns(&self, columns: &[Expansion]) -> Result<OwnedData<'a>, Error> {
        for source in columns {
            Error::check_range("columns", source.column, 0..=self.p() - 1)?;
        }
        let places = |marked: &[usize], indicators_too: bool| {
            let is_marked = |&place: &usize| {
                let Expansion { column, level } = columns[place];
                (indicators_too || level.is_none()) && marked.binary_search(&column).is_ok()
            };
            (0..columns.len()).filter(is_marked).collect()
        };
        let other = OwnedData {
            factors: places(self.factors, false),
            given: places(self.given, true),
            validation: self.validation.map(|(x, y)| (Expansion::apply(columns, x).into(), y)),
            ..self.around(Expansion::of_columns(columns, self.x))
        };
        super::check_shape(other.x.as_columns(), self.n())?;
        other.data().with_sound_marks()?;
        Ok(other)
    }

    fn around(&self, x: StoredColumns<'a>) -> OwnedData<'a> {
        // Naming every field makes the compiler ask what a copy does with a new one.
        let Self { x: _, y, factors, given, groups, series, every_row, events, validation, watch } =
            *self;
        OwnedData {
            x,
            y: Cow::Borrowed(y),
            factors: factors.into(),
            given: given.into(),
            groups: groups.map(Cow::from),
            series,
            every_row,
            events: events.map(Cow::from),
            validation: validation.map(|(x, y)| (x.into(), y)),
            watch,
        }
    }
}
