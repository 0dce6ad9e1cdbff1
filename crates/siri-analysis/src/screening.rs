//! Ranking columns by the second-order statistic.

use serde::Serialize;
use siri_core::model::Expansion;
use siri_core::{AsColumns, Data, OwnedData, Response, Scanner, Slicing, Transform, Warning};
use siri_math::distribution::{chi_square_tail, chi_square_upper_quantile};
use siri_math::order::top;
use siri_math::words::count;
use siri_methods::{Catalogue, Parameters};
use siri_table::list_names;

use crate::dataset::AnyDataset;
use crate::{Dataset, Error, shape};

/// A slice needs this many rows beyond one for each given column.
const SPARE_ROWS: usize = 3;

/// What to rank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScreenOptions {
    /// The names of the variables to condition on.
    pub given: Vec<String>,
    /// How many columns to list.
    pub top: usize,
    /// H, for a numeric response.
    pub slices: usize,
    /// What to do to each predictor first.
    pub transform: Transform,
}

siri_core::setters!(ScreenOptions { given: Vec<String>, top: usize, slices: usize, transform: Transform });

impl ScreenOptions {
    /// The defaults, with `slices` or `transform` changed by name.
    pub fn configure(changes: &Parameters) -> Result<Self, Error> {
        if let Some(key) =
            changes.keys().find(|key| !["slices", "transform"].contains(&key.as_str()))
        {
            let problem = format!("`screen` has no parameter `{key}`: it has slices and transform");
            return Err(Error::Request(problem));
        }
        let checked = Catalogue::built_in().configure("sis-star", changes)?;
        let options = Self::default().transform(checked.transform);
        Ok(Self { slices: checked.slices.unwrap_or(options.slices), ..options })
    }
}

impl Default for ScreenOptions {
    fn default() -> Self {
        let slices = siri_core::Siri::default().slices;
        Self { given: Vec::new(), top: 20, slices, transform: Transform::None }
    }
}

/// The columns with the largest n·D*, and the law of that statistic for an irrelevant column.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Screening {
    /// The variables that were conditioned on.
    pub given: Vec<String>,
    /// H. It is 0 for a censored time, which is ranked by a score test of Cox's model.
    pub slices: usize,
    /// How many columns have a statistic.
    pub candidates: usize,
    /// The null law is near χ² with these degrees of freedom: (H − 1)(d + 2), for d given.
    pub degrees_of_freedom: usize,
    /// Best first.
    pub ranking: Vec<Ranked>,
    /// What bears on the ranking.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// One column of a [`Screening`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ranked {
    /// Its name.
    pub name: String,
    /// n·D*, less what rare values add to it: see [`Scanner::screening`]. For a category, the
    /// largest among the indicators of its levels.
    pub statistic: f64,
    /// The upper tail of the null law, but no less than permuting the rows could give. It is not
    /// adjusted for the number of columns. For a category it is multiplied by the number of
    /// indicators.
    pub p_value: f64,
    /// The p-value is the least that permuting the rows could give, and not the tail of χ².
    pub floored: bool,
    /// What the p-value was multiplied by: 1, or a category's number of indicators.
    pub indicators: usize,
    /// Where this rank would lie if no column mattered: the null quantile with an upper tail of
    /// (rank − ½) / candidates.
    pub null_quantile: f64,
}

/// Ranks the columns of a data set by n·D*(column | given). Its covariates count as given.
pub fn screen<X: AsColumns>(
    dataset: &Dataset<X>,
    options: &ScreenOptions,
) -> Result<Screening, Error> {
    screen_any(dataset, options)
}

fn screen_any(dataset: &AnyDataset, options: &ScreenOptions) -> Result<Screening, Error> {
    let marks = dataset.marks();
    let data = dataset.data(&marks)?;
    let mut given = data.given().to_vec();
    for name in &options.given {
        let column = dataset.column(name)?;
        if !given.contains(&column) {
            given.push(column);
        }
    }
    let dependence = (data.groups().is_some() || data.is_series()).then(|| {
        "the p-values take the rows to be independent, so they may be far too small; selecting \
         with `siri-plus` allows for the dependence"
            .to_string()
    });
    if let Some(events) = data.events() {
        let mut screening = crate::survival::screen(dataset, &data, events, &given, options.top)?;
        screening.warnings.extend(dependence);
        return Ok(screening);
    }
    let (common, rare) = without_rare_classes(dataset, &given);
    let subset = rare.as_ref().map(|_| data.subset_rows(&common)).transpose()?;
    let data = subset.as_ref().map_or(data, OwnedData::data);
    let slicing = Slicing::new(data.y(), options.slices)?;
    let transformed = options.transform.columns(&data);
    let seen = match &transformed {
        Some(x) => data.with_other_columns(x.as_columns(), data.y())?,
        None => data,
    };
    let (mut screening, statistics) = rank(dataset, &seen, &slicing, &given, options.top)?;

    screening.warnings.clone_from(&dataset.warnings);
    screening.warnings.extend(rare.into_iter().chain(shape::unmarked_status(dataset)));
    screening.warnings.extend(dependence);
    let x = seen.columns();
    let unranked = |j: &usize| !statistics[*j].is_finite() && !given.contains(j);
    let (constant, explained): (Vec<_>, Vec<_>) = (0..data.p())
        .filter(unranked)
        .partition(|&j| x.column(j).held_values().windows(2).all(|two| two[0] == two[1]));
    let constant = (!constant.is_empty()).then_some(Warning::ConstantColumns(constant));
    let typed = constant.into_iter().chain(slicing.warning());
    screening.warnings.extend(typed.map(|w| w.describe(|j| dataset.names[j].clone())));
    if !explained.is_empty() {
        let names = list_names(&dataset.names_of(&explained));
        screening.warnings.push(format!("explained exactly by the given variables: {names}"));
    }
    screening.warnings.extend(shape::warnings(dataset, &top(&statistics, 5), options.transform));
    Ok(screening)
}

