//! The keys of a scenario, and the range of each.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::error::bad;
use crate::formula::Scope;
use crate::{Correlation, Design, Error, Formula, Frequency, Grouping, Support};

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
    /// Like `random`, but drawn once for all replicates and settings of a seed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fixed: BTreeMap<String, String>,
    /// The correlation of columns `i` and `j`, in place of `correlation`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub covariance_formula: Option<String>,
    /// Named formulas that no method sees. Their draws are the same wherever a row uses them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub latent: BTreeMap<String, String>,
    /// Columns made from others, in this order: `x2` or a range such as `x4..x15`, and its formula.
    #[serde(default, skip_serializing_if = "is_default")]
    pub columns: Vec<(String, String)>,
    /// The variance of the formula that `snr` refers to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub snr_of: SignalVariance,
    /// The predictors of the test rows.
    #[serde(default, skip_serializing_if = "is_default")]
    pub test_on: TestOn,
    /// Fresh rows on which a method may tune itself.
    #[serde(default, skip_serializing_if = "is_default")]
    pub validation_n: usize,
    /// The pairs that truly interact, named as in the formula.
    #[serde(default, skip_serializing_if = "is_default")]
    pub interactions: Option<Vec<Vec<String>>>,
    /// Consecutive rows that are alike.
    #[serde(default, skip_serializing_if = "is_default")]
    pub groups: Option<Grouping>,
    /// The correlation of each latent normal, and of `eps`, with that of the row before.
    #[serde(default, skip_serializing_if = "is_default")]
    pub series: Option<f64>,
    /// The response is a time, which is observed only if it is at most this formula.
    #[serde(default, skip_serializing_if = "is_default")]
    pub censoring: Option<String>,
}

/// The variance of a formula, which sets the noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SignalVariance {
    /// Over the law of the predictors.
    #[default]
    Population,
    /// Over the replicate's own rows, with divisor n − 1.
    Sample,
}

