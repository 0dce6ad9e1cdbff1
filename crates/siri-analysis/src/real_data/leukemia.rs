//! Table 7: ALL against AML, from 7129 probes.

use std::path::Path;

use ndarray::{Axis, concatenate};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value, json};
use siri_core::{Context, Data, Response};
use siri_math::{seed, vector};

use super::{Build, read};
use crate::dataset::AnyDataset;
use crate::stability::shuffled_within_classes;
use crate::{Dataset, Error, Selector};

const ORIGIN: &str = "The data of Golub et al. (1999) are in the CRAN package SIS, as \
                      leukemia.train and leukemia.test";

/// One row of Table 7.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Classifier {
    /// The method's id.
    pub method: String,
    /// The parameters that differ from its defaults.
    pub parameters: Map<String, Value>,
    /// The training and the test samples.
    pub samples: [usize; 2],
    /// On the paper's split.
    pub ours: Classification,
    /// The paper's row, if it has one.
    pub published: Option<Classification>,
    /// Over random splits of the same sizes.
    pub splits: SplitErrors,
}

/// The outcome on one split.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Classification {
    /// Wrongly classified training samples.
    pub train_errors: usize,
    /// Wrongly classified test samples.
    pub test_errors: usize,
    /// Selected genes.
    pub genes: usize,
}

/// The outcome over random splits. The splits share their samples, so the standard error covers
/// the choice of splits and not that of patients.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SplitErrors {
    /// The number of splits.
    pub count: usize,
    /// The mean number of wrongly classified test samples.
    pub mean_test_errors: f64,
    /// Its Monte Carlo standard error, given two splits or more.
    pub standard_error: Option<f64>,
    /// The mean number of selected genes.
    pub mean_genes: f64,
}

/// The parameters of each row that a method has, and the published outcome if that row stands for
/// the paper's. docs/real-data.md says why these were chosen.
fn rows_of(method: &str) -> Vec<(Value, Option<Classification>)> {
    let printed = |metric| siri_scenarios::printed(7, method, metric);
    let published = printed("train_errors").zip(printed("test_errors")).zip(printed("genes")).map(
        |((train_errors, test_errors), genes)| Classification { train_errors, test_errors, genes },
    );
    match method {
        "siri-ce" | "siri" | "siri-plus" => {
            vec![(json!({"transform": "normal-scores"}), published), (json!({}), published)]
        }
        "shrunken-centroids" => vec![(json!({"threshold": 5}), published), (json!({}), None)],
        _ => vec![(json!({}), published)],
    }
}

/// Runs each method on the paper's split and on `splits` random ones, which all methods share.
/// `progress` is called at each random split of each row, with the number of such calls in all.
pub fn leukemia(
    folder: Option<&Path>,
    methods: &[&str],
    build: Build,
    (splits, seed): (usize, u64),
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Vec<Classifier>, Error> {
    siri_core::Error::check_range("replicates", splits, 1..=100_000)?;
    let train = read(folder, "leukemia_train.csv", "class", ORIGIN)?;
    let test = read(folder, "leukemia_test.csv", "class", ORIGIN)?;
    let samples = [train.x.nrows(), test.x.nrows()];
    let all = join(train, &test)?;
    let paper_split: Vec<usize> = (0..samples[0]).collect();
    let class_sizes: Vec<_> =
        shuffled_within_classes(&all.y.subset(&paper_split), 0).iter().map(Vec::len).collect();
    let rows: Vec<_> = methods
        .iter()
        .flat_map(|&method| rows_of(method).into_iter().map(move |row| (method, row)))
        .collect();
    let mut classifiers = Vec::new();
    for (method, (parameters, published)) in &rows {
        let parameters = parameters.as_object().cloned().unwrap_or_default();
        let selector = build(method, parameters.clone())?;
        let ours = classify(&all, &selector, &paper_split, seed)?;
        let on_random_split = |split: usize| {
            let seed = seed::derive(seed, &format!("split {split}"));
            let classes = shuffled_within_classes(&all.y, seed);
            let drawn = classes.iter().zip(&class_sizes).flat_map(|(rows, &size)| &rows[..size]);
            progress(rows.len() * splits);
            classify(&all, &selector, &drawn.copied().collect::<Vec<_>>(), seed)
        };
        let outcomes: Vec<_> = (0..splits).into_par_iter().map(on_random_split).collect();
        let splits = summarise(&outcomes.into_iter().collect::<Result<Vec<_>, _>>()?);
        let (method, published) = (method.to_string(), *published);
        classifiers.push(Classifier { method, parameters, samples, ours, published, splits });
    }
    Ok(classifiers)
}

fn join(mut train: Dataset, test: &Dataset) -> Result<Dataset, Error> {
    let alike = train.names == test.names && train.classes == test.classes;
    match (&mut train.y, &test.y, concatenate(Axis(0), &[train.x.view(), test.x.view()])) {
        (Response::Classes(codes), Response::Classes(more), Ok(x)) if alike => {
            codes.extend(more);
            Ok(Dataset { x, ..train })
        }
        _ => Err(Error::Request(
            "leukemia_train.csv and leukemia_test.csv must have the same columns and classes"
                .into(),
        )),
    }
}

fn classify(
    all: &AnyDataset,
    selector: &Selector,
    training: &[usize],
    seed: u64,
) -> Result<Classification, Error> {
    let held_out: Vec<_> = (0..all.y.rows()).filter(|row| !training.contains(row)).collect();
    let (x, y) = all.rows(training);
    let fit = selector.fit(&Data::new(x.view(), &y)?, &Context::new(seed))?;
    let model =
        fit.model.ok_or_else(|| Error::Request("Table 7 needs methods that predict".into()))?;
    let errors = |(x, y): (ndarray::Array2<f64>, Response)| {
        let predicted = model.predict(x.view())?.response.to_numbers();
        Ok::<_, Error>(predicted.iter().zip(y.to_numbers()).filter(|(a, b)| **a != *b).count())
    };
    Ok(Classification {
        train_errors: errors((x, y))?,
        test_errors: errors(all.rows(&held_out))?,
        genes: fit.selected.len(),
    })
}

fn summarise(outcomes: &[Classification]) -> SplitErrors {
    let count = outcomes.len();
    let mut errors: Vec<_> = outcomes.iter().map(|outcome| outcome.test_errors as f64).collect();
    let (mean_test_errors, spread) = vector::standardize(&mut errors);
    SplitErrors {
        count,
        mean_test_errors,
        standard_error: (count > 1).then(|| spread / ((count - 1) as f64).sqrt()),
        mean_genes: outcomes.iter().map(|outcome| outcome.genes as f64).sum::<f64>() / count as f64,
    }
}
