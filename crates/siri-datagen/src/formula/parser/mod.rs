//! Precedence climbing, from text to postfix.

mod calls;

use super::FormulaError;
use super::operation::{Binary, OPERATORS, Operation, Unary};
use super::scope::Scope;

const MAX_LENGTH: usize = 100_000;
const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

type Parsed = Result<(), FormulaError>;

/// What a formula's steps do not say of themselves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Names {
    /// The formula in postfix, with each sum once and each constant by name. Seeds are hashed from
    /// it, so it must never change.
    pub spelling: Vec<String>,
    /// The name and the index of the random coefficient in each slot.
    pub coefficients: Vec<(String, usize)>,
    /// The name of the stream in each slot.
    pub draws: Vec<String>,
    /// The slots whose streams are a latent variable's, and so are shared with other formulas.
    pub shared: Vec<usize>,
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    output: Vec<Operation>,
    names: Names,
    scope: &'a Scope,
    sums: calls::Sums<'a>,
}

pub fn parse(text: &str, scope: &Scope) -> Result<(Vec<Operation>, Names), FormulaError> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        let problem = format!("a formula may have at most {MAX_LENGTH} characters");
        return Err(FormulaError { position: MAX_LENGTH + 1, problem });
    }
    // Text pasted from a paper has the typographic minus and multiplication signs.
    let text = text.replace('\u{2212}', "-").replace(['\u{d7}', '\u{b7}'], "*");
    let (output, names, sums) = Default::default();
    let mut parser =
        Parser { text: &text, rest: text.trim_start(), depth: 0, output, names, scope, sums };
    parser.expression(Tightness::Comparison)?;
    match parser.rest.chars().next() {
        None => Ok((parser.output, parser.names)),
        Some(')') => parser.fail("this `)` closes nothing; remove it"),
        Some('=' | '~') => parser.fail("give only the right-hand side, and `==` to compare"),
        Some(found) => parser.fail(format!("expected an operator such as `*` before `{found}`")),
    }
}

impl Parser<'_> {
    fn fail<T>(&self, problem: impl Into<String>) -> Result<T, FormulaError> {
        let position = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Err(FormulaError { position, problem: problem.into() })
    }

    fn emit(&mut self, operation: Operation) {
        self.output.push(operation);
        self.spell(operation);
    }

    fn spell(&mut self, word: impl ToString) {
        if !self.sums.is_repeating() {
            self.names.spelling.push(word.to_string());
        }
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    fn take(&mut self, symbol: char) -> bool {
        let found = self.rest.starts_with(symbol);
        if found {
            self.advance(1);
        }
        found
    }

    fn expect(&mut self, symbol: char, purpose: &str) -> Parsed {
        if self.take(symbol) { Ok(()) } else { self.fail(format!("expected `{symbol}` {purpose}")) }
    }

    fn expression(&mut self, loosest: Tightness) -> Parsed {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return self.fail(format!("a formula may nest at most {MAX_DEPTH} deep"));
        }
        self.operand()?;
        let mut compared = false;
        while let Some(&(text, operator)) =
            OPERATORS.iter().find(|(text, _)| self.rest.starts_with(text))
        {
            let (own, right) = match operator {
                Binary::Power => (Tightness::Power, Tightness::Power),
                Binary::Multiply | Binary::Divide => (Tightness::Product, Tightness::Sign),
                Binary::Add | Binary::Subtract => (Tightness::Sum, Tightness::Product),
                _ => (Tightness::Comparison, Tightness::Sum),
            };
            if own < loosest {
                break;
            }
            if own == Tightness::Comparison && std::mem::replace(&mut compared, true) {
                return self.fail("comparisons do not chain; write `(a < b) * (b < c)`");
            }
            self.advance(text.len());
            self.expression(right)?;
            self.emit(Operation::Binary(operator));
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Parsed {
        if self.take('-') {
            self.expression(Tightness::Sign)?;
            self.emit(Operation::Unary(Unary::Negate));
            return Ok(());
        }
        if self.take('+') {
            return self.expression(Tightness::Sign);
        }
        if self.take('(') {
            self.expression(Tightness::Comparison)?;
            return self.expect(')', "to close the bracket, or an operator");
        }
        match self.rest.chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_alphabetic() => self.name(),
            Some(found) => self.fail(format!("expected a number, a name or `(`, not `{found}`")),
            None => self.fail("the formula ends too soon; add a number, a name or `(`"),
        }
    }

    fn number(&mut self) -> Parsed {
        let digits =
            |text: &str| text.bytes().take_while(|b| matches!(b, b'0'..=b'9' | b'.')).count();
        let mut end = digits(self.rest);
        if let Some(exponent) = self.rest[end..].strip_prefix(['e', 'E']) {
            let sign = usize::from(exponent.starts_with(['+', '-']));
            if let count @ 1.. = digits(&exponent[sign..]) {
                end += 1 + sign + count;
            }
        }
        match self.rest[..end].parse::<f64>() {
            Ok(value) if value.is_finite() => self.emit(Operation::Number(value)),
            _ => return self.fail(format!("`{}` is not a finite number", &self.rest[..end])),
        }
        self.advance(end);
        Ok(())
    }
}
