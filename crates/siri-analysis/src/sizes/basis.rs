//! The features of a refit: a natural spline or the levels of each variable, and some products.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use ndarray::{ArrayView1, ArrayView2};
use siri_math::order::{quantile, sort_numbers};
use siri_math::vector::standardize;

/// A spline has 2 · rows^0.3 knots, up to this many. With half as many, its bias broke the intervals
/// of a sine and of a step.
const MOST_KNOTS: usize = 30;
/// Splines get fewer knots, down to a line, to leave so many rows for each feature.
const ROWS_A_FEATURE: usize = 8;
/// The time of a refit grows with the cube of its features.
pub(crate) const MOST_FEATURES: usize = 250;
/// Knots are added only up to so many features.
const AMPLE_FEATURES: usize = 150;

/// A function of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Line,
    Level(f64),
    /// The natural cubic with these knots, which is zero below the first and linear above the last.
    Bend([f64; 3]),
}

/// A standardised function of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curve {
    pub variable: usize,
    shape: Shape,
    centre: f64,
    scale: f64,
}

/// A product of curves. That of none is the intercept.
pub(crate) type Feature = Vec<Curve>;

impl Curve {
    fn new(variable: usize, shape: Shape, values: ArrayView1<f64>) -> Option<Self> {
        let raw = Self { variable, shape, centre: 0.0, scale: 1.0 };
        let (centre, scale) = standardize(&mut Vec::from_iter(values.iter().map(|&x| raw.at(x))));
        scale.is_normal().then_some(Self { centre, scale, ..raw })
    }

    pub fn at(&self, x: f64) -> f64 {
        let raw = match self.shape {
            Shape::Line => x,
            Shape::Level(code) => f64::from(x == code),
            Shape::Bend([first, second, last]) => {
                let cube = |knot: f64| ((x - knot) / (last - first)).max(0.0).powi(3);
                let part = |knot: f64| (cube(knot) - cube(last)) * (last - first) / (last - knot);
                part(first) - part(second)
            }
        };
        (raw - self.centre) / self.scale
    }
}

/// The features for the columns of `x`, with the products of each set in `interactions` and of its
/// pairs. `rows` is what the response is worth in rows. None if even lines would be too many.
pub(crate) fn features(
    x: ArrayView2<f64>,
    is_category: &[bool],
    interactions: &[Vec<usize>],
    rows: usize,
) -> Option<Vec<Feature>> {
    let mut sorted: Vec<Vec<f64>> = x.columns().into_iter().map(|values| values.to_vec()).collect();
    sorted.iter_mut().for_each(|values| sort_numbers(values));
    let curves = |j: usize, shapes: Vec<Shape>| -> Vec<Curve> {
        shapes.into_iter().filter_map(|shape| Curve::new(j, shape, x.column(j))).collect()
    };
    let plain = |j: usize| {
        let levels = sorted[j].chunk_by(|a, b| a == b).skip(1).map(|tie| Shape::Level(tie[0]));
        curves(
            j,
            if is_category[j] { levels.take(MOST_FEATURES).collect() } else { vec![Shape::Line] },
        )
    };
    let plain: Vec<Vec<Curve>> = (0..x.ncols()).map(plain).collect();
    let mut sets: BTreeSet<Vec<usize>> = (0..x.ncols()).map(|j| vec![j]).chain([vec![]]).collect();
    for set in interactions.iter().map(|set| siri_math::order::sorted(set)) {
        (0..set.len()).for_each(|b| sets.extend((0..b).map(|a| vec![set[a], set[b]])));
        sets.insert(set);
    }
    let mut features = Vec::new();
    for set in sets {
        let mut products: Vec<Feature> = vec![Vec::new()];
        for j in set {
            let longer = |stem: &Feature| {
                Vec::from_iter(plain[j].iter().map(|&curve| [&stem[..], &[curve]].concat()))
            };
            products = products.iter().flat_map(longer).take(MOST_FEATURES + 1).collect();
        }
        features.extend(products);
        if features.len() > MOST_FEATURES.min(rows / 2) {
            return None;
        }
    }
    let numbers: Vec<usize> = (0..x.ncols()).filter(|&j| !is_category[j]).collect();
    let spare = (rows / ROWS_A_FEATURE).min(AMPLE_FEATURES).saturating_sub(features.len());
    let wanted = ((2.0 * (rows as f64).powf(0.3)).round() as usize).min(MOST_KNOTS);
    let count = wanted.min(2 + spare / numbers.len().max(1));
    for j in numbers {
        // Chebyshev's points crowd the tails, whose misfit would otherwise reach the quartiles.
        let share = |k: usize| 0.5 - 0.5 * (PI * (k as f64 + 0.5) / count as f64).cos();
        let mut knots: Vec<f64> = (0..count).map(|k| quantile(&sorted[j], share(k))).collect();
        knots.dedup();
        let bends = knots.windows(3).map(|three| Shape::Bend([three[0], three[1], three[2]]));
        features.extend(curves(j, bends.collect()).into_iter().map(|curve| vec![curve]));
    }
    Some(features)
}

/// The product at each row of `x`.
pub(crate) fn values<'a>(
    curves: impl IntoIterator<Item = &'a Curve>,
    x: ArrayView2<f64>,
) -> Vec<f64> {
    let mut values = vec![1.0; x.nrows()];
    for curve in curves {
        values
            .iter_mut()
            .zip(x.column(curve.variable))
            .for_each(|(value, &x)| *value *= curve.at(x));
    }
    values
}
