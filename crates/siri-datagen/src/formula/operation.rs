//! The steps of a formula and what each computes.

use std::fmt;

use siri_math::distribution::normal_tail;

use super::laws;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Number(f64),
    Predictor(usize),
    Eps,
    Rho,
    /// The random coefficient in this slot.
    Coefficient(usize),
    /// A standard normal from the stream in this slot.
    Draw(usize),
    Unary(Unary),
    Binary(Binary),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Negate,
    Exp,
    Log,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tanh,
    Sign,
    Floor,
    Pnorm,
    Logistic,
    Exponential,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    Min,
    Max,
    Student,
    Bernoulli,
    Poisson,
}

/// The names of values and functions, besides `x1` … `xp`.
pub const NAMES: [(&str, Operation); 16] = [
    ("eps", Operation::Eps),
    ("rho", Operation::Rho),
    ("pi", Operation::Number(std::f64::consts::PI)),
    ("exp", Operation::Unary(Unary::Exp)),
    ("log", Operation::Unary(Unary::Log)),
    ("sqrt", Operation::Unary(Unary::Sqrt)),
    ("abs", Operation::Unary(Unary::Abs)),
    ("sin", Operation::Unary(Unary::Sin)),
    ("cos", Operation::Unary(Unary::Cos)),
    ("tanh", Operation::Unary(Unary::Tanh)),
    ("sign", Operation::Unary(Unary::Sign)),
    ("floor", Operation::Unary(Unary::Floor)),
    ("pnorm", Operation::Unary(Unary::Pnorm)),
    ("logistic", Operation::Unary(Unary::Logistic)),
    ("min", Operation::Binary(Binary::Min)),
    ("max", Operation::Binary(Binary::Max)),
];

/// Each random draw, and the step that takes a standard normal to its law. A binary step has the
/// law's parameter as its first operand.
pub const DRAWS: [(&str, Option<Operation>); 6] = [
    ("rnorm", None),
    ("runif", Some(Operation::Unary(Unary::Pnorm))),
    ("rexp", Some(Operation::Unary(Unary::Exponential))),
    ("rt", Some(Operation::Binary(Binary::Student))),
    ("rbern", Some(Operation::Binary(Binary::Bernoulli))),
    ("rpois", Some(Operation::Binary(Binary::Poisson))),
];

/// Longer spellings come first, so that the first match is the right one.
pub const OPERATORS: [(&str, Binary); 12] = [
    ("**", Binary::Power),
    ("<=", Binary::AtMost),
    (">=", Binary::AtLeast),
    ("==", Binary::Equal),
    ("!=", Binary::Unequal),
    ("^", Binary::Power),
    ("+", Binary::Add),
    ("-", Binary::Subtract),
    ("*", Binary::Multiply),
    ("/", Binary::Divide),
    ("<", Binary::Less),
    (">", Binary::Greater),
];

impl Operation {
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Predictor(column) => Some(column),
            _ => None,
        }
    }

    pub fn constant(self, rho: f64) -> Option<f64> {
        match self {
            Self::Number(value) => Some(value),
            Self::Rho => Some(rho),
            _ => None,
        }
    }
}

/// The value of some steps, where `variable` gives that of each operand but a number.
pub fn evaluate(operations: &[Operation], variable: impl Fn(Operation) -> f64) -> f64 {
    let leaf = |operation| match operation {
        Operation::Number(value) => value,
        _ => variable(operation),
    };
    fold(operations, leaf, Unary::apply, Binary::apply)
}

pub fn fold<T: Default>(
    operations: &[Operation],
    leaf: impl Fn(Operation) -> T,
    unary: impl Fn(Unary, T) -> T,
    binary: impl Fn(Binary, T, T) -> T,
) -> T {
    // The top of the stack is kept apart. The parser never emits an operator without operands.
    let mut below = Vec::with_capacity(8);
    let mut top = T::default();
    for &operation in operations {
        top = match operation {
            Operation::Unary(function) => unary(function, top),
            Operation::Binary(operator) => binary(operator, below.pop().unwrap_or_default(), top),
            _ => {
                below.push(top);
                leaf(operation)
            }
        };
    }
    top
}

/// Seeds are hashed from this text, so it must never change.
impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Number(value) => write!(f, "{value:e}"),
            Self::Predictor(column) => write!(f, "x{}", column + 1),
            _ => {
                let operators = OPERATORS.map(|(text, operator)| (text, Self::Binary(operator)));
                let spelled = NAMES.iter().chain(&operators).find(|(_, known)| known == self);
                f.write_str(spelled.map_or("negate", |(text, _)| text))
            }
        }
    }
}

impl Unary {
    pub fn apply(self, a: f64) -> f64 {
        match self {
            _ if a.is_nan() => a,
            Self::Negate => -a,
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tanh => a.tanh(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Pnorm => normal_tail(-a),
            Self::Logistic => 1.0 / (1.0 + (-a).exp()),
            Self::Exponential => laws::exponential(a),
        }
    }
}

impl Binary {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Student => laws::student(a, b),
            Self::Bernoulli => laws::bernoulli(a, b),
            Self::Poisson => laws::poisson(a, b),
        }
    }
}
