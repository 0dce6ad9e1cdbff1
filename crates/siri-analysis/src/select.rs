//! Running a method on a table, and describing what it found.

use ndarray::{Array2, Axis};
use serde::Deserialize;
use serde_json::{Map, Value};
use siri_core::{Context, Data, Fit, Method, Scanner, Slicing, Transform, Warning};
use siri_math::vector::{add_scaled, dot, standardize};
use siri_table::{Table, list_names};

use crate::saved::prediction_error;
use crate::{
    Analysis, Dataset, Direction, Directions, Error, Loss, PathStep, Performance, SavedModel,
    ScreenOptions, Slice, Variable, pairs, screening, shape,
};

const SCREENED_SHOWN: usize = 50;
const MOST_SIR_VARIABLES: usize = 200;

/// A method, with the id and the parameters that it was built from.
pub struct Selector<'a> {
    id: String,
    parameters: Map<String, Value>,
    method: Box<dyn Method + 'a>,
}

impl<'a> Selector<'a> {
    /// `method` applies any `transform` among the parameters itself. That parameter and `slices`
    /// also shape the summaries of an [`Analysis`].
    pub fn new(id: &str, parameters: Map<String, Value>, method: Box<dyn Method + 'a>) -> Self {
        Self { id: id.into(), parameters, method }
    }

    pub(crate) fn fit(&self, data: &Data, context: &Context) -> Result<Fit, siri_core::Error> {
        self.method.fit(data, context)
    }

    fn parameter<T: for<'de> Deserialize<'de>>(&self, name: &str) -> Option<T> {
        T::deserialize(self.parameters.get(name)?).ok()
    }
}

/// Selects variables, on the current rayon pool, and describes the result.
pub fn analyse(dataset: &Dataset, selector: &Selector, seed: u64) -> Result<Analysis, Error> {
    let data = dataset.data()?;
    let fit = selector.fit(&data, &Context::new(seed).in_parallel())?;
    let transform: Transform = selector.parameter("transform").unwrap_or_default();
    let transformed = transform.apply(&data);
    let x = transformed.as_ref().unwrap_or(&dataset.x);
    let name = |column: usize| dataset.names[column].clone();

    let mut warnings: Vec<_> = fit.warnings.iter().map(|warning| warning.describe(name)).collect();
    warnings.extend(shape::warnings(dataset, &fit.selected, transform));
    warnings.extend(shape::coded_response(dataset));
    let step = |step: &siri_core::Step| PathStep {
        name: name(step.column),
        stage: step.stage.to_string(),
        action: step.action,
        statistic: step.statistic,
        threshold: step.threshold,
    };
    let variable = |&column: &usize| Variable {
        name: name(column),
        values: x.column(column).to_vec(),
        slice_means: Vec::new(),
        slice_spreads: Vec::new(),
    };
    let mut analysis = Analysis {
        method: selector.id.clone(),
        parameters: selector.parameters.clone(),
        seed,
        n: data.n(),
        p: data.p(),
        response: dataset.response.clone(),
        classes: dataset.classes.clone(),
        response_values: dataset.y.to_numbers(),
        selected: dataset.names_of(&fit.selected),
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
        warnings,
        model: None,
    };
    // A method that does not slice may run on a response that cannot be sliced.
    let slices = selector.parameter("slices").unwrap_or(ScreenOptions::default().slices);
    let slicing = Slicing::new(&dataset.y, slices).ok();
    if let Some(slicing) = &slicing {
        analysis.describe_slices(dataset, x, slicing, &fit)?;
    }
    if let Some(model) = fit.model {
        let predicted = model.predict(dataset.x.view())?.response;
        analysis.performance = Some(Performance {
            loss: if dataset.classes.is_empty() { Loss::MeanAbsolute } else { Loss::WrongClasses },
            train_error: prediction_error(&predicted, &dataset.y),
            test_error: None,
            test_rows: None,
        });
        let mut saved = SavedModel::new(model, dataset, &selector.id)?;
        if let Some(slicing) = &slicing {
            saved.add_slices(&predicted, slicing)?;
        }
        analysis.model = Some(saved);
    }
    Ok(analysis)
}

