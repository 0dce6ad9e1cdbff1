//! Ranking columns by the second-order statistic.

use serde::Serialize;
use siri_core::{Scanner, Slicing, Transform, Warning};
use siri_math::distribution::{chi_square_tail, chi_square_upper_quantile};
use siri_math::order::top;
use siri_table::{find_name, list_names, nearest};

use crate::{Dataset, Error, shape};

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
    /// H.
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
    /// n·D*.
    pub statistic: f64,
    /// The upper tail of the null law, not adjusted for the number of columns.
    pub p_value: f64,
    /// Where this rank would lie if no column mattered: the null quantile with an upper tail of
    /// (rank − ½) / candidates.
    pub null_quantile: f64,
}

/// Ranks the columns of a table by n·D*(column | given).
pub fn screen(dataset: &Dataset, options: &ScreenOptions) -> Result<Screening, Error> {
    let data = dataset.data()?;
    let mut given = Vec::new();
    for name in &options.given {
        let column = find_name(name, &dataset.names).ok_or_else(|| unknown(name, dataset))?;
        if !given.contains(&column) {
            given.push(column);
        }
    }
    let slicing = Slicing::new(&dataset.y, options.slices)?;
    let smallest = slicing.sizes().iter().copied().min().unwrap_or(0);
    if smallest < given.len() + 3 {
        return Err(Error::Request(format!(
            "the smallest slice or class has {smallest} of the {} rows that the statistic needs \
             with {} given: give fewer variables, lower `slices`, or merge or drop rare classes",
            given.len() + 3,
            given.len()
        )));
    }
    let transformed = options.transform.apply(&data);
    let x = transformed.as_ref().unwrap_or(&dataset.x);
    let scanner = Scanner::new(x.view(), &slicing)?.parallel(true);
    for (place, &column) in given.iter().enumerate() {
        // It would add degrees of freedom and nothing else.
        if !scanner.first_order(&given[..place], 1, &[column])?[0].is_finite() {
            return Err(Error::Request(format!(
                "`{}` is constant, or follows from the variables given before it: leave it out",
                dataset.names[column]
            )));
        }
    }
    let statistics = scanner.second_order(&given)?;
    let mut screening = rank(dataset, &statistics, &given, slicing.count(), options.top);

    let unranked = |j: &usize| !statistics[*j].is_finite() && !given.contains(j);
    let (constant, explained): (Vec<_>, Vec<_>) = (0..data.p())
        .filter(unranked)
        .partition(|&j| x.column(j).iter().all(|&value| value == x[[0, j]]));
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

pub(crate) fn rank(
    dataset: &Dataset,
    statistics: &[f64],
    given: &[usize],
    slices: usize,
    count: usize,
) -> Screening {
    let degrees_of_freedom = (slices - 1) * (given.len() + 2);
    let freedom = degrees_of_freedom as f64;
    let candidates = statistics.iter().filter(|statistic| statistic.is_finite()).count();
    let ranked = |(place, column): (usize, usize)| Ranked {
        name: dataset.names[column].clone(),
        statistic: statistics[column],
        p_value: chi_square_tail(statistics[column].max(0.0), freedom),
        null_quantile: chi_square_upper_quantile((place as f64 + 0.5) / candidates as f64, freedom),
    };
    let ranking =
        top(statistics, count.min(candidates)).into_iter().enumerate().map(ranked).collect();
    let given = dataset.names_of(given);
    Screening { given, slices, candidates, degrees_of_freedom, ranking, warnings: Vec::new() }
}

fn unknown(name: &str, dataset: &Dataset) -> Error {
    let hint = match nearest(name, dataset.names.iter().map(String::as_str)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the predictors are {}", list_names(&dataset.names)),
    };
    Error::Request(format!("there is no predictor `{name}` to condition on: {hint}"))
}
