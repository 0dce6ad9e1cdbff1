//! Screening by correlation, then SCAD, then linear discriminant analysis.

use serde::{Deserialize, Serialize};
use siri_core::model::{Forward, Model, Term};
use siri_core::{Action, Configurable, Context, Data, Error, Fit, Folds, Method, Step, Warning};
use siri_math::cholesky;
use siri_math::order::top;
use siri_math::vector::dot;

use crate::classes::Classes;
use crate::design::Design;
use crate::linear::sample::Sample;
use crate::linear::scad::{self, Choice, Criterion, ScadSolver};
use crate::path::{check_kept, check_lambda};
use crate::ranking::{evidence, without_repeats};
use crate::work::Work;

/// Added to each pooled variance, as a share of the total, so that a perfect marker stays finite.
const RIDGE: f64 = 1e-8;

/// SIS-SCAD-LD, for two classes: keeps the columns most correlated with the class, selects among
/// them by SCAD least squares, and classifies by Fisher's linear discriminant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SisScadLd {
    /// How many columns the screening keeps: by default ⌊2n / ln n⌋, and at most n − 2.
    pub screen_size: Option<usize>,
    /// How the SCAD fit is made.
    pub solver: ScadSolver,
    /// How the penalty is chosen.
    pub criterion: Criterion,
    /// The penalty, in place of one chosen by the criterion.
    pub lambda: Option<f64>,
    /// The number of folds.
    pub folds: usize,
}

siri_core::setters!(SisScadLd {
    screen_size: usize,
    solver: ScadSolver,
    criterion: Criterion,
    lambda: f64,
    folds: usize
});

impl Default for SisScadLd {
    fn default() -> Self {
        Self {
            screen_size: None,
            solver: ScadSolver::Path,
            criterion: Criterion::Cv,
            lambda: None,
            folds: 10,
        }
    }
}

impl Configurable for SisScadLd {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            ("screen_size", "how many variables the screening keeps; by default 2n / ln n"),
            ("solver", "how SCAD is fitted: path, one-step or one-step-raw"),
            ("criterion", "how the penalty is chosen: cv or bic"),
            ("lambda", "the penalty; by default chosen by the criterion"),
            ("folds", "the number of cross-validation folds"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        check_kept("screen_size", self.screen_size)?;
        check_lambda(self.lambda)?;
        Folds::check_count(self.folds)
    }
}

impl Method for SisScadLd {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let work = Work::start(data, context)?;
        let classes = Classes::new(data.y(), "SIS-SCAD-LD")?;
        if classes.count() != 2 {
            return Err(Error::Unsuitable(format!(
                "SIS-SCAD-LD needs two classes, and this response has {}: merge classes, or use \
                 `siri-ce` or `shrunken-centroids`",
                classes.count()
            )));
        }
        let response = classes.response();
        let sample = Sample::new(Design::new(data.x()), response.to_numbers());
        let (design, n) = (&sample.design, data.n() as f64);
        let strengths = design.strengths(&sample.y);
        let ranking = top(&strengths, data.p());
        let size = self.screen_size.unwrap_or((2.0 * n / n.ln()) as usize).min(data.n() - 2);
        let column = |place: usize| data.x().column(ranking[place]).to_vec();
        let choice = Choice::new(self.lambda, self.criterion, n.ln(), None);
        let folds = classes.folds(data, self.folds, context.seed)?;
        let (y, how) = (response.to_numbers(), (self.solver, choice));
        let scad = scad::fit((size.min(ranking.len()), &column), &y, how, &folds, work)?;

        let mut fit = Fit::new(scad.slopes.iter().map(|&(place, _)| ranking[place]).collect());
        let step = |&j: &usize| Step::new("correlation", Action::Add, j, strengths[j] / n, None);
        fit.trace = fit.selected.iter().map(step).collect();
        let place = |j| fit.selected.iter().position(|&other| other == j);
        fit.evidence = evidence(&fit.selected, |j| place(j).map_or(0.0, |at| scad.strengths[at]));
        fit.ranking = without_repeats(fit.selected.iter().copied().chain(ranking));
        fit.tuning = scad.tuning;
        let scores = discriminant(design, &fit.selected, &classes.of_row);
        fit.model = Some(Model::Softmax { scores, groups: classes.groups });
        fit.warnings = design.warnings();
        fit.warnings.extend((!scad.converged).then(|| Warning::NotConverged("SCAD".into())));
        Ok(fit)
    }
}

/// The log-posteriors of two normal classes with a pooled covariance (divisor n − 2), less that of
/// the first. The priors are the classes' shares.
fn discriminant(design: &Design, columns: &[usize], class_of: &[usize]) -> Forward {
    let (n, order) = (design.n() as f64, columns.len());
    let second = class_of.iter().sum::<usize>() as f64;
    let sizes = [n - second, second];
    let (mut gaps, mut midpoints, mut within) = (Vec::new(), Vec::new(), Vec::<Vec<f64>>::new());
    for &j in columns {
        let rows = || design.column(j).iter().zip(class_of);
        let mut means = [0.0; 2];
        rows().for_each(|(value, &class)| means[class] += value / sizes[class]);
        gaps.push(means[1] - means[0]);
        midpoints.push(0.5 * (means[0] + means[1]));
        within.push(rows().map(|(value, &class)| value - means[class]).collect());
    }
    let mut pooled = vec![0.0; order * order];
    for a in 0..order {
        (0..=a).for_each(|b| pooled[a * order + b] = dot(&within[a], &within[b]) / (n - 2.0));
        pooled[a * order + a] += RIDGE;
    }
    cholesky::factor(&mut pooled, order, 0.0);
    let mut slopes = gaps;
    cholesky::solve(&pooled, order, &mut slopes);
    let term = |(&j, &slope)| Term { factors: vec![design.factor(j)], weights: vec![0.0, slope] };
    Forward {
        intercepts: vec![0.0, (sizes[1] / sizes[0]).ln() - dot(&slopes, &midpoints)],
        terms: columns.iter().zip(&slopes).map(term).collect(),
    }
}
