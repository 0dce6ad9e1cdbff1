//! Precedence climbing, from text to postfix.

use super::FormulaError;
use super::operation::{Binary, NAMES, OPERATORS, Operation, Unary};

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

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    output: Vec<Operation>,
}

pub fn parse(text: &str) -> Result<Vec<Operation>, FormulaError> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        let problem = format!("a formula may have at most {MAX_LENGTH} characters");
        return Err(FormulaError { position: MAX_LENGTH + 1, problem });
    }
    // Text pasted from a paper has the typographic minus and multiplication signs.
    let text = text.replace('\u{2212}', "-").replace(['\u{d7}', '\u{b7}'], "*");
    let mut parser = Parser { text: &text, rest: text.trim_start(), depth: 0, output: Vec::new() };
    parser.expression(Tightness::Comparison)?;
    match parser.rest.chars().next() {
        None => Ok(parser.output),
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
            self.output.push(Operation::Binary(operator));
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Parsed {
        if self.take('-') {
            self.expression(Tightness::Sign)?;
            self.output.push(Operation::Unary(Unary::Negate));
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
            Ok(value) if value.is_finite() => self.output.push(Operation::Number(value)),
            _ => return self.fail(format!("`{}` is not a finite number", &self.rest[..end])),
        }
        self.advance(end);
        Ok(())
    }

    fn name(&mut self) -> Parsed {
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let name = &self.rest[..end.unwrap_or(self.rest.len())];
        let known = NAMES.iter().find(|(known, _)| *known == name).map(|&(_, known)| known);
        let Some(operation) = known.or(predictor_column(name).map(Operation::Predictor)) else {
            return self.fail(format!("unknown name `{name}`; {}", hint(name)));
        };
        self.advance(name.len());
        if matches!(operation, Operation::Unary(_) | Operation::Binary(_)) {
            self.expect('(', &format!("after `{name}`"))?;
            self.expression(Tightness::Comparison)?;
            if let Operation::Binary(_) = operation {
                self.expect(',', &format!("and a second argument of `{name}`"))?;
                self.expression(Tightness::Comparison)?;
                while self.take(',') {
                    self.output.push(operation);
                    self.expression(Tightness::Comparison)?;
                }
            }
            self.expect(')', &format!("to close `{name}(`, or an operator"))?;
        }
        self.output.push(operation);
        Ok(())
    }
}

/// The column, from 0, of a name such as `x7`.
pub fn predictor_column(name: &str) -> Option<usize> {
    let digits = name.strip_prefix('x').filter(|rest| rest.bytes().all(|b| b.is_ascii_digit()))?;
    digits.parse::<usize>().ok()?.checked_sub(1)
}

fn hint(name: &str) -> String {
    let lower = name.to_lowercase();
    if lower == "y" {
        return "give only the right-hand side, as in `x1 + x2 + eps`".into();
    }
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    let distance = |known: &&str| strsim::damerau_levenshtein(known, &lower);
    let nearest = match lower.as_str() {
        _ if name.len() > 40 => None,
        "ln" | "log2" | "log10" => Some("log".into()),
        "e" | "epsilon" | "error" | "noise" | "\u{3b5}" => Some("eps".into()),
        _ if lower.starts_with('x') || !digits.is_empty() => {
            Some(format!("x{}", digits.parse().unwrap_or(1_usize).max(1)))
        }
        _ => NAMES.map(|(known, _)| known).into_iter().min_by_key(distance).map(String::from),
    };
    let valid = format!("the names are x1 … xp, {}", NAMES.map(|(known, _)| known).join(", "));
    match nearest {
        Some(nearest) => format!("did you mean `{nearest}`? ({valid})"),
        None => valid,
    }
}
