//! Forward selection of products of up to three factors.

use super::{Shape, Variable};
use crate::numeric::basis::Basis;
use crate::numeric::vector::{add_scaled, centre, dot, dots, moments, product};
use crate::numeric::{EXACT_FIT, LEAST_NEW_SHARE, ROUNDING};

/// So many of a variable's commonest levels may be factors of a product.
const MOST_TERM_LEVELS: usize = 6;
/// In units of χ². A selected variable is likely to have a trend, so the bar is near Akaike's.
const LINEAR_PENALTY: f32 = 3.0;
/// Any other term needs this much, before the price of its choice.
const TERM_PENALTY: f32 = 5.0;
/// Only the first terms are multiplied further, since each adds 4·d candidates.
const MOST_PARENT_TERMS: usize = 8;
/// Each fitted term needs this many rows, unless it is one of the first d.
pub const ROWS_PER_TERM: usize = 5;
/// A model has at most this many terms, plus a trend and a curve for each variable, which bounds its time.
const SPARE_TERMS: usize = 20;
/// A term with more than this of Σv⁴ / (Σv²)² rests on one or two rows, and would fit only them.
const LOPSIDED_TERM: f32 = 0.4;

/// In a larger set, at most this many variables get curves and products, which bounds the time.
pub const MOST_LEADERS: usize = 12;
/// The first leaders are also multiplied in threes, of which there are many more than pairs.
pub const CORE: usize = 6;
/// The very first get the products that cost most: crossed levels, and slices of the residuals.
pub const FOREMOST: usize = 3;

/// A product of factors, each a variable's place and the factor's place in it.
pub type Term = Vec<(usize, usize)>;

/// The terms chosen for one target.
#[derive(Default)]
pub struct Expansion {
    pub terms: Vec<Term>,
    /// The sum of the penalties that the terms overcame, in units of χ².
    pub penalty: f32,
}

impl Expansion {
    /// Adds the term with the best penalised gain in likelihood, while that is positive. The first
    /// `columns` variables are columns and the rest are indices. They may be longer than `target`.
    pub fn select(variables: &[&Variable], columns: usize, target: &[f32]) -> Self {
        Self::select_up_to(variables, columns, target, usize::MAX)
    }

    /// The same, with at most so many terms.
    pub fn select_up_to(
        variables: &[&Variable],
        columns: usize,
        target: &[f32],
        most: usize,
    ) -> Self {
        let rows = target.len();
        let mut residuals = target.to_vec();
        centre(&mut residuals);
        let total = dot(&residuals, &residuals);
        let (span, candidates, values) = Default::default();
        let mut pool = Pool { variables, residuals, span, candidates, values };
        pool.seed(columns);

        let mut expansion = Self::default();
        let most = (rows / ROWS_PER_TERM).clamp(columns, SPARE_TERMS + 2 * columns).min(most);
        while expansion.terms.len() < most {
            let left = dot(&pool.residuals, &pool.residuals);
            let freedom = rows.saturating_sub(expansion.terms.len() + 2) as f32;
            let Some(best) = pool.best(left, freedom).filter(|_| left > 0.1 * EXACT_FIT * total)
            else {
                break;
            };
            let Candidate { term, penalty, start, .. } = pool.candidates.remove(best);
            pool.enter(pool.values[start..][..rows].to_vec());
            if term.len() < 3 && expansion.terms.len() < MOST_PARENT_TERMS {
                pool.offer_products(&term, columns);
            }
            expansion.terms.push(term);
            expansion.penalty += penalty;
        }
        expansion
    }

    /// The constant, then each term.
    pub fn design(&self, variables: &[&Variable], rows: usize) -> Vec<Vec<f32>> {
        let terms = self.terms.iter().map(|term| evaluate(variables, term, rows));
        std::iter::once(vec![1.0; rows]).chain(terms).collect()
    }

