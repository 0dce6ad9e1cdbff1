//! Replicates of a formula on a design.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, s};
use siri_math::{order, seed, vector};

use crate::correlation::normals;
use crate::dependence::Dependence;
use crate::error::bad;
use crate::formula::predictor_column;
use crate::made_columns::MadeColumns;
use crate::predictors::Predictors;
use crate::truth::Truth;
use crate::variance::{self, ROWS_EACH_REPLICATE, ROWS_ONCE};
use crate::{
    Definition, Error, Formula, Sample, SignalVariance, Source, Support, TestOn, TestRows,
};

/// A checked definition. Its variables are the formula's, which the support then places.
#[derive(Debug)]
pub(crate) struct Simulation {
    definition: Definition,
    predictors: Predictors,
    made: MadeColumns,
    dependence: Dependence,
    pub formula: Arc<Formula>,
    censoring: Option<Formula>,
    random: BTreeMap<String, Formula>,
    relevant: Option<Vec<usize>>,
    given: Vec<usize>,
    interactions: Option<Vec<Vec<usize>>>,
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
        definition.check_named("formula", &formula)?;
        let side =
            |text| definition.side_formula("censoring", "censoring", text, &definition.scope()?);
        let censoring = definition.censoring.as_deref().map(side).transpose()?;
        if definition.snr.is_some() && formula.has_eps() {
            return bad("snr", "it adds the noise itself, so remove `eps` from the formula");
        }
        let named = |key, names: &[String]| variables_named(key, names, p);
        let relevant = definition.relevant.as_deref().map(|names| named("relevant", names));
        let (relevant, given) = (relevant.transpose()?, named("given", &definition.given)?);
        let pair = |names: &Vec<String>| match named("interactions", names)? {
            pair if pair.len() == 2 && names.len() == 2 => Ok(pair),
            _ => bad("interactions", "each is two different variables, as in [[\"x1\", \"x2\"]]"),
        };
        let pairs = definition.interactions.as_ref().map(|pairs| pairs.iter().map(pair).collect());
        let interactions: Option<Vec<Vec<usize>>> = pairs.transpose()?;
        let listed = relevant.iter().chain(interactions.iter().flatten()).flatten().chain(&given);
        let mentioned = formula.named().chain(censoring.iter().flat_map(Formula::named));
        let variables = mentioned.chain(listed.copied()).max().map_or(0, |last| last + 1);
        let source = match &definition.predictors {
            Some(table) => table.fingerprint.clone(),
            None => format!("{} {}", design.name(), correlation.name()),
        };
        let stream = format!("{}; {n} {p} {:e} {source}", formula.canonical(), rho + 0.0);
        let variance = OnceLock::new();
        Ok(Self {
            made: MadeColumns::of(&definition)?,
            dependence: Dependence::of(&definition)?,
            definition,
            predictors,
            formula: Arc::new(formula),
            censoring,
            interactions,
            random,
            relevant,
            given,
            variables,
            stream,
            variance,
        })
    }

    pub fn identity(&self) -> String {
        let once = |name| if self.definition.fixed.contains_key(name) { " once" } else { "" };
        let law = |(name, law): (_, &Formula)| format!("{name}~{}{}", law.canonical(), once(name));
        let random = self.random.iter().map(law);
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

    /// The formula with the coefficients of this replicate, and those that its study fixes.
    fn with_coefficients(
        &self,
        replicate_seed: u64,
        study_seed: u64,
    ) -> Result<Arc<Formula>, Error> {
        if self.random.is_empty() {
            return Ok(Arc::clone(&self.formula));
        }
        let one_row = Array2::zeros((1, 0));
        let drawn = self.formula.with_coefficients(|name, index| {
            let (key, seed) = match self.definition.fixed.contains_key(name) {
                true => ("fixed", study_seed),
                false => ("random", replicate_seed),
            };
            let (law, seed) =
                (&self.random[name], seed::derive(seed, &format!("{key} {name} {index}")));
            match law.evaluate_rows(one_row.view(), &[], self.definition.rho, &[], seed)[0] {
                value if value.is_finite() => Ok(value),
                value => bad(key, format!("{name}[{index}] is {value}; mend its formula")),
            }
        });
        drawn.map(Arc::new)
    }

    fn noise_variance(
        &self,
        truth: &Truth,
        x: &Array2<f64>,
        seed: u64,
    ) -> Result<Option<f64>, Error> {
        let Definition { snr: Some(snr), snr_of, support, n, .. } = self.definition else {
            return Ok(None);
        };
        let Truth { formula, columns, rho } = truth;
        let design = (&self.predictors, &self.made);
        let signal = |rows| variance::of_formula(formula, columns, design, *rho, rows);
        let signal = if snr_of == SignalVariance::Sample {
            let mut values = finite(formula.evaluate_rows(x.view(), columns, *rho, &[], seed))?;
            vector::standardize(&mut values).1.powi(2) * n as f64 / (n - 1) as f64
        } else if support != Support::Random && self.random.is_empty() {
            self.variance.get_or_init(|| signal(ROWS_ONCE)).clone()?
        } else {
            signal(ROWS_EACH_REPLICATE)?
        };
        Ok(Some(signal / snr))
    }

    /// Some rows of the predictors. A table's come from the replicate's one shuffle, so that no row
    /// is used twice; all else comes from `seed`.
    fn predictors(
        &self,
        rows: Range<usize>,
        replicate_seed: u64,
        seed: u64,
    ) -> Result<Array2<f64>, Error> {
        let all: Vec<usize> = (0..self.definition.p).collect();
        let is_table = matches!(self.predictors, Predictors::Table(_));
        let mut rng = seed::stream(if is_table { replicate_seed } else { seed }, "predictors");
        let mut x = self.predictors.draw(&all, rows, self.dependence, &mut rng)?;
        self.made.apply(&mut x, &all, self.definition.rho, seed)?;
        Ok(x)
    }

    /// The rows with their responses. Latent variables are drawn from the first seed, and the rest
    /// of the noise from the second.
    fn respond(
        &self,
        truth: &Truth,
        sigma: f64,
        x: Array2<f64>,
        seeds: [u64; 2],
    ) -> Result<TestRows, Error> {
        let (Truth { formula, columns, rho }, rows) = (truth, x.nrows());
        let mut rng = seed::stream(seeds[1], "noise");
        let mut eps: Vec<f64> = normals(self.dependence.normals_for(rows), &mut rng).collect();
        self.dependence.apply(&mut eps, rows);
        let evaluate =
            |formula: &Formula| formula.evaluate_with(x.view(), columns, *rho, &eps, seeds);
        let mut y = evaluate(formula);
        if sigma != 0.0 {
            y.iter_mut().zip(&eps).for_each(|(y, eps)| *y += sigma * eps);
        }
        let (mut y, mut events) = (finite(y)?, None);
        if let Some(limits) = self.censoring.as_ref().map(evaluate) {
            if let Some(row) =
                limits.iter().position(|&limit| limit.is_nan() || limit == f64::NEG_INFINITY)
            {
                return bad(
                    "censoring",
                    format!("it is {} at row {}; mend it", limits[row], row + 1),
                );
            }
            events = Some(y.iter().zip(&limits).map(|(time, limit)| time <= limit).collect());
            y.iter_mut().zip(limits).for_each(|(time, limit)| *time = time.min(limit));
        }
        Ok(TestRows { x, y, events })
    }
}

