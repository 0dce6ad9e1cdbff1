//! A scenario: its definition, its checks, and its replicates.

use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, ShapeBuilder};
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};
use siri_math::{seed, vector};
use xxhash_rust::xxh3::Xxh3;

use crate::design::normals;
use crate::formula::predictor_column;
use crate::{Correlation, Design, Formula};

const FEWEST_ROWS: usize = 6;
const MAX_SIDE: usize = 10_000_000;
/// 8 GB of values.
const MAX_CELLS: usize = 1_000_000_000;

/// A scenario that cannot be built or drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One key of the definition is wrong.
    #[error("`{key}`: {problem}")]
    Key {
        /// The key.
        key: &'static str,
        /// The fault and its cure.
        problem: String,
    },
    /// The formula is undefined or overflows at a row of this replicate.
    #[error(
        "the formula gives {value} at row {row}; keep `log`, `sqrt`, `^` and `/` inside their domains"
    )]
    NonFiniteResponse {
        /// The row, from 1.
        row: usize,
        /// NaN or an infinity.
        value: f64,
    },
}

fn bad<T>(key: &'static str, problem: impl Into<String>) -> Result<T, Error> {
    Err(Error::Key { key, problem: problem.into() })
}

/// How methods are to read the formula's values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ResponseKind {
    /// As numbers.
    #[default]
    Numeric,
    /// As one class for each distinct value.
    Classes,
}

/// A real table that stands in for a design.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableSource {
    /// Where it was read from.
    pub path: PathBuf,
    /// A hash of its values.
    pub fingerprint: String,
}

/// All that defines a scenario, not yet checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Definition {
    /// The response.
    pub formula: String,
    /// Rows.
    pub n: usize,
    /// Predictors.
    pub p: usize,
    /// The correlation parameter.
    pub rho: f64,
    /// The margin of each predictor.
    pub design: Design,
    /// How `rho` links the latent normals.
    pub correlation: Correlation,
    /// Numbers or classes.
    pub response: ResponseKind,
    /// The true variables. By default, those that the formula names.
    pub relevant: Option<Vec<String>>,
    /// Set by [`Scenario::on_table`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predictors: Option<TableSource>,
}

impl Definition {
    /// Independent normal predictors and a numeric response.
    pub fn new(formula: impl Into<String>, n: usize, p: usize) -> Self {
        Self {
            formula: formula.into(),
            n,
            p,
            rho: 0.0,
            design: Design::default(),
            correlation: Correlation::default(),
            response: ResponseKind::default(),
            relevant: None,
            predictors: None,
        }
    }

    fn check_design(&self) -> Result<(), Error> {
        let Self { n, p, rho, .. } = *self;
        if !(FEWEST_ROWS..=MAX_SIDE).contains(&n) {
            return bad(
                "n",
                format!("{n} is not valid: it must be from {FEWEST_ROWS} to {MAX_SIDE}"),
            );
        }
        if !(1..=MAX_SIDE).contains(&p) {
            return bad("p", format!("{p} is not valid: it must be from 1 to {MAX_SIDE}"));
        }
        if n.saturating_mul(p) > MAX_CELLS {
            return bad("p", format!("n · p may be at most {MAX_CELLS} (8 GB); lower {n} or {p}"));
        }
        match self.correlation {
            Correlation::Ar1 if rho.abs() < 1.0 => Ok(()),
            Correlation::Equal if (0.0..1.0).contains(&rho) => Ok(()),
            Correlation::Ar1 => {
                bad("rho", format!("{rho} is not valid: it must be above -1 and below 1"))
            }
            Correlation::Equal => bad(
                "rho",
                format!(
                    "{rho} is not valid: for equal correlation it must be at least 0 and below 1"
                ),
            ),
        }
    }

    fn relevant_columns(&self, formula: &Formula) -> Result<Vec<usize>, Error> {
        let Some(names) = &self.relevant else {
            return Ok(formula.columns(self.rho));
        };
        let mut columns = Vec::new();
        for name in names {
            match predictor_column(name) {
                Some(column) if column < self.p => columns.push(column),
                _ => {
                    return bad(
                        "relevant",
                        format!("unknown variable `{name}`; the names are x1 … x{}", self.p),
                    );
                }
            }
        }
        columns.sort_unstable();
        columns.dedup();
        Ok(columns)
    }
}

/// A checked scenario.
#[derive(Clone, Debug)]
pub struct Scenario {
    definition: Definition,
    formula: Formula,
    relevant: Vec<usize>,
    identity: String,
    table: Option<Arc<Array2<f64>>>,
}

