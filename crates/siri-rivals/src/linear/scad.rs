//! A tuned SCAD fit to a few candidate columns.

use serde::{Deserialize, Serialize};
use siri_core::{Error, Folds, Tuning, Watch};
use siri_math::cholesky;
use siri_math::order::best_first;
use siri_math::vector::dot;

use super::Solution;
use super::active_set::ActiveSet;
use super::gram::{Gram, all_cross_products};
use super::sample::{Sample, Training, rows_by_fold};
use super::scad_path::{self, A, slope};
use crate::design::Design;
use crate::path::{CRITERION, Curve, cells, end_at, first_minimum, log_grid};
use crate::work::Work;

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
    /// The non-zero slopes, each with the place of its column, rising.
    pub slopes: Vec<(usize, f64)>,
    /// The size of each of those slopes, for a standardised column and response.
    pub strengths: Vec<f64>,
    pub tuning: Option<Tuning>,
    pub converged: bool,
}

/// Fits `y` on `count` columns, which come best first: one that those before it explain is left
/// out. `column` is asked for each in turn, so that only one copy of them is held.
pub(crate) fn fit(
    (count, column): (usize, &dyn Fn(usize) -> Vec<f64>),
    y: &[f64],
    (solver, choice): (ScadSolver, Choice),
    folds: &Folds,
    work: Work,
) -> Result<ScadFit, Error> {
    let (rows, runs) = rows_by_fold(folds);
    let mut values = Vec::with_capacity(count * rows.len());
    for column in (0..count).map(column) {
        values.extend(rows.iter().map(|&row| column[row]));
    }
    let mut design = Design::from_columns(rows.len(), values);
    let (places, products) = independent(all_cross_products(&design, work.watch)?, count);
    design.keep(&places);
    let sample = Sample::new(design, rows.iter().map(|&row| y[row]).collect());
    let grid = Grid::new(&sample, products, solver, choice);
    let (solutions, mut converged) = grid.solve(&grid.gram, work.watch);
    work.watch.checkpoint()?;
    let scored = match choice {
        Choice::Fixed(_) => None,
        Choice::Bic { cost, noise_variance } => {
            let score = |b: &Solution| deviance(&sample, b, noise_variance) + cost * b.len() as f64;
            Some(("BIC", solutions.iter().map(score).collect()))
        }
        Choice::Cv => {
            let by_fold = work.stage("cross-validating", runs.len(), |fold| {
                let training = Training::new(&sample, runs[fold].clone());
                let gram = Gram::new(&training, &grid.products, work.watch);
                let (solutions, converged) = grid.solve(&gram, work.watch);
                (solutions.iter().map(|b| training.held_out_loss(b)).collect(), converged)
            })?;
            converged &= by_fold.iter().all(|&(_, converged)| converged);
            let losses: Vec<Vec<f64>> = by_fold.into_iter().map(|(losses, _)| losses).collect();
            Some((CRITERION, Curve::new(folds, &losses).errors))
        }
    };
    let winner = scored.as_ref().map_or(solutions.len() - 1, |(_, scores)| first_minimum(scores));
    let tuning = scored.map(|(criterion, scores)| {
        let lambdas: Vec<f64> = grid.lambdas.iter().map(|lambda| lambda * sample.y_scale).collect();
        let sizes: Vec<usize> = solutions.iter().map(Vec::len).collect();
        Tuning::new(criterion, vec!["lambda"], cells(&lambdas, &sizes, &scores), Some(winner))
    });
    let (mut intercept, mut slopes, mut strengths) = (sample.y_centre, Vec::new(), Vec::new());
    for (j, coefficient) in best_first(&solutions[winner], |&(j, _)| -(j as f64)) {
        let slope = coefficient * sample.y_scale / sample.design.scale(j);
        intercept -= slope * sample.design.centre(j);
        slopes.push((places[j], slope));
        strengths.push(coefficient.abs());
    }
    Ok(ScadFit { intercept, slopes, strengths, tuning, converged })
}

/// Of `p` columns with these cross-products, those that the ones before them do not explain, and
/// their own cross-products.
fn independent(products: Vec<f64>, p: usize) -> (Vec<usize>, Vec<f64>) {
    let mut factor = products.clone();
    cholesky::factor(&mut factor, p, EXPLAINED);
    let places: Vec<usize> = (0..p).filter(|&j| factor[j * p + j] > 0.0).collect();
    let mut kept = Vec::with_capacity(places.len().pow(2));
    places.iter().for_each(|j| kept.extend(places.iter().map(|k| products[j * p + k])));
    (places, kept)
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
    products: Vec<f64>,
    gram: Gram,
    /// For the one-step solvers: each column's unit, and the size of its least-squares slope.
    start: Option<Vec<(f64, f64)>>,
}

impl Grid {
    fn new(sample: &Sample, products: Vec<f64>, solver: ScadSolver, choice: Choice) -> Self {
        let design = &sample.design;
        let gram = Gram::new(&Training::new(sample, 0..0), &products, Watch::default());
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
            end_at(&mut lambdas, lambda / sample.y_scale);
        }
        Self { lambdas, products, gram, start }
    }

    /// The solution at each penalty, and whether all converged. It ends early if cancelled.
    fn solve(&self, gram: &Gram, watch: Watch) -> (Vec<Solution>, bool) {
        let Some(start) = &self.start else { return scad_path::path(gram, &self.lambdas, watch) };
        let mut solver = ActiveSet::new(gram);
        let solve = |&lambda: &f64| {
            let mut solution = solver.solve(|j| slope(start[j].1, lambda) / start[j].0).clone();
            let size = |&(j, coefficient): &(usize, f64)| coefficient.abs() / start[j].0;
            let negligible = 1e-5 * solution.iter().map(size).fold(0.0, f64::max);
            solution.retain(|entry| size(entry) > negligible);
            solution
        };
        let wanted = self.lambdas.iter().take_while(|_| !watch.is_cancelled());
        (wanted.map(solve).collect(), solver.converged)
    }
}
