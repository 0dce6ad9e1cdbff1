//! Running a method on a data set, and describing what it found.

use std::collections::HashSet;

use ndarray::{Array2, ArrayView2};
use siri_core::{AsColumns, Context, Data, Fit, Response, Slicing, Warning};
use siri_table::{Table, list_names};

use crate::dataset::AnyDataset;
use crate::outcome::{Errors, Outcome, Predictor, Times, outcome};
use crate::{
    Analysis, Candidate, Dataset, Error, Finding, Loss, PathStep, Performance, SavedModel,
    ScreenOptions, Selector, StandIns, Variable, shape,
};

/// Selects variables, on the current rayon pool, and describes the result.
pub fn analyse<X: AsColumns>(
    dataset: &Dataset<X>,
    selector: &Selector,
    seed: u64,
) -> Result<Analysis, Error> {
    analyse_any(dataset, selector, seed)
}

fn analyse_any(dataset: &AnyDataset, selector: &Selector, seed: u64) -> Result<Analysis, Error> {
    let marks = dataset.marks();
    let data = dataset.data(&marks)?.watched_by(selector.watch);
    let fit = selector.fit(&data, &Context::new(seed).in_parallel())?;
    let transformed = selector.transform.columns(&data);
    let seen = match &transformed {
        Some(x) => data.with_other_columns(x.as_columns(), data.y())?,
        None => data,
    };
    let mut analysis = of_fit(dataset, &seen, selector, seed, &fit);
    if !selector.method.capabilities().irregular_predictors {
        analysis.warnings.extend(shape::warnings(dataset, &fit.selected, selector.transform));
    }
    analysis.warnings.extend(shape::coded_response(dataset).filter(|_| data.events().is_none()));
    analysis.warnings.extend(shape::unmarked_status(dataset));
    // A method that does not slice may run on a response that cannot be sliced. Slices of
    // censored times would mix the early events with those who left early.
    let slices = selector.slices.unwrap_or(ScreenOptions::default().slices);
    let slicing = Slicing::new(&dataset.y, slices).ok().filter(|_| data.events().is_none());
    if let Some(slicing) = &slicing {
        analysis.describe_slices(dataset, &seen, slicing, &fit)?;
    }
    if let Some(model) = &fit.model {
        analysis.model_inputs = dataset.matrix().select(&model.columns());
        let mut saved = SavedModel::new(model.clone(), dataset, &selector.id)?;
        let predicted = model.predict_columns(data.columns())?.response;
        if let Some(slicing) = &slicing {
            saved.add_slices(&predicted, slicing)?;
        }
        if let Some(events) = &dataset.events {
            let times = Times::new(dataset.y.to_numbers(), events.clone());
            saved.add_baseline(times.baseline(&predicted.to_numbers()));
        }
        analysis.model = Some(saved);
        let outcome = analysis.outcome();
        let ([train_error, train_baseline], errors) =
            analysis.errors(analysis.model_inputs.view(), &*outcome)?;
        let (test_error, test_rows, test_baseline, test_auc, test_log_loss) = Default::default();
        analysis.performance = Some(Performance {
            loss: outcome.loss(),
            train_error,
            train_baseline,
            train_auc: errors.auc,
            train_log_loss: errors.log_loss,
            test_error,
            test_rows,
            test_baseline,
            test_auc,
            test_log_loss,
        });
        analysis.add_sizes(&data, &fit)?;
    }
    Ok(analysis)
}

