//! The mean of a formula over its noise, given the predictors.

use super::operation::{Binary, Operation, Unary, fold};

/// A part of a formula.
#[derive(Default)]
struct Part {
    /// The steps that give its mean.
    mean: Vec<Operation>,
    has_eps: bool,
    has_draw: bool,
    /// It is one standard normal.
    is_normal: bool,
}

impl Part {
    fn is_random(&self) -> bool {
        self.has_eps || self.has_draw
    }
}

/// The steps of the mean, if noise enters only by sums, independent factors and known laws.
pub fn of(operations: &[Operation]) -> Option<Vec<Operation>> {
    let leaf = |operation| {
        let (has_eps, has_draw) =
            (operation == Operation::Eps, matches!(operation, Operation::Draw(_)));
        let is_normal = has_eps || has_draw;
        let mean = vec![if is_normal { Operation::Number(0.0) } else { operation }];
        Some(Part { mean, has_eps, has_draw, is_normal })
    };
    let unary = |function, a: Option<Part>| {
        let mut a = a?;
        match function {
            _ if !a.is_random() || function == Unary::Negate => {
                a.mean.push(Operation::Unary(function))
            }
            Unary::Pnorm if a.is_normal => a.mean = vec![Operation::Number(0.5)],
            Unary::Exponential if a.is_normal => a.mean = vec![Operation::Number(1.0)],
            _ => return None,
        }
        Some(Part { is_normal: false, ..a })
    };
    let binary = |operator, a: Option<Part>, b: Option<Part>| {
        let (mut a, b) = (a?, b?);
        let is_linear = match operator {
            Binary::Add | Binary::Subtract => true,
            Binary::Multiply => !(a.has_eps && b.has_eps),
            Binary::Divide => !b.is_random(),
            _ => !a.is_random() && !b.is_random(),
        };
        match operator {
            // Noise of any spread leaves the rest of the mean as plain as it was.
            Binary::Multiply if is_linear && (a.is_normal || b.is_normal) => {
                a.mean = vec![Operation::Number(0.0)];
            }
            _ if is_linear => {
                a.mean.extend(b.mean.into_iter().chain([Operation::Binary(operator)]))
            }
            // The parameter is the mean.
            Binary::Bernoulli | Binary::Poisson => {}
            // The centre, where so few degrees of freedom leave no mean.
            Binary::Student => a.mean = b.mean,
            _ => return None,
        }
        let (has_eps, has_draw) = (a.has_eps || b.has_eps, a.has_draw || b.has_draw);
        Some(Part { mean: a.mean, has_eps, has_draw, is_normal: false })
    };
    Some(fold(operations, leaf, unary, binary)?.mean)
}
