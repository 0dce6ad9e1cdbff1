//! Operands that start with a name: values, functions, draws, subscripts and sums.

use super::{Parsed, Parser, Tightness};
use crate::formula::operation::{Binary, DRAWS, NAMES, Operation, evaluate};
use crate::formula::scope::{is_name_character, predictor_column};
use crate::formula::{Formula, FormulaError};

const MAX_TERMS: i64 = 100_000;
const MAX_NESTED_SUMS: usize = 3;
/// Bounds the time to parse, since a sum is read again for each of its terms.
const MAX_WRITTEN_OUT: usize = 5_000_000;
/// No column or bound of a sum is larger.
const MAX_WHOLE: f64 = 1e9;

/// The sums that the parser is inside.
#[derive(Default)]
pub struct Sums<'a> {
    open: Vec<Sum<'a>>,
    /// The bytes of all the terms so far.
    written_out: usize,
    /// The draws so far, counting each sum's once.
    draws: usize,
}

struct Sum<'a> {
    index: &'a str,
    value: i64,
    bounds: (i64, i64),
}

impl Sums<'_> {
    pub fn is_repeating(&self) -> bool {
        self.open.iter().any(|sum| sum.value > sum.bounds.0)
    }

    /// An empty sum's term is read only to find its end.
    fn is_empty(&self) -> bool {
        self.open.iter().any(|sum| sum.bounds.0 > sum.bounds.1)
    }

    fn index(&self, name: &str) -> Option<f64> {
        self.open.iter().find(|sum| sum.index == name).map(|sum| sum.value as f64)
    }
}

