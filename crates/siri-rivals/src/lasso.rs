//! The lasso, tuned by cross-validation.

use serde::{Deserialize, Serialize};
use siri_core::model::{Forward, Term};
use siri_core::{Configurable, Context, Data, Error, Fit, Folds, Method, Step, Warning};
use siri_math::order::top;
use siri_math::parallel::map_mut;

use crate::design::{Design, Target};
use crate::effects::report_slopes;
use crate::linear::Solution;
use crate::linear::active_set::{ActiveSet, LeastSquares};
use crate::linear::gram::{Gram, all_cross_products};
use crate::linear::sample::{Sample, Training, rows_by_fold};
use crate::linear::sieve::Sieve;
use crate::linear::wide::Wide;
use crate::path::{Curve, Rule, check_grid, check_lambda, end_at, log_grid};
use crate::ranking;
use crate::work::Work;

/// The folds take this many steps between looks at the curve.
const STRIDE: usize = 5;
/// The path is overfitted once it has this many variables and this multiple of its least error.
const OVERFITTED: (usize, f64) = (100, 1.2);
/// With this many rows a column, the correlation matrix is cheaper than the residual.
const TALL: usize = 3;

/// The lasso: minimises RSS/(2n) + λ·Σ|bⱼ| over the slopes of standardised columns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Lasso {
    /// The penalty, in place of one chosen by cross-validation.
    pub lambda: Option<f64>,
    /// How the penalty is chosen.
    pub rule: Rule,
    /// The number of folds.
    pub folds: usize,
    /// The length of the grid of penalties.
    pub steps: usize,
    /// The smallest penalty over the largest: by default 0.01 if n < p, else 0.0001.
    pub min_ratio: Option<f64>,
    /// Whether to end the grid once a fit has 100 variables and an error 20% above the least.
    pub stop_overfitted: bool,
}

siri_core::setters!(Lasso {
    lambda: f64,
    rule: Rule,
    folds: usize,
    steps: usize,
    min_ratio: f64,
    stop_overfitted: bool
});

impl Default for Lasso {
    fn default() -> Self {
        Self {
            lambda: None,
            rule: Rule::OneStandardError,
            folds: 10,
            steps: 100,
            min_ratio: None,
            stop_overfitted: true,
        }
    }
}

impl Configurable for Lasso {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            ("lambda", "the penalty; by default chosen by cross-validation"),
            ("rule", "how the penalty is chosen: one-standard-error or minimum"),
            ("folds", "the number of cross-validation folds"),
            ("steps", "the length of the grid of penalties"),
            ("min_ratio", "smallest over largest penalty; by default 0.01 if n < p, else 0.0001"),
            ("stop_overfitted", "end the grid at 100 variables and an error 20% above the least"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        check_lambda(self.lambda)?;
        Folds::check_count(self.folds)?;
        check_grid(self.steps, self.min_ratio)
    }
}

impl Method for Lasso {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let work = Work::start(data, context)?;
        let target = Target::new(data.y(), "the lasso")?;
        let folds = Folds::of(data, self.folds, context.seed)?;
        let (rows, mut runs) = rows_by_fold(&folds);
        let sample = Sample::new(Design::of_rows(data.x(), &rows), target.subset(&rows));
        if self.lambda.is_some() {
            runs.clear();
        }
        runs.insert(0, 0..0);
        let training = |part: usize| Training::new(&sample, runs[part].clone());
        let parts = work.stage("preparing the folds", runs.len(), training)?;
        let walk = if data.n() >= TALL * data.p() {
            let products = all_cross_products(&sample.design, work.watch)?;
            let gram = |part: usize| Gram::new(&parts[part], &products, work.watch);
            let grams = work.stage("correlating the folds", parts.len(), gram)?;
            self.walk(&parts, grams.iter(), &folds, work)?
        } else {
            let sieve = Sieve::new(&sample.design);
            self.walk(&parts, parts.iter().map(|part| Wide::new(part, &sieve)), &folds, work)?
        };
        Ok(self.report(&walk, &sample, &target))
    }
}

/// The path of the fit to all rows, and its curve unless the penalty is given.
struct Walk {
    lambdas: Vec<f64>,
    solutions: Vec<Solution>,
    curve: Option<Curve>,
    converged: bool,
}

impl Lasso {
    fn grid(&self, sample: &Sample, covariances: &[f64]) -> Vec<f64> {
        let largest = covariances.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let wide = sample.design.n() < sample.design.p();
        let ratio = self.min_ratio.unwrap_or(if wide { 1e-2 } else { 1e-4 });
        let mut grid = log_grid(largest, ratio, self.steps);
        if let Some(lambda) = self.lambda {
            end_at(&mut grid, lambda / sample.y_scale);
        }
        grid
    }

