//! An elastic net on every column, for responses that many weak or redundant columns predict.

use std::sync::OnceLock;

use siri_core::Columns;
use siri_core::model::{Factor, Forward, Model, Term};
use siri_math::order::Arrange;

use super::coding::{Coding, Link, Values};
use crate::numeric::panel::Panel;
use crate::numeric::vector::{add_scaled, centre, dot, mean_square, standardize, standardized};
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
}

/// Every feature. Most never get a weight, so a column of numbers is copied only when it does.
struct Features<'a> {
    problem: &'a Problem<'a>,
    panels: Vec<Panel<'a>>,
    list: Vec<(usize, OnceLock<Box<Feature>>)>,
}

impl<'a> Features<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let mut list = Vec::new();
        for column in (0..problem.p).filter(|&column| !problem.is_constant(column)) {
            if !problem.is_category(column) {
                list.push((column, OnceLock::new()));
                continue;
            }
            let x = problem.values(column);
            for mut values in problem.cells(column).indicators() {
                standardize(&mut values);
                let factor = super::terms::by_code(column, &x, &values);
                list.push((column, Box::new(Feature { factor, values }).into()));
            }
        }
        Self { problem, panels: problem.value_panels(), list }
    }

    fn get(&self, place: usize) -> &Feature {
        let (column, ref feature) = self.list[place];
        feature.get_or_init(|| {
            let (values, centre, scale) = standardized(&self.problem.values(column));
            Box::new(Feature { factor: Factor::Linear { column, centre, scale }, values })
        })
    }

    fn is_penalised(&self, place: usize) -> bool {
        !self.problem.covariates.contains(&self.list[place].0)
    }

    /// Each one's inner product with some residuals, to the precision of a scan.
    fn products(&self, residuals: &[f32]) -> Vec<f32> {
        let of_columns = self.problem.products_of(&self.panels, &[residuals]).remove(0);
        let product =
            |(place, &(column, _)): (usize, &(usize, _))| match self.problem.is_category(column) {
                true => dot(&self.get(place).values, residuals),
                false => of_columns[column],
            };
        self.list.iter().enumerate().map(product).collect()
    }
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
pub struct Net<'a> {
    features: Features<'a>,
    paths: Vec<Path>,
    penalty: f32,
}

impl<'a> Net<'a> {
    /// The fit of the covariates alone.
    pub fn new(problem: &'a Problem<'a>, targets: &Values) -> Self {
        let features = Features::new(problem);
        let start = |target: &Vec<f32>| {
            let mut residuals = target.clone();
            let (intercept, weights) = (centre(&mut residuals), vec![0.0; features.list.len()]);
            let active = (0..features.list.len()).filter(|&k| !features.is_penalised(k)).collect();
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
        let mut used = Vec::from_iter((0..self.features.list.len()).filter(|&k| size(k) > 0.0));
        used.arrange_by(|&a, &b| size(b).total_cmp(&size(a)));
        used
    }

    /// The columns with a weight, the heaviest first. A category may repeat.
    pub fn columns(&self) -> Vec<usize> {
        self.used().into_iter().map(|k| self.features.get(k).factor.column()).collect()
    }

    /// The fits at other rows.
    pub fn fits(&self, x: Columns) -> Values {
        let mut fits =
            Vec::from_iter(self.paths.iter().map(|path| vec![path.intercept; x.nrows()]));
        for k in self.used() {
            let factor = &self.features.get(k).factor;
            let values =
                Vec::from_iter(x.values(factor.column()).iter().map(|&x| factor.at(x) as f32));
            fits.iter_mut()
                .zip(&self.paths)
                .for_each(|(fit, path)| add_scaled(fit, path.weights[k], &values));
        }
        fits
    }

    pub fn model(&self, coding: &Coding, link: Link) -> Model {
        let term = |k: usize| Term {
            factors: vec![self.features.get(k).factor.clone()],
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
    fn converge(&mut self, features: &Features, penalty: f32) {
        // The ridge and lasso parts are equal on the target's scale, so copies share their weight.
        let ridge = self.variance.sqrt().max(f32::MIN_POSITIVE).recip();
        for _ in 0..MOST_NET_SWEEPS {
            let mut largest = 0.0_f32;
            for &k in &self.active {
                let penalty = if features.is_penalised(k) { penalty } else { 0.0 };
                let free = self.weights[k] + self.slope(features.get(k));
                let shrunk = (free.abs() - penalty).max(0.0) / (1.0 + ridge * penalty);
                let change = shrunk.copysign(free) - self.weights[k];
                if change != 0.0 {
                    self.weights[k] = shrunk.copysign(free);
                    add_scaled(&mut self.residuals, -change, &features.get(k).values);
                    largest = largest.max(change * change);
                }
            }
            if largest <= ROUNDING * mean_square(&self.residuals) {
                break;
            }
        }
        self.products = features.products(&self.residuals);
    }
}