/// What the fit itself says, with names in place of columns.
fn of_fit(
    dataset: &AnyDataset,
    seen: &Data,
    selector: &Selector,
    seed: u64,
    fit: &Fit,
) -> Analysis {
    let name = |column: usize| dataset.names[column].clone();
    let step = |step: &siri_core::Step| PathStep {
        name: name(step.column),
        stage: step.stage.to_string(),
        action: step.action,
        statistic: step.statistic,
        threshold: step.threshold,
    };
    let finding = |evidence: &siri_core::Evidence| Finding {
        variable: name(evidence.column),
        statistic: evidence.statistic,
        p_value: evidence.p_value,
        effects: evidence.effects.clone(),
    };
    let candidate =
        |&(column, probability): &(usize, f64)| Candidate { name: name(column), probability };
    let stand_ins = |signal: &siri_core::Signal| StandIns {
        variable: name(signal.column),
        candidates: signal.candidates.iter().map(candidate).collect(),
    };
    let variable = |&column: &usize| Variable {
        name: name(column),
        levels: dataset.levels.get(&column).cloned().unwrap_or_default(),
        values: seen.columns().column(column).to_vec(),
        slice_means: Vec::new(),
        slice_spreads: Vec::new(),
    };
    let warnings = |advice: bool| {
        let chosen = fit.warnings.iter().filter(|w| matches!(w, Warning::Advice(_)) == advice);
        chosen.map(|warning| warning.describe(name)).collect()
    };
    Analysis {
        method: selector.id.clone(),
        parameters: selector.parameters.clone(),
        transform: selector.transform,
        seed,
        source: dataset.source.clone(),
        n: seen.n(),
        p: seen.p(),
        response: dataset.response.clone(),
        classes: dataset.classes.clone(),
        response_values: dataset.y.to_numbers(),
        given: dataset.names_of(seen.given()),
        selected: dataset.names_of(&fit.selected),
        columns: fit.selected.clone(),
        evidence: fit.evidence.iter().map(finding).collect(),
        signals: fit.signals.iter().map(stand_ins).collect(),
        interactions: fit.interactions.iter().map(|group| dataset.names_of(group)).collect(),
        advice: warnings(true),
        first_order: fit.sets.as_ref().map(|sets| dataset.names_of(&sets.first_order)),
        second_order: fit.sets.as_ref().map(|sets| dataset.names_of(&sets.second_order)),
        path: fit.trace.iter().map(step).collect(),
        tuning: fit.tuning.clone(),
        slices: Vec::new(),
        slice_of_row: Vec::new(),
        sir: None,
        variables: fit.selected.iter().map(variable).collect(),
        pairs: Vec::new(),
        screening: None,
        stability: None,
        performance: None,
        notices: dataset.notices.clone(),
        warnings: [dataset.warnings.clone(), warnings(false)].concat(),
        model: None,
        groups: dataset.groups.as_ref().map(|groups| HashSet::<&usize>::from_iter(groups).len()),
        series: dataset.series,
        events: dataset.events.clone(),
        sizes: Vec::new(),
        cv: None,
        refit: None,
        model_inputs: Array2::zeros((0, 0)),
    }
}

pub(crate) fn no_model(method: &str) -> Error {
    Error::Request(format!(
        "`{method}` gives no model to test or save: choose a method that predicts, such as `siri-ce`"
    ))
}

impl Analysis {
    /// Whether the method says how each variable acts, and so which of them interact.
    pub fn names_effects(&self) -> bool {
        self.evidence.iter().any(|finding| !finding.effects.is_empty())
    }

    /// The model, or an error if the method does not predict.
    pub fn require_model(&self) -> Result<&SavedModel, Error> {
        self.model.as_ref().ok_or_else(|| no_model(&self.method))
    }

    /// The response of the training rows.
    pub(crate) fn outcome(&self) -> Box<dyn Outcome> {
        let values = &self.response_values;
        let y = match self.classes.is_empty() {
            true => Response::Numeric(values.clone()),
            false => Response::Classes(values.iter().map(|&code| code as usize).collect()),
        };
        outcome(y, self.events.clone(), self.classes.len())
    }

    /// The model's error on some rows and the error with no predictors, as [`Loss`] states them.
    fn errors(
        &self,
        x: ArrayView2<f64>,
        actual: &dyn Outcome,
    ) -> Result<([f64; 2], Errors), Error> {
        let predictor = Predictor::new(self.require_model()?.inner(), self.classes.len());
        let errors = predictor.errors(x, actual)?;
        let baseline = actual.errors(&self.outcome().uninformed(x.nrows()));
        let both = errors.error.zip(baseline.error).ok_or_else(|| {
            Error::Request(
                "no event comes before another row's time, so no order can be checked".into(),
            )
        })?;
        let stated = |mean: f64| {
            if actual.loss() == Loss::WrongClasses {
                (mean * x.nrows() as f64).round()
            } else {
                mean
            }
        };
        Ok(([stated(both.0), stated(both.1)], errors))
    }

    /// Adds the error on a table that was read as [`SavedModel::prepare`] says.
    pub fn add_test(&mut self, test: &Table) -> Result<(), Error> {
        let (actual, unknown) = self.require_model()?.response_of(test)?;
        let ([error, baseline], errors) = self.errors(test.x.view(), &*actual)?;
        if let Some(performance) = &mut self.performance {
            (performance.test_error, performance.test_rows) = (Some(error), Some(test.x.nrows()));
            performance.test_baseline = Some(baseline);
            (performance.test_auc, performance.test_log_loss) = (errors.auc, errors.log_loss);
        }
        self.notices.extend(test.notices.iter().map(|notice| format!("test data: {notice}")));
        if !unknown.is_empty() {
            self.warnings.push(format!(
                "the test data have classes that the training data lack, and their rows count as \
                 errors: {}",
                list_names(&unknown)
            ));
        }
        Ok(())
    }

    /// Rewrites each notice, warning and piece of advice, as a front end words its options.
    pub fn reword(&mut self, reword: impl Fn(&str) -> String) {
        for message in self.notices.iter_mut().chain(&mut self.warnings).chain(&mut self.advice) {
            *message = reword(message);
        }
    }
}