    /// Walks down the grid with all parts abreast. The first part is the whole sample.
    fn walk<Problem: LeastSquares + Send>(
        &self,
        parts: &[Training],
        problems: impl Iterator<Item = Problem>,
        folds: &Folds,
        work: Work,
    ) -> Result<Walk, Error> {
        let (whole, sample) = (&parts[0], parts[0].sample);
        let mut covariances = sample.design.products(&sample.y);
        covariances.iter_mut().for_each(|product| *product /= whole.rows);
        let mut lambdas = self.grid(sample, &covariances);
        let mut solvers: Vec<_> = problems.map(ActiveSet::new).collect();
        let mut losses = vec![Vec::new(); parts.len() - 1];
        let (mut solutions, mut curve, mut explained) = (Vec::<Solution>::new(), None, 0.0);
        work.watch.begin("fitting the path", lambdas.len());
        while solutions.len() < lambdas.len() {
            let start = solutions.len();
            while solutions.len() < lambdas.len().min(start + STRIDE) {
                work.watch.checkpoint()?;
                work.watch.advance(1);
                let lambda = lambdas[solutions.len()];
                let solution = solvers[0].solve(|_| lambda);
                let share = solution.iter().map(|&(j, b)| b * covariances[j] + lambda * b.abs());
                let before = std::mem::replace(&mut explained, share.sum());
                solutions.push(solution.clone());
                // glmnet's rule for a fit that has stopped improving.
                let stalled = explained > 0.999 || explained - before < 1e-5 * explained;
                if stalled && solutions.len() >= 5 && self.lambda.is_none() {
                    lambdas.truncate(solutions.len());
                }
            }
            if self.lambda.is_some() {
                continue;
            }
            let stretch = &lambdas[start..solutions.len()];
            let followed = map_mut(&mut solvers[1..], work.parallel, |fold, solver| {
                let wanted = stretch.iter().take_while(|_| !work.watch.is_cancelled());
                wanted
                    .map(|&l| parts[1 + fold].held_out_loss(solver.solve(|_| l)))
                    .collect::<Vec<_>>()
            });
            work.watch.checkpoint()?;
            losses.iter_mut().zip(followed).for_each(|(losses, more)| losses.extend(more));
            let so_far = curve.insert(Curve::new(folds, &losses));
            let (last, least) = (solutions.len() - 1, so_far.choose(Rule::Minimum));
            if self.stop_overfitted
                && solutions[last].len() >= OVERFITTED.0
                && so_far.errors[last] >= OVERFITTED.1 * so_far.errors[least]
            {
                lambdas.truncate(solutions.len());
            }
        }
        lambdas.iter_mut().for_each(|lambda| *lambda *= sample.y_scale);
        let converged = solvers.iter().all(|solver| solver.converged);
        Ok(Walk { lambdas, solutions, curve, converged })
    }

    fn report(&self, walk: &Walk, sample: &Sample, target: &Target) -> Fit {
        let design = &sample.design;
        let winner = walk.curve.as_ref().map_or(walk.lambdas.len() - 1, |c| c.choose(self.rule));
        let solution = &walk.solutions[winner];
        let mut fit = Fit::default();
        for (solution, &lambda) in walk.solutions[..=winner].iter().zip(&walk.lambdas) {
            // The solver keeps its columns in order of entry.
            let columns: Vec<usize> = solution.iter().map(|&(j, _)| j).collect();
            let step = |action, j| Step::new("lasso path", action, j, lambda, None);
            ranking::move_to(&mut fit, &columns, step);
        }
        let slope = |j| solution.iter().find(|entry| entry.0 == j).map_or(0.0, |entry| entry.1);
        fit.evidence = ranking::evidence(&fit.selected, |j| slope(j).abs());
        let others = top(&design.strengths(&sample.residual(solution)), design.p());
        fit.ranking = ranking::without_repeats(fit.selected.iter().copied().chain(others));
        let sizes: Vec<usize> = walk.solutions.iter().map(Vec::len).collect();
        fit.tuning = walk.curve.as_ref().map(|curve| curve.tuning(&walk.lambdas, &sizes, winner));
        let term = |&(j, b): &(usize, f64)| Term {
            factors: vec![design.factor(j)],
            weights: vec![b * sample.y_scale],
        };
        let terms = solution.iter().map(term).collect();
        let score = Forward { intercepts: vec![sample.y_centre], terms };
        report_slopes(&mut fit, &score, design.p());
        fit.model = Some(target.model(score));
        fit.warnings = design.warnings();
        fit.warnings.extend((!walk.converged).then(|| Warning::NotConverged("the lasso".into())));
        fit
    }
}
