//! A checked scenario, which gives replicates.

use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use siri_math::vector;
use xxhash_rust::xxh3::Xxh3;

use crate::design::Margins;
use crate::error::bad;
use crate::predictors::Predictors;
use crate::simulation::Simulation;
use crate::{Covariance, Definition, Error, Sample, Source, TableSource, TestOn};

/// How the values of a response become the codes of its classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClassCodes {
    /// 0, 1, … in order of value.
    Consecutive,
    /// The number of rows below each, which programs have always got from a formula without `rbern`.
    Ranks,
}

/// A checked scenario.
#[derive(Clone, Debug)]
pub struct Scenario {
    definition: Definition,
    relevant: Vec<usize>,
    identity: String,
    class_codes: ClassCodes,
    source: Arc<dyn Source>,
}

impl Scenario {
    /// Checks a definition. Nothing large is allocated, but for the matrix of a covariance formula.
    pub fn new(definition: Definition) -> Result<Self, Error> {
        let predictors = Predictors::new(&definition)?;
        Self::simulated(definition, predictors)
    }

    /// A scenario whose predictors are the first p columns of a real table, standardised. Each
    /// replicate takes n of its rows at random, without replacement, and its test rows from the
    /// rest.
    pub fn on_table(
        mut definition: Definition,
        path: PathBuf,
        table: ArrayView2<f64>,
    ) -> Result<Self, Error> {
        let (rows, columns) = table.dim();
        check_within("n", definition.n, rows)?;
        check_within("p", definition.p, columns)?;
        let fresh = if definition.test_on == TestOn::Fresh { definition.test_n } else { 0 };
        check_within("test_n", fresh, rows - definition.n)?;
        let left = rows - definition.n - fresh;
        check_within("validation_n", definition.validation_n, left)?;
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
        Self::simulated(definition, Predictors::Table(standardized))
    }

    /// A scenario whose latent normals are the first p variables of `covariance`. A margin other
    /// than the normal one takes only their correlations.
    pub fn with_covariance(
        mut definition: Definition,
        covariance: &Covariance,
    ) -> Result<Self, Error> {
        check_within("p", definition.p, covariance.order())?;
        definition.covariance = Some(covariance.source.clone());
        let margins = Margins::new(definition.design, definition.frequency);
        Self::simulated(definition, Predictors::Given(covariance.clone(), margins))
    }

    /// A scenario whose replicates come from elsewhere. `definition` describes them, and only its
    /// sizes are checked. The other two are what [`Self::identity`] and [`Self::relevant`] give.
    pub fn from_source(
        definition: Definition,
        identity: String,
        relevant: Vec<usize>,
        source: impl Source + 'static,
    ) -> Result<Self, Error> {
        definition.check_size()?;
        let class_codes = ClassCodes::Consecutive;
        Ok(Self { definition, relevant, identity, class_codes, source: Arc::new(source) })
    }

    fn simulated(definition: Definition, predictors: Predictors) -> Result<Self, Error> {
        let simulation = Simulation::new(definition.clone(), predictors)?;
        let (identity, relevant) = (simulation.identity(), simulation.relevant());
        let is_ranked = !simulation.formula.has_bernoulli();
        let class_codes = if is_ranked { ClassCodes::Ranks } else { ClassCodes::Consecutive };
        Ok(Self { definition, relevant, identity, class_codes, source: Arc::new(simulation) })
    }

    /// How classes are coded, if the response holds classes.
    pub fn class_codes(&self) -> ClassCodes {
        self.class_codes
    }

    /// The definition that was checked.
    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    /// The true columns, from 0 and rising. Empty if each replicate draws its own support:
    /// [`Sample::relevant`] is always the truth of one replicate.
    pub fn relevant(&self) -> &[usize] {
        &self.relevant
    }

    /// Scenarios with equal identities draw equal data from equal seeds.
    pub fn identity(&self) -> &str {
        &self.identity
    }

    /// Draws one replicate. It depends on the seed, the definition and the number alone.
    pub fn draw(&self, seed: u64, replicate: u64) -> Result<Sample, Error> {
        self.source.draw(seed, replicate)
    }
}

fn check_within(key: &'static str, asked: usize, most: usize) -> Result<(), Error> {
    if asked > most {
        return bad(key, format!("{asked} is more than the table has: it must be at most {most}"));
    }
    Ok(())
}
