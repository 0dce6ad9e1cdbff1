//! Simulated cases, and fits of them.

use ndarray::Array2;
use siri_core::{Context, Data, Error, Fit, Method, Response};
use siri_datagen::{Definition, Design, Scenario};
use siri_plus::SiriPlus;

#[derive(Clone)]
pub struct Case {
    pub x: Array2<f64>,
    pub y: Response,
    pub relevant: Vec<usize>,
    pub factors: Vec<usize>,
    pub given: Vec<usize>,
    pub groups: Option<Vec<usize>>,
    pub is_series: bool,
    pub events: Option<Vec<bool>>,
}

pub fn define(formula: &str, n: usize, p: usize, rho: f64, design: Design) -> Definition {
    let mut definition = Definition::new(formula, n, p);
    (definition.rho, definition.design) = (rho, design);
    definition
}

impl Case {
    pub fn new(formula: &str, n: usize, p: usize) -> Self {
        Self::draw(&Definition::new(formula, n, p), 0)
    }

    pub fn draw(definition: &Definition, replicate: u64) -> Self {
        let scenario = Scenario::new(definition.clone()).unwrap();
        let sample = scenario.draw(1, replicate).unwrap();
        let (y, relevant) = (Response::Numeric(sample.y), scenario.relevant().to_vec());
        let (groups, is_series, events) = (sample.groups, sample.series, sample.events);
        let (factors, given) = Default::default();
        Self { x: sample.x, y, relevant, factors, given, groups, is_series, events }
    }

    /// Reads the response as classes, whose codes have gaps.
    pub fn into_classes(self) -> Self {
        let codes = self.y.to_numbers().into_iter().map(|value| 3 * value as usize + 2).collect();
        Self { y: Response::Classes(codes), ..self }
    }

    pub fn fit(&self) -> Fit {
        self.fit_with(&SiriPlus::default())
    }

    pub fn fit_with(&self, method: &SiriPlus) -> Fit {
        self.try_fit(method).unwrap()
    }

    pub fn try_fit(&self, method: &SiriPlus) -> Result<Fit, Error> {
        let mut data = Data::new(self.x.view(), &self.y)?.with_factors(&self.factors)?;
        data = self.groups.as_ref().map_or(Ok(data), |groups| data.with_groups(groups))?;
        data = self.events.as_ref().map_or(Ok(data), |events| data.with_events(events))?;
        data = if self.is_series { data.in_series() } else { data };
        method.fit(&data.with_given(&self.given)?, &Context::new(1))
    }

    /// The false positives and the false negatives of a fit.
    pub fn errors(&self, fit: &Fit) -> (usize, usize) {
        let found = fit.selected.iter().filter(|column| self.relevant.contains(column)).count();
        (fit.selected.len() - found, self.relevant.len() - found)
    }

    /// The mean absolute error of a fit's model on this case, or its share of wrong classes.
    pub fn loss(&self, fit: &Fit) -> f64 {
        let predicted = fit.model.as_ref().unwrap().predict(self.x.view()).unwrap().response;
        let loss = |(a, b): (f64, f64)| match self.y {
            Response::Numeric(_) => (a - b).abs(),
            Response::Classes(_) => f64::from(a != b),
        };
        let pairs = predicted.to_numbers().into_iter().zip(self.y.to_numbers());
        pairs.map(loss).sum::<f64>() / self.y.rows() as f64
    }
}

/// The default method, changed.
pub fn method(change: impl FnOnce(&mut SiriPlus)) -> SiriPlus {
    let mut method = SiriPlus::default();
    change(&mut method);
    method
}

/// The false positives and false negatives of so many replicates, each changed before its fit.
pub fn total_errors(
    definition: &Definition,
    replicates: u64,
    change: impl Fn(&mut Case),
) -> (usize, usize) {
    let errors = (0..replicates).map(|replicate| {
        let mut case = Case::draw(definition, replicate);
        change(&mut case);
        case.errors(&case.fit())
    });
    errors.fold((0, 0), |total, own| (total.0 + own.0, total.1 + own.1))
}
