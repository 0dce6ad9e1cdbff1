//! The response as the search reads it: a number, classes or a censored time, and its slices.

use std::ops::RangeInclusive;

use siri_core::{Data, Response};
use siri_math::distribution::normal_quantile;
use siri_math::order::{Arrange, ascending};

use crate::numeric::regression::Likelihood;
use crate::numeric::scores::{Scorer, Scores};
use crate::numeric::vector::{combine, difference, exp, map, standardized};
use crate::times::Times;

/// A smaller class gets no model of its own, and gives the tests little power.
pub const FEWEST_CLASS_ROWS: usize = 5;
/// Each class with a model multiplies the number of probes.
pub const MOST_MODELLED_CLASSES: usize = 8;
/// A slice of a numeric response has about this many rows, enough for a small covariance.
pub const SLICE_ROWS: usize = 30;
/// Three slices can show a symmetric effect, and more than eight add only degrees of freedom.
const SLICE_COUNTS: RangeInclusive<usize> = 3..=8;

pub enum Target {
    /// The standardised response and its normal scores.
    Numeric {
        standard: Vec<f32>,
        scores: Scores,
    },
    /// The 0/1 indicator of each class, largest class first. A response with two values is this.
    Classes(Vec<Class>),
    Times(Times),
}

impl Target {
    /// `y` holds the [`numbers`] of the data's `rows`.
    pub fn new(data: &Data, rows: &[usize], y: &[f64], scorer: &Scorer) -> Self {
        if let Some(events) = data.events() {
            let times = data.y().subset(rows).to_numbers();
            return Self::Times(Times::new(&times, rows.iter().map(|&row| events[row]).collect()));
        }
        let scores = scorer.scores(y);
        match data.y() {
            Response::Numeric(_) if scores.ties.distinct > 2 => {
                Self::Numeric { standard: standardized(y).0, scores }
            }
            _ => Self::Classes(classes(y)),
        }
    }

    /// The parts that are fitted by likelihood, each with the numbers that choose its terms. A number
    /// has none.
    pub fn likelihoods(&self) -> Vec<(&dyn Likelihood, &[f32])> {
        match self {
            Self::Numeric { .. } => Vec::new(),
            Self::Classes(all) => {
                modelled(all).iter().map(|own| (own as _, &own.indicator[..])).collect()
            }
            Self::Times(times) => vec![(times, &times.scores)],
        }
    }
}

/// The response as one number a row: itself, or a censored time's log-rank score.
pub fn numbers(data: &Data) -> Vec<f64> {
    let Some(events) = data.events() else { return data.y().to_numbers() };
    Times::new(&data.y().to_numbers(), events.to_vec()).scores.into_iter().map(f64::from).collect()
}

pub struct Class {
    /// The class code, or the response's value.
    pub label: f64,
    pub size: usize,
    pub indicator: Vec<f32>,
}

impl Likelihood for Class {
    fn start(&self) -> f32 {
        (self.size as f32 / (self.indicator.len() - self.size) as f32).ln()
    }

    fn residuals(&self, log_odds: &[f32]) -> (Vec<f32>, Vec<f32>) {
        let fitted = map(log_odds, |value| (1.0 + exp(-value.max(-30.0))).recip());
        (difference(&self.indicator, &fitted), map(&fitted, |p| p * (1.0 - p)))
    }
}

/// The largest classes, which get a model each. The second of two needs none.
pub fn modelled(classes: &[Class]) -> &[Class] {
    let large = classes.iter().take_while(|class| class.size >= FEWEST_CLASS_ROWS).count();
    &classes[..large.clamp(1, if classes.len() == 2 { 1 } else { MOST_MODELLED_CLASSES })]
}

/// An order of the rows in which every leading stretch spans the response evenly, so that a model
/// can choose its terms on the first rows of a long table.
pub fn stratified_order(y: &[f64]) -> Vec<usize> {
    let mut keyed: Vec<(u32, usize)> = (0..).map(u32::reverse_bits).zip(ascending(y)).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, row)| row).collect()
}

/// The largest classes and the rest, or the response cut into equal parts as far as ties allow.
/// A censored time has none, since its slices would depend on the censoring.
pub fn slices(target: &Target) -> Vec<Vec<f32>> {
    let most = *SLICE_COUNTS.end();
    let mut slices: Vec<Vec<f32>> = match target {
        Target::Times(_) => return Vec::new(),
        Target::Classes(classes) => {
            classes.iter().take(most - 1).map(|class| class.indicator.clone()).collect()
        }
        Target::Numeric { scores: Scores { values, .. }, .. } => {
            let count = (values.len() / SLICE_ROWS).clamp(*SLICE_COUNTS.start(), most);
            let cut = |k: usize| normal_quantile(k as f64 / count as f64) as f32;
            let slice = |k: usize| {
                let (low, high) = (cut(k), cut(k + 1));
                map(values, |z| f32::from(low < z && z <= high))
            };
            (0..count - 1).map(slice).collect()
        }
    };
    let taken = combine(&slices, &vec![1.0; most], slices[0].len());
    slices.push(map(&taken, |taken| 1.0 - taken));
    slices.retain(|slice| slice.contains(&1.0));
    slices
}

pub fn classes(y: &[f64]) -> Vec<Class> {
    let mut classes: Vec<Class> = ascending(y)
        .chunk_by(|&a, &b| y[a] == y[b])
        .map(|rows| {
            let label = y[rows[0]];
            let indicator = y.iter().map(|&value| f32::from(value == label)).collect();
            Class { label, size: rows.len(), indicator }
        })
        .collect();
    classes.arrange_by_key(|class| std::cmp::Reverse(class.size));
    classes
}
