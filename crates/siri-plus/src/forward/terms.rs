//! Forward selection of products of up to three factors.

use super::{Roles, Shape, Variable};
use crate::numeric::basis::Basis;
use crate::numeric::vector::{add_scaled, centre, dot, dots, moments, product, update};
use crate::tuning::{
    CONSTANT_TERM, CROWDED_POOL, CURVE_PENALTY, EXACT_TERMS, FINAL_CHOOSING_ROWS,
    GROWN_PRODUCT_PENALTY, HOPELESS_TERM, INDEX_WEIGHT_PENALTY, LEAST_NEW_SHARE,
    LEAST_UNEXPLAINED_BY_TERM, LINEAR_PENALTY, LOPSIDED_TERM, MOST_PARENT_TERMS, MOST_TERM_LEVELS,
    MOST_TRIPLE_LEVELS, PAIR_PENALTY, PAIR_TERM_REACH, RARER_PRODUCT_PENALTY, ROWS_PER_TERM,
    SPARE_TERMS, TERMS_PER_VARIABLE, TIE_MARGIN, TRIPLE_TERM_REACH,
};

/// What a term may be multiplied by once it is in.
const PARTNERS: [Shape; 4] = [Shape::Value, Shape::Step(0.0), Shape::Absolute, Shape::Square];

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
        let rows = target.len();
        let mut residuals = target.to_vec();
        centre(&mut residuals);
        let total = dot(&residuals, &residuals);
        let (span, candidates, values) = Default::default();
        let mut pool = Pool { variables, residuals, span, candidates, values };
        pool.seed(columns);

        let mut expansion = Self::default();
        let most =
            (rows / ROWS_PER_TERM).clamp(columns, SPARE_TERMS + TERMS_PER_VARIABLE * columns);
        while expansion.terms.len() < most {
            let left = dot(&pool.residuals, &pool.residuals);
            let freedom = rows.saturating_sub(expansion.terms.len() + 2) as f32;
            let Some(best) = pool.best(left, freedom).filter(|_| left > EXACT_TERMS * total) else {
                break;
            };
            let Candidate { term, penalty, start, .. } = pool.candidates.remove(best);
            pool.enter(pool.values[start..][..rows].to_vec());
            if term.len() < 3 && expansion.terms.len() < MOST_PARENT_TERMS {
                pool.offer_products(&term, columns);
            }
            expansion.terms.push(term);
            if expansion.terms.len().is_multiple_of(MOST_PARENT_TERMS) {
                pool.thin(freedom);
            }
            expansion.penalty += penalty;
        }
        expansion
    }

    /// The terms of a final model: those that the leaders earn on many rows, and the background.
    pub fn for_prediction(roles: &Roles, target: &[f32], trend: Shape) -> Vec<Term> {
        let (leaders, (_, rest)) = (roles.leaders(), roles.split(target, trend));
        let chosen =
            Self::select(leaders, leaders.len(), &rest[..rest.len().min(FINAL_CHOOSING_ROWS)]);
        [chosen.terms, roles.background(trend)].concat()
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

fn evaluate(variables: &[&Variable], term: &[(usize, usize)], rows: usize) -> Vec<f32> {
    let mut values = Vec::new();
    append(&mut values, variables, term, rows);
    values
}

/// Appends a term's first rows.
fn append(values: &mut Vec<f32>, variables: &[&Variable], term: &[(usize, usize)], rows: usize) {
    let mut factors = term.iter().map(|&(v, factor)| &variables[v].factors[factor].values[..rows]);
    let start = values.len();
    values.extend_from_slice(factors.next().unwrap_or_default());
    values.resize(start + rows, 1.0);
    factors.for_each(|factor| update(&mut values[start..], factor, |a, b| a * b));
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
    /// Penalties grow as twice the logarithm of the number of terms of a kind.
    fn seed(&mut self, columns: usize) {
        let choice = 2.0 * (columns as f32).ln();
        let variables = self.variables;
        for (place, variable) in variables.iter().enumerate() {
            let fitted_weights =
                if place < columns { 0.0 } else { INDEX_WEIGHT_PENALTY * columns as f32 };
            for (factor, shape) in variable.factors.iter().map(|f| f.shape).enumerate() {
                let penalty =
                    if shape.is_linear() { LINEAR_PENALTY } else { CURVE_PENALTY + choice };
                self.offer(vec![(place, factor)], penalty + fitted_weights);
            }
        }
        let bounded =
            |place: usize| (place, variables[place].place(Shape::Legendre(1)).unwrap_or(0));
        for c in 0..columns {
            for b in c.saturating_sub(PAIR_TERM_REACH)..c {
                self.offer(vec![(b, 0), (c, 0)], PAIR_PENALTY + 2.0 * choice);
                self.offer(vec![bounded(b), bounded(c)], RARER_PRODUCT_PENALTY + 2.0 * choice);
                for a in c.saturating_sub(TRIPLE_TERM_REACH)..b {
                    self.offer(vec![(a, 0), (b, 0), (c, 0)], RARER_PRODUCT_PENALTY + 3.0 * choice);
                }
                self.offer_cells(&[b, c], choice);
            }
            // Three discrete variables that act only together enter together.
            if c >= 2 && variables[c - 2..=c].iter().all(|own| own.cells.is_some()) {
                self.offer_cells(&[c - 2, c - 1, c], choice);
            }
        }
    }

    /// The products of the variables' commonest levels, or of its value if one has fewer than three.
    fn offer_cells(&mut self, places: &[usize], choice: f32) {
        let most = if places.len() == 2 { MOST_TERM_LEVELS } else { MOST_TRIPLE_LEVELS };
        let mut terms: Vec<Term> = vec![Vec::new()];
        for &place in places {
            let levels = &self.variables[place].levels;
            let factors = if levels.len() > 2 { &levels[..levels.len().min(most)] } else { &[0] };
            let longer = |term: &Term, factor: usize| [&term[..], &[(place, factor)]].concat();
            terms =
                terms.iter().flat_map(|term| factors.iter().map(|&f| longer(term, f))).collect();
        }
        if terms.len() > 1 {
            let penalty =
                RARER_PRODUCT_PENALTY + places.len() as f32 * choice + (terms.len() as f32).ln();
            terms.into_iter().for_each(|term| self.offer(term, penalty));
        }
    }

    fn offer_products(&mut self, parent: &Term, columns: usize) {
        let penalty = GROWN_PRODUCT_PENALTY + 4.0 * (columns as f32).ln();
        for place in (0..columns).filter(|&place| parent.iter().all(|&(v, _)| v != place)) {
            let variable = self.variables[place];
            let factors: Vec<usize> = match variable.levels.len() > 2 {
                true => {
                    [0].iter().chain(&variable.levels).take(1 + MOST_TERM_LEVELS).copied().collect()
                }
                false => PARTNERS.iter().filter_map(|&shape| variable.place(shape)).collect(),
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
        if squares < CONSTANT_TERM * rows as f32 || !is_value && is_lopsided {
            return self.values.truncate(start);
        }
        let overlaps = dots(values, self.span.vectors.iter().map(Vec::as_slice));
        let inside: f32 = overlaps.iter().map(|overlap| overlap * overlap).sum();
        let new_squares = squares - inside;
        self.candidates.push(Candidate {
            term,
            penalty,
            start,
            squares,
            new_squares,
            with_residuals,
        });
    }

    fn best(&self, left: f32, freedom: f32) -> Option<usize> {
        let mut best = (0.0, None);
        for (place, candidate) in self.candidates.iter().enumerate() {
            let share = candidate.with_residuals.powi(2) / (candidate.new_squares * left);
            // −ln(1 − s) is at most s / (1 − s), which spares most logarithms.
            let may_lead = freedom * share > (candidate.penalty + best.0) * (1.0 - share);
            if may_lead && candidate.new_squares > LEAST_NEW_SHARE * candidate.squares {
                let gain = -freedom * (1.0 - share).max(LEAST_UNEXPLAINED_BY_TERM).ln()
                    - candidate.penalty;
                if gain > TIE_MARGIN * best.0 {
                    best = (gain, Some(place));
                }
            }
        }
        best.1
    }

    /// Drops the products that are far from paying their penalty, if there are very many.
    fn thin(&mut self, freedom: f32) {
        let bar = HOPELESS_TERM * dot(&self.residuals, &self.residuals) / freedom;
        let has_hope =
            |own: &Candidate| own.with_residuals.powi(2) >= bar * own.penalty * own.new_squares;
        if self.candidates.len() * self.residuals.len() > CROWDED_POOL {
            self.candidates.retain(|own| own.term.len() == 1 || has_hope(own));
        }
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
