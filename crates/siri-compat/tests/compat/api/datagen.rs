//! siri-datagen 0.1.0.

use std::fmt::{Debug, Display};
use std::path::PathBuf;

use ndarray::{Array2, ArrayView2};
use siri_datagen::{
    Correlation, Definition, Design, Error, Formula, FormulaError, ResponseKind, Sample, Scenario,
    TableSource,
};

use super::{Auto, Plain, Stored};

fn correlation() {
    implements!(Correlation: Plain + Copy + Default + Eq + Stored);
    variants!(Correlation { Ar1, Equal });
}

fn design() {
    implements!(Design: Plain + Copy + Default + Eq + Stored);
    variants!(Design { Normal, Uniform, T3, Lognormal, Genotype });
}

fn formula() {
    implements!(Formula: Plain);
    let _: fn(&str) -> Result<Formula, FormulaError> = Formula::parse;
    let _: fn(&Formula, f64) -> Vec<usize> = Formula::columns;
    fn evaluate(this: &Formula, predictor: impl Fn(usize) -> f64, eps: f64, rho: f64) -> f64 {
        Formula::evaluate(this, predictor, eps, rho)
    }
}

fn formula_error() {
    implements!(FormulaError: Plain + Display + Eq + std::error::Error);
    fields!(FormulaError { position: usize, problem: String });
}

fn definition() {
    implements!(Definition: Plain + Stored);
    fields!(Definition {
        formula: String, n: usize, p: usize, rho: f64, design: Design, correlation: Correlation,
        response: ResponseKind, relevant: Option<Vec<String>>, predictors: Option<TableSource>
    });
    fn new(formula: impl Into<String>, n: usize, p: usize) -> Definition {
        Definition::new(formula, n, p)
    }
}

fn error() {
    implements!(Error: Plain + Display + std::error::Error);
    variants!(Error {
        Key { key: &'static str, problem: String }, NonFiniteResponse { row: usize, value: f64 }
    });
}

fn response_kind() {
    implements!(ResponseKind: Plain + Copy + Default + Eq + Stored);
    variants!(ResponseKind { Numeric, Classes });
}

fn sample() {
    implements!(Sample: Plain);
    fields!(Sample { x: Array2<f64>, y: Vec<f64>, method_seed: u64 });
}

fn scenario() {
    implements!(Scenario: Auto + Clone + Debug);
    let _: fn(Definition) -> Result<Scenario, Error> = Scenario::new;
    let _: fn(Definition, PathBuf, ArrayView2<'_, f64>) -> Result<Scenario, Error> =
        Scenario::on_table;
    let _: fn(&Scenario) -> &Definition = Scenario::definition;
    let _: fn(&Scenario) -> &[usize] = Scenario::relevant;
    let _: fn(&Scenario) -> &str = Scenario::identity;
    let _: fn(&Scenario, u64, u64) -> Result<Sample, Error> = Scenario::draw;
}

fn table_source() {
    implements!(TableSource: Plain + Eq + Stored);
    fields!(TableSource { path: PathBuf, fingerprint: String });
}
