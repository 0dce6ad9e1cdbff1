//! The model that predicts the response from the covariates and the needed variables.

use std::collections::BTreeSet;

use ndarray::{Array2, ShapeBuilder};
use siri_core::model::{self, Factor, Forward, Groups, Model};
use siri_core::{Response, Scanner, Sets, Slicing};
use siri_math::elementary::ln;
use siri_math::order::{ascending, set_of};

use super::coding::groups;
use crate::forward::{MOST_DESCRIBED, ROWS_PER_TERM, Roles, Shape, Term, Variable};
use crate::numeric::regression::{least_squares, newton};
use crate::numeric::vector::{
    add_scaled, combine, difference, exp, mean_square, standardize, standardized, update, zip,
};
use crate::numeric::{LEAST_FREEDOM_SHARE, LEAST_NEW_SHARE};
use crate::problem::Problem;
use crate::target::{Class, MOST_MODELLED_CLASSES, Target};
use crate::times::Times;

/// A curved factor is saved as a broken line of at most this many pieces.
const SAVED_PIECES: usize = 64;
/// The slices that carry a fit of the normal scores back to the response's scale.
const LINK_SLICES: usize = 30;
/// Passes over three or more classes, each fitted against the rest.
const MULTINOMIAL_SWEEPS: usize = 6;
/// One class of many is rare, and least squares on a rare indicator goes on to fit its noise.
const MOST_OWN_TERMS: usize = 8;

pub fn model(problem: &Problem, response: &Response, selected: &[usize]) -> Model {
    let columns = [problem.covariates, selected].concat();
    let variables = Vec::from_iter(columns.iter().map(|&column| problem.variable(column)));
    let roles = Roles::new(problem, &Vec::from_iter(&variables), MOST_DESCRIBED);
    let selected = &Vec::from_iter(roles.places.iter().map(|&place| columns[place]));
    let builder = Builder { problem, selected, roles };
    match &problem.target {
        Target::Classes(classes) => {
            let labels = classes.iter().map(|class| class.label);
            let mut order = ascending(&labels.collect::<Vec<_>>());
            let classes: Vec<&Class> = order.drain(..).map(|place| &classes[place]).collect();
            let groups = groups(response, classes.iter().map(|class| class.label));
            Model::Softmax { scores: builder.multinomial(&classes), groups }
        }
        Target::Times(times) => Model::Regression { score: builder.log_hazard(times) },
        Target::Numeric { standard, scores } => {
            let others = [Some(builder.linked(&scores.values)), builder.inverse()];
            let better = |best: Rated, other: Rated| if other.1 < best.1 { other } else { best };
            others.into_iter().flatten().fold(builder.direct(standard), better).0
        }
    }
}

/// A model and its penalised error.
type Rated = (Model, f64);

struct Builder<'a> {
    problem: &'a Problem<'a>,
    selected: &'a [usize],
    roles: Roles<'a>,
}

/// Terms as they are saved, and their values: the constant, then each term standardised.
struct Design {
    factors: Vec<Vec<Factor>>,
    columns: Vec<Vec<f32>>,
    /// The mean and standard deviation of each term.
    moments: Vec<(f32, f32)>,
}

impl Design {
    /// A chosen term counts twice: its weight, and its choice.
    fn parameters(&self) -> usize {
        2 * self.factors.len()
    }

    /// The model with these coefficients of the columns for each score.
    fn forward(&self, scores: &[Vec<f64>]) -> Forward {
        let mut intercepts: Vec<f64> = scores.iter().map(|score| score[0]).collect();
        let mut terms = Vec::new();
        for (place, (factors, &(mean, deviation))) in
            self.factors.iter().zip(&self.moments).enumerate()
        {
            let per_unit = if deviation > 0.0 { f64::from(deviation).recip() } else { 0.0 };
            let weights: Vec<f64> =
                scores.iter().map(|score| score[place + 1] * per_unit).collect();
            siri_math::vector::add_scaled(&mut intercepts, -f64::from(mean), &weights);
            terms.push(model::Term { factors: factors.clone(), weights });
        }
        Forward { intercepts, terms }
    }
}

/// slope · coefficients, with `shift` added to the constant's.
fn affine(coefficients: &[f32], slope: f64, shift: f64) -> Vec<f64> {
    let mut scaled: Vec<f64> = coefficients.iter().map(|&value| slope * f64::from(value)).collect();
    scaled[0] += shift;
    scaled
}