/// The rows whose class is large enough for the statistic. If that leaves some out, and at least
/// two classes in, also the warning that says so.
fn without_rare_classes(dataset: &AnyDataset, given: &[usize]) -> (Vec<usize>, Option<String>) {
    let Response::Classes(codes) = &dataset.y else { return (Vec::new(), None) };
    let width = |column| dataset.levels.get(column).map_or(1, |levels| levels.len().max(2) - 1);
    let needed = given.iter().map(width).sum::<usize>() + SPARE_ROWS;
    let mut sizes = vec![0; dataset.classes.len()];
    codes.iter().for_each(|&code| sizes.get_mut(code).into_iter().for_each(|size| *size += 1));
    let rare = dataset.classes.iter().zip(&sizes).filter(|&(_, &size)| size < needed);
    let rare: Vec<_> = rare.map(|(class, _)| class).collect();
    let is_common = |&row: &usize| sizes.get(codes[row]).is_none_or(|&size| size >= needed);
    let rows: Vec<_> = (0..codes.len()).filter(is_common).collect();
    let warning = (!rare.is_empty() && rare.len() + 2 <= sizes.len()).then(|| {
        let (left_out, rare) = (count(codes.len() - rows.len(), "row"), list_names(&rare));
        format!("left out {left_out}, as the statistic needs {needed} in a class: {rare}")
    });
    (rows, warning)
}

/// The top `count` columns of `seen`, and the statistic of every column, which beyond them may be
/// an upper bound.
pub(crate) fn rank(
    dataset: &AnyDataset,
    seen: &Data,
    slicing: &Slicing,
    given: &[usize],
    count: usize,
) -> Result<(Screening, Vec<f64>), Error> {
    let expansions = Expansion::of(seen)?;
    let expanded =
        (!seen.factors().is_empty()).then(|| Expansion::of_columns(&expansions, seen.columns()));
    let x = expanded.as_ref().map_or(seen.columns(), AsColumns::as_columns);
    let scanner = Scanner::of_columns(x, slicing)?.parallel(true);
    let places = |column: usize| {
        let start = |column| expansions.partition_point(|source| source.column < column);
        if expanded.is_some() { start(column)..start(column + 1) } else { column..column + 1 }
    };
    let set = conditioning_set(dataset, &scanner, slicing, given, places)?;
    // The best columns are among so many places, however many of those one category takes.
    let of_place = scanner
        .screening_of_best(&set, count.saturating_add(x.ncols().saturating_sub(seen.p())))?;
    let largest = |column: usize| {
        let usable = of_place[places(column)].iter().filter(|statistic| statistic.is_finite());
        usable.copied().filter(|_| !given.contains(&column)).fold(f64::NEG_INFINITY, f64::max)
    };
    let statistics: Vec<f64> = (0..seen.p()).map(largest).collect();

    let slices = slicing.count();
    let degrees_of_freedom = (slices - 1) * (set.len() + 2);
    let freedom = degrees_of_freedom as f64;
    let candidates = statistics.iter().filter(|statistic| statistic.is_finite()).count();
    let mut ranking = Vec::new();
    for (rank, column) in top(&statistics, count.min(candidates)).into_iter().enumerate() {
        let (statistic, places) = (statistics[column], places(column));
        let best = places.start + top(&of_place[places.clone()], 1)[0];
        let p_value = scanner.p_value(best, &set, statistic)?;
        ranking.push(Ranked {
            name: dataset.names[column].clone(),
            statistic,
            p_value: (p_value * places.len() as f64).min(1.0),
            floored: p_value > chi_square_tail(statistic, freedom),
            indicators: places.len(),
            null_quantile: chi_square_upper_quantile(
                (rank as f64 + 0.5) / candidates as f64,
                freedom,
            ),
        });
    }
    let (given, warnings) = (dataset.names_of(given), Vec::new());
    Ok((Screening { given, slices, candidates, degrees_of_freedom, ranking, warnings }, statistics))
}

/// The places in the scanned matrix of the given variables, less any indicator that others imply.
fn conditioning_set(
    dataset: &AnyDataset,
    scanner: &Scanner,
    slicing: &Slicing,
    given: &[usize],
    places: impl Fn(usize) -> std::ops::Range<usize>,
) -> Result<Vec<usize>, Error> {
    let size: usize = given.iter().map(|&column| (places(column).len() - 1).max(1)).sum();
    let smallest = slicing.sizes().iter().copied().min().unwrap_or(0);
    if smallest < size + SPARE_ROWS {
        return Err(Error::Request(format!(
            "the smallest slice or class has {smallest} of the {} rows that the statistic needs \
             with {size} given: give fewer variables, lower `slices`, or merge or drop rare classes",
            size + SPARE_ROWS
        )));
    }
    let mut set = Vec::new();
    for &column in given {
        let before = set.len();
        for place in places(column) {
            if scanner.first_order(&set, 1, &[place])?[0].is_finite() {
                set.push(place);
            }
        }
        // It would add degrees of freedom and nothing else.
        if set.len() == before {
            return Err(Error::Request(format!(
                "`{}` is constant, or follows from the variables given before it: leave it out",
                dataset.names[column]
            )));
        }
    }
    Ok(set)
}
