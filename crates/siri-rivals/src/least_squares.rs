//! Least squares on every column.

use serde::{Deserialize, Serialize};
use siri_core::model::{Forward, Term};
use siri_core::{Configurable, Context, Data, Error, Evidence, Fit, Method, Warning};
use siri_math::distribution::{student_tail, student_upper_quantile};
use siri_math::vector::{add_scaled, dot};
use siri_math::{cholesky, order};

use crate::design::{Design, Target, centred};
use crate::effects::report_slopes;
use crate::limits::check_size;
use crate::work::Work;

/// A column with less than this share of its variance left, given the earlier ones, follows from
/// them.
const DEPENDENT: f64 = 1e-10;
/// The largest n·p², which takes about a minute.
const MOST_WORK: f64 = 2e11;

/// Ordinary least squares with an intercept. It selects every column that adds to the earlier ones,
/// and gives t intervals and p-values, which take the rows to be independent and of equal variance.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Ols {}

impl Configurable for Ols {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

impl Method for Ols {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        let (work, n, p) = (Work::start(data, context)?, data.n(), data.p());
        let target = Target::new(data.y(), "least squares")?;
        Error::check_rows(n, p + 2, format!("least squares on {p} columns"))?;
        check_size("least squares", "n·p²", n as f64 * (p as f64).powi(2), MOST_WORK)?;
        let design = Design::new(data.x());
        // Covariates come first, so that no candidate can take the place of one.
        let is_given = |j: &usize| data.given().binary_search(j).is_ok();
        let mut columns: Vec<usize> = (0..p).filter(|&j| !design.is_constant(j)).collect();
        columns.sort_by_key(|j| !is_given(j));
        let values: Vec<&[f64]> = columns.iter().map(|&j| design.column(j)).collect();
        let solution = Solution::new(&values, &target.values, work)?;

        let (kept, dependent): (Vec<_>, Vec<_>) =
            (0..columns.len()).partition(|&k| solution.is_kept(k));
        let freedom = (n - 1 - kept.len()) as f64;
        let sigma = (solution.residual_squares / freedom).sqrt();
        let errors = work
            .stage("finding standard errors", kept.len(), |k| sigma * solution.spread(kept[k]))?;
        let term = |&k: &usize| Term {
            factors: vec![design.factor(columns[k])],
            weights: vec![solution.slopes[k]],
        };
        let score =
            Forward { intercepts: vec![solution.mean], terms: kept.iter().map(term).collect() };
        let mut fit = Fit::default();
        report_slopes(&mut fit, &score, p);
        // A column that was left out has no interval, and changes what the others' slopes mean.
        fit.intervals = vec![[0.0; 2]; if kept.len() == p { p } else { 0 }];
        let quantile = student_upper_quantile(0.025, freedom);
        for (&k, error) in kept.iter().zip(errors) {
            let (j, slope) = (columns[k], solution.slopes[k]);
            if let Some(interval) = fit.intervals.get_mut(j) {
                *interval = [-quantile, quantile].map(|t| (slope + t * error) / design.scale(j));
            }
            if !is_given(&j) {
                let t = (slope.abs() / error.max(f64::MIN_POSITIVE)).min(1e100);
                fit.evidence.push(Evidence::new(j, t, Some(2.0 * student_tail(t, freedom))));
            }
        }
        fit.evidence = order::best_first(&fit.evidence, |evidence| evidence.statistic);
        fit.selected = fit.evidence.iter().map(|evidence| evidence.column).collect();
        let dependent: Vec<usize> =
            dependent.iter().map(|&k| columns[k]).filter(|j| !is_given(j)).collect();
        fit.ranking = [&fit.selected[..], &dependent].concat();
        fit.warnings = design.warnings();
        fit.warnings
            .extend((!dependent.is_empty()).then_some(Warning::ExplainedColumns(dependent)));
        fit.model = Some(target.model(score));
        Ok(fit)
    }

    fn takes_given(&self) -> bool {
        true
    }

    fn needs_regular_predictors(&self) -> bool {
        false
    }
}

/// The least-squares fit to centred columns. One that follows from the earlier ones gets no slope.
pub(crate) struct Solution {
    pub mean: f64,
    pub slopes: Vec<f64>,
    residual_squares: f64,
    /// The Cholesky factor of the columns' inner products.
    factor: Vec<f64>,
}

impl Solution {
    pub fn new(columns: &[&[f64]], y: &[f64], work: Work) -> Result<Self, Error> {
        let (d, (mut residual, mean)) = (columns.len(), centred(y));
        let row = |a: usize| {
            Vec::from_iter((0..d).map(|b| if b > a { 0.0 } else { dot(columns[a], columns[b]) }))
        };
        let mut factor = work.stage("solving least squares", d, row)?.concat();
        cholesky::factor(&mut factor, d, DEPENDENT);
        let mut slopes = vec![0.0; d];
        // The second pass removes the rounding error of the first.
        for _ in 0..2 {
            let mut step: Vec<f64> = columns.iter().map(|column| dot(column, &residual)).collect();
            cholesky::solve(&factor, d, &mut step);
            columns.iter().zip(&step).for_each(|(column, b)| add_scaled(&mut residual, -b, column));
            add_scaled(&mut slopes, 1.0, &step);
        }
        Ok(Self { mean, slopes, residual_squares: dot(&residual, &residual), factor })
    }

    fn is_kept(&self, k: usize) -> bool {
        self.factor[k * self.slopes.len() + k] > 0.0
    }

    /// The standard error of a slope, for noise of variance 1.
    fn spread(&self, k: usize) -> f64 {
        let mut unit = vec![0.0; self.slopes.len()];
        unit[k] = 1.0;
        cholesky::solve_lower(&self.factor, self.slopes.len(), &mut unit);
        dot(&unit, &unit).sqrt()
    }
}
