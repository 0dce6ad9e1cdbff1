//! Cross-validation that walks all folds down a grid of penalties together, so that it can stop
//! once the error has passed its minimum.

use ndarray::ArrayView2;
use siri_core::model::Forward;
use siri_core::{Context, Data, Error, Fit, Folds, Step, Warning};
use siri_math::words::Advice;
use siri_math::{order, parallel, vector};

use crate::design::Target;
use crate::effects::report_products;
use crate::path::{Curve, Rule, check_grid, check_lambda, end_at, first_minimum, log_grid};
use crate::ranking::{evidence, move_to, ranking_length};
use crate::work::Work;

/// A solver whose terms hold more values than this drops them between solutions, so that only the
/// folds at work hold any. Working them out again costs one pass.
pub(crate) const MOST_IDLE_VALUES: usize = 1 << 20;

/// A penalised regression on fixed rows, which starts each solution from its last.
pub(crate) trait Solver: Send {
    /// Where the grid starts. Zero if no term is related to the response.
    fn largest_penalty(&mut self) -> f64;

    /// Moves to the solution at `lambda`, and says whether it converged. It may end early if
    /// the fit is cancelled.
    fn solve(&mut self, lambda: f64) -> bool;

    /// The current solution, as a function of the raw columns.
    fn score(&self) -> Forward;

    /// The size of each column's part in the solution: zero unless it is selected.
    fn strengths(&self) -> Vec<f64>;

    /// How near each column is to entering: −∞ if it never can.
    fn pulls(&mut self) -> Vec<f64>;
}

/// The parameters that choose a penalty.
pub(crate) struct Plan {
    pub method: &'static str,
    pub lambda: Option<f64>,
    pub steps: usize,
    pub min_ratio: f64,
    pub folds: usize,
    pub rule: Rule,
    pub patience: usize,
    pub allow_empty: bool,
    pub has_products: bool,
}

/// The solution on all rows at one penalty.
struct Snapshot {
    score: Forward,
    /// Strongest first.
    columns: Vec<usize>,
    strengths: Vec<f64>,
    /// Nearest to entering first.
    waiting: Vec<usize>,
}

impl Snapshot {
    fn of(solver: &mut impl Solver, ranked: usize) -> Self {
        let strengths = solver.strengths();
        let size = strengths.iter().filter(|&&strength| strength > 0.0).count();
        let mut pulls = solver.pulls();
        let columns = order::top(&strengths, size);
        columns.iter().for_each(|&j| pulls[j] = f64::NEG_INFINITY);
        let waiting = order::top(&pulls, ranked.saturating_sub(size));
        let strengths = columns.iter().map(|&j| strengths[j]).collect();
        Self { score: solver.score(), columns, strengths, waiting }
    }
}

/// A solver on the training rows of one fold.
struct Fold<S> {
    solver: S,
    held_out: Vec<usize>,
    losses: Vec<f64>,
}

impl<S: Solver> Fold<S> {
    fn advance(&mut self, lambda: f64, x: ArrayView2<f64>, y: &[f64]) -> bool {
        let converged = self.solver.solve(lambda);
        let score = self.solver.score();
        let mut misses: Vec<f64> =
            self.held_out.iter().map(|&row| y[row] - score.intercepts[0]).collect();
        for term in &score.terms {
            for (miss, &row) in misses.iter_mut().zip(&self.held_out) {
                let value: f64 = term.factors.iter().map(|f| f.at(x[[row, f.column()]])).product();
                *miss -= term.weights[0] * value;
            }
        }
        // A wild held-out value may overflow a product; the curve must stay finite.
        self.losses.push(vector::dot(&misses, &misses).min(1e100));
        converged
    }
}

impl Plan {
    pub fn check(&self) -> Result<(), Error> {
        check_grid(self.steps, Some(self.min_ratio))?;
        Folds::check_count(self.folds)?;
        check_lambda(self.lambda)
    }

    /// How many solvers are held at once.
    pub fn solvers(&self, n: usize) -> usize {
        if self.lambda.is_some() { 1 } else { 1 + self.folds.min(n) }
    }

