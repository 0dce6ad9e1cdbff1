//! Table 7: ALL against AML, from 7129 probes.

use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value, json};
use siri_math::{seed, vector};
use siri_runner::example::{Draw, misclassified};

use super::{Build, read};
use crate::Error;
use crate::stability::shuffled_within_classes;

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
    let table = read(folder, &["leukemia_train.csv", "leukemia_test.csv"], "class", ORIGIN)?;
    let (y, paper_split) = (table.response(), Vec::from_iter(0..table.last_file()));
    let replicate = |training: &[usize], test: Vec<usize>, seed| {
        let (rows, columns) = ([training.into(), test], Vec::from_iter(0..table.names().len()));
        table.replicate(&Draw {
            rows,
            columns,
            copied: vec![],
            decoy_seed: seed,
            method_seed: seed,
        })
    };
    let others = |rows: &[usize]| Vec::from_iter((0..y.rows()).filter(|row| !rows.contains(row)));
    let class_sizes =
        Vec::from_iter(shuffled_within_classes(&y.subset(&paper_split), 0).iter().map(Vec::len));
    let random_split = |split: usize| {
        let seed = seed::derive(seed, &format!("split {split}"));
        let classes = shuffled_within_classes(&y, seed);
        let drawn = classes.iter().zip(&class_sizes).flat_map(|(rows, &size)| &rows[..size]);
        let training = Vec::from_iter(drawn.copied());
        replicate(&training, others(&training), seed)
    };
    let printed = replicate(&paper_split, others(&paper_split), seed);
    let on_training = replicate(&paper_split, paper_split.clone(), seed);

    let mut rows = Vec::new();
    for &method in methods {
        for (parameters, published) in rows_of(method) {
            let parameters = parameters.as_object().cloned().unwrap_or_default();
            let selector = build(method, parameters.clone())?;
            let fit = printed.fit(&*selector.method).map_err(Error::Request)?;
            if fit.model.is_none() {
                return Err(Error::Request("Table 7 needs methods that predict".into()));
            }
            let ours = Classification {
                train_errors: misclassified(&on_training, &fit).map_err(Error::Request)?,
                test_errors: misclassified(&printed, &fit).map_err(Error::Request)?,
                genes: fit.selected.len(),
            };
            rows.push((selector, (method.to_owned(), parameters, ours, published)));
        }
    }
    let on_random_split = |split: usize| {
        let replicate = random_split(split);
        let outcomes = rows.iter().map(|(selector, _)| {
            progress(rows.len() * splits);
            let fit = replicate.fit(&*selector.method)?;
            Ok((misclassified(&replicate, &fit)? as f64, fit.selected.len() as f64))
        });
        outcomes.collect::<Result<Vec<_>, String>>()
    };
    let outcomes: Vec<_> = (0..splits).into_par_iter().map(on_random_split).collect();
    let outcomes: Vec<_> =
        outcomes.into_iter().collect::<Result<_, _>>().map_err(Error::Request)?;
    let samples = [paper_split.len(), y.rows() - paper_split.len()];
    let classifier = |(place, (_, (method, parameters, ours, published))): (usize, _)| {
        let (errors, genes) = outcomes.iter().map(|split| split[place]).unzip();
        Classifier {
            method,
            parameters,
            samples,
            ours,
            published,
            splits: summarise(errors, genes),
        }
    };
    Ok(rows.into_iter().enumerate().map(classifier).collect())
}

fn summarise(mut errors: Vec<f64>, genes: Vec<f64>) -> SplitErrors {
    let count = errors.len();
    let (mean_test_errors, spread) = vector::standardize(&mut errors);
    SplitErrors {
        count,
        mean_test_errors,
        standard_error: (count > 1).then(|| spread / ((count - 1) as f64).sqrt()),
        mean_genes: genes.iter().sum::<f64>() / count as f64,
    }
}
