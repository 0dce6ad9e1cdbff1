//! Warnings about variables that are far from what the methods assume.

use std::collections::HashSet;

use siri_core::{Response, Transform};
use siri_math::order::sort_numbers;
use siri_math::vector::standardize;
use siri_math::words::{Advice, option};
use siri_table::list_names;

use crate::dataset::AnyDataset;

/// Enough to tell the share of such columns.
const COLUMNS_CHECKED: usize = 1000;
const SHARE_THAT_WARNS: f64 = 0.05;
const FEW_VALUES: usize = 5;
/// A tall table shows its shape in this many rows.
const ROWS_CHECKED: usize = 5000;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Regular,
    HeavyTailed,
    NearlyDiscrete,
}

fn shape(mut values: Vec<f64>) -> Shape {
    let n = values.len();
    sort_numbers(&mut values);
    let ties = || values.chunk_by(|a, b| a == b);
    let (distinct, commonest) = (ties().count(), ties().map(<[f64]>::len).max().unwrap_or(0));
    if distinct == 1 {
        return Shape::Regular;
    }
    if distinct <= FEW_VALUES.min(n / 2) || 2 * commonest > n {
        return Shape::NearlyDiscrete;
    }
    standardize(&mut values);
    let excess_kurtosis = values.iter().map(|z| z.powi(4)).sum::<f64>() / n as f64 - 3.0;
    // Beyond Laplace's tails, and eight standard errors beyond the normal's.
    let heavy = excess_kurtosis > (8.0 * (24.0 / n as f64).sqrt()).max(3.0);
    if heavy { Shape::HeavyTailed } else { Shape::Regular }
}

/// Warns when a `leading` predictor, or a good share of all, is heavy-tailed or nearly discrete.
pub(crate) fn warnings(
    dataset: &AnyDataset,
    leading: &[usize],
    transform: Transform,
) -> Vec<String> {
    let (n, p) = (dataset.matrix().nrows(), dataset.matrix().ncols());
    let shape_of = |column: usize, rows: usize| {
        if dataset.levels.contains_key(&column) {
            return (column, Shape::Regular);
        }
        let values = dataset.matrix().values(column);
        (column, shape(values.iter().step_by(n.div_ceil(rows)).copied().collect()))
    };
    let checked: Vec<_> =
        (0..p).step_by(p.div_ceil(COLUMNS_CHECKED)).map(|j| shape_of(j, ROWS_CHECKED)).collect();
    let leading: Vec<_> = leading.iter().take(COLUMNS_CHECKED).map(|&j| shape_of(j, n)).collect();
    let finding = |wanted: Shape| {
        let with_shape = |columns: &[(usize, Shape)]| -> Vec<usize> {
            columns.iter().filter(|column| column.1 == wanted).map(|column| column.0).collect()
        };
        let (found, mut examples) = (with_shape(&checked), with_shape(&leading));
        let share = found.len() as f64 / checked.len() as f64;
        if share < SHARE_THAT_WARNS {
            return (!examples.is_empty()).then(|| list_names(&dataset.names_of(&examples)));
        }
        if examples.is_empty() {
            examples.clone_from(&found);
        }
        examples.truncate(3);
        let count = match checked.len() == p {
            true => format!("{} of {p}", found.len()),
            false => format!("about {:.0}%", 100.0 * share),
        };
        Some(format!("{count}, such as {}", list_names(&dataset.names_of(&examples))))
    };
    let untransformed = transform == Transform::None;
    let heavy = finding(Shape::HeavyTailed).filter(|_| untransformed).map(|which| {
        format!(
            "some predictors are heavy-tailed ({which}), and a few outliers can then pass for a \
             signal; try {transform}",
            transform = Advice::Parameter("transform", "normal-scores")
        )
    });
    let discrete = finding(Shape::NearlyDiscrete).map(|which| {
        let remedy = match untransformed {
            true => {
                format!(
                    "{transform} tames extreme values, though it cannot break ties",
                    transform = Advice::Parameter("transform", "normal-scores")
                )
            }
            false => "normal scores cannot break their ties".into(),
        };
        format!(
            "some predictors are nearly discrete ({which}), so tests that assume normal ones may \
             let too many in; {remedy}"
        )
    });
    heavy.into_iter().chain(discrete).collect()
}

/// Warns of a numeric response that may be the codes of classes.
pub(crate) fn coded_response(dataset: &AnyDataset) -> Option<String> {
    const MOST_CODES: usize = 10;
    let Response::Numeric(values) = &dataset.y else { return None };
    let mut codes = Vec::new();
    for &value in values {
        if !codes.contains(&value) {
            codes.push(value);
        }
        if value.fract() != 0.0 || codes.len() > MOST_CODES.min(values.len() / 3) {
            return None;
        }
    }
    Some(format!(
        "the response has only {} values, and is treated as a number; if they stand for classes, \
         pass {categorical}",
        codes.len(),
        categorical = option("categorical")
    ))
}

/// Warns of a response that may be a censored time: it is never negative, and stands beside a
/// column of two or three values that is named like a status.
pub(crate) fn unmarked_status(dataset: &AnyDataset) -> Option<String> {
    const STATUS: [&str; 12] = [
        "status",
        "event",
        "cens",
        "censor",
        "censored",
        "censoring",
        "dead",
        "death",
        "died",
        "delta",
        "fustat",
        "relapse",
    ];
    // `OS_STATUS` and `is_dead` are such names, and `smoking_status` is not.
    const QUALIFIERS: [&str; 12] = [
        "os",
        "pfs",
        "dfs",
        "rfs",
        "dss",
        "vital",
        "survival",
        "surv",
        "is",
        "flag",
        "indicator",
        "observed",
    ];
    let is_time = matches!(&dataset.y, Response::Numeric(y) if y.iter().all(|&time| time >= 0.0));
    let is_status = |&column: &usize| {
        let words =
            || dataset.names[column].split([' ', '_', '.', '-']).filter(|word| !word.is_empty());
        let among =
            |known: &[&str], word: &str| known.iter().any(|one| one.eq_ignore_ascii_case(word));
        let values =
            || dataset.matrix().values(column).iter().map(|v| v.to_bits()).collect::<HashSet<_>>();
        words().all(|word| among(&STATUS, word) || among(&QUALIFIERS, word))
            && words().any(|word| among(&STATUS, word))
            && (2..=3).contains(&values().len())
    };
    let candidates = if is_time && dataset.events.is_none() { dataset.names.len() } else { 0 };
    let status = &dataset.names[(0..candidates).find(is_status)?];
    Some(format!(
        "`{status}` is named like the status of a censored time, and was taken for a predictor; if \
         `{}` is such a time, pass {}",
        dataset.response,
        Advice::Option("event", Some(status))
    ))
}
