//! An interpreter's matrix or data frame as a data set, by the rules of the table reader.

use serde::Deserialize;
use siri::analysis::Matrix;
use siri::ndarray::{ArrayView2, CowArray, Ix2};
use siri::table::{Column, Missing, Options, ResponseColumn, Values, find_name, from_columns};
use siri::{Dataset, FitError};

use crate::Failure;

/// The predictors as the interpreter holds them.
pub enum Predictors<'a> {
    /// Numbers alone. Without gaps or factors, they are never copied.
    Matrix(ArrayView2<'a, f64>),
    /// The columns of a data frame.
    Columns(Vec<Column<'a>>),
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
    pub dataset: Dataset<CowArray<'a, f64, Ix2>>,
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
    pub(crate) fn column(&self, place: usize) -> (String, Column<'a>) {
        let column = match &self.predictors {
            Predictors::Matrix(x) => {
                Column::Numbers(x.index_axis_move(siri::ndarray::Axis(1), place))
            }
            Predictors::Columns(columns) => columns[place].clone(),
        };
        (self.names[place].clone(), column)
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
        work: impl Fn(&Dataset<CowArray<'a, f64, Ix2>>) -> Result<T, siri::Error>,
    ) -> Result<(Prepared<'a>, T), Failure> {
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
    ) -> Result<Prepared<'a>, Failure> {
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
        let read = |places: &[usize], options: &Options| {
            let mut columns: Vec<_> = places.iter().map(|&place| self.column(place)).collect();
            columns.extend_from_slice(&others);
            from_columns(&columns, options)
        };

        // Of a matrix with no gaps, only the response needs reading.
        let whole = match self.predictors {
            Predictors::Matrix(x) if may_borrow && reading.factors.is_empty() => {
                let mut options = options.clone();
                options.pick = Some(Vec::new());
                Some((x, read(&[], &options)?)).filter(|(_, table)| table.dropped.is_empty())
            }
            _ => None,
        };
        let (borrowed, mut table) = match whole {
            Some((x, table)) => (Some(x), table),
            None => {
                (options.factors, options.keep) = (reading.factors.clone(), reading.given.clone());
                (None, read(&Vec::from_iter(0..self.names.len()), &options)?)
            }
        };
        table.response.iter_mut().for_each(|y| order_classes(&mut y.values, &reading.classes));
        let rows = table.positions.clone();
        let told = |loss: bool| {
            let chosen = table.notices.iter().filter(|notice| is_loss(notice) == loss);
            chosen.map(ToString::to_string).collect()
        };
        let messages = (told(false), told(true));
        let mut dataset = match borrowed {
            Some(x) => holding(Dataset::new(table)?, |_| x.into()).with_names(&self.names)?,
            None => holding(Dataset::new(table)?, CowArray::from),
        };
        (dataset.notices, dataset.warnings) = messages;
        dataset.series = reading.series;
        dataset.every_row |= reading.keep_repeats;
        Ok(Prepared { dataset: dataset.with_given(&reading.given)?, rows })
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
fn holding<X: Matrix>(
    old: Dataset,
    hold: impl FnOnce(siri::ndarray::Array2<f64>) -> X,
) -> Dataset<X> {
    let mut new = Dataset::from_arrays(hold(old.x), old.y).with_response(old.response);
    (new.names, new.levels, new.classes) = (old.names, old.levels, old.classes);
    (new.groups, new.events, new.every_row) = (old.groups, old.events, old.every_row);
    new
}