impl Source for Simulation {
    fn draw(&self, study_seed: u64, replicate: u64) -> Result<Sample, Error> {
        let Definition { n, rho, test_n, test_on, validation_n, groups, series, .. } =
            self.definition;
        let seed = seed::derive(seed::derive(study_seed, &self.stream), &replicate.to_string());
        let formula = self.with_coefficients(seed, study_seed)?;
        let truth = Truth { formula, columns: self.columns(seed), rho };
        let x = self.predictors(0..n, seed, seed)?;
        let noise_variance = self.noise_variance(&truth, &x, seed)?;
        let respond =
            |x, seeds| self.respond(&truth, noise_variance.map_or(0.0, f64::sqrt), x, seeds);
        let further = |rows: Range<usize>, name| {
            let own = seed::derive(seed, name);
            (!rows.is_empty())
                .then(|| respond(self.predictors(rows, seed, own)?, [own; 2]))
                .transpose()
        };

        let TestRows { x, y, events } = respond(x, [seed; 2])?;
        let mut sample =
            Sample { events, noise_variance, ..Sample::new(x, y, seed::derive(seed, "methods")) };
        let fresh = if test_on == TestOn::Fresh { test_n } else { 0 };
        sample.test = further(n..n + fresh, "test")?;
        if test_on == TestOn::Training {
            let again = sample.x.slice(s![..test_n, ..]).to_owned();
            sample.test = Some(respond(again, [seed, seed::derive(seed, "test")])?);
        }
        sample.validation = further(n + fresh..n + fresh + validation_n, "validation")?;
        sample.groups = groups.map(|groups| (0..n).map(|row| row / groups.size).collect());
        sample.series = series.is_some();
        sample.relevant = self.true_columns(&truth.formula, &truth.columns);
        sample.given = placed(&self.given, &truth.columns);
        sample.interactions = self.interactions.as_ref().map(|pairs| {
            let pairs = pairs.iter().map(|pair| placed(pair, &truth.columns));
            BTreeSet::from_iter(pairs.map(|pair| [pair[0], pair[1]])).into_iter().collect()
        });
        Ok(Sample { truth: Some(truth), ..sample })
    }
}

fn finite(y: Vec<f64>) -> Result<Vec<f64>, Error> {
    match y.iter().position(|value| !value.is_finite()) {
        Some(row) => Err(Error::NonFiniteResponse { row: row + 1, value: y[row] }),
        None => Ok(y),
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
