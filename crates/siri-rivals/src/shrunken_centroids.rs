//! Nearest shrunken centroids.

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use siri_core::model::{Factor, Forward, Model, Term};
use siri_core::{Action, Configurable, Context, Data, Error, Fit, Folds, Method, Step, Tuning};
use siri_math::order::top;

use crate::classes::Classes;
use crate::design::constant_warnings;
use crate::path::{Curve, Rule, cells};
use crate::ranking::evidence;
use crate::work::Work;

/// A column's scale is at least this share of its largest class offset, so that a column with no
/// spread within classes ranks first and stays finite.
const LEAST_SCALE: f64 = 1e-6;

/// Nearest shrunken centroids: each class mean is soft-thresholded towards the overall mean.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ShrunkenCentroids {
    /// The threshold, in place of one chosen by cross-validation.
    pub threshold: Option<f64>,
    /// How the threshold is chosen.
    pub rule: Rule,
    /// The number of folds.
    pub folds: usize,
    /// The length of the grid of thresholds.
    pub steps: usize,
}

siri_core::setters!(ShrunkenCentroids { threshold: f64, rule: Rule, folds: usize, steps: usize });

impl Default for ShrunkenCentroids {
    fn default() -> Self {
        Self { threshold: None, rule: Rule::Minimum, folds: 10, steps: 30 }
    }
}

impl Configurable for ShrunkenCentroids {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            ("threshold", "the shrinkage; by default chosen by cross-validation"),
            ("rule", "how the threshold is chosen: minimum or one-standard-error"),
            ("folds", "the number of cross-validation folds"),
            ("steps", "the length of the grid of thresholds"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        if let Some(threshold) = self.threshold.filter(|&t| !(t >= 0.0 && t.is_finite())) {
            return Err(Error::parameter("threshold", threshold, "at least 0 and finite"));
        }
        Folds::check_count(self.folds)?;
        Error::check_range("steps", self.steps, 2..=10_000)
    }
}

impl Method for ShrunkenCentroids {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let work = Work::start(data, context)?;
        let classes = Classes::new(data.y(), "shrunken centroids")?;
        let purpose = format!("shrunken centroids with {} classes", classes.count());
        Error::check_rows(data.n(), 2 * classes.count(), purpose)?;
        let x = data.x();
        let x = x.as_standard_layout();
        let centroids = Centroids::new(x.view(), &classes, &(0..data.n()).collect::<Vec<_>>());
        let strengths = &centroids.strengths;
        let mut fit = Fit::default();
        fit.ranking = top(strengths, data.p());
        let threshold = match self.threshold {
            Some(threshold) => threshold,
            None => {
                let folds = classes.folds(data, self.folds, context.seed)?;
                let (threshold, tuning) = self.tune(x.view(), &classes, strengths, &folds, work)?;
                fit.tuning = Some(tuning);
                threshold
            }
        };
        fit.selected = fit.ranking.iter().copied().filter(|&j| strengths[j] > threshold).collect();
        let step =
            |&j: &usize| Step::new("shrinkage", Action::Add, j, strengths[j], Some(threshold));
        fit.trace = fit.selected.iter().map(step).collect();
        fit.evidence = evidence(&fit.selected, |j| strengths[j]);
        let scores = centroids.scores(&fit.selected, threshold);
        fit.model = Some(Model::Softmax { scores, groups: classes.groups });
        fit.warnings = constant_warnings(data.p(), |j| strengths[j] < 0.0);
        Ok(fit)
    }
}

impl ShrunkenCentroids {
    fn tune(
        &self,
        x: ArrayView2<f64>,
        classes: &Classes,
        strengths: &[f64],
        folds: &Folds,
        work: Work,
    ) -> Result<(f64, Tuning), Error> {
        let largest = strengths.iter().copied().fold(0.0, f64::max);
        let last = (self.steps - 1) as f64;
        let grid: Vec<f64> = (0..self.steps).rev().map(|k| largest * (k as f64 / last)).collect();
        let mistakes = work.stage("cross-validating", folds.count(), |fold| {
            let (training, held_out) = folds.split(fold);
            let centroids = Centroids::new(x, classes, &training);
            centroids.mistakes(x, &held_out, &classes.of_row, &grid)
        })?;
        let curve = Curve::new(folds, &mistakes);
        let winner = curve.choose(self.rule);
        let size = |&threshold: &f64| strengths.iter().filter(|&&d| d > threshold).count();
        let cells = cells(&grid, &grid.iter().map(size).collect::<Vec<_>>(), &curve.errors);
        let criterion = "cross-validated share of wrong classes";
        Ok((grid[winner], Tuning::new(criterion, vec!["threshold"], cells, Some(winner))))
    }
}

/// The class means of some rows, before shrinkage.
struct Centroids {
    centres: Vec<f64>,
    /// The pooled within-class standard deviation of each column, plus the median of those.
    scales: Vec<f64>,
    /// Classes by columns: (class mean − centre) / (scale · the class's standard error).
    contrasts: Array2<f64>,
    /// √(1/n_k − 1/n) for each class.
    standard_errors: Vec<f64>,
    log_priors: Vec<f64>,
    /// Each column's largest contrast in size, or −∞ if it is constant.
    strengths: Vec<f64>,
}

