//! An elastic net on every column, for responses that many weak or redundant columns predict.

use ndarray::ArrayView2;
use siri_core::model::{Factor, Forward, Model, Term};

use super::coding::{Coding, Link, Values};
use crate::numeric::vector::{
    add_scaled, centre, dot, dots, mean_square, standardize, standardized,
};
use crate::numeric::{LEAST_NEW_SHARE, ROUNDING};
use crate::problem::Problem;

/// The net's penalty falls by this factor a step, which is finer than cross-validation can tell.
const NET_STEP: f32 = 0.8;
/// Nearly collinear columns converge slowly, long after the predictions have settled.
const MOST_NET_SWEEPS: usize = 200;

/// A standardised column, or a standardised indicator of a category's level.
struct Feature {
    factor: Factor,
    values: Vec<f32>,
    is_penalised: bool,
}

/// The fit of one target.
struct Path {
    intercept: f32,
    weights: Vec<f32>,
    residuals: Vec<f32>,
    variance: f32,
    /// The features that have ever had a weight.
    active: Vec<usize>,
    /// Each feature's inner product with the residuals.
    products: Vec<f32>,
}

/// Fits by coordinate descent, at a penalty that falls step by step.
pub struct Net {
    features: Vec<Feature>,
    paths: Vec<Path>,
    penalty: f32,
}

impl Net {
    /// The fit of the covariates alone.
    pub fn new(problem: &Problem, targets: &Values) -> Self {
        let features = problem.map(problem.p, |column| features(problem, column));
        let features: Vec<Feature> = features.into_iter().flatten().collect();
        let start = |target: &Vec<f32>| {
            let mut residuals = target.clone();
            let (intercept, weights) = (centre(&mut residuals), vec![0.0; features.len()]);
            let active = (0..features.len()).filter(|&k| !features[k].is_penalised).collect();
            let (variance, products) = (mean_square(&residuals), Vec::new());
            let mut path = Path { intercept, weights, variance, residuals, active, products };
            path.converge(&features, 0.0);
            path
        };
        let paths: Vec<Path> = targets.iter().map(start).collect();
        let sizes = paths.iter().flat_map(|path| &path.products).map(|product| product.abs());
        let penalty = sizes.fold(0.0, f32::max) / problem.n as f32;
        Self { features, paths, penalty }
    }

    /// Lowers the penalty by one step. A target that is all but fitted stays as it is.
    pub fn step(&mut self) {
        self.penalty *= NET_STEP;
        for path in &mut self.paths {
            if mean_square(&path.residuals) <= LEAST_NEW_SHARE * path.variance {
                continue;
            }
            path.admit(self.penalty);
            path.converge(&self.features, self.penalty);
            while path.admit(self.penalty) {
                path.converge(&self.features, self.penalty);
            }
        }
    }

    /// The features with a weight, the heaviest first.
    fn used(&self) -> Vec<usize> {
        let size = |k: usize| self.paths.iter().map(|path| path.weights[k].abs()).sum::<f32>();
        let mut used = Vec::from_iter((0..self.features.len()).filter(|&k| size(k) > 0.0));
        used.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        used
    }

    /// The columns with a weight, the heaviest first. A category may repeat.
    pub fn columns(&self) -> Vec<usize> {
        self.used().into_iter().map(|k| self.features[k].factor.column()).collect()
    }

    /// The fits at other rows.
    pub fn fits(&self, x: ArrayView2<f64>) -> Values {
        let mut fits =
            Vec::from_iter(self.paths.iter().map(|path| vec![path.intercept; x.nrows()]));
        for k in self.used() {
            let factor = &self.features[k].factor;
            let values =
                Vec::from_iter(x.column(factor.column()).iter().map(|&x| factor.at(x) as f32));
            fits.iter_mut()
                .zip(&self.paths)
                .for_each(|(fit, path)| add_scaled(fit, path.weights[k], &values));
        }
        fits
    }

    pub fn model(&self, coding: &Coding, link: Link) -> Model {
        let term = |k: usize| Term {
            factors: vec![self.features[k].factor.clone()],
            weights: coding.weights(link, self.paths.iter().map(|path| path.weights[k])),
        };
        let intercepts = coding.intercepts(link, self.paths.iter().map(|path| path.intercept));
        let score = Forward { intercepts, terms: self.used().into_iter().map(term).collect() };
        match coding.groups.clone() {
            Some(groups) => Model::Softmax { scores: score, groups },
            None => Model::Regression { score },
        }
    }
}

impl Path {
    fn slope(&self, feature: &Feature) -> f32 {
        dot(&feature.values, &self.residuals) / self.residuals.len() as f32
    }

    /// Makes active the features whose slopes pass the penalty, and returns whether any did.
    fn admit(&mut self, penalty: f32) -> bool {
        let mut is_active = vec![false; self.products.len()];
        self.active.iter().for_each(|&k| is_active[k] = true);
        let (bar, before) = (penalty * self.residuals.len() as f32, self.active.len());
        let enters = |&k: &usize| self.products[k].abs() > bar && !is_active[k];
        self.active.extend((0..is_active.len()).filter(enters));
        self.active.len() > before
    }

    /// Minimises ½·mean(residual²) + penalty·Σ (|w| + ½·ridge·w²) over the active features.
    fn converge(&mut self, features: &[Feature], penalty: f32) {
        // The ridge and lasso parts are equal on the target's scale, so copies share their weight.
        let ridge = self.variance.sqrt().max(f32::MIN_POSITIVE).recip();
        for _ in 0..MOST_NET_SWEEPS {
            let mut largest = 0.0_f32;
            for &k in &self.active {
                let penalty = if features[k].is_penalised { penalty } else { 0.0 };
                let free = self.weights[k] + self.slope(&features[k]);
                let shrunk = (free.abs() - penalty).max(0.0) / (1.0 + ridge * penalty);
                let change = shrunk.copysign(free) - self.weights[k];
                if change != 0.0 {
                    self.weights[k] = shrunk.copysign(free);
                    add_scaled(&mut self.residuals, -change, &features[k].values);
                    largest = largest.max(change * change);
                }
            }
            if largest <= ROUNDING * mean_square(&self.residuals) {
                break;
            }
        }
        self.products = dots(&self.residuals, features.iter().map(|own| &own.values[..]));
    }
}

fn features(problem: &Problem, column: usize) -> Vec<Feature> {
    let (x, is_penalised) = (problem.values(column), !problem.covariates.contains(&column));
    if problem.is_constant(column) {
        return Vec::new();
    }
    if !problem.is_category(column) {
        let (values, centre, scale) = standardized(&x);
        let factor = Factor::Linear { column, centre, scale };
        return vec![Feature { factor, values, is_penalised }];
    }
    let level = |mut values: Vec<f32>| {
        standardize(&mut values);
        Feature { factor: super::terms::by_code(column, &x, &values), values, is_penalised }
    };
    problem.cells(column).indicators().map(level).collect()
}