impl<'a> Parser<'a> {
    fn next_name(&self) -> &'a str {
        &self.rest[..self.rest.find(|c| !is_name_character(c)).unwrap_or(self.rest.len())]
    }

    pub(super) fn name(&mut self) -> Parsed {
        let (start, name) = (self.rest, self.next_name());
        self.advance(name.len());
        let known = NAMES.iter().find(|(known, _)| *known == name).map(|&(_, known)| known);
        if let Some(operation) = known.or(predictor_column(name).map(Operation::Predictor)) {
            return self.built_in(name, operation);
        }
        if let Some(&(_, law)) = DRAWS.iter().find(|(known, _)| *known == name) {
            self.draw(name, law)?;
        } else if let Some(value) =
            self.sums.index(name).or(self.scope.constants.get(name).copied())
        {
            self.output.push(Operation::Number(value));
        } else if self.scope.random.contains(name) {
            let index = self.subscript()?.unwrap_or(1);
            self.output.push(Operation::Coefficient(self.names.coefficients.len()));
            self.names.coefficients.push((name.into(), index));
        } else if let Some(formula) = self.scope.latent.get(name) {
            self.write_out(formula)?;
        } else if name == "sum" {
            self.sum()?;
        } else if name == "x"
            && let Some(index) = self.subscript()?
        {
            self.output.push(Operation::Predictor(index - 1));
        } else {
            self.rest = start;
            return self.fail(format!("unknown name `{name}`; {}", self.scope.hint(name)));
        }
        self.spell(name);
        Ok(())
    }

    /// Puts a latent variable's steps in its place. Its streams keep their names, and so their values.
    fn write_out(&mut self, formula: &Formula) -> Parsed {
        self.count_written(formula.steps())?;
        let first = self.names.draws.len();
        self.output.extend(formula.operations.iter().map(|&operation| match operation {
            Operation::Draw(slot) => Operation::Draw(first + slot),
            other => other,
        }));
        self.names.draws.extend_from_slice(&formula.names.draws);
        self.names.shared.extend(first..self.names.draws.len());
        Ok(())
    }

    fn count_written(&mut self, length: usize) -> Parsed {
        self.sums.written_out += length;
        if self.sums.written_out <= MAX_WRITTEN_OUT {
            return Ok(());
        }
        self.fail(format!("written out, the sums may have at most {MAX_WRITTEN_OUT} characters"))
    }

    fn built_in(&mut self, name: &str, operation: Operation) -> Parsed {
        if matches!(operation, Operation::Unary(_) | Operation::Binary(_)) {
            self.expect('(', &format!("after `{name}`"))?;
            self.expression(Tightness::Comparison)?;
            if let Operation::Binary(_) = operation {
                self.expect(',', &format!("and a second argument of `{name}`"))?;
                self.expression(Tightness::Comparison)?;
                while self.take(',') {
                    self.emit(operation);
                    self.expression(Tightness::Comparison)?;
                }
            }
            self.expect(')', &format!("to close `{name}(`, or an operator"))?;
        }
        self.emit(operation);
        Ok(())
    }

    fn draw(&mut self, name: &str, law: Option<Operation>) -> Parsed {
        self.expect('(', &format!("after `{name}`"))?;
        if let Some(Operation::Binary(_)) = law {
            self.expression(Tightness::Comparison)?;
            self.expect(')', &format!("to close `{name}(`, which takes one argument"))?;
        } else {
            self.expect(')', &format!("at once: `{name}()` takes no argument; scale its value"))?;
        }
        // A stream's name does not depend on the length of any sum.
        let indices: String = self.sums.open.iter().map(|sum| format!(" {}", sum.value)).collect();
        self.sums.draws += 1;
        self.output.push(Operation::Draw(self.names.draws.len()));
        self.output.extend(law);
        self.names.draws.push(format!("draw {}{indices}", self.sums.draws));
        Ok(())
    }

    /// The number in `[ ]`, if they follow.
    fn subscript(&mut self) -> Result<Option<usize>, FormulaError> {
        if !self.take('[') {
            return Ok(None);
        }
        let index = self.whole_number("a subscript", 1.0)?;
        self.expect(']', "to close the subscript, or an operator")?;
        self.spell("[]");
        Ok(Some(index as usize))
    }

    /// Reads an expression in numbers, constants and indices, and leaves no steps.
    fn whole_number(&mut self, what: &str, least: f64) -> Result<i64, FormulaError> {
        let (start, first) = (self.rest, self.output.len());
        self.expression(Tightness::Comparison)?;
        let value = evaluate(&self.output[first..], |_| f64::NAN);
        self.output.truncate(first);
        // A share of p, such as 0.07 * p, may miss its whole number in the last digit.
        let is_whole = (value - value.round()).abs() < 1e-9;
        if is_whole && (least..=MAX_WHOLE).contains(&value.round()) {
            return Ok(value.round() as i64);
        }
        if self.sums.is_empty() {
            return Ok(1);
        }
        self.rest = start;
        self.fail(match value.is_nan() {
            true => format!("{what} may use only numbers, constants and the index of a sum"),
            false => format!("{what} must be a whole number from {least} to 1e9, not {value}"),
        })
    }

    /// `sum(index, first, last, term)`, written out.
    fn sum(&mut self) -> Parsed {
        const FORM: &str = "as in `sum(j, 1, 10, x[j])`";
        self.expect('(', &format!("after `sum`, {FORM}"))?;
        if self.sums.open.len() == MAX_NESTED_SUMS {
            return self.fail(format!("sums may nest at most {MAX_NESTED_SUMS} deep"));
        }
        let index = self.next_name();
        if self.scope.check_new(index).is_err() || self.sums.index(index).is_some() {
            return self.fail(format!("a sum starts with a new name for its index, {FORM}"));
        }
        self.advance(index.len());
        self.spell(index);
        self.expect(',', &format!("and the first index, {FORM}"))?;
        let first = self.whole_number("the bound of a sum", -MAX_WHOLE)?;
        self.expect(',', &format!("and the last index, {FORM}"))?;
        let last = self.whole_number("the bound of a sum", -MAX_WHOLE)?;
        if last - first >= MAX_TERMS {
            return self.fail(format!("a sum may have at most {MAX_TERMS} terms"));
        }
        self.expect(',', &format!("and the term, {FORM}"))?;
        self.terms(index, (first, last))?;
        self.expect(')', "to close `sum(`, or an operator")
    }

    fn terms(&mut self, index: &'a str, (first, last): (i64, i64)) -> Parsed {
        let (term, start, draws) = (self.rest, self.output.len(), self.sums.draws);
        for value in first..=last.max(first) {
            (self.rest, self.sums.draws) = (term, draws);
            self.sums.open.push(Sum { index, value, bounds: (first, last) });
            self.expression(Tightness::Comparison)?;
            self.sums.open.pop();
            self.output.extend((value > first).then_some(Operation::Binary(Binary::Add)));
            self.count_written(term.len() - self.rest.len())?;
        }
        if last < first {
            self.output.truncate(start);
            self.output.push(Operation::Number(0.0));
        }
        Ok(())
    }
}
