//! What a formula's steps show without any data.

use std::collections::{BTreeMap, BTreeSet};

use super::operation::{Binary, Operation, Unary, fold};

/// The columns named, less those multiplied by zero at this `rho`.
pub fn columns(operations: &[Operation], rho: f64) -> Vec<usize> {
    type Known = (Option<f64>, BTreeSet<usize>);
    let leaf = |operation: Operation| -> Known {
        (operation.constant(rho), operation.column().into_iter().collect())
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
    let apply = |function: Unary, (a, columns): Known| (a.map(|a| function.apply(a)), columns);
    fold(operations, leaf, apply, join).1.into_iter().collect()
}

/// The columns that some term of the outer sum holds alone, rising. A link around a sum, such as
/// `rbern(logistic(…))`, is looked through.
pub fn main_effects(operations: &[Operation], rho: f64) -> Vec<usize> {
    /// The value if it is constant, the columns alone in a term, and all the columns.
    type Terms = (Option<f64>, BTreeSet<usize>, BTreeSet<usize>);
    let leaf = |operation: Operation| -> Terms {
        let columns: BTreeSet<usize> = operation.column().into_iter().collect();
        (operation.constant(rho), columns.clone(), columns)
    };
    let join = |operator, (a, mut alone, mut all): Terms, (b, more, others): Terms| {
        if operator == Binary::Multiply && (a == Some(0.0) || b == Some(0.0)) {
            return (Some(0.0), BTreeSet::new(), BTreeSet::new());
        }
        let adds = matches!(operator, Binary::Add | Binary::Subtract);
        let stays_apart = adds || all.is_empty() || others.is_empty();
        all.extend(others);
        alone.extend(more);
        if !stays_apart && all.len() > 1 {
            alone.clear();
        }
        (a.zip(b).map(|(a, b)| operator.apply(a, b)), alone, all)
    };
    let apply =
        |function: Unary, (a, alone, all): Terms| (a.map(|a| function.apply(a)), alone, all);
    fold(operations, leaf, apply, join).1.into_iter().collect()
}

/// An intercept, and the slope of each column.
type Linear = (f64, BTreeMap<usize, f64>);

/// The slope of each column, rising, if the steps are linear in the columns alone.
pub fn slopes(operations: &[Operation], rho: f64) -> Option<Vec<(usize, f64)>> {
    let constant = |value: f64| (value, BTreeMap::new());
    let leaf = |operation: Operation| match operation.column() {
        Some(column) => Some((0.0, BTreeMap::from([(column, 1.0)]))),
        None => operation.constant(rho).map(constant),
    };
    let apply = |function: Unary, a: Option<Linear>| match a? {
        a if a.1.is_empty() => Some(constant(function.apply(a.0))),
        a => (function == Unary::Negate).then(|| add_scaled(constant(0.0), -1.0, a)),
    };
    let join = |operator: Binary, a: Option<Linear>, b: Option<Linear>| {
        let (a, b) = (a?, b?);
        Some(match (operator, a.1.is_empty(), b.1.is_empty()) {
            (_, true, true) => constant(operator.apply(a.0, b.0)),
            (Binary::Add, ..) => add_scaled(a, 1.0, b),
            (Binary::Subtract, ..) => add_scaled(a, -1.0, b),
            (Binary::Multiply, true, _) => add_scaled(constant(0.0), a.0, b),
            (Binary::Multiply, _, true) => add_scaled(constant(0.0), b.0, a),
            (Binary::Divide, _, true) => add_scaled(constant(0.0), 1.0 / b.0, a),
            _ => return None,
        })
    };
    let (_, slopes) = fold(operations, leaf, apply, join)?;
    slopes.values().all(|slope| slope.is_finite()).then(|| slopes.into_iter().collect())
}

fn add_scaled((intercept, mut slopes): Linear, factor: f64, other: Linear) -> Linear {
    for (column, slope) in other.1 {
        *slopes.entry(column).or_default() += factor * slope;
    }
    (intercept + factor * other.0, slopes)
}