    /// The fit's slope along each variable in which it is not linear. `coefficients` go with
    /// [`Self::design`].
    pub fn slopes(&self, variables: &[&Variable], coefficients: &[f32]) -> Vec<Vec<f32>> {
        let is_linear =
            |term: &Term| matches!(term[..], [(v, f)] if variables[v].factors[f].shape.is_linear());
        let slope = |place: usize| {
            let rows = variables[place].scores.len();
            let holds = |term: &Term| term.iter().position(|&(variable, _)| variable == place);
            self.terms.iter().find(|term| holds(term).is_some() && !is_linear(term))?;
            let mut slope = vec![0.0; rows];
            for (term, &coefficient) in self.terms.iter().zip(&coefficients[1..]) {
                if let Some(own) = holds(term) {
                    let mut others = term.clone();
                    let own = variables[place].slope(others.remove(own).1);
                    add_scaled(
                        &mut slope,
                        coefficient,
                        &product(&own, &evaluate(variables, &others, rows)),
                    );
                }
            }
            Some(slope)
        };
        (0..variables.len()).filter_map(slope).collect()
    }
}

pub fn evaluate(variables: &[&Variable], term: &[(usize, usize)], rows: usize) -> Vec<f32> {
    let mut values = Vec::new();
    append(&mut values, variables, term, rows);
    values
}

/// Appends a term's first rows.
fn append(values: &mut Vec<f32>, variables: &[&Variable], term: &[(usize, usize)], rows: usize) {
    let start = values.len();
    let first =
        term.first().and_then(|&(v, factor)| variables[v].factors[factor].values.get(..rows));
    values.extend_from_slice(first.unwrap_or_default());
    values.resize(start + rows, 1.0);
    for &(v, factor) in &term[usize::from(first.is_some())..] {
        variables[v].multiply(factor, &mut values[start..]);
    }
}

struct Candidate {
    term: Term,
    penalty: f32,
    /// Where its rows are in [`Pool::values`].
    start: usize,
    squares: f32,
    /// The sum of squares outside the model's span.
    new_squares: f32,
    with_residuals: f32,
}

struct Pool<'a> {
    variables: &'a [&'a Variable],
    residuals: Vec<f32>,
    span: Basis,
    candidates: Vec<Candidate>,
    /// One block for all, since allocating each took longer than its sums.
    values: Vec<f32>,
}

