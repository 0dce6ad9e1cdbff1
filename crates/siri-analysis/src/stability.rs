//! How often each variable is selected in random halves of the rows.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;
use serde::Serialize;
use siri_core::{AsColumns, Context, Data, Error as MethodError, Folds, Response};
use siri_math::order::Arrange;
use siri_math::seed;
use siri_math::words::option;

use crate::dataset::AnyDataset;
use crate::{Dataset, Error, Selector};

const MOST_SUBSAMPLES: usize = 100_000;

/// Selection frequencies over random halves of the rows.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// The subsamples drawn.
    pub subsamples: usize,
    /// Those on which the method could not run. The shares leave them out.
    pub failed: usize,
    /// The rows in each. With unequal groups it varies, and this is typical.
    pub rows: usize,
    /// Every variable that was ever selected, commonest first.
    pub frequencies: Vec<Frequency>,
}

/// How often one variable was selected.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Frequency {
    /// The variable.
    pub name: String,
    /// The share of the subsamples that selected it.
    pub share: f64,
}

impl Stability {
    /// The share of the subsamples that selected a variable.
    pub fn share(&self, name: &str) -> f64 {
        self.frequencies.iter().find(|found| found.name == name).map_or(0.0, |found| found.share)
    }
}

/// Repeats the whole selection, tuning included, on random halves of the rows, or of each class.
/// Groups stay whole, and half of a series is one stretch of it.
/// `tick` is called as each one ends.
pub fn stability<X: AsColumns>(
    dataset: &Dataset<X>,
    selector: &Selector,
    subsamples: usize,
    seed: u64,
    tick: &(dyn Fn() + Sync),
) -> Result<Stability, Error> {
    frequencies(dataset, selector, subsamples, seed, tick)
}

fn frequencies(
    dataset: &AnyDataset,
    selector: &Selector,
    subsamples: usize,
    seed: u64,
    tick: &(dyn Fn() + Sync),
) -> Result<Stability, Error> {
    MethodError::check_range("subsamples", subsamples, 1..=MOST_SUBSAMPLES)?;
    let marks = dataset.marks();
    let all = dataset.data(&marks)?.watched_by(selector.watch.quiet());
    selector.watch.begin("subsampling", subsamples);
    let select = |subsample: usize| {
        selector.watch.checkpoint()?;
        let seed = seed::derive(seed, &format!("subsample {subsample}"));
        let half = all.subset_rows(&half(&all, seed));
        let fit = half.and_then(|half| selector.fit(&half.data(), &Context::new(seed)));
        selector.watch.advance(1);
        tick();
        fit.map(|fit| fit.selected)
    };
    let outcomes: Vec<_> = (0..subsamples).into_par_iter().map(select).collect();
    selector.watch.checkpoint()?;
    let rows = half(&all, seed).len();
    let fitted = outcomes.iter().flatten().count();
    if let (0, Err(cause)) = (fitted, &outcomes[0]) {
        return Err(Error::Request(format!(
            "{stability} fits halves of {rows} rows, but {cause}",
            stability = option("stability")
        )));
    }
    let mut counts = BTreeMap::new();
    for &column in outcomes.iter().flatten().flatten() {
        *counts.entry(column).or_insert(0.0) += 1.0;
    }
    let frequency = |(column, count): (usize, f64)| Frequency {
        name: dataset.names[column].clone(),
        share: count / fitted as f64,
    };
    let mut frequencies: Vec<_> = counts.into_iter().map(frequency).collect();
    frequencies.arrange_by(|a, b| b.share.total_cmp(&a.share));
    Ok(Stability { subsamples, failed: subsamples - fitted, rows, frequencies })
}

fn half(data: &Data, seed: u64) -> Vec<usize> {
    let n = data.n();
    if data.groups().is_none() && data.is_series() {
        let start = seed::stream(seed, "rows").random_range(0..=n / 2);
        return (start..start + n.div_ceil(2)).collect();
    }
    if data.groups().is_some() || data.events().is_some() {
        return Folds::of(data, 2, seed).map(|halves| halves.split(1).0).unwrap_or_default();
    }
    let mut rows: Vec<usize> = shuffled_within_classes(data.y(), seed)
        .iter()
        .flat_map(|class| &class[..class.len().div_ceil(2)])
        .copied()
        .collect();
    rows.sort_unstable();
    rows
}

/// The rows of each class in random order. A numeric response is one class.
pub(crate) fn shuffled_within_classes(y: &Response, seed: u64) -> Vec<Vec<usize>> {
    let mut rows: Vec<usize> = (0..y.rows()).collect();
    rows.shuffle(&mut seed::stream(seed, "rows"));
    let Response::Classes(codes) = y else { return vec![rows] };
    rows.arrange_by_key(|&row| codes[row]);
    rows.chunk_by(|&a, &b| codes[a] == codes[b]).map(<[usize]>::to_vec).collect()
}
