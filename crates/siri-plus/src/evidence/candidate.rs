//! What the selected variables leave of a column.

use std::sync::Arc;

use super::space::Space;
use super::surface::Surface;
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
/// A shape with a larger kurtosis needs the corrections for long tails.
const NORMAL_KURTOSIS: f32 = 3.3;

/// The functions of a candidate that probes are correlated with: z, |z|, L₃, L₄ and L₅.
pub const SHAPES: usize = 5;

pub fn shapes() -> [Shape; SHAPES] {
    [Shape::Score, Shape::Absolute, Shape::Legendre(3), Shape::Legendre(4), Shape::Legendre(5)]
}

pub struct Candidate {
    /// Orthonormal: the leading [`shapes`], or the contrasts between a table's cells.
    pub shapes: Vec<Vec<f32>>,
    /// Smooth functions of what the selected variables predict of it, or of their fits.
    pub profile: Option<Arc<Basis>>,
    /// The surface of the selected variables, if it has shed that.
    pub surface: Option<Arc<Surface>>,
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

pub fn kurtosis(unit: &[f32]) -> f32 {
    (unit.len() as f32).powi(2) * mean_of(unit, |v| v * v * v * v)
}

pub fn has_long_tails(unit: &[f32]) -> bool {
    kurtosis(unit) >= NORMAL_KURTOSIS
}

impl Candidate {
    /// Nothing, if the column is constant or the selected variables explain it.
    pub fn column(
        space: &Space,
        problem: &Problem,
        column: usize,
        sheds_surface: bool,
    ) -> Option<Self> {
        if problem.is_category(column) {
            return Self::table(space, &problem.cells(column), sheds_surface);
        }
        let (n, ties) = (problem.n as f32, problem.ties[column]);
        let scores = problem.scores(column);
        let mut left = scores.clone();
        space.given.project_out(&mut left);
        if dot(&left, &left) <= SPANNED * n {
            return None;
        }
        let mut predicted = difference(&scores, &left);
        let chance = (space.given.vectors.len() - 1) as f32;
        let bar = chance + PREDICTED_MARGIN * ((2.0 * chance).sqrt() + 1.0);
        let profile = (dot(&predicted, &predicted) > bar).then(|| {
            standardize(&mut predicted);
            Arc::new(smooth_span(problem.n, [&predicted]))
        });

        let surface = sheds_surface.then(|| space.surface().clone());
        let mut candidate = Self { shapes: Vec::new(), profile, surface, law: Law::Any };
        let mut span = candidate.with_profile(space, Basis::default());
        let start = span.vectors.len();
        let plain = shapes().into_iter().take(ties.distinct - 1).map(|shape| shape.of(&scores));
        for (place, shape) in candidate.shed(space, plain.collect()).into_iter().enumerate() {
            let least = if place == 0 { SPANNED } else { LEAST_NEW_SHARE };
            if !add_shape(space, &mut span, shape, least) {
                break;
            }
        }
        candidate.shapes = span.vectors.split_off(start);
        if !has_long_tails(candidate.shapes.first()?) && !ties.are_heavy(problem.n) {
            candidate.law = Law::Normal;
        }
        Some(candidate)
    }

    /// The same column's values, less those of the selected variables.
    pub fn values(&self, space: &Space, problem: &Problem, column: usize) -> Option<Self> {
        let mut span = self.with_profile(space, space.values.clone());
        let values = self.shed(space, vec![problem.standard(column)]).pop()?;
        add_shape(space, &mut span, values, SPANNED).then(|| {
            let (profile, surface) = (self.profile.clone(), self.surface.clone());
            Self { shapes: Vec::from_iter(span.vectors.pop()), profile, surface, law: Law::Values }
        })
    }

    /// No one prediction stands for all of a table's cells, so its profile follows the model.
    pub fn table(space: &Space, cells: &Cells, sheds_surface: bool) -> Option<Self> {
        let profile = Some(Arc::new(smooth_span(cells.of_row.len(), &space.fits)));
        let surface = sheds_surface.then(|| space.surface().clone());
        let table = Self { shapes: Vec::new(), profile, surface, law: Law::Levels };
        let mut span = Basis::default();
        for indicator in table.shed(space, cells.indicators().skip(1).collect()) {
            add_shape(space, &mut span, indicator, LEAST_NEW_SHARE);
        }
        (!span.vectors.is_empty()).then_some(Self { shapes: span.vectors, ..table })
    }

    /// Some orthonormal vectors.
    pub fn of(shapes: Vec<Vec<f32>>, law: Law) -> Self {
        Self { shapes, profile: None, surface: None, law }
    }

    /// What the selected variables, or their surface, leave of some centred and whitened vectors,
    /// each with the sum of squares that it had.
    fn shed(&self, space: &Space, vectors: Vec<Vec<f32>>) -> Vec<(Vec<f32>, f32)> {
        let prepared = |mut values: Vec<f32>| {
            centre(&mut values);
            space.whitened(values)
        };
        let mut vectors = Vec::from_iter(vectors.into_iter().map(prepared));
        let squares = Vec::from_iter(vectors.iter().map(|own| dot(own, own)));
        match &self.surface {
            Some(surface) => surface.project_out_of_all(&mut vectors),
            None => space.shed.project_out_of_all(&mut vectors),
        }
        vectors.into_iter().zip(squares).collect()
    }

    /// The span, and what the selected variables leave of the profile's curves.
    fn with_profile(&self, space: &Space, mut span: Basis) -> Basis {
        let curves = self.profile.iter().flat_map(|profile| &profile.vectors[1..]);
        for (curve, before) in self.shed(space, curves.cloned().collect()) {
            normalized(curve, SPANNED * before).map(|curve| span.extend(curve));
        }
        span
    }
}

/// Extends `span` by what it and the related curves leave of some [`Candidate::shed`] values, if
/// that is more than the `least` share of what they were.
fn add_shape(
    space: &Space,
    span: &mut Basis,
    (mut values, before): (Vec<f32>, f32),
    least: f32,
) -> bool {
    span.project_out(&mut values);
    let (mut squares, mut has_shed) = (dot(&values, &values), false);
    let curves = &space.curves.vectors;
    for (curve, overlap) in curves.iter().zip(dots(&values, curves.iter().map(Vec::as_slice))) {
        if values.len() as f32 * overlap * overlap > RELATED_CURVE * squares {
            add_scaled(&mut values, -overlap, curve);
            (squares, has_shed) = (squares - overlap * overlap, true);
        }
    }
    if has_shed {
        span.project_out(&mut values);
    }
    normalized(values, least * before).map(|unit| span.vectors.push(unit)).is_some()
}