impl Analysis {
    /// The model, or an error if the method does not predict.
    pub fn require_model(&self) -> Result<&SavedModel, Error> {
        self.model.as_ref().ok_or_else(|| {
            Error::Request(format!(
                "`{}` gives no model to test or save: choose a method that predicts, such as \
                 `siri-ce`",
                self.method
            ))
        })
    }

    /// Adds the error on a table that was read as [`SavedModel::prepare`] says.
    pub fn add_test(&mut self, test: &Table) -> Result<(), Error> {
        let (error, unknown) = self.require_model()?.test(test)?;
        if let Some(performance) = &mut self.performance {
            (performance.test_error, performance.test_rows) = (Some(error), Some(test.x.nrows()));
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

    fn describe_slices(
        &mut self,
        dataset: &Dataset,
        x: &Array2<f64>,
        slicing: &Slicing,
        fit: &Fit,
    ) -> Result<(), Error> {
        let mut members = vec![Vec::new(); slicing.count()];
        slicing.members().for_each(|(row, slice)| members[slice].push(row));
        self.slice_of_row = slicing.members().map(|(_, slice)| slice).collect();
        for (number, (&range, rows)) in (1..).zip(slicing.bounds().iter().zip(&members)) {
            let class = dataset.classes.get(range.0 as usize);
            let label = class.cloned().unwrap_or_else(|| format!("{number}"));
            self.slices.push(Slice {
                label,
                rows: rows.len(),
                range: class.is_none().then_some(range),
            });
            for variable in &mut self.variables {
                let mut values: Vec<_> = rows.iter().map(|&row| variable.values[row]).collect();
                let (mean, spread) = standardize(&mut values);
                variable.slice_means.push(mean);
                variable.slice_spreads.push(spread);
            }
        }
        self.pairs = pairs::pairs(&self.variables, &members);
        let warned = fit.warnings.iter().any(|warning| matches!(warning, Warning::SmallSlice(_)));
        if let Some(Warning::SmallSlice(rows)) = slicing.warning().filter(|_| !warned) {
            self.warnings.push(format!(
                "the smallest slice or class has only {rows} of the 10 or so rows that its \
                 summaries and probabilities need; read them, and the selection, with caution"
            ));
        }

        let first_order = fit.sets.as_ref().map(|sets| &sets.first_order).filter(|f| !f.is_empty());
        let columns = first_order.unwrap_or(&fit.selected);
        if (1..=MOST_SIR_VARIABLES.min(self.n / 2)).contains(&columns.len()) {
            let directions = directions(x.select(Axis(1), columns), slicing)?;
            self.sir = Some(Directions { variables: dataset.names_of(columns), directions });
        }
        if members.iter().all(|rows| rows.len() >= 3) {
            let statistics = Scanner::new(x.view(), slicing)?.parallel(true).second_order(&[])?;
            self.screening =
                Some(screening::rank(dataset, &statistics, &[], members.len(), SCREENED_SHOWN));
        }
        Ok(())
    }
}

fn directions(mut x: Array2<f64>, slicing: &Slicing) -> Result<Vec<Direction>, Error> {
    let mut columns = Vec::new();
    for mut column in x.columns_mut() {
        let mut values = column.to_vec();
        standardize(&mut values);
        column.assign(&ndarray::aview1(&values));
        columns.push(values);
    }
    let sir = Scanner::new(x.view(), slicing)?.sir(&Vec::from_iter(0..columns.len()))?;
    let direction = |(mut loadings, profile_r_squared): (Vec<f64>, f64)| {
        let largest = loadings.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        let length = dot(&loadings, &loadings).sqrt().copysign(largest);
        let mut projections = vec![0.0; x.nrows()];
        for (loading, column) in loadings.iter_mut().zip(&columns) {
            *loading /= length;
            add_scaled(&mut projections, *loading, column);
        }
        length.is_normal().then_some(Direction { profile_r_squared, loadings, projections })
    };
    Ok(sir.directions.into_iter().zip(sir.profile_r_squared).filter_map(direction).collect())
}