impl Pool<'_> {
    /// A penalty grows by 2·ln d for each free choice of a variable, as the largest of so many χ²
    /// values does, and by the logarithm of the number of forms that those variables offer.
    fn seed(&mut self, columns: usize) {
        let variables = self.variables;
        let penalty = |choices: usize, forms: usize| {
            TERM_PENALTY + 2.0 * choices as f32 * (columns as f32).ln() + (forms as f32).ln()
        };
        for (place, variable) in variables.iter().enumerate() {
            // An index has a fitted weight for each column, and each costs half of a trend.
            let weights = if place < columns { 0.0 } else { 0.5 * LINEAR_PENALTY * columns as f32 };
            for (factor, shape) in variable.factors.iter().map(|f| f.shape).enumerate() {
                let own = if shape.is_linear() {
                    LINEAR_PENALTY
                } else {
                    penalty(1, Shape::SMOOTH.len())
                };
                self.offer(vec![(place, factor)], own + weights);
            }
        }
        let bounded = |k: usize| (k, variables[k].place(Shape::Legendre(1)).unwrap_or(0));
        let mut tables = Vec::new();
        for (b, c) in (0..columns.min(MOST_LEADERS)).flat_map(|c| (0..c).map(move |b| (b, c))) {
            self.offer(vec![(b, 0), (c, 0)], penalty(2, 1));
            self.offer(vec![bounded(b), bounded(c)], penalty(2, 3));
            if c < CORE {
                (0..b).for_each(|a| self.offer(vec![(a, 0), (b, 0), (c, 0)], penalty(3, 3)));
                tables.push(vec![b, c]);
            }
        }
        let discrete = (0..columns).filter(|&place| variables[place].cells.is_some());
        tables.extend(Some(Vec::from_iter(discrete.take(FOREMOST))).filter(|own| own.len() > 2));
        for places in tables {
            let terms =
                Some(self.cells(&places)).filter(|terms| terms.len() > 1).unwrap_or_default();
            let penalty = penalty(places.len(), 3 * terms.len());
            terms.into_iter().for_each(|term| self.offer(term, penalty));
        }
    }

    /// The products of the variables' commonest levels, or of its value if one has fewer than three.
    fn cells(&self, places: &[usize]) -> Vec<Term> {
        places.iter().fold(vec![Vec::new()], |terms, &place| {
            let (levels, most) =
                (&self.variables[place].levels, MOST_TERM_LEVELS / (places.len() - 1));
            let factors = if levels.len() > 2 { &levels[..levels.len().min(most)] } else { &[0] };
            let longer = |term: &Term, factor: usize| [&term[..], &[(place, factor)]].concat();
            terms.iter().flat_map(|term| factors.iter().map(|&f| longer(term, f))).collect()
        })
    }

    /// Offers a term that has entered times a plain factor of each other variable.
    fn offer_products(&mut self, parent: &Term, columns: usize) {
        let shapes = [Shape::Value, Shape::Step(0.0), Shape::Absolute, Shape::Square];
        let forms = (MOST_PARENT_TERMS * shapes.len()) as f32;
        let penalty = TERM_PENALTY + 4.0 * (columns as f32).ln() + forms.ln();
        for place in (0..columns).filter(|&place| parent.iter().all(|&(v, _)| v != place)) {
            let variable = self.variables[place];
            let factors: Vec<usize> = match variable.levels.len() > 2 {
                true => {
                    [0].iter().chain(&variable.levels).take(1 + MOST_TERM_LEVELS).copied().collect()
                }
                false => shapes.iter().filter_map(|&shape| variable.place(shape)).collect(),
            };
            for factor in factors {
                self.offer([&parent[..], &[(place, factor)]].concat(), penalty);
            }
        }
    }

    fn offer(&mut self, term: Term, penalty: f32) {
        let (start, rows) = (self.values.len(), self.residuals.len());
        append(&mut self.values, self.variables, &term, rows);
        let values = &mut self.values[start..];
        let [squares, fourths, with_residuals] = moments(values, &self.residuals);
        let is_value = matches!(term[..], [(_, 0)]);
        let is_lopsided = fourths > LOPSIDED_TERM * squares * squares;
        if squares < ROUNDING * rows as f32 || !is_value && is_lopsided {
            return self.values.truncate(start);
        }
        let overlaps = dots(values, self.span.vectors.iter().map(Vec::as_slice));
        let inside: f32 = overlaps.iter().map(|overlap| overlap * overlap).sum();
        let new_squares = squares - inside;
        let own = Candidate { term, penalty, start, squares, new_squares, with_residuals };
        self.candidates.push(own);
    }

    fn best(&self, left: f32, freedom: f32) -> Option<usize> {
        let mut best = (0.0, None);
        for (place, candidate) in self.candidates.iter().enumerate() {
            let share = candidate.with_residuals.powi(2) / (candidate.new_squares * left);
            // −ln(1 − s) is at most s / (1 − s), which spares most logarithms.
            let may_lead = freedom * share > (candidate.penalty + best.0) * (1.0 - share);
            if may_lead && candidate.new_squares > LEAST_NEW_SHARE * candidate.squares {
                let gain = -freedom * (1.0 - share).max(ROUNDING).ln() - candidate.penalty;
                // The earlier, simpler term wins unless this one is better by more than rounding.
                if gain > (1.0 + LEAST_NEW_SHARE) * best.0 {
                    best = (gain, Some(place));
                }
            }
        }
        best.1
    }

    fn enter(&mut self, values: Vec<f32>) {
        let Some(unit) = self.span.remainder(values) else { return };
        let explained = dot(&unit, &self.residuals);
        add_scaled(&mut self.residuals, -explained, &unit);
        let overlaps = dots(&unit, self.candidates.iter().map(|own| &self.values[own.start..]));
        for (candidate, overlap) in self.candidates.iter_mut().zip(overlaps) {
            candidate.new_squares -= overlap * overlap;
            candidate.with_residuals -= overlap * explained;
        }
        self.span.vectors.push(unit);
    }
}