/// The predictors of the test rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TestOn {
    /// Drawn anew.
    #[default]
    Fresh,
    /// Those of the first `test_n` training rows, with new noise.
    Training,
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
            fixed: BTreeMap::new(),
            covariance_formula: None,
            latent: BTreeMap::new(),
            columns: Vec::new(),
            snr_of: SignalVariance::default(),
            test_on: TestOn::default(),
            validation_n: 0,
            interactions: None,
            groups: None,
            series: None,
            censoring: None,
        }
    }

    /// Whether the formula is one `rbern(…)`, and so gives two classes.
    pub fn is_bernoulli(&self) -> bool {
        self.formulas().is_ok_and(|(main, _)| main.is_bernoulli())
    }

    /// The constants, which every formula may use.
    pub(crate) fn scope_of_constants(&self) -> Result<Scope, Error> {
        let mut scope = Scope::default();
        scope.constants.extend([("n".into(), self.n as f64), ("p".into(), self.p as f64)]);
        for (name, &value) in &self.constants {
            scope.check_new(name).or_else(|problem| bad("constants", problem))?;
            scope.constants.insert(name.clone(), value);
        }
        Ok(scope)
    }

    /// The constants and the latent variables.
    pub(crate) fn scope(&self) -> Result<Scope, Error> {
        let constants = self.scope_of_constants()?;
        let mut scope = constants.clone();
        for (name, text) in &self.latent {
            scope.check_new(name).or_else(|problem| bad("latent", problem))?;
            let formula = self.side_formula("latent", name, text, &constants)?;
            scope.latent.insert(name.clone(), formula);
        }
        Ok(scope)
    }

    /// A formula with a value in each row, other than the response. Its draws are its own.
    pub(crate) fn side_formula(
        &self,
        key: &'static str,
        name: &str,
        text: &str,
        scope: &Scope,
    ) -> Result<Formula, Error> {
        let place = if name == key { String::new() } else { format!("`{name}`, ") };
        let formula =
            Formula::parse_in(text, scope).or_else(|e| bad(key, format!("{place}{e}")))?;
        if formula.has_eps() {
            return bad(key, format!("{place}`eps` is the response's noise, so write rnorm()"));
        }
        self.check_named(key, &formula)?;
        Ok(formula.with_streams_of(&format!("{key} {name}")))
    }

    pub(crate) fn check_named(&self, key: &'static str, formula: &Formula) -> Result<(), Error> {
        let p = self.p;
        match formula.named().max().map(|last| last + 1) {
            Some(last) if last > p => {
                bad(key, format!("it names x{last}, but the last variable is x{p}; raise `p`"))
            }
            _ => Ok(()),
        }
    }

    /// The formula of the response, and that of each coefficient that is drawn.
    pub(crate) fn formulas(&self) -> Result<(Formula, BTreeMap<String, Formula>), Error> {
        let (mut scope, constants) = (self.scope()?, self.scope_of_constants()?);
        let mut random = BTreeMap::new();
        for (key, laws) in [("random", &self.random), ("fixed", &self.fixed)] {
            for (name, text) in laws {
                scope.check_new(name).or_else(|problem| bad(key, problem))?;
                let law = Formula::parse_in(text, &constants)
                    .or_else(|error| bad(key, format!("`{name}`, {error}")))?;
                if law.has_eps() || law.named().next().is_some() {
                    let cure = "use only constants and draws such as rnorm()";
                    return bad(key, format!("`{name}` is the same in every row, so {cure}"));
                }
                random.insert(name.clone(), law);
                scope.random.insert(name.clone());
            }
        }
        let formula = Formula::parse_in(&self.formula, &scope);
        Ok((formula.or_else(|error| bad("formula", error.to_string()))?, random))
    }

    pub(crate) fn check_size(&self) -> Result<(), Error> {
        let Self { n, p, test_n, validation_n, .. } = *self;
        let further = [("test_n", test_n, 0), ("validation_n", validation_n, 0)];
        for (key, value, least) in [("n", n, FEWEST_ROWS), ("p", p, 1)].into_iter().chain(further) {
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
        if (n + test_n + validation_n).saturating_mul(p) > MAX_CELLS {
            let problem = format!("all the rows · p may be at most {MAX_CELLS} (8 GB); lower it");
            return bad("validation_n", problem);
        }
        Ok(())
    }

    pub(crate) fn check_design(&self) -> Result<(), Error> {
        self.check_size()?;
        self.correlation.check(self.rho, self.block)?;
        self.frequency.map_or(Ok(()), |frequency| frequency.check(self.design))?;
        if self.test_on == TestOn::Training && !(1..=self.n).contains(&self.test_n) {
            return bad("test_on", format!("it needs `test_n` from 1 to n, which is {}", self.n));
        }
        if self.censoring.is_some() && self.response == ResponseKind::Classes {
            return bad("censoring", "the response must then be a time, and it holds classes");
        }
        if self.censoring.is_some() && self.validation_n > 0 {
            return bad("validation_n", "rows for tuning cannot be censored; remove one key");
        }
        if self.support != Support::First && !self.columns.is_empty() {
            return bad("columns", "it names columns by their place, so remove `support`");
        }
        match self.snr {
            None if self.snr_of == SignalVariance::Sample => bad("snr_of", "it needs `snr`"),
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
        let named = self.latent.iter().chain(self.columns.iter().map(|(name, text)| (name, text)));
        let side = (named.map(|(name, text)| (name.as_str(), text)))
            .chain(self.covariance_formula.iter().map(|text| ("covariance formula", text)))
            .chain(self.censoring.iter().map(|text| ("censored at", text)));
        [
            self.covariance.as_ref().map(|table| format!("covariance {}", table.fingerprint)),
            self.block.map(|size| format!("block {size}")),
            frequency.map(|(least, most)| format!("frequency {least:e} {most:e}")),
            (!is_default(&self.support)).then(|| format!("support {}", self.support.name())),
            self.snr.map(|snr| format!("snr {snr:e}")),
            (self.test_n > 0).then(|| format!("test {}", self.test_n)),
            (!self.given.is_empty()).then(|| format!("given {}", self.given.join(" "))),
            (self.snr_of == SignalVariance::Sample).then(|| "snr of the sample".into()),
            (self.test_on == TestOn::Training).then(|| "test on training".into()),
            (self.validation_n > 0).then(|| format!("validation {}", self.validation_n)),
            self.interactions.as_ref().map(|pairs| format!("pairs [{}]", pairs.concat().join(" "))),
            self.groups.map(|Grouping { size, icc }| format!("groups {size} {icc:e}")),
            self.series.map(|correlation| format!("series {correlation:e}")),
        ]
        .into_iter()
        .flatten()
        .chain(constants)
        .chain(
            side.map(|(name, text)| {
                format!("{name}:={}", String::from_iter(text.split_whitespace()))
            }),
        )
        .collect()
    }
}
