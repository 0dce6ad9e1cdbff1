//! A tuned SCAD fit to a few candidate columns.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use siri_core::{Context, Folds, Tuning};
use siri_math::cholesky;
use siri_math::vector::dot;

use super::Solution;
use super::active_set::ActiveSet;
use super::gram::{Gram, cross_products};
use super::sample::{Sample, Training, rows_by_fold};
use super::scad_path::{self, A, slope};
use crate::design::Design;
use crate::path::{Curve, cells, first_minimum, log_grid, map_each};

/// A fit that leaves less than this share of the response's variance is exact.
pub(crate) const EXACT_FIT: f64 = 1e-12;
/// A column with less than this share of its variance left is explained by the others.
pub(crate) const EXPLAINED: f64 = 1e-9;

/// How the SCAD objective is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ScadSolver {
    /// Coordinate descent with warm starts down 100 penalties, as in ncvreg.
    Path,
    /// One weighted lasso, with the penalty's slopes at the least-squares fit as weights.
    OneStep,
    /// The same on unstandardised columns, as in SIS 0.6. It depends on the columns' scales.
    OneStepRaw,
}

/// How the SCAD penalty is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Criterion {
    /// The least cross-validated squared error.
    Cv,
    /// The least Bayesian information criterion.
    Bic,
}

/// A [`Criterion`] with what it needs, or a given penalty.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    Cv,
    /// n·ln(RSS/n), or RSS over a known `noise_variance`, plus `cost` for each coefficient.
    Bic {
        cost: f64,
        noise_variance: Option<f64>,
    },
    Fixed(f64),
}

impl Choice {
    pub fn new(
        lambda: Option<f64>,
        criterion: Criterion,
        cost: f64,
        noise_variance: Option<f64>,
    ) -> Self {
        match (lambda, criterion) {
            (Some(lambda), _) => Self::Fixed(lambda),
            (None, Criterion::Cv) => Self::Cv,
            (None, Criterion::Bic) => Self::Bic { cost, noise_variance },
        }
    }
}

/// A SCAD fit in the units of its columns and response.
pub(crate) struct ScadFit {
    pub intercept: f64,
    /// The non-zero slopes, each with the place of its column.
    pub slopes: Vec<(usize, f64)>,
    pub tuning: Option<Tuning>,
    pub converged: bool,
}

/// Fits `y` on `columns`, which come best first: one that those before it explain is left out.
pub(crate) fn fit(
    columns: &[Vec<f64>],
    y: &[f64],
    (solver, choice): (ScadSolver, Choice),
    folds: &Folds,
    context: &Context,
) -> ScadFit {
    let (rows, runs) = rows_by_fold(folds);
    let design_of = |places: &[usize]| {
        let values = places.iter().flat_map(|&j| rows.iter().map(move |&row| columns[j][row]));
        Design::from_columns(rows.len(), values.collect())
    };
    let places = independent(&design_of(&(0..columns.len()).collect::<Vec<_>>()));
    let sample = Sample::new(design_of(&places), rows.iter().map(|&row| y[row]).collect());
    let grid = Grid::new(&sample, solver, choice);
    let (solutions, mut converged) = grid.solve(&grid.gram);
    let scored = match choice {
        Choice::Fixed(_) => None,
        Choice::Bic { cost, noise_variance } => {
            let score = |b: &Solution| deviance(&sample, b, noise_variance) + cost * b.len() as f64;
            Some(("BIC", solutions.iter().map(score).collect()))
        }
        Choice::Cv => {
            let by_fold = map_each(runs.len(), context, |fold| {
                let training = Training::new(&sample, runs[fold].clone());
                let (solutions, converged) = grid.solve(&Gram::new(&training, &grid.products));
                (solutions.iter().map(|b| training.held_out_loss(b)).collect(), converged)
            });
            converged &= by_fold.iter().all(|&(_, converged)| converged);
            let losses: Vec<Vec<f64>> = by_fold.into_iter().map(|(losses, _)| losses).collect();
            Some(("cross-validated mean squared error", Curve::new(folds, &losses).errors))
        }
    };
    let winner = scored.as_ref().map_or(solutions.len() - 1, |(_, scores)| first_minimum(scores));
    let tuning = scored.map(|(criterion, scores)| {
        let lambdas: Vec<f64> = grid.lambdas.iter().map(|lambda| lambda * sample.y_scale).collect();
        let sizes: Vec<usize> = solutions.iter().map(Vec::len).collect();
        Tuning::new(criterion, vec!["lambda"], cells(&lambdas, &sizes, &scores), Some(winner))
    });
    let mut fit = ScadFit { intercept: sample.y_centre, slopes: Vec::new(), tuning, converged };
    for &(j, coefficient) in &solutions[winner] {
        let slope = coefficient * sample.y_scale / sample.design.scale(j);
        fit.intercept -= slope * sample.design.centre(j);
        fit.slopes.push((places[j], slope));
    }
    fit.slopes.sort_by_key(|&(place, _)| place);
    fit
}