    /// Fits the path and picks from it. `solver(rows, y)` starts a solver on those rows, given
    /// the response of every row, standardised.
    pub fn fit<S: Solver>(
        &self,
        data: &Data,
        target: &Target,
        context: &Context,
        solver: impl Fn(&[usize], &[f64]) -> S + Send + Sync,
    ) -> Result<Fit, Error> {
        let work = Work::start(data, context)?;
        let mut y = target.values.clone();
        let (centre, unit) = vector::standardize(&mut y);
        let mut whole = solver(&(0..data.n()).collect::<Vec<_>>(), &y);
        let largest = whole.largest_penalty();
        let mut grid = log_grid(largest, self.min_ratio, self.steps);
        let (mut curve, mut converged, mut beats_the_mean) = (None, true, true);
        if largest == 0.0 {
            grid = vec![1.0];
        } else if let Some(lambda) = self.lambda {
            end_at(&mut grid, lambda / unit);
        } else {
            let folds = Folds::of(data, self.folds, context.seed)?;
            let found;
            (found, converged) = self.cross_validate(data, &y, &grid, &folds, work, solver)?;
            beats_the_mean = found.near_least() < error_of_the_mean(&y, &folds);
            grid.truncate(found.errors.len());
            curve = Some(found);
        }

        let mut path = Vec::new();
        work.watch.begin("fitting the path", grid.len());
        for &lambda in &grid {
            converged &= whole.solve(lambda);
            work.watch.checkpoint()?;
            work.watch.advance(1);
            path.push(Snapshot::of(&mut whole, ranking_length(data, context)));
        }
        let lambdas: Vec<f64> = grid.iter().map(|lambda| lambda * unit).collect();
        let chosen = curve.as_ref().map_or(path.len() - 1, |curve| curve.choose(self.rule));
        let acceptable = |&step: &usize| self.allow_empty || !path[step].columns.is_empty();
        let winner = (chosen..path.len()).find(acceptable).unwrap_or(chosen);
        let mut fit = entries(&path[..=winner], &lambdas);
        if winner != chosen {
            let text = format!(
                "cross-validation favoured no variable at all, so those selected may be \
                        noise; {allow_empty} accepts an empty model",
                allow_empty = Advice::Parameter("allow_empty", "true")
            );
            fit.warnings.push(Warning::Other(text));
        } else if !beats_the_mean && !fit.selected.is_empty() {
            let text = "cross-validation favoured no variable at all, since the mean alone predicts \
                        within a standard error of the best fit, so those selected may be noise";
            fit.warnings.push(Warning::Other(text.into()));
        }
        fit.tuning = curve.map(|mut curve| {
            curve.errors.iter_mut().for_each(|error| *error *= unit * unit);
            let sizes: Vec<usize> = path.iter().map(|step| step.columns.len()).collect();
            curve.tuning(&lambdas, &sizes, winner)
        });
        let Snapshot { mut score, columns, strengths, waiting } = path.swap_remove(winner);
        let place = |j| columns.iter().position(|&other| other == j);
        fit.evidence = evidence(&fit.selected, |j| place(j).map_or(0.0, |at| strengths[at]));
        fit.ranking = [fit.selected.as_slice(), &waiting].concat();
        score.intercepts[0] = centre + unit * score.intercepts[0];
        score.terms.iter_mut().for_each(|term| term.weights[0] *= unit);
        if self.has_products {
            report_products(&mut fit, &score);
        }
        fit.model = Some(target.model(score));
        if !converged {
            fit.warnings.push(Warning::NotConverged(self.method.into()));
        }
        Ok(fit)
    }

    /// The curve as far as it was needed, and whether every solution converged.
    fn cross_validate<S: Solver>(
        &self,
        data: &Data,
        y: &[f64],
        grid: &[f64],
        folds: &Folds,
        work: Work,
        solver: impl Fn(&[usize], &[f64]) -> S + Send + Sync,
    ) -> Result<(Curve, bool), Error> {
        let mut parts = work.stage("preparing the folds", folds.count(), |fold| {
            let (training, held_out) = folds.split(fold);
            Fold { solver: solver(&training, y), held_out, losses: Vec::new() }
        })?;
        let (mut totals, mut converged) = (Vec::new(), true);
        work.watch.begin("cross-validating", grid.len() * parts.len());
        for (step, &lambda) in grid.iter().enumerate() {
            let solved = parallel::map_mut(&mut parts, work.parallel, |_, part| {
                let solved = !work.watch.is_cancelled() && part.advance(lambda, data.x(), y);
                work.watch.advance(1);
                solved
            });
            work.watch.checkpoint()?;
            converged &= !solved.contains(&false);
            totals.push(parts.iter().map(|part| part.losses[step]).sum::<f64>());
            if self.patience > 0 && rises_since_minimum(&totals) >= self.patience {
                break;
            }
        }
        let losses: Vec<_> = parts.into_iter().map(|part| part.losses).collect();
        Ok((Curve::new(folds, &losses), converged))
    }
}

/// The cross-validated squared error of the training rows' mean.
fn error_of_the_mean(y: &[f64], folds: &Folds) -> f64 {
    let loss = |fold| {
        let (training, held_out) = folds.split(fold);
        let mean = training.iter().map(|&row| y[row]).sum::<f64>() / training.len() as f64;
        held_out.iter().map(|&row| (y[row] - mean).powi(2)).sum::<f64>()
    };
    (0..folds.count()).map(loss).sum::<f64>() / y.len() as f64
}

/// How many steps after the least error were each worse than the step before.
fn rises_since_minimum(errors: &[f64]) -> usize {
    let since = &errors[first_minimum(errors)..];
    since.windows(2).filter(|pair| pair[1] > pair[0] * (1.0 + 1e-10)).count()
}

/// The columns at the end of a path in order of entry, and each coming and going with its penalty.
fn entries(path: &[Snapshot], lambdas: &[f64]) -> Fit {
    let mut fit = Fit::default();
    for (step, &lambda) in path.iter().zip(lambdas) {
        move_to(&mut fit, &step.columns, |action, j| Step::new("path", action, j, lambda, None));
    }
    fit
}

/// The meaning of each parameter of a [`Plan`].
pub(crate) const PARAMETERS: [(&str, &str); 6] = [
    ("lambda", "the penalty, against half the residual sum of squares; cross-validated if unset"),
    ("steps", "the number of penalties in the grid"),
    ("min_ratio", "the smallest penalty of the grid over the largest"),
    ("folds", "the number of cross-validation folds"),
    ("rule", "how the penalty is chosen: \"minimum\" or \"one-standard-error\""),
    ("patience", "end the path after this many rises of the error since its minimum; 0 never does"),
];