impl Centroids {
    fn new(x: ArrayView2<f64>, classes: &Classes, rows: &[usize]) -> Self {
        let (n, p) = (rows.len() as f64, x.ncols());
        // Sums are taken about the first row, so that a constant column gives exact zeros.
        let origin = x.row(rows[0]);
        let mut sizes = vec![0.0; classes.count()];
        let mut means = Array2::<f64>::zeros((classes.count(), p));
        let mut squares = ndarray::Array1::<f64>::zeros(p);
        for &row in rows {
            let class = classes.of_row[row];
            sizes[class] += 1.0;
            let share = 1.0 / sizes[class];
            let columns = ndarray::Zip::from(means.row_mut(class)).and(&mut squares);
            columns.and(x.row(row)).and(origin).for_each(|mean, squares, value, origin| {
                let deviation = (value - origin) - *mean;
                *mean += share * deviation;
                *squares += (1.0 - share) * deviation * deviation;
            });
        }
        let mut overall = ndarray::Array1::<f64>::zeros(p);
        for (means, size) in means.rows().into_iter().zip(&sizes) {
            overall.zip_mut_with(&means, |sum, mean| *sum += size * mean);
        }
        overall /= n;
        let present: Vec<usize> = (0..sizes.len()).filter(|&k| sizes[k] > 0.0).collect();
        let freedom = (n - present.len() as f64).max(1.0);
        let deviations = squares.mapv(|squares| (squares / freedom).sqrt());
        let offset = |k: usize, j: usize| means[[k, j]] - overall[j];
        let widest = |j| present.iter().fold(0.0, |most: f64, &k| most.max(offset(k, j).abs()));
        let varying: Vec<usize> = (0..p).filter(|&j| deviations[j] + widest(j) > 0.0).collect();
        let fudge = median(varying.iter().map(|&j| deviations[j]).collect());
        let error = |&size: &f64| if size > 0.0 { (1.0 / size - 1.0 / n).sqrt() } else { 0.0 };
        let mut centroids = Self {
            centres: (&origin + &overall).to_vec(),
            scales: vec![1.0; p],
            contrasts: Array2::zeros(means.dim()),
            standard_errors: sizes.iter().map(error).collect(),
            log_priors: sizes.iter().map(|size| (size / n).ln()).collect(),
            strengths: vec![f64::NEG_INFINITY; p],
        };
        for j in varying {
            let scale = (deviations[j] + fudge).max(LEAST_SCALE * widest(j));
            centroids.scales[j] = scale;
            for (k, error) in centroids.standard_errors.iter().enumerate() {
                let contrast = if *error > 0.0 { offset(k, j) / (scale * error) } else { 0.0 };
                centroids.contrasts[[k, j]] = contrast;
                centroids.strengths[j] = centroids.strengths[j].max(contrast.abs());
            }
        }
        centroids
    }

    /// A shrunken centroid's distance from the centre, in the column's scale.
    #[inline(always)]
    fn shift(&self, class: usize, j: usize, threshold: f64) -> f64 {
        let contrast = self.contrasts[[class, j]];
        self.standard_errors[class] * (contrast.abs() - threshold).max(0.0).copysign(contrast)
    }

    /// The log-posterior of each class, up to a shared term.
    fn scores(&self, columns: &[usize], threshold: f64) -> Forward {
        let mut scores = Forward { intercepts: self.log_priors.clone(), terms: Vec::new() };
        for &j in columns {
            let weights: Vec<f64> =
                (0..self.log_priors.len()).map(|class| self.shift(class, j, threshold)).collect();
            scores.intercepts.iter_mut().zip(&weights).for_each(|(a, w)| *a -= 0.5 * w * w);
            let factor =
                Factor::Linear { column: j, centre: self.centres[j], scale: self.scales[j] };
            scores.terms.push(Term { factors: vec![factor], weights });
        }
        scores
    }

    /// How many of `rows` are put in the wrong class at each threshold of a falling grid.
    fn mistakes(
        &self,
        x: ArrayView2<f64>,
        rows: &[usize],
        truth: &[usize],
        grid: &[f64],
    ) -> Vec<f64> {
        let (classes, held_out) = (self.log_priors.len(), rows.len());
        // By threshold, then class, then row.
        let mut scores = vec![0.0; grid.len() * classes * held_out];
        let mut values = vec![0.0; held_out];
        for j in 0..x.ncols() {
            for (value, &row) in values.iter_mut().zip(rows) {
                *value = (x[[row, j]] - self.centres[j]) / self.scales[j];
            }
            let steps = grid.iter().zip(scores.chunks_exact_mut(classes * held_out)).rev();
            for (&threshold, scores) in steps.take_while(|&(&at, _)| at < self.strengths[j]) {
                for (class, scores) in scores.chunks_exact_mut(held_out).enumerate() {
                    let shift = self.shift(class, j, threshold);
                    scores
                        .iter_mut()
                        .zip(&values)
                        .for_each(|(s, u)| *s += shift * (u - 0.5 * shift));
                }
            }
        }
        let mistakes = |scores: &[f64]| {
            let is_wrong = |&place: &usize| {
                let score =
                    |class: usize| self.log_priors[class] + scores[class * held_out + place];
                let best = (0..classes).fold(0, |a, b| if score(b) > score(a) { b } else { a });
                best != truth[rows[place]]
            };
            (0..held_out).filter(is_wrong).count() as f64
        };
        scores.chunks_exact(classes * held_out).map(mistakes).collect()
    }
}

/// Zero if there are no values.
fn median(mut values: Vec<f64>) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    let mut at = |place| *values.select_nth_unstable_by(place, f64::total_cmp).1;
    0.5 * (at(last / 2) + at(last.div_ceil(2)))
}