/// The columns that those before them do not explain.
fn independent(design: &Design) -> Vec<usize> {
    let p = design.p();
    let mut products: Vec<f64> = cross_products(design, 0..design.n()).into_iter().collect();
    cholesky::factor(&mut products, p, EXPLAINED);
    (0..p).filter(|&j| products[j * p + j] > 0.0).collect()
}

/// −2 · the Gaussian log-likelihood, up to a constant.
fn deviance(sample: &Sample, solution: &Solution, noise_variance: Option<f64>) -> f64 {
    let residual = sample.residual(solution);
    let (squares, n) = (dot(&residual, &residual), residual.len() as f64);
    match noise_variance {
        Some(variance) => squares * sample.y_scale.powi(2) / variance,
        None => n * (squares / n).max(EXACT_FIT).ln(),
    }
}

/// The penalties to try, and what the folds share with the fit to all rows.
struct Grid {
    lambdas: Vec<f64>,
    products: Array2<f64>,
    gram: Gram,
    /// For the one-step solvers: each column's unit, and the size of its least-squares slope.
    start: Option<Vec<(f64, f64)>>,
}

impl Grid {
    fn new(sample: &Sample, solver: ScadSolver, choice: Choice) -> Self {
        let design = &sample.design;
        let products = cross_products(design, 0..design.n());
        let gram = Gram::new(&Training::new(sample, 0..0), &products);
        let start = (solver != ScadSolver::Path).then(|| {
            let (mut factor, mut slopes) = (gram.matrix.clone(), gram.covariances.clone());
            cholesky::factor(&mut factor, gram.p(), 0.0);
            cholesky::solve(&factor, gram.p(), &mut slopes);
            let unit = |j| if solver == ScadSolver::OneStepRaw { design.scale(j) } else { 1.0 };
            (0..gram.p()).map(|j| (unit(j), slopes[j].abs() / unit(j))).collect::<Vec<_>>()
        });
        let entry = |j: usize| {
            let (unit, size) = start.as_ref().map_or((1.0, 0.0), |start| start[j]);
            let gradient = gram.covariances[j].abs() * unit;
            gradient + (size - gradient).max(0.0) / A
        };
        let largest = (0..gram.p()).map(entry).fold(0.0, f64::max);
        let mut lambdas = match start {
            None => log_grid(largest, 1e-3, 100),
            Some(_) => log_grid(largest, 1.0 / 1024.0, 51),
        };
        if let Choice::Fixed(lambda) = choice {
            lambdas.retain(|&larger| larger > lambda / sample.y_scale);
            lambdas.push(lambda / sample.y_scale);
        }
        Self { lambdas, products, gram, start }
    }

    fn solve(&self, gram: &Gram) -> (Vec<Solution>, bool) {
        let Some(start) = &self.start else { return scad_path::path(gram, &self.lambdas) };
        let mut solver = ActiveSet::new(gram);
        let solve = |&lambda: &f64| {
            let mut solution = solver.solve(|j| slope(start[j].1, lambda) / start[j].0).clone();
            let size = |&(j, coefficient): &(usize, f64)| coefficient.abs() / start[j].0;
            let negligible = 1e-5 * solution.iter().map(size).fold(0.0, f64::max);
            solution.retain(|entry| size(entry) > negligible);
            solution
        };
        (self.lambdas.iter().map(solve).collect(), solver.converged)
    }
}