impl Builder<'_> {
    /// Least squares on the response itself, and its penalised error.
    fn direct(&self, standard: &[f32]) -> Rated {
        let design = self.design(&self.roles.final_terms(standard, Shape::Value, usize::MAX));
        let coefficients = least_squares(&design.columns, standard, None);
        let (_, mean, deviation) = standardized(&self.problem.y);
        let fitted = combine(&design.columns, &coefficients, self.problem.n);
        let predicted = fitted.iter().map(|&f| mean + deviation * f64::from(f));
        let score = design.forward(&[affine(&coefficients, deviation, mean)]);
        (Model::Regression { score }, self.error(design.parameters(), predicted))
    }

    /// Least squares on the normal scores, then a linear discriminant of narrow slices on that
    /// fit, and its penalised error. It follows any rising link, and outliers cannot bend it.
    fn linked(&self, scores: &[f32]) -> Rated {
        let Problem { n, y, .. } = self.problem;
        let design = self.design(&self.roles.final_terms(scores, Shape::Score, usize::MAX));
        let coefficients = least_squares(&design.columns, scores, None);
        let fitted = combine(&design.columns, &coefficients, *n);
        // Under joint normality, the fit given a score s has mean R²·s and variance R²(1 − R²).
        let unexplained =
            f64::from(mean_square(&difference(scores, &fitted))).clamp(LEAST_NEW_SHARE.into(), 1.0);
        let order = ascending(y);
        let slices = order.chunks(n.div_ceil(LINK_SLICES)).map(|rows| {
            let size = rows.len() as f64;
            let score = rows.iter().map(|&row| f64::from(scores[row])).sum::<f64>() / size;
            let shift = size.ln() - 0.5 * (1.0 - unexplained) * score * score / unexplained;
            ((score / unexplained, shift), rows.iter().map(|&row| y[row]).sum::<f64>() / size)
        });
        let (lines, means): (Vec<(f64, f64)>, Vec<f64>) = slices.unzip();
        let predict = |&fit: &f32| {
            let logs = || lines.iter().map(|(slope, shift)| slope * f64::from(fit) + shift);
            let largest = logs().fold(f64::MIN, f64::max);
            let weights = logs().map(|log| siri_math::elementary::exp(log - largest)).zip(&means);
            let (total, sum) = weights.fold((0.0, 0.0), |(t, s), (w, mean)| (t + w, s + w * mean));
            sum / total
        };
        let error = self.error(design.parameters(), fitted.iter().map(predict));
        let scores: Vec<_> =
            lines.iter().map(|&(slope, shift)| affine(&coefficients, slope, shift)).collect();
        let groups = Groups::Slices { means };
        (Model::Softmax { scores: design.forward(&scores), groups }, error)
    }

    /// SIRI's own model, which follows ratios better than products do, and its penalised error.
    fn inverse(&self) -> Option<Rated> {
        let (n, d) = (self.problem.n, self.selected.len());
        let slicing =
            Slicing::new(&Response::Numeric(self.problem.y.clone()), self.problem.slices.len())
                .ok()?;
        let has_category = self.roles.all.iter().any(|variable| variable.is_category);
        if d == 0 || has_category || slicing.sizes().iter().any(|&size| size < ROWS_PER_TERM * d) {
            return None;
        }
        let values = self.selected.iter().flat_map(|&column| self.problem.values(column));
        let x = Array2::from_shape_vec((n, d).f(), values.collect()).ok()?;
        let sets = Sets::new(Vec::new(), (0..d).collect(), 0);
        let mut model = Model::inverse(&Scanner::new(x.view(), &slicing).ok()?, &sets).ok()?;
        let predicted = model.predict(x.view()).ok()?.response.to_numbers();
        model.renumber(|place| self.selected[place]);
        Some((model, self.error(slicing.count() * (d + 1), predicted.into_iter())))
    }

    /// The absolute error, inflated as generalised cross-validation does.
    fn error(&self, parameters: usize, predicted: impl Iterator<Item = f64>) -> f64 {
        let total: f64 = predicted.zip(&self.problem.y).map(|(a, b)| (a - b).abs()).sum();
        total / (1.0 - parameters as f64 / self.problem.n as f64).max(LEAST_FREEDOM_SHARE)
    }

    /// The terms that a target chooses, and each variable's trend, in order.
    fn chosen(&self, target: &[f32], most: usize) -> BTreeSet<Term> {
        let trend =
            |(place, own): (usize, &&Variable)| vec![(place, own.place(Shape::Score).unwrap_or(0))];
        let trends = self.roles.all.iter().enumerate().map(trend);
        trends.chain(self.roles.final_terms(target, Shape::Score, most)).collect()
    }

    /// Ridge Cox regression on those terms.
    fn log_hazard(&self, times: &Times) -> Forward {
        let design = self.design(&Vec::from_iter(self.chosen(&times.scores, usize::MAX)));
        let mut coefficients = vec![0.0; design.columns.len()];
        newton(&design.columns, times, &[], &mut coefficients);
        design.forward(&[affine(&coefficients, 1.0, 0.0)])
    }

    /// Ridge multinomial regression. A few classes share the terms that any of them chooses. Many
    /// would overfit so, and each keeps to its own.
    fn multinomial(&self, classes: &[&Class]) -> Forward {
        let n = self.problem.n;
        let free = if classes.len() == 2 { 1 } else { classes.len() };
        let most = if free > MOST_MODELLED_CLASSES { MOST_OWN_TERMS } else { usize::MAX };
        let chosen = self.problem.map(free, |class| self.chosen(&classes[class].indicator, most));
        let terms = Vec::from_iter(set_of(chosen.iter().flatten().cloned()));
        let design = self.design(&terms);
        let start = |class: &&Class| {
            let mut coefficients = vec![0.0; design.columns.len()];
            coefficients[0] = (class.size as f32).ln();
            coefficients
        };
        let mut coefficients: Vec<Vec<f32>> = classes.iter().map(start).collect();
        let mut scores: Vec<Vec<f32>> = coefficients.iter().map(|c| vec![c[0]; n]).collect();
        for class in (0..free).cycle().take(free * if free == 1 { 1 } else { MULTINOMIAL_SWEEPS }) {
            let rest = || (0..scores.len()).filter(|&k| k != class).map(|k| &scores[k]);
            let (mut largest, mut total) = (vec![f32::MIN; n], vec![0.0; n]);
            rest().for_each(|own| update(&mut largest, own, f32::max));
            rest().for_each(|own| {
                add_scaled(&mut total, 1.0, &zip(own, &largest, |a, b| exp(a - b)))
            });
            let offset = zip(&largest, &total, |largest, total| -largest - ln(total.into()) as f32);
            let is_used = |&k: &usize| {
                k == 0 || free <= MOST_MODELLED_CLASSES || chosen[class].contains(&terms[k - 1])
            };
            let used = Vec::from_iter((0..design.columns.len()).filter(is_used));
            let columns = Vec::from_iter(used.iter().map(|&k| design.columns[k].clone()));
            let mut own = Vec::from_iter(used.iter().map(|&k| coefficients[class][k]));
            newton(&columns, classes[class], &offset, &mut own);
            scores[class] = combine(&columns, &own, n);
            used.into_iter().zip(own).for_each(|(k, own)| coefficients[class][k] = own);
        }
        design.forward(&coefficients.iter().map(|c| affine(c, 1.0, 0.0)).collect::<Vec<_>>())
    }

    fn design(&self, terms: &[Term]) -> Design {
        let ones = vec![1.0; self.problem.n];
        let mut design =
            Design { factors: Vec::new(), columns: vec![ones.clone()], moments: Vec::new() };
        for term in terms {
            let factors: Vec<Factor> =
                term.iter().map(|&(v, factor)| self.saved(v, factor)).collect();
            let mut values = ones.clone();
            for factor in &factors {
                update(&mut values, &self::values(self.problem, factor), |a, b| a * b);
            }
            design.moments.push(standardize(&mut values));
            design.columns.push(values);
            design.factors.push(factors);
        }
        design
    }

    /// A factor as a function of the column's own values.
    fn saved(&self, place: usize, factor: usize) -> Factor {
        let column = self.selected[place];
        let variable = self.roles.all[place];
        let (shape, values) = (variable.factors[factor].shape, variable.whole(factor));
        let x = self.problem.values(column);
        if self.problem.is_category(column) {
            return by_code(column, &x, &values);
        }
        if shape == Shape::Value || self.problem.is_constant(column) {
            let (_, centre, scale) = standardized(&x);
            let scale = if scale > 0.0 { scale } else { 1.0 };
            return Factor::Linear { column, centre, scale };
        }
        let mut rows = ascending(&x);
        rows.dedup_by_key(|row| x[*row]);
        // Knots crowd toward the ends, where the values are far apart.
        let last = (rows.len() - 1) as f64;
        let position =
            |k: usize| 0.5 - 0.5 * (std::f64::consts::PI * k as f64 / SAVED_PIECES as f64).cos();
        if rows.len() > SAVED_PIECES {
            rows =
                (0..=SAVED_PIECES).map(|k| rows[(last * position(k)).round() as usize]).collect();
            rows.dedup();
        }
        let piece = |ends: &[usize]| {
            let [from, to] = [ends[0], ends[1]].map(|row| f64::from(values[row]));
            vec![from, to - from]
        };
        let knots = rows.iter().map(|&row| x[row]).collect();
        Factor::Spline { column, knots, pieces: rows.windows(2).map(piece).collect() }
    }
}

/// A saved factor at each row.
pub fn values(problem: &Problem, factor: &Factor) -> Vec<f32> {
    problem.values(factor.column()).into_iter().map(|x| factor.at(x) as f32).collect()
}

/// A function of a category, from its centred value at each row's code. A code that the rows lack
/// gets zero, which is the mean.
pub fn by_code(column: usize, codes: &[f64], values: &[f32]) -> Factor {
    let mut heights = vec![0.0; codes.iter().copied().fold(0.0, f64::max) as usize + 2];
    codes.iter().zip(values).for_each(|(&code, &value)| heights[code as usize] = value.into());
    let pieces = heights.windows(2).map(|ends| vec![ends[0], ends[1] - ends[0]]).collect();
    Factor::Spline { column, knots: (0..heights.len()).map(|code| code as f64).collect(), pieces }
}
