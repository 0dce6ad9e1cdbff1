//! What the selected variables leave unexplained in the response's mean and spread.

use std::ops::RangeInclusive;

use siri_math::elementary::ln;

use super::index::indices;
use super::roles::TERM_CHOOSING_ROWS;
use super::{Expansion, Roles, Shape, Variable};
use crate::numeric::regression::{Likelihood, least_squares, newton};
use crate::numeric::scores::Scores;
use crate::numeric::vector::{
    apply, centre, combine, difference, dot, exp, map, mean_of, mean_square, product, standardize,
    zip,
};
use crate::numeric::{EXACT_FIT, ROUNDING};
use crate::problem::Problem;
use crate::target::Target;

/// The response's own scale is still tested if its fit is within this deviance of the ranks' fit.
const RAW_SCALE_MARGIN: f32 = 15.0;
/// Residuals are clipped at this many standard deviations, so that no row carries a test.
const RESIDUAL_CLIP: f32 = 2.5;
/// This share of the mean |residual| is added before its logarithm, which would be wild near zero.
const LOG_RESIDUAL_FLOOR: f32 = 0.2;
/// The standardised fit of the spread is kept in this range: a wrong large weight is the worse error.
const SPREAD_FIT_RANGE: RangeInclusive<f32> = -1.5..=3.0;

/// One aspect of the response, and how its model varies.
pub struct Channel {
    pub residuals: Vec<f32>,
    /// The fit's slope along each variable in which it is not linear.
    pub slopes: Vec<Vec<f32>>,
    /// The fit, standardised, unless it has fewer than two terms.
    pub fit: Option<Vec<f32>>,
}

#[derive(Default)]
pub struct WorkingModel {
    /// One channel for a number, a time or two classes, one a class for more, and none after an exact fit.
    pub means: Vec<Channel>,
    /// The indicators of the classes that get no model.
    pub small_classes: Vec<Vec<f32>>,
    /// The residuals of a number before its rows were weighted, if they were.
    pub unweighted: Option<Vec<f32>>,
    /// The absolute standardised residuals of a numeric response.
    pub spread: Option<Channel>,
    /// The residuals of a number on its own scale, untamed, if that scale fits about as well.
    pub raw: Option<Vec<f32>>,
    /// The variance of each martingale residual. Through the censoring, it may depend on any column.
    pub exposure: Option<Vec<f32>>,
}

impl WorkingModel {
    pub fn new(problem: &Problem, given: &Roles) -> Self {
        let none = Roles::default();
        let given = if problem.options.forward_model { given } else { &none };
        if let Target::Numeric { standard, scores } = &problem.target {
            return Self::numeric(problem, given, standard, scores);
        }
        let parts = problem.target.likelihoods().into_iter();
        let (means, mut variances): (Vec<_>, Vec<_>) =
            parts.map(|own| by_likelihood(problem, given, own)).unzip();
        let mut model = Self { means, ..Self::default() };
        match &problem.target {
            Target::Classes(classes) if classes.len() > 2 => {
                let small = &classes[model.means.len()..];
                model.small_classes = small.iter().map(|class| class.indicator.clone()).collect();
            }
            Target::Times(_) => model.exposure = variances.pop(),
            _ => {}
        }
        model
    }

    fn numeric(problem: &Problem, given: &Roles, standard: &[f32], scores: &Scores) -> Self {
        let scales = [(&scores.values[..], Shape::Score), (standard, Shape::Value)];
        let fit = |k: usize| Regression::of_mean(problem, given, scales[k].0, scales[k].1);
        let mut fits = problem.map(if given.all.is_empty() { 1 } else { 2 }, fit);
        let mut mean = fits.remove(0);
        let is_tied = scores.ties.are_heavy(problem.n);
        let mut raw = Some(standard.to_vec());
        if let Some(plain) = fits.pop() {
            let [own, ranked] = [&plain, &mean].map(|fit| fit.rank_deviance(problem, scores));
            raw = (own < ranked + RAW_SCALE_MARGIN).then(|| plain.residuals());
            if own < ranked {
                mean = plain;
            }
        }
        let raw = raw.filter(|_| !is_tied);
        let residuals = mean.residuals();
        if mean_square(&residuals) < EXACT_FIT {
            return Self::default();
        }
        // Ranks would blow up the tiny differences between the residuals of equal responses.
        let tamed = |residuals: Vec<f32>| {
            clipped(if is_tied { residuals } else { problem.scorer.scores(&residuals).values })
        };
        let residuals = tamed(residuals);
        if !problem.options.spread {
            return Self { means: vec![mean.channel(residuals)], raw, ..Self::default() };
        }

        let mut magnitudes = map(&residuals, f32::abs);
        centre(&mut magnitudes);
        let unsplit = (Vec::new(), magnitudes.clone());
        let spread = Regression::new(problem, given.leaders(), &magnitudes, Shape::Score, unsplit);
        // Where many responses are equal, a small spread marks a floor, not a precise row.
        if spread.expansion.terms.is_empty() || is_tied {
            let spread = Some(spread.channel(spread.residuals()));
            return Self { means: vec![mean.channel(residuals)], spread, raw, ..Self::default() };
        }
        let precisions = precisions(&residuals, spread.fitted());
        let weights = product(&precisions, &precisions);
        mean.coefficients = least_squares(&mean.design, mean.target, Some(&weights));
        let even = tamed(product(&mean.residuals(), &precisions));
        let mut even_magnitudes = map(&even, f32::abs);
        centre(&mut even_magnitudes);
        Self {
            means: vec![mean.channel(product(&even, &precisions))],
            unweighted: Some(residuals),
            spread: Some(spread.channel(even_magnitudes)),
            raw,
            ..Self::default()
        }
    }
}

