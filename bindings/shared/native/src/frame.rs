//! An interpreter's matrix or data frame as a data set, by the rules of the table reader.

use std::collections::BTreeSet;

use serde::Deserialize;
use siri::ndarray::{Array2, ArrayView2};
use siri::table::{
    Column, Missing, Options, ResponseColumn, Table, Values, find_name, from_columns,
};
use siri::{AsColumns, Columns, Dataset, FitError, StoredColumns};
use siri_math::columns::MOST_DENSE_CELLS;

use crate::Failure;

/// The predictors as the interpreter holds them.
pub enum Predictors<'a> {
    /// Numbers alone. Without gaps or factors, they are never copied.
    Matrix(ArrayView2<'a, f64>),
    /// The same, sparse or in single precision. Only gaps make them dense and double.
    Stored(StoredColumns<'a>),
    /// The columns of a data frame.
    Columns(Vec<Column<'a>>),
}

impl<'a> Predictors<'a> {
    /// See [`StoredColumns::sparse`]. Both languages list rows as signed numbers.
    pub fn sparse(
        rows: usize,
        starts: &[usize],
        listed: &'a [i32],
        values: &'a [f64],
    ) -> Result<Self, &'static str> {
        let x = StoredColumns::sparse(rows, starts, bytemuck::cast_slice(listed), values);
        x.map(Self::Stored)
            .ok_or("the sparse matrix is damaged: a column's rows must exist and rise")
    }
}

/// The caller's matrix, or a copy with fewer rows or other values.
pub(crate) enum Held<'a> {
    Borrowed(Columns<'a>),
    Owned(StoredColumns<'static>),
}

impl AsColumns for Held<'_> {
    fn as_columns(&self) -> Columns<'_> {
        match self {
            Self::Borrowed(x) => *x,
            Self::Owned(x) => x.as_columns(),
        }
    }
}

/// Named predictors.
pub struct Frame<'a> {
    /// One for each column.
    pub names: Vec<String>,
    /// The number of rows, which a frame has even without columns.
    pub rows: usize,
    /// The values.
    pub predictors: Predictors<'a>,
}

/// How to take the data.
#[derive(Deserialize)]
pub(crate) struct Reading {
    response: String,
    categorical: bool,
    missing: String,
    factors: Vec<String>,
    given: Vec<String>,
    /// The classes in the caller's order, if they have one.
    classes: Vec<String>,
    groups: Option<Side>,
    event: Option<Side>,
    series: bool,
    keep_repeats: bool,
}

/// A column beside the predictors and the response.
#[derive(Deserialize)]
struct Side {
    name: String,
    labels: Vec<Option<String>>,
    /// The label that marks an event.
    value: Option<String>,
}

/// A data set, with what maps it back to the caller's frame.
pub(crate) struct Prepared<'a> {
    pub dataset: Dataset<Held<'a>>,
    /// The frame's row behind each of the data set's.
    pub rows: Vec<usize>,
}

pub(crate) fn options(missing: &str) -> Result<Options<'static>, Failure> {
    let mut options = Options::default();
    (options.categories, options.every_row) = (true, true);
    options.missing = match missing {
        "error" => Missing::Refuse,
        "drop" => Missing::DropRows,
        "median" => Missing::Fill,
        "complete" => Missing::CompleteRows,
        other => {
            let valid = ["error", "drop", "median", "complete"];
            return Err(Failure::Input(siri_math::names::unknown("`missing`", other, valid)));
        }
    };
    Ok(options)
}

