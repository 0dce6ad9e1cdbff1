//! Replicates of a formula on a design.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use ndarray::{Array2, ArrayView2};
use siri_math::{order, seed};

use crate::error::bad;
use crate::formula::predictor_column;
use crate::predictors::Predictors;
use crate::variance::{self, ROWS_EACH_REPLICATE, ROWS_ONCE};
use crate::{Definition, Error, Formula, Sample, Source, Support, TestRows};

/// A checked definition. Its variables are the formula's, which the support then places.
#[derive(Debug)]
pub(crate) struct Simulation {
    definition: Definition,
    predictors: Predictors,
    pub formula: Formula,
    random: BTreeMap<String, Formula>,
    relevant: Option<Vec<usize>>,
    given: Vec<usize>,
    /// How many variables the support places.
    variables: usize,
    /// Seeds are hashed from this text, so it must never change.
    stream: String,
    variance: OnceLock<Result<f64, Error>>,
}

impl Simulation {
    pub fn new(definition: Definition, predictors: Predictors) -> Result<Self, Error> {
        definition.check_design()?;
        let Definition { n, p, rho, design, correlation, .. } = definition;
        let (formula, random) = definition.formulas()?;
        if let Some(last) = formula.named().max().filter(|&last| last >= p) {
            let problem =
                format!("it names x{}, but the last variable is x{p}; raise `p`", last + 1);
            return bad("formula", problem);
        }
        if definition.snr.is_some() && formula.has_eps() {
            return bad("snr", "it adds the noise itself, so remove `eps` from the formula");
        }
        let named = |key, names: &[String]| variables_named(key, names, p);
        let relevant = definition.relevant.as_deref().map(|names| named("relevant", names));
        let (relevant, given) = (relevant.transpose()?, named("given", &definition.given)?);
        let listed = relevant.iter().flatten().chain(&given).copied();
        let variables = formula.named().chain(listed).max().map_or(0, |last| last + 1);
        let source = match &definition.predictors {
            Some(table) => table.fingerprint.clone(),
            None => format!("{} {}", design.name(), correlation.name()),
        };
        let stream = format!("{}; {n} {p} {:e} {source}", formula.canonical(), rho + 0.0);
        let variance = OnceLock::new();
        Ok(Self {
            definition,
            predictors,
            formula,
            random,
            relevant,
            given,
            variables,
            stream,
            variance,
        })
    }

    pub fn identity(&self) -> String {
        let random = self.random.iter().map(|(name, law)| format!("{name}~{}", law.canonical()));
        let parts = [self.stream.clone()].into_iter().chain(self.definition.refinements());
        parts.chain(random).collect::<Vec<_>>().join("; ")
    }

    /// The true columns, unless each replicate draws its own.
    pub fn relevant(&self) -> Vec<usize> {
        match self.definition.support {
            Support::Random => Vec::new(),
            _ => self.true_columns(&self.formula, &self.columns(0)),
        }
    }

    fn columns(&self, seed: u64) -> Vec<usize> {
        self.definition.support.columns(self.variables, self.definition.p, seed)
    }

    fn true_columns(&self, formula: &Formula, columns: &[usize]) -> Vec<usize> {
        let mut variables =
            self.relevant.clone().unwrap_or_else(|| formula.columns(self.definition.rho));
        variables.retain(|variable| self.given.binary_search(variable).is_err());
        placed(&variables, columns)
    }

    /// The formula with this replicate's coefficients.
    fn with_coefficients(&self, seed: u64) -> Result<Cow<'_, Formula>, Error> {
        let one_row = Array2::zeros((1, 0));
        self.formula.with_coefficients(|name, index| {
            let seed = seed::derive(seed, &format!("random {name} {index}"));
            let law = &self.random[name];
            match law.evaluate_rows(one_row.view(), &[], self.definition.rho, 0.0, seed)[0] {
                value if value.is_finite() => Ok(value),
                value => bad("random", format!("{name}[{index}] is {value}; mend its formula")),
            }
        })
    }

    fn noise_variance(&self, formula: &Formula, columns: &[usize]) -> Result<Option<f64>, Error> {
        let Definition { snr: Some(snr), rho, support, .. } = self.definition else {
            return Ok(None);
        };
        let signal = |rows| variance::of_formula(formula, columns, &self.predictors, rho, rows);
        let signal = match support != Support::Random && self.random.is_empty() {
            true => self.variance.get_or_init(|| signal(ROWS_ONCE)).clone(),
            false => signal(ROWS_EACH_REPLICATE),
        };
        Ok(Some(signal? / snr))
    }
}

impl Source for Simulation {
    fn draw(&self, seed: u64, replicate: u64) -> Result<Sample, Error> {
        let Definition { n, p, rho, test_n, .. } = self.definition;
        let seed = seed::derive(seed::derive(seed, &self.stream), &replicate.to_string());
        let (formula, columns) = (self.with_coefficients(seed)?, self.columns(seed));
        let noise_variance = self.noise_variance(&formula, &columns)?;
        let respond = |x: ArrayView2<f64>, seed| {
            let sigma = noise_variance.map_or(0.0, f64::sqrt);
            let y = formula.evaluate_rows(x, &columns, rho, sigma, seed);
            match y.iter().position(|value| !value.is_finite()) {
                Some(row) => Err(Error::NonFiniteResponse { row: row + 1, value: y[row] }),
                None => Ok(y),
            }
        };
        let all: Vec<usize> = (0..p).collect();
        let draw =
            |rows, seed| self.predictors.draw(&all, rows, &mut seed::stream(seed, "predictors"));
        let x = draw(0..n, seed)?;
        let y = respond(x.view(), seed)?;
        let mut sample = Sample::new(x, y, seed::derive(seed, "methods"));
        if test_n > 0 {
            let fresh = seed::derive(seed, "test");
            // A table's test rows come from the same shuffle, so that none was trained on.
            let is_table = matches!(self.predictors, Predictors::Table(_));
            let x = draw(n..n + test_n, if is_table { seed } else { fresh })?;
            sample.test = Some(TestRows { y: respond(x.view(), fresh)?, x });
        }
        sample.relevant = self.true_columns(&formula, &columns);
        sample.given = placed(&self.given, &columns);
        sample.noise_variance = noise_variance;
        Ok(sample)
    }
}

/// The variables of names such as `x7`, from 0 and rising.
fn variables_named(key: &'static str, names: &[String], p: usize) -> Result<Vec<usize>, Error> {
    let variable = |name: &String| match predictor_column(name) {
        Some(column) if column < p => Ok(column),
        _ => bad(key, format!("unknown variable `{name}`; the names are x1 … x{p}")),
    };
    let mut variables = names.iter().map(variable).collect::<Result<Vec<_>, _>>()?;
    variables.sort_unstable();
    variables.dedup();
    Ok(variables)
}

fn placed(variables: &[usize], columns: &[usize]) -> Vec<usize> {
    order::sorted(&Vec::from_iter(variables.iter().map(|&variable| columns[variable])))
}