/// Terms are chosen by least squares, and fitted by the likelihood. The residuals' variances follow.
fn by_likelihood(
    problem: &Problem,
    given: &Roles,
    (of, target): (&dyn Likelihood, &[f32]),
) -> (Channel, Vec<f32>) {
    let mut centred = target.to_vec();
    centre(&mut centred);
    let mut model = Regression::of_mean(problem, given, &centred, Shape::Score);
    model.coefficients.fill(0.0);
    model.coefficients[0] = of.start();
    newton(&model.design, of, &[], &mut model.coefficients);
    let (residuals, variances) = of.residuals(&model.fitted());
    (model.channel(residuals), variances)
}

/// Pulls in outliers, twice, since they inflate the first standard deviation.
fn clipped(mut residuals: Vec<f32>) -> Vec<f32> {
    for _ in 0..2 {
        standardize(&mut residuals);
        apply(&mut residuals, |value| value.clamp(-RESIDUAL_CLIP, RESIDUAL_CLIP));
    }
    residuals
}

/// 1 / σ for each row, up to a factor, with ln σ linear in the spread model's fit.
fn precisions(residuals: &[f32], mut fitted: Vec<f32>) -> Vec<f32> {
    standardize(&mut fitted);
    let floor = LOG_RESIDUAL_FLOOR * mean_of(residuals, f32::abs);
    let logs = map(residuals, move |r| ln(f64::from(r.abs() + floor)) as f32);
    let slope = dot(&logs, &fitted) / fitted.len() as f32;
    let (least, most) = SPREAD_FIT_RANGE.into_inner();
    map(&fitted, move |f| exp(-slope * f.clamp(least, most)))
}

/// A least-squares fit on chosen terms of the given variables and their indices.
struct Regression<'a> {
    given: &'a [&'a Variable],
    indices: Vec<Variable>,
    target: &'a [f32],
    expansion: Expansion,
    design: Vec<Vec<f32>>,
    coefficients: Vec<f32>,
}

impl<'a> Regression<'a> {
    fn of_mean(problem: &Problem, roles: &'a Roles, target: &'a [f32], trend: Shape) -> Self {
        Self::new(problem, roles.leaders(), target, trend, roles.split(target, trend))
    }

    /// Terms are chosen for the `rest` of the target, and fitted along with the `background`.
    fn new(
        problem: &Problem,
        given: &'a [&'a Variable],
        target: &'a [f32],
        trend: Shape,
        (background, rest): (Vec<Vec<f32>>, Vec<f32>),
    ) -> Self {
        let leading = &rest[..problem.n.min(TERM_CHOOSING_ROWS)];
        let inputs: Vec<&[f32]> = given.iter().map(|variable| variable.trend(trend)).collect();
        let indices = if problem.options.indices { indices(&inputs, leading) } else { Vec::new() };
        let variables: Vec<&Variable> = given.iter().copied().chain(&indices).collect();
        let expansion = Expansion::select(&variables, given.len(), leading);
        let mut design = expansion.design(&variables, problem.n);
        design.extend(background);
        let coefficients = least_squares(&design, target, None);
        Self { given, indices, target, expansion, design, coefficients }
    }

    fn fitted(&self) -> Vec<f32> {
        combine(&self.design, &self.coefficients, self.target.len())
    }

    fn residuals(&self) -> Vec<f32> {
        difference(self.target, &self.fitted())
    }

    /// A penalised measure of how badly the fit orders the response. It depends on ranks alone, so
    /// it compares fits on different scales.
    fn rank_deviance(&self, problem: &Problem, response: &Scores) -> f32 {
        if mean_square(&self.residuals()) < EXACT_FIT {
            return f32::NEG_INFINITY;
        }
        let fitted = problem.scorer.scores(&self.fitted()).values;
        let gap = 0.5 * mean_square(&zip(&fitted, &response.values, |a, b| a - b));
        let unexplained = if self.design.len() == 1 { 1.0 } else { gap * (2.0 - gap) };
        problem.n as f32 * unexplained.max(ROUNDING).ln() + self.expansion.penalty
    }

    fn channel(&self, residuals: Vec<f32>) -> Channel {
        let variables: Vec<&Variable> = self.given.iter().copied().chain(&self.indices).collect();
        let slopes = self.expansion.slopes(&variables, &self.coefficients);
        let mut fit = self.fitted();
        standardize(&mut fit);
        Channel { residuals, slopes, fit: (self.design.len() > 2).then_some(fit) }
    }
}