/// One simulated data set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// n by p, column by column in memory.
    pub x: Array2<f64>,
    /// The formula at each row.
    pub y: Vec<f64>,
    /// A seed for the methods that fit this sample, unrelated to its values.
    pub method_seed: u64,
}

impl Scenario {
    /// Checks a definition. Nothing large is allocated.
    pub fn new(definition: Definition) -> Result<Self, Error> {
        definition.check_design()?;
        let formula =
            Formula::parse(&definition.formula).or_else(|e| bad("formula", e.to_string()))?;
        let Definition { n, p, rho, design, correlation, .. } = definition;
        if let Some(last) = formula.last_column().filter(|&last| last >= p) {
            let problem =
                format!("it names x{}, but the last variable is x{p}; raise `p`", last + 1);
            return bad("formula", problem);
        }
        let source = match &definition.predictors {
            Some(table) => table.fingerprint.clone(),
            None => format!("{} {}", design.name(), correlation.name()),
        };
        Ok(Self {
            identity: format!("{}; {n} {p} {:e} {source}", formula.canonical(), rho + 0.0),
            relevant: definition.relevant_columns(&formula)?,
            definition,
            formula,
            table: None,
        })
    }

    /// A scenario whose predictors are the first p columns of a real table, standardised. Each
    /// replicate takes n of its rows at random, without replacement.
    pub fn on_table(
        mut definition: Definition,
        path: PathBuf,
        table: ArrayView2<f64>,
    ) -> Result<Self, Error> {
        let (rows, columns) = table.dim();
        for (key, asked, most) in [("n", definition.n, rows), ("p", definition.p, columns)] {
            if asked > most {
                return bad(
                    key,
                    format!("{asked} is more than the table has: it must be at most {most}"),
                );
            }
        }
        let mut hash = Xxh3::new();
        let mut standardized = Array2::zeros((rows, definition.p).f());
        for (mut target, source) in standardized.columns_mut().into_iter().zip(table.columns()) {
            let mut values = source.to_vec();
            values.iter().for_each(|value| hash.update(&value.to_le_bytes()));
            vector::standardize(&mut values);
            target.assign(&ndarray::aview1(&values));
        }
        let fingerprint = format!("{:016x}", hash.digest());
        definition.predictors = Some(TableSource { path, fingerprint });
        Ok(Self { table: Some(Arc::new(standardized)), ..Self::new(definition)? })
    }

    /// The definition that was checked.
    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    /// The true columns, from 0 and rising.
    pub fn relevant(&self) -> &[usize] {
        &self.relevant
    }

    /// Scenarios with equal identities draw equal data from equal seeds.
    pub fn identity(&self) -> &str {
        &self.identity
    }

    /// Draws one replicate. It depends on the seed, the definition and the number alone.
    pub fn draw(&self, seed: u64, replicate: u64) -> Result<Sample, Error> {
        let seed = seed::derive(seed::derive(seed, &self.identity), &replicate.to_string());
        let x = self.draw_predictors(&mut seed::stream(seed, "predictors"))?;
        let y: Vec<f64> = normals(x.nrows(), &mut seed::stream(seed, "noise"))
            .enumerate()
            .map(|(row, eps)| self.formula.evaluate(|j| x[[row, j]], eps, self.definition.rho))
            .collect();
        match y.iter().position(|value| !value.is_finite()) {
            Some(row) => Err(Error::NonFiniteResponse { row: row + 1, value: y[row] }),
            None => Ok(Sample { x, y, method_seed: seed::derive(seed, "methods") }),
        }
    }

    fn draw_predictors(&self, rng: &mut seed::Generator) -> Result<Array2<f64>, Error> {
        let Definition { n, p, rho, design, correlation, .. } = self.definition;
        let mut values = Vec::new();
        if values.try_reserve_exact(n * p).is_err() {
            return bad("p", format!("there is no memory for {n} by {p} values; lower `n` or `p`"));
        }
        match (&self.table, &self.definition.predictors) {
            (Some(table), _) => {
                let mut rows: Vec<usize> = (0..table.nrows()).collect();
                rows.shuffle(rng);
                for column in table.axis_iter(Axis(1)) {
                    values.extend(rows[..n].iter().map(|&row| column[row]));
                }
            }
            (None, Some(source)) => {
                return bad(
                    "predictors",
                    format!("the table {} has not been read", source.path.display()),
                );
            }
            (None, None) => {
                correlation.draw(rho, n, p, rng, &mut values);
                design.apply(&mut values);
            }
        }
        Array2::from_shape_vec((n, p).f(), values).or_else(|error| bad("n", error.to_string()))
    }
}
