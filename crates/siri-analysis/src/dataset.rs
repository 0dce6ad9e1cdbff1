//! Named predictors with a response.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;
use std::ops::Deref;

use ndarray::{Array2, ArrayRef2};
use siri_core::{AsColumns, Columns, Data, Response};
use siri_math::words::option;
use siri_table::{Table, Values, find_name, list_names, nearest};

use crate::Error;

/// With more labels than this, and fewer than two rows for each, a response is no set of classes.
const FEW_CLASSES: usize = 10;

/// A dense matrix of predictors: an owned array, or a view of one. Each is [`AsColumns`].
pub trait Matrix: Deref<Target = ArrayRef2<f64>> + Sync {}

impl<X: Deref<Target = ArrayRef2<f64>> + Sync> Matrix for X {}

/// Named predictors with a response, from a table or from arrays.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dataset<X: ?Sized = Array2<f64>> {
    /// The predictors' names.
    pub names: Vec<String>,
    /// The level labels of each predictor that is a category. Its values are positions in them.
    pub levels: BTreeMap<usize, Vec<String>>,
    /// The columns that are always adjusted for, and never selected.
    pub given: Vec<usize>,
    /// The response. Class codes are positions in `classes`.
    pub y: Response,
    /// The response's name.
    pub response: String,
    /// The class labels, or none for a numeric response.
    pub classes: Vec<String>,
    /// Each row's group, below the number of rows, if rows that share one are dependent.
    pub groups: Option<Vec<usize>>,
    /// Whether the rows are in order of time.
    pub series: bool,
    /// Whether each row's response was observed, if it is a time that may be censored.
    pub events: Option<Vec<bool>>,
    /// Whether equal rows are known to be different subjects, so that none is taken for a repeat.
    pub every_row: bool,
    /// Where the data come from, for a page to name.
    pub source: Option<String>,
    /// What the reader left out or assumed.
    pub notices: Vec<String>,
    /// What the reader found suspect. The warnings of an analysis start with these.
    pub warnings: Vec<String>,
    /// One row a sample.
    pub x: X,
}

/// Any data set, whoever owns its matrix, so that an analysis is compiled once.
pub(crate) type AnyDataset<'a> = Dataset<dyn AsColumns + 'a>;

impl<X: AsColumns> Dataset<X> {
    /// Takes over a table that was read with a response.
    pub fn new(table: Table<X>) -> Result<Self, Error> {
        let response =
            table.response.ok_or_else(|| Error::Request("the table has no response".into()))?;
        let (y, classes) = match response.values {
            Values::Numeric(values) => (Response::Numeric(values), Vec::new()),
            Values::Classes { labels, codes } => (Response::Classes(codes), labels),
        };
        let told = |warning: bool| {
            let chosen = table.notices.iter().filter(|notice| notice.is_warning() == warning);
            chosen.map(ToString::to_string).collect()
        };
        Ok(Self {
            notices: told(false),
            warnings: told(true),
            names: table.names,
            levels: table.levels,
            given: Vec::new(),
            y,
            response: response.name,
            classes,
            groups: table.groups.map(|groups| groups.codes),
            series: false,
            events: table.events.map(|events| events.observed),
            every_row: table.distinct_rows,
            source: None,
            x: table.x,
        })
    }

    /// Takes an array, a view or [`siri_core::StoredColumns`], and copies none. The predictors are called `x1`, `x2`, …, the
    /// response `y`, and each class by its code.
    pub fn from_arrays(x: X, y: impl Into<Response>) -> Self {
        let (mut y, mut classes) = (y.into(), Vec::new());
        if let Response::Classes(codes) = &mut y {
            let mut distinct = siri_math::order::sorted(codes);
            distinct.dedup();
            codes.iter_mut().for_each(|code| *code = distinct.partition_point(|&c| c < *code));
            classes = distinct.iter().map(usize::to_string).collect();
        }
        Self {
            names: (1..=x.as_columns().ncols()).map(|number| format!("x{number}")).collect(),
            levels: BTreeMap::new(),
            given: Vec::new(),
            y,
            response: "y".into(),
            classes,
            groups: None,
            series: false,
            events: None,
            every_row: false,
            source: None,
            notices: Vec::new(),
            warnings: Vec::new(),
            x,
        }
    }

