//! What the selected variables leave of a column.

use super::Battery;
use crate::cells::Cells;
use crate::forward::{Shape, smooth_span};
use crate::numeric::basis::{Basis, normalized};
use crate::numeric::vector::{add_scaled, centre, difference, dot, dots, mean_of, standardize};
use crate::numeric::{LEAST_NEW_SHARE, SPANNED};
use crate::problem::Problem;

/// A candidate sheds a curve of a selected variable if their correlation has this χ² (p = 0.005).
const RELATED_CURVE: f32 = 8.0;
/// The selection predicts a candidate if its χ² passes the mean by this many deviations, plus this.
const PREDICTED_MARGIN: f32 = 3.0;
/// A shape with a larger kurtosis needs the correction for long tails.
const NORMAL_KURTOSIS: f32 = 3.3;

/// The functions of a candidate that probes are correlated with: z, |z|, L₃, L₄ and L₅.
pub const SHAPES: usize = 5;

pub struct Candidate {
    /// Orthonormal: the leading [`SHAPES`], or the contrasts between a table's cells.
    pub shapes: Vec<Vec<f32>>,
    /// Smooth functions of the selected variables, along which the shapes' variance may change.
    pub profile: Option<Basis>,
    pub law: Law,
}

/// What is known of the tails of a candidate's shapes.
#[derive(Clone, Copy, PartialEq)]
pub enum Law {
    /// The first is close to a normal sample, so that its tests need no correction.
    Normal,
    /// They are the column's own values, to be tested against continuous residuals.
    Values,
    /// They are contrasts between levels, of which some may be rare.
    Levels,
    Any,
}

impl Candidate {
    /// Nothing, if the column is constant or the selected variables explain it.
    pub fn column(battery: &Battery, problem: &Problem, column: usize) -> Option<Self> {
        if problem.is_category(column) {
            return Self::table(battery, &problem.cells(column));
        }
        let (n, ties) = (problem.n as f32, problem.ties[column]);
        let scores = problem.scores(column);
        let mut left = scores.clone();
        battery.given.project_out(&mut left);
        if dot(&left, &left) <= SPANNED * n {
            return None;
        }
        let mut predicted = difference(&scores, &left);
        let chance = (battery.given.vectors.len() - 1) as f32;
        let bar = chance + PREDICTED_MARGIN * ((2.0 * chance).sqrt() + 1.0);
        let profile = (dot(&predicted, &predicted) > bar).then(|| {
            standardize(&mut predicted);
            smooth_span(problem.n, [&predicted])
        });

        let mut removed = with_profile(battery, Basis::default(), profile.as_ref());
        let start = removed.vectors.len();
        let shapes =
            [Shape::Score, Shape::Absolute].into_iter().chain([3, 4, 5].map(Shape::Legendre));
        for (place, shape) in shapes.enumerate().take(ties.distinct - 1) {
            let least = if place == 0 { SPANNED } else { LEAST_NEW_SHARE };
            if !add_shape(battery, &mut removed, shape.of(&scores), least) {
                break;
            }
        }
        let shapes = removed.vectors.split_off(start);
        let kurtosis = n * n * mean_of(shapes.first()?, |v| v * v * v * v);
        let is_normal = !ties.are_heavy(problem.n) && kurtosis < NORMAL_KURTOSIS;
        Some(Self { shapes, profile, law: if is_normal { Law::Normal } else { Law::Any } })
    }

    /// The same column's values, less those of the selected variables.
    pub fn values(&self, battery: &Battery, problem: &Problem, column: usize) -> Option<Self> {
        let mut removed = with_profile(battery, battery.values.clone(), self.profile.as_ref());
        let values = problem.standard(column);
        add_shape(battery, &mut removed, values, SPANNED).then(|| {
            let shapes = Vec::from_iter(removed.vectors.pop());
            Self { shapes, profile: self.profile.clone(), law: Law::Values }
        })
    }

    /// No one prediction stands for all of a table's cells, so its profile follows the model.
    pub fn table(battery: &Battery, cells: &Cells) -> Option<Self> {
        let mut span = Basis::default();
        for indicator in cells.indicators().skip(1) {
            add_shape(battery, &mut span, indicator, LEAST_NEW_SHARE);
        }
        let profile = Some(smooth_span(cells.of_row.len(), &battery.fits));
        let shapes = span.vectors;
        (!shapes.is_empty()).then_some(Self { shapes, profile, law: Law::Levels })
    }

    /// One unit vector.
    pub fn shape(shape: Vec<f32>, law: Law) -> Self {
        Self { shapes: vec![shape], profile: None, law }
    }
}

/// The span, and what the selected variables leave of a profile's curves.
fn with_profile(battery: &Battery, mut span: Basis, profile: Option<&Basis>) -> Basis {
    for curve in profile.iter().flat_map(|profile| &profile.vectors[1..]) {
        battery.given.remainder(curve.clone()).map(|curve| span.extend(curve));
    }
    span
}

/// Extends `span` by what the selected variables and their related curves leave of `values`, if
/// that is more than the `least` share.
fn add_shape(battery: &Battery, span: &mut Basis, mut values: Vec<f32>, least: f32) -> bool {
    centre(&mut values);
    let floor = least * dot(&values, &values);
    battery.given.project_out(&mut values);
    span.project_out(&mut values);
    let (mut squares, mut has_shed) = (dot(&values, &values), false);
    let curves = &battery.curves.vectors;
    for (curve, overlap) in curves.iter().zip(dots(&values, curves.iter().map(Vec::as_slice))) {
        if values.len() as f32 * overlap * overlap > RELATED_CURVE * squares {
            add_scaled(&mut values, -overlap, curve);
            (squares, has_shed) = (squares - overlap * overlap, true);
        }
    }
    if has_shed {
        span.project_out(&mut values);
    }
    normalized(values, floor).map(|unit| span.vectors.push(unit)).is_some()
}
