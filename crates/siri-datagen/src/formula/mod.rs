//! Formulas for the response, compiled to postfix so that evaluation needs no recursion. The parser
//! writes each sum out, and puts each constant's value in its place.

mod laws;
mod mean;
mod operation;
mod parser;
mod scope;
mod structure;

use std::cell::RefCell;

use ndarray::ArrayView2;
use rand::RngExt;
use rand_distr::StandardNormal;
use siri_math::seed;

use operation::{Binary, Operation};
pub(crate) use scope::{Scope, predictor_column};

/// A formula that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at character {position}: {problem}")]
#[non_exhaustive]
pub struct FormulaError {
    /// The place of the fault, counting characters from 1.
    pub position: usize,
    /// The fault and its cure.
    pub problem: String,
}

/// A parsed formula in `x1` … `xp`, `eps`, `rho` and random draws.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    operations: Vec<Operation>,
    names: parser::Names,
}

impl Formula {
    /// Parses a formula of at most 100,000 characters, nested at most 200 deep. Its sums may have
    /// 100,000 terms each and nest 3 deep, up to 5 million characters when written out.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        Self::parse_in(text, &Scope::default())
    }

    pub(crate) fn parse_in(text: &str, scope: &Scope) -> Result<Self, FormulaError> {
        parser::parse(text, scope).map(|(operations, names)| Self { operations, names })
    }

    /// The value at one row; `predictor(0)` is x1, and each random draw is at its median. An
    /// undefined step gives NaN, which no later step hides.
    pub fn evaluate(&self, predictor: impl Fn(usize) -> f64, eps: f64, rho: f64) -> f64 {
        operation::evaluate(&self.operations, |operation| match operation {
            Operation::Predictor(column) => predictor(column),
            Operation::Rho => rho,
            Operation::Eps => eps,
            _ => 0.0,
        })
    }

    /// The formula at each row of `x`, in which xk is column `columns[k − 1]`. `eps` has a value
    /// for each row, unless the formula has no use for it. Each random draw has a stream of its own.
    pub(crate) fn evaluate_rows(
        &self,
        x: ArrayView2<f64>,
        columns: &[usize],
        rho: f64,
        eps: &[f64],
        seed: u64,
    ) -> Vec<f64> {
        self.evaluate_with(x, columns, rho, eps, [seed; 2])
    }

    /// The same, with one seed for the draws of latent variables and one for its own.
    pub(crate) fn evaluate_with(
        &self,
        x: ArrayView2<f64>,
        columns: &[usize],
        rho: f64,
        eps: &[f64],
        [latent, own]: [u64; 2],
    ) -> Vec<f64> {
        let stream = |(slot, name): (usize, &String)| {
            let seed = if self.names.shared.binary_search(&slot).is_ok() { latent } else { own };
            RefCell::new(seed::stream(seed, name))
        };
        let streams: Vec<_> = self.names.draws.iter().enumerate().map(stream).collect();
        let at_row = |row: usize| {
            operation::evaluate(&self.operations, |operation| match operation {
                Operation::Predictor(k) => x[[row, columns[k]]],
                Operation::Draw(slot) => streams[slot].borrow_mut().sample(StandardNormal),
                Operation::Rho => rho,
                _ => eps[row],
            })
        };
        (0..x.nrows()).map(at_row).collect()
    }

    /// The same formula, with draws that no formula of another owner shares.
    pub(crate) fn with_streams_of(mut self, owner: &str) -> Self {
        for (slot, name) in self.names.draws.iter_mut().enumerate() {
            if self.names.shared.binary_search(&slot).is_err() {
                *name = format!("{owner} {name}");
            }
        }
        self
    }

    /// The mean over `eps` and the draws as a formula, if there is a closed form. One in `eps`
    /// alone is left as it is otherwise.
    pub(crate) fn mean(&self) -> Option<Self> {
        // The predictors may say something about a latent variable's draws.
        let exact = self.names.shared.is_empty().then(|| mean::of(&self.operations)).flatten();
        let operations =
            exact.or_else(|| self.names.draws.is_empty().then(|| self.operations.clone()))?;
        Some(Self { operations, names: Default::default() })
    }

    /// The columns with a term that no other column is in.
    pub(crate) fn main_effects(&self, rho: f64) -> Vec<usize> {
        structure::main_effects(&self.operations, rho)
    }

    /// The formula with a number, from its name and index, for each random coefficient.
    pub(crate) fn with_coefficients<E>(
        &self,
        draw: impl Fn(&str, usize) -> Result<f64, E>,
    ) -> Result<Self, E> {
        let mut drawn = self.clone();
        for operation in &mut drawn.operations {
            if let Operation::Coefficient(slot) = *operation {
                let (name, index) = &self.names.coefficients[slot];
                *operation = Operation::Number(draw(name, *index)?);
            }
        }
        Ok(drawn)
    }

    /// The columns that the formula names, less those multiplied by zero at this `rho`.
    pub fn columns(&self, rho: f64) -> Vec<usize> {
        structure::columns(&self.operations, rho)
    }

    /// The slope of each column, if the formula is linear in them and has no other randomness.
    pub(crate) fn slopes(&self, rho: f64) -> Option<Vec<(usize, f64)>> {
        structure::slopes(&self.operations, rho)
    }

    /// Each mention of a column, counting from 0.
    pub(crate) fn named(&self) -> impl Iterator<Item = usize> {
        self.operations.iter().filter_map(|operation| operation.column())
    }

    pub(crate) fn has_eps(&self) -> bool {
        self.operations.contains(&Operation::Eps)
    }

    /// Whether it was written with no column, `eps` or draw.
    pub(crate) fn is_made_of_names(&self) -> bool {
        let is_column = |word: &String| word == "x" || predictor_column(word).is_some();
        !self.has_eps() && self.names.draws.is_empty() && !self.names.spelling.iter().any(is_column)
    }

    /// Whether the last step is `rbern`.
    pub(crate) fn is_bernoulli(&self) -> bool {
        self.operations.last() == Some(&Operation::Binary(Binary::Bernoulli))
    }

    /// Whether any step is `rbern`.
    pub(crate) fn has_bernoulli(&self) -> bool {
        self.operations.contains(&Operation::Binary(Binary::Bernoulli))
    }

    pub(crate) fn steps(&self) -> usize {
        self.operations.len()
    }

    /// A spelling that ignores spaces, spare brackets, how numbers were typed, and the values of
    /// constants.
    pub(crate) fn canonical(&self) -> String {
        self.names.spelling.join(" ")
    }
}