    /// Names the predictors, each differently.
    pub fn with_names(
        mut self,
        names: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self, Error> {
        self.names = distinct("names", names)?;
        check_count("names", self.names.len(), self.x.as_columns().ncols(), "predictor")?;
        Ok(self)
    }

    /// Names the response.
    pub fn with_response(self, name: impl Into<String>) -> Self {
        Self { response: name.into(), ..self }
    }

    /// Labels the classes, in the order of their codes.
    pub fn with_classes(
        mut self,
        labels: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self, Error> {
        let labels = distinct("classes", labels)?;
        check_count("classes", labels.len(), self.classes.len(), "class")?;
        self.classes = labels;
        Ok(self)
    }

    /// Makes a predictor a category, whose values 0, 1, 2, … stand for these labels.
    pub fn with_levels(
        mut self,
        name: &str,
        labels: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self, Error> {
        let column = AnyDataset::column(&self, name)?;
        self.levels.insert(column, distinct("levels", labels)?);
        Ok(self)
    }

    /// Makes these predictors covariates: always adjusted for, and never selected.
    pub fn with_given(mut self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self, Error> {
        let columns = names.into_iter().map(|name| AnyDataset::column(&self, name.as_ref()));
        self.given = columns.collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// Marks rows that share a label as dependent, as a subject's visits are.
    pub fn with_groups(
        mut self,
        labels: impl IntoIterator<Item: Eq + Hash>,
    ) -> Result<Self, Error> {
        let mut codes = HashMap::new();
        let code = |label| {
            let fresh = codes.len();
            *codes.entry(label).or_insert(fresh)
        };
        let groups = self.groups.insert(labels.into_iter().map(code).collect());
        check_count("groups", groups.len(), self.x.as_columns().nrows(), "row")?;
        Ok(self)
    }

    /// Marks the rows as in order of time.
    pub fn in_series(self) -> Self {
        Self { series: true, ..self }
    }

    /// Makes the response a time, which was observed where `events` is true, and else censored.
    pub fn with_events(mut self, events: impl IntoIterator<Item = bool>) -> Result<Self, Error> {
        let events = self.events.insert(events.into_iter().collect());
        check_count("events", events.len(), self.x.as_columns().nrows(), "row")?;
        Ok(self)
    }

    /// States that equal rows are different subjects, so that none is taken for a repeat.
    pub fn with_every_row(self) -> Self {
        Self { every_row: true, ..self }
    }
}

fn distinct(
    what: &str,
    names: impl IntoIterator<Item: Into<String>>,
) -> Result<Vec<String>, Error> {
    let names: Vec<String> = names.into_iter().map(Into::into).collect();
    let mut seen = HashSet::new();
    match names.iter().find(|name| !seen.insert(name.as_str())) {
        Some(name) => Err(Error::Request(format!("`{what}` has `{name}` twice; each must differ"))),
        None => Ok(names),
    }
}

fn check_count(what: &str, given: usize, needed: usize, thing: &str) -> Result<(), Error> {
    if given == needed {
        return Ok(());
    }
    Err(Error::Request(format!("`{what}` has {given}, and needs {needed}: one for each {thing}")))
}

/// The marked columns of a data set, for its [`Data`] to borrow.
pub(crate) struct Marks {
    factors: Vec<usize>,
    given: Vec<usize>,
}

impl AnyDataset<'_> {
    pub(crate) fn matrix(&self) -> Columns<'_> {
        self.x.as_columns()
    }

    pub(crate) fn marks(&self) -> Marks {
        let mut given = siri_math::order::sorted(&self.given);
        given.dedup();
        Marks { factors: self.levels.keys().copied().collect(), given }
    }

    /// The checked numbers, as methods take them.
    pub(crate) fn data<'a>(&'a self, marks: &'a Marks) -> Result<Data<'a>, Error> {
        check_count("names", self.names.len(), self.x.as_columns().ncols(), "predictor")?;
        let (rows, classes) = (self.x.as_columns().nrows(), self.classes.len());
        if classes > FEW_CLASSES && 2 * classes > rows {
            return Err(Error::Request(format!(
                "the response `{}` has {classes} different labels in {rows} rows, like an \
                 identifier or a date: name the response with {response}",
                self.response,
                response = option("response")
            )));
        }
        let data = Data::of_columns(self.matrix(), &self.y).map_err(|error| match error {
            siri_core::Error::ConstantResponse => Error::Request(format!(
                "the response `{}` is constant: name one that varies with {response}",
                self.response,
                response = option("response")
            )),
            other => other.into(),
        })?;
        let mut data = data.with_factors(&marks.factors)?.with_given(&marks.given)?;
        if let Some(groups) = &self.groups {
            data = data.with_groups(groups)?;
        }
        if let Some(events) = &self.events {
            data = data.with_events(events)?;
        }
        data = if self.series { data.in_series() } else { data };
        data = if self.every_row { data.with_every_row() } else { data };
        for (&column, labels) in &self.levels {
            if let Some(code) =
                self.matrix().values(column).iter().find(|&&c| c as usize >= labels.len())
            {
                return Err(Error::Request(format!(
                    "the category `{}` has the code {code}, but no label for it: codes count from 0",
                    self.names[column]
                )));
            }
        }
        Ok(data)
    }

    pub(crate) fn names_of(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|&column| self.names[column].clone()).collect()
    }

    /// The predictor of this name.
    pub(crate) fn column(&self, name: &str) -> Result<usize, Error> {
        find_name(name, &self.names).ok_or_else(|| {
            let hint = match nearest(name, self.names.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the predictors are {}", list_names(&self.names)),
            };
            Error::Request(format!("there is no predictor `{name}`: {hint}"))
        })
    }
}
