//! Formulas for the response, compiled to postfix so that evaluation needs no recursion.

mod operation;
mod parser;

use std::collections::BTreeSet;

use operation::{Binary, Operation};
pub(crate) use parser::predictor_column;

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

/// A parsed formula in `x1` … `xp`, `eps` and `rho`.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(Vec<Operation>);

impl Formula {
    /// Parses a formula of at most 100,000 characters, nested at most 200 deep.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        parser::parse(text).map(Self)
    }

    /// The value at one row; `predictor(0)` is x1. An undefined step gives NaN, which no later
    /// step hides.
    pub fn evaluate(&self, predictor: impl Fn(usize) -> f64, eps: f64, rho: f64) -> f64 {
        let leaf = |operation: Operation| match operation {
            Operation::Number(value) => value,
            Operation::Predictor(column) => predictor(column),
            Operation::Rho => rho,
            _ => eps,
        };
        self.fold(leaf, |function, a| function.apply(a), Binary::apply)
    }

    /// The last column that the formula names, counting from 0.
    pub(crate) fn last_column(&self) -> Option<usize> {
        self.0.iter().filter_map(|operation| operation.column()).max()
    }

    /// The columns that the formula names, less those multiplied by zero at this `rho`.
    pub fn columns(&self, rho: f64) -> Vec<usize> {
        type Known = (Option<f64>, BTreeSet<usize>);
        let leaf = |operation: Operation| -> Known {
            match operation {
                Operation::Number(value) => (Some(value), BTreeSet::new()),
                Operation::Rho => (Some(rho), BTreeSet::new()),
                _ => (None, operation.column().into_iter().collect()),
            }
        };
        let join = |operator: Binary, (a, mut columns): Known, (b, more): Known| {
            let vanishes = match operator {
                Binary::Multiply => a == Some(0.0) || b == Some(0.0),
                Binary::Divide => a == Some(0.0),
                _ => false,
            };
            if vanishes {
                return (Some(0.0), BTreeSet::new());
            }
            columns.extend(more);
            (a.zip(b).map(|(a, b)| operator.apply(a, b)), columns)
        };
        let (_, columns) =
            self.fold(leaf, |f, (a, columns)| (a.map(|a| f.apply(a)), columns), join);
        columns.into_iter().collect()
    }

    /// A spelling that ignores spaces, spare brackets and how numbers were typed.
    pub(crate) fn canonical(&self) -> String {
        self.0.iter().map(Operation::to_string).collect::<Vec<_>>().join(" ")
    }

    fn fold<T: Default>(
        &self,
        leaf: impl Fn(Operation) -> T,
        unary: impl Fn(operation::Unary, T) -> T,
        binary: impl Fn(Binary, T, T) -> T,
    ) -> T {
        // The top of the stack is kept apart. The parser never emits an operator without operands.
        let mut below = Vec::with_capacity(8);
        let mut top = T::default();
        for &operation in &self.0 {
            top = match operation {
                Operation::Unary(function) => unary(function, top),
                Operation::Binary(operator) => {
                    binary(operator, below.pop().unwrap_or_default(), top)
                }
                _ => {
                    below.push(top);
                    leaf(operation)
                }
            };
        }
        top
    }
}
