//! The error of a whole fit, selection and tuning included, on rows that it has not seen.

use rayon::prelude::*;
use serde::Serialize;
use siri_core::{AsColumns, Context, Data, Error as MethodError, Folds};
use siri_math::seed;

use crate::dataset::AnyDataset;
use crate::outcome::{Errors, Predictor, outcome};
use crate::{Dataset, Error, Loss, Selector};

/// Errors on held-out rows. Each is a mean over the folds, weighted by their rows.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CrossValidated {
    /// The folds that were scored.
    pub folds: usize,
    /// The mean absolute error, the share of wrong classes, or one less the concordance.
    pub error: f64,
    /// Its standard error, from the spread of the folds. They share training rows, so it is rough.
    pub se: f64,
    /// The error with no predictors: of the training rows' median or commonest class, or a half.
    pub baseline: f64,
    /// The area under the ROC curve, for two classes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auc: Option<f64>,
    /// Minus the mean log probability of the true class, for two classes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_loss: Option<f64>,
    /// Harrell's concordance, for a censored time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub concordance: Option<f64>,
}

/// Repeats the whole fit without each of so many folds, on the current rayon pool, and scores it on
/// that fold. Groups and repeated rows stay whole, and the folds of a series are blocks.
pub fn cross_validate<X: AsColumns>(
    dataset: &Dataset<X>,
    selector: &Selector,
    folds: usize,
    seed: u64,
) -> Result<CrossValidated, Error> {
    of_any(dataset, selector, folds, seed)
}

/// One fold's rows, the errors of the fit, and those with no predictors.
type Scored = (f64, Errors, Errors);

fn of_any(
    dataset: &AnyDataset,
    selector: &Selector,
    count: usize,
    seed: u64,
) -> Result<CrossValidated, Error> {
    MethodError::check_range("cv", count, 2..=10_000)?;
    let marks = dataset.marks();
    let all = dataset.data(&marks)?.watched_by(selector.watch.quiet());
    selector.method.capabilities().check(&selector.id, &all)?;
    let repeats = all.hidden_repeats();
    let grouped = repeats.as_ref().map_or(Ok(all), |groups| all.with_groups(groups))?;
    let folds = Folds::of(&grouped, count, seed::derive(seed, "cv"))?;
    selector.watch.begin("cross-validating", folds.count());
    let score = |fold: usize| {
        selector.watch.checkpoint()?;
        let context = Context::new(seed::derive(seed, &format!("fold {fold}")));
        let scored = score(&all, folds.split(fold), selector, &context, dataset.classes.len());
        selector.watch.advance(1);
        scored
    };
    let scored: Vec<Result<Scored, Error>> =
        (0..folds.count()).into_par_iter().map(score).collect();
    selector.watch.checkpoint()?;
    let option = siri_math::words::option("cv");
    let scored: Vec<Scored> = scored.into_iter().collect::<Result<_, _>>().map_err(|cause| {
        Error::Request(format!("{option} repeats the fit without each fold, but {cause}"))
    })?;

    let mean = |measure: &dyn Fn(&Scored) -> Option<f64>| {
        let weighted = scored.iter().filter_map(|fold| Some((fold.0, fold.0 * measure(fold)?)));
        let (rows, sum) = weighted.fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        (rows > 0.0).then(|| sum / rows)
    };
    let used = scored.iter().filter(|fold| fold.1.error.is_some()).count();
    let Some(error) = mean(&|fold| fold.1.error).filter(|_| used > 1) else {
        return Err(Error::Request(format!(
            "the folds hold too few events to compare: lower {option}"
        )));
    };
    let variance = mean(&|fold| Some((fold.1.error? - error).powi(2))).unwrap_or_default();
    let loss = outcome(dataset.y.clone(), dataset.events.clone(), 0).loss();
    Ok(CrossValidated {
        folds: used,
        error,
        se: (variance / (used - 1) as f64).sqrt(),
        baseline: mean(&|fold| fold.2.error).unwrap_or_default(),
        auc: mean(&|fold| fold.1.auc),
        log_loss: mean(&|fold| fold.1.log_loss),
        concordance: (loss == Loss::Discordance).then_some(1.0 - error),
    })
}

fn score(
    all: &Data,
    (training, held_out): (Vec<usize>, Vec<usize>),
    selector: &Selector,
    context: &Context,
    classes: usize,
) -> Result<Scored, Error> {
    let fit = selector.fit(&all.subset_rows(&training)?.data(), context)?;
    let mut model = fit.model.ok_or_else(|| crate::analyse::no_model(&selector.id))?;
    let [known, unseen] = [&training, &held_out].map(|rows| {
        let events = all.events().map(|events| rows.iter().map(|&row| events[row]).collect());
        outcome(all.y().subset(rows), events, classes)
    });
    model.check(all.p())?;
    let read = model.columns();
    model.renumber(|column| read.partition_point(|&other| other < column));
    let x = all.columns().select(&read).select(ndarray::Axis(0), &held_out);
    let errors = Predictor::new(&model, classes).errors(x.view(), &*unseen)?;
    Ok((held_out.len() as f64, errors, unseen.errors(&known.uninformed(held_out.len()))))
}