impl<'a> Frame<'a> {
    fn matrix(&self) -> Option<Columns<'_>> {
        match &self.predictors {
            Predictors::Matrix(x) => Some(x.view().into()),
            Predictors::Stored(x) => Some(x.as_columns()),
            Predictors::Columns(_) => None,
        }
    }

    /// A dense table of the columns at these places, and of some others.
    pub(crate) fn read(
        &self,
        places: &[usize],
        others: &[(String, Column<'a>)],
        options: &Options,
    ) -> Result<Table, Failure> {
        let cells = self.rows * places.len();
        if matches!(self.predictors, Predictors::Stored(_)) && cells > MOST_DENSE_CELLS {
            return Err(Failure::Input(format!(
                "the predictors have gaps or infinite values, and reading those needs a dense copy \
                 of {:.0} GB: replace them first",
                8e-9 * cells as f64
            )));
        }
        let values: Vec<_> =
            self.matrix().iter().flat_map(|x| places.iter().map(|&j| x.values(j))).collect();
        let column = |(k, &place): (usize, &usize)| {
            let column = match &self.predictors {
                Predictors::Columns(columns) => reborrowed(&columns[place]),
                _ => Column::Numbers(values[k].view()),
            };
            (self.names[place].clone(), column)
        };
        let others = others.iter().map(|(name, column)| (name.clone(), reborrowed(column)));
        let columns = places.iter().enumerate().map(column).chain(others);
        Ok(from_columns(&Vec::from_iter(columns), options)?)
    }

    /// The column behind a name that the reader may have tidied.
    pub(crate) fn place_of(&self, name: &String) -> Option<usize> {
        let tidied = |own: &String| find_name(own, std::slice::from_ref(name)).is_some();
        self.names.iter().position(|own| own == name).or_else(|| self.names.iter().position(tidied))
    }

    /// Does some work on the data. A matrix is first taken to have no gaps, since the work checks
    /// every value anyway, and is read cell by cell only if that finds one.
    pub(crate) fn analysed<T>(
        &self,
        y: Column<'a>,
        reading: &Reading,
        work: impl Fn(&Dataset<Held>) -> Result<T, siri::Error>,
    ) -> Result<(Prepared<'_>, T), Failure> {
        let mut prepared = self.prepare(y.clone(), reading, true)?;
        let mut outcome = work(&prepared.dataset);
        if let Err(siri::Error::Method(FitError::BadPredictor { .. })) = outcome {
            prepared = self.prepare(y, reading, false)?;
            outcome = work(&prepared.dataset);
        }
        Ok((prepared, outcome?))
    }

    fn prepare(
        &self,
        y: Column<'a>,
        reading: &Reading,
        may_borrow: bool,
    ) -> Result<Prepared<'_>, Failure> {
        if self.names.is_empty() {
            return Err(Failure::Input("there are no predictors: at least 1 is needed".into()));
        }
        let mut others: Vec<(String, Column)> = Vec::new();
        let mut add = |name: &str, column| {
            let mut name = name.to_owned();
            let taken = self.names.iter().chain(others.iter().map(|other| &other.0));
            while taken.clone().any(|other| other.eq_ignore_ascii_case(&name)) {
                name.push('_');
            }
            others.push((name.clone(), column));
            name
        };
        let mut options = options(&reading.missing)?;
        options.response = ResponseColumn::Named(add(&reading.response, y.clone()));
        let mut add_side = |side: &Side| {
            let name = add(&side.name, Column::Labels(side.labels.clone()));
            side.value.as_ref().map_or(name.clone(), |value| format!("{name}={value}"))
        };
        options.groups = reading.groups.as_ref().map(&mut add_side);
        options.event = reading.event.as_ref().map(&mut add_side);
        // A data frame's labels are meant as they are spelled.
        options.exact_labels = true;
        options.categorical = reading.categorical || matches!(y, Column::Labels(_));

        // Of a matrix with no gaps, only the response and the factors need reading.
        let factors: Vec<_> =
            reading.factors.iter().filter_map(|name| self.place_of(name)).collect();
        let factors = Vec::from_iter(BTreeSet::from_iter(factors));
        options.factors = reading.factors.clone();
        let whole = match self.matrix().filter(|_| may_borrow) {
            Some(x) => {
                let mut options = options.clone();
                options.pick = factors.is_empty().then(Vec::new);
                let table = self.read(&factors, &others, &options)?;
                (table.names.len() == factors.len()).then_some((x, table))
            }
            None => None,
        };
        options.keep = reading.given.clone();
        let (matrix, mut table) = match whole {
            Some((x, table)) => (Some(x), table),
            None => (None, self.read(&Vec::from_iter(0..self.names.len()), &others, &options)?),
        };
        table.response.iter_mut().for_each(|y| order_classes(&mut y.values, &reading.classes));
        let rows = table.positions.clone();
        let told = |loss: bool| {
            let chosen = table.notices.iter().filter(|notice| is_loss(notice) == loss);
            chosen.map(ToString::to_string).collect()
        };
        let messages = (told(false), told(true));
        let mut dataset = match matrix {
            Some(x) => {
                let mut dataset = holding(Dataset::new(table)?, |codes| {
                    if factors.is_empty() && rows.len() == self.rows {
                        return Held::Borrowed(x);
                    }
                    let mut kept = x.pick(&rows);
                    for (&place, codes) in factors.iter().zip(codes.columns()) {
                        kept.update(place, &mut |mut values| values.assign(&codes));
                    }
                    Held::Owned(kept)
                });
                let levels = std::mem::take(&mut dataset.levels).into_iter();
                dataset.levels = levels.map(|(k, labels)| (factors[k], labels)).collect();
                dataset.with_names(&self.names)?
            }
            None => holding(Dataset::new(table)?, |x| Held::Owned(x.into())),
        };
        (dataset.notices, dataset.warnings) = messages;
        dataset.series = reading.series;
        dataset.every_row |= reading.keep_repeats;
        Ok(Prepared { dataset: dataset.with_given(&reading.given)?, rows })
    }
}

/// An array view's lifetime does not shorten by itself.
fn reborrowed<'a>(column: &'a Column) -> Column<'a> {
    match column {
        Column::Numbers(values) => Column::Numbers(values.view()),
        Column::Labels(labels) => Column::Labels(labels.clone()),
        _ => unreachable!("the packages make no other kind of column"),
    }
}

/// Puts classes in the caller's `order`, so that the second of two is the one whose odds are told.
fn order_classes(values: &mut Values, order: &[String]) {
    let Values::Classes { labels, codes } = values else { return };
    let mut ordered = labels.clone();
    ordered.sort_by_key(|label| order.iter().position(|own| own.trim() == label));
    let place = |label| ordered.iter().position(|other| other == label).unwrap_or_default();
    let places: Vec<usize> = labels.iter().map(place).collect();
    codes.iter_mut().for_each(|code| *code = places[*code]);
    *labels = ordered;
}

/// Whether a notice tells of something that the caller did not ask for.
pub(crate) fn is_loss(notice: &siri::table::Notice) -> bool {
    use siri::table::Notice::{EmptyColumns, Identifiers, TextColumns, UnseenLevels};
    notice.is_warning()
        || matches!(notice, EmptyColumns(_) | Identifiers(_) | TextColumns(_) | UnseenLevels { .. })
}

/// The same data set, with its matrix held in another way.
fn holding<'a>(old: Dataset, hold: impl FnOnce(Array2<f64>) -> Held<'a>) -> Dataset<Held<'a>> {
    let mut new = Dataset::from_arrays(hold(old.x), old.y).with_response(old.response);
    (new.names, new.levels, new.classes) = (old.names, old.levels, old.classes);
    (new.groups, new.events, new.every_row) = (old.groups, old.events, old.every_row);
    new
}
