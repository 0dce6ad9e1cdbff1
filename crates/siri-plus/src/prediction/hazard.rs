//! Models of a censored time. They are fitted and blended as plain scores, and become log hazards last.

use siri_core::model::{Forward, Model};

use crate::numeric::regression::{least_squares, newton};
use crate::numeric::vector::{add_scaled, product, standardize};
use crate::problem::Problem;
use crate::target::Target;

/// A log hazard as a predictor of the log-rank scores, on which models are compared.
pub fn on_targets_scale(problem: &Problem, model: Model) -> Model {
    let Target::Times(times) = &problem.target else { return model };
    let slope = |columns: &[Vec<f32>]| least_squares(columns, &times.scores, None)[1];
    Model::Regression { score: rescaled(problem, model, slope) }
}

/// A score as a log hazard, by a Cox fit of its slope.
pub fn finished(problem: &Problem, model: Model) -> Model {
    let Target::Times(times) = &problem.target else { return model };
    let score = rescaled(problem, model, |columns| {
        let mut coefficients = [0.0; 2];
        newton(columns, times, &[], &mut coefficients);
        coefficients[1]
    });
    Model::Regression { score }
}

/// The model's score, centred, with the `slope` that it has beside the constant once standardised.
fn rescaled(problem: &Problem, model: Model, slope: impl Fn(&[Vec<f32>]) -> f32) -> Forward {
    let mut score = Forward { intercepts: vec![0.0], terms: Vec::new() };
    for (weight, part) in
        if let Model::Blend { parts } = model { parts } else { vec![(1.0, model)] }
    {
        let Model::Regression { score: mut own } = part else { continue };
        own.terms.iter_mut().for_each(|term| term.weights[0] *= weight);
        score.terms.extend(own.terms);
    }
    let mut values = values(problem, &score);
    let (mean, deviation) = standardize(&mut values);
    let slope = slope(&[vec![1.0; problem.n], values]);
    let factor = if deviation > 0.0 { f64::from(slope / deviation) } else { 0.0 };
    score.terms.iter_mut().for_each(|term| term.weights[0] *= factor);
    Forward { intercepts: vec![-factor * f64::from(mean)], ..score }
}

/// The sum of a score's terms at each row.
fn values(problem: &Problem, score: &Forward) -> Vec<f32> {
    let mut sum = vec![0.0; problem.n];
    for term in &score.terms {
        let factors = term.factors.iter().map(|factor| super::terms::values(problem, factor));
        let values = factors.fold(vec![1.0; problem.n], |a, b| product(&a, &b));
        add_scaled(&mut sum, term.weights[0] as f32, &values);
    }
    sum
}
