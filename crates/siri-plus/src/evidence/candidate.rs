//! What the selected variables leave of a column.

use std::sync::Arc;

use super::space::Space;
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
    pub surface: Option<Arc<Basis>>,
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

pub fn has_long_tails(unit: &[f32]) -> bool {
    (unit.len() as f32).powi(2) * mean_of(unit, |v| v * v * v * v) >= NORMAL_KURTOSIS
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
        for (place, shape) in shapes().iter().enumerate().take(ties.distinct - 1) {
            let least = if place == 0 { SPANNED } else { LEAST_NEW_SHARE };
            if !candidate.add_shape(space, &mut span, shape.of(&scores), least) {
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
        self.add_shape(space, &mut span, problem.standard(column), SPANNED).then(|| {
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
        for indicator in cells.indicators().skip(1) {
            table.add_shape(space, &mut span, indicator, LEAST_NEW_SHARE);
        }
        (!span.vectors.is_empty()).then_some(Self { shapes: span.vectors, ..table })
    }

    /// One unit vector.
    pub fn shape(shape: Vec<f32>, law: Law) -> Self {
        Self { shapes: vec![shape], profile: None, surface: None, law }
    }

    fn shed<'a>(&'a self, space: &'a Space) -> &'a Basis {
        self.surface.as_ref().unwrap_or(&space.shed)
    }

    /// The span, and what the selected variables leave of the profile's curves.
    fn with_profile(&self, space: &Space, mut span: Basis) -> Basis {
        for curve in self.profile.iter().flat_map(|profile| &profile.vectors[1..]) {
            self.shed(space)
                .remainder(space.whitened(curve.clone()))
                .map(|curve| span.extend(curve));
        }
        span
    }

    /// Extends `span` by what the selected variables and their related curves leave of `values`, if
    /// that is more than the `least` share.
    fn add_shape(&self, space: &Space, span: &mut Basis, mut values: Vec<f32>, least: f32) -> bool {
        centre(&mut values);
        let mut values = space.whitened(values);
        let floor = least * dot(&values, &values);
        self.shed(space).project_out(&mut values);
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
        normalized(values, floor).map(|unit| span.vectors.push(unit)).is_some()
    }
}
