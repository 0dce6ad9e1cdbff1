//! The keys of a scenario, and the range of each.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::error::bad;
use crate::formula::Scope;
use crate::{Correlation, Design, Error, Formula, Frequency, Support};

const FEWEST_ROWS: usize = 6;
const MAX_SIDE: usize = 10_000_000;
/// 8 GB of values.
const MAX_CELLS: usize = 1_000_000_000;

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

/// A table of numbers that a scenario rests on: real predictors, or a covariance.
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
    /// The response or, with `snr`, its mean.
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
    /// Set by [`Scenario::on_table`](crate::Scenario::on_table).
    #[serde(default, skip_serializing_if = "is_default")]
    pub predictors: Option<TableSource>,
    /// Set by [`Scenario::with_covariance`](crate::Scenario::with_covariance).
    #[serde(default, skip_serializing_if = "is_default")]
    pub covariance: Option<TableSource>,
    /// The columns in each block of [`Correlation::Block`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub block: Option<usize>,
    /// For binary and genotype columns.
    #[serde(default, skip_serializing_if = "is_default")]
    pub frequency: Option<Frequency>,
    /// Named numbers that the formulas may use, besides `n` and `p`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub constants: BTreeMap<String, f64>,
    /// The formula of each random coefficient: `b[1]`, `b[2]`, … are drawn anew in each replicate.
    #[serde(default, skip_serializing_if = "is_default")]
    pub random: BTreeMap<String, String>,
    /// The columns that the formula's x1, x2, … fall on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub support: Support,
    /// Adds σ·eps to the formula, with Var(formula) / σ² equal to this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub snr: Option<f64>,
    /// Fresh rows for the prediction metrics.
    #[serde(default, skip_serializing_if = "is_default")]
    pub test_n: usize,
    /// The covariates, named as in the formula. They are not among the true variables.
    #[serde(default, skip_serializing_if = "is_default")]
    pub given: Vec<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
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
            covariance: None,
            block: None,
            frequency: None,
            constants: BTreeMap::new(),
            random: BTreeMap::new(),
            support: Support::default(),
            snr: None,
            test_n: 0,
            given: Vec::new(),
        }
    }

    /// Whether the formula is one `rbern(…)`, and so gives two classes.
    pub fn is_bernoulli(&self) -> bool {
        self.formulas().is_ok_and(|(main, _)| main.is_bernoulli())
    }

    /// The formula of the response, and that of each random coefficient.
    pub(crate) fn formulas(&self) -> Result<(Formula, BTreeMap<String, Formula>), Error> {
        let mut scope = Scope::default();
        scope.constants.extend([("n".into(), self.n as f64), ("p".into(), self.p as f64)]);
        for (name, &value) in &self.constants {
            scope.check_new(name).or_else(|problem| bad("constants", problem))?;
            scope.constants.insert(name.clone(), value);
        }
        let mut random = BTreeMap::new();
        for (name, text) in &self.random {
            scope.check_new(name).or_else(|problem| bad("random", problem))?;
            let law = Formula::parse_in(text, &scope)
                .or_else(|error| bad("random", format!("`{name}`, {error}")))?;
            if law.has_eps() || law.named().next().is_some() {
                let cure = "use only constants and draws such as rnorm()";
                return bad("random", format!("`{name}` is the same in every row, so {cure}"));
            }
            random.insert(name.clone(), law);
        }
        scope.random.extend(random.keys().cloned());
        let formula = Formula::parse_in(&self.formula, &scope);
        Ok((formula.or_else(|error| bad("formula", error.to_string()))?, random))
    }

    pub(crate) fn check_size(&self) -> Result<(), Error> {
        let Self { n, p, test_n, .. } = *self;
        for (key, value, least) in [("n", n, FEWEST_ROWS), ("p", p, 1), ("test_n", test_n, 0)] {
            if !(least..=MAX_SIDE).contains(&value) {
                let problem =
                    format!("{value} is not valid: it must be from {least} to {MAX_SIDE}");
                return bad(key, problem);
            }
        }
        if n.saturating_mul(p) > MAX_CELLS {
            return bad("p", format!("n · p may be at most {MAX_CELLS} (8 GB); lower {n} or {p}"));
        }
        if (n + test_n).saturating_mul(p) > MAX_CELLS {
            let problem = format!("(n + test_n) · p may be at most {MAX_CELLS} (8 GB); lower it");
            return bad("test_n", problem);
        }
        Ok(())
    }

    pub(crate) fn check_design(&self) -> Result<(), Error> {
        self.check_size()?;
        self.correlation.check(self.rho, self.block)?;
        self.frequency.map_or(Ok(()), |frequency| frequency.check(self.design))?;
        match self.snr {
            Some(snr) if !(snr > 0.0 && snr.is_finite()) => {
                bad("snr", format!("{snr} is not valid: it must be above 0"))
            }
            Some(_) if self.response == ResponseKind::Classes => {
                bad("snr", "it adds normal noise, so the response cannot be classes; remove one")
            }
            _ => Ok(()),
        }
    }

    /// The keys that change the data but not the random streams, so that settings which differ
    /// only in these share their predictors and noise. Empty if all have their defaults.
    pub(crate) fn refinements(&self) -> Vec<String> {
        let frequency = self.frequency.map(Frequency::range);
        let constants = self.constants.iter().map(|(name, value)| format!("{name}={value:e}"));
        [
            self.covariance.as_ref().map(|table| format!("covariance {}", table.fingerprint)),
            self.block.map(|size| format!("block {size}")),
            frequency.map(|(least, most)| format!("frequency {least:e} {most:e}")),
            (!is_default(&self.support)).then(|| format!("support {}", self.support.name())),
            self.snr.map(|snr| format!("snr {snr:e}")),
            (self.test_n > 0).then(|| format!("test {}", self.test_n)),
            (!self.given.is_empty()).then(|| format!("given {}", self.given.join(" "))),
        ]
        .into_iter()
        .flatten()
        .chain(constants)
        .collect()
    }
}
