//! The response as centred numbers, on which models of every kind are fitted and compared.

use siri_core::Response;
use siri_core::model::{Groups, Prediction};
use siri_math::order::Arrange;

use crate::numeric::vector::standardized;
use crate::problem::Problem;
use crate::target::Target;

/// The slopes tried from a least-squares fit of a class to its log odds. 2 suits a weak fit.
const LINK_SHARPNESS: [f64; 7] = [2.0, 3.0, 4.5, 7.0, 10.0, 15.0, 25.0];

/// For each target, a value for each row.
pub type Values = Vec<Vec<f32>>;

/// A number is one standardised target. Each class is its indicator less its share, except that
/// the second of two is the first's mirror image.
pub struct Coding {
    pub groups: Option<Groups>,
    /// Each class's label and share, by rising label.
    classes: Vec<(f64, f64)>,
    centre: f64,
    scale: f64,
}

/// Turns least-squares fits of the classes into log odds: sharpness · fit + prior · ln share.
#[derive(Clone, Copy)]
pub struct Link {
    sharpness: f64,
    prior: f64,
}

impl Link {
    /// The links to choose among. A number needs none.
    pub fn all(coding: &Coding) -> Vec<Self> {
        let with = |sharpness| [1.0, 0.5, 0.0].map(|prior| Self { sharpness, prior });
        let all = LINK_SHARPNESS.into_iter().flat_map(with);
        all.take(if coding.classes.is_empty() { 1 } else { usize::MAX }).collect()
    }
}

/// The groups of a response with these labels.
pub fn groups(response: &Response, labels: impl Iterator<Item = f64>) -> Groups {
    match response {
        Response::Numeric(_) => Groups::Slices { means: labels.collect() },
        Response::Classes(codes) => {
            let code = |label| codes.iter().copied().find(|&code| code as f64 == label);
            Groups::Classes { codes: labels.filter_map(code).collect() }
        }
    }
}

impl Coding {
    pub fn new(problem: &Problem, response: &Response) -> Self {
        let (_, centre, scale) = standardized(&problem.y);
        let Target::Classes(classes) = &problem.target else {
            return Self { groups: None, classes: Vec::new(), centre, scale };
        };
        let share = |size: usize| size as f64 / problem.n as f64;
        let mut classes = Vec::from_iter(classes.iter().map(|own| (own.label, share(own.size))));
        classes.arrange_by(|a, b| a.0.total_cmp(&b.0));
        let groups = Some(groups(response, classes.iter().map(|class| class.0)));
        Self { groups, classes, centre, scale }
    }

    fn free_classes(&self) -> &[(f64, f64)] {
        if self.classes.len() == 2 { &self.classes[..1] } else { &self.classes }
    }

    pub fn targets(&self, y: &[f64]) -> Values {
        if self.classes.is_empty() {
            return vec![y.iter().map(|y| ((y - self.centre) / self.scale) as f32).collect()];
        }
        let target = |&(label, share): &(f64, f64)| {
            y.iter().map(|&y| (f64::from(y == label) - share) as f32).collect()
        };
        self.free_classes().iter().map(target).collect()
    }

    /// A model's predictions of the targets. It may know fewer classes.
    pub fn predicted(&self, prediction: &Prediction, groups: Option<&Groups>) -> Values {
        let labels = match groups {
            Some(Groups::Slices { means }) => means.clone(),
            Some(Groups::Classes { codes }) => codes.iter().map(|&code| code as f64).collect(),
            _ => Vec::new(),
        };
        let Some(table) = prediction.probabilities.as_ref().filter(|_| self.groups.is_some())
        else {
            return self.targets(&prediction.response.to_numbers());
        };
        let target = |&(label, share): &(f64, f64)| {
            let place = labels.iter().position(|&own| own == label);
            (0..table.nrows())
                .map(|i| (place.map_or(0.0, |k| table[[i, k]]) - share) as f32)
                .collect()
        };
        self.free_classes().iter().map(target).collect()
    }

    /// A term's weights for the targets, as weights for a model's scores.
    pub fn weights(&self, link: Link, weights: impl Iterator<Item = f32>) -> Vec<f64> {
        let scale = if self.classes.is_empty() { self.scale } else { link.sharpness };
        let mut weights: Vec<f64> = weights.map(|weight| scale * f64::from(weight)).collect();
        if self.classes.len() == 2 {
            weights.push(-weights[0]);
        }
        weights
    }

    /// The same for the constant.
    pub fn intercepts(&self, link: Link, intercepts: impl Iterator<Item = f32>) -> Vec<f64> {
        let mut intercepts = self.weights(link, intercepts);
        for (k, intercept) in intercepts.iter_mut().enumerate() {
            *intercept += self.classes.get(k).map_or(self.centre, |own| link.prior * own.1.ln());
        }
        intercepts
    }

    /// What a model with these least-squares fits and this link predicts of the targets.
    pub fn linked(&self, link: Link, fits: &Values) -> Values {
        let mut linked = fits.clone();
        for row in (0..fits[0].len()).filter(|_| !self.classes.is_empty()) {
            let mut odds = self.intercepts(link, fits.iter().map(|fit| fit[row]));
            let largest = odds.iter().copied().fold(f64::MIN, f64::max);
            odds.iter_mut().for_each(|odds| *odds = siri_math::elementary::exp(*odds - largest));
            let total: f64 = odds.iter().sum();
            for ((target, odds), class) in linked.iter_mut().zip(&odds).zip(&self.classes) {
                target[row] = (odds / total - class.1) as f32;
            }
        }
        linked
    }
}
