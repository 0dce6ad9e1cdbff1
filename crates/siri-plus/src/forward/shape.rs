//! The functions of one variable that terms are built from.

use crate::numeric::basis::Basis;
use crate::numeric::vector::apply;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// The standardised value x.
    Value,
    /// x².
    Square,
    /// The normal score z.
    Score,
    /// |z|.
    Absolute,
    /// The Legendre polynomial of this degree, from 1 to 5, in z / √(z² + 1.5).
    Legendre(u8),
    /// How far z lies past this knot, away from zero.
    Hinge(f32),
    /// A steep ramp where z passes this knot.
    Step(f32),
    /// The indicator of one level of a discrete variable. It has no slope, so it applies as zero.
    Level,
}

use Shape::{Absolute, Hinge, Legendre, Level, Score, Square, Step, Value};

/// z / √(z² + this) is close to uniform on (−1, 1), where Legendre polynomials are orthogonal.
const LEGENDRE_SCALE: f32 = 1.5;
/// A step is a ramp of this slope, so that it still fits when the true knot is a little off.
const STEP_STEEPNESS: f32 = 8.0;

impl Shape {
    pub(super) const SMOOTH: [Self; 8] =
        [Value, Legendre(1), Absolute, Square, Legendre(2), Legendre(3), Legendre(4), Legendre(5)];

    /// The smooth shapes, the score, then the steps and the hinges.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        // The knots are near the quantiles 0.5, 0.31, 0.69, 0.16 and 0.84, and the quartiles.
        let local =
            [0.0, -0.5, 0.5, -1.0, 1.0].map(Step).into_iter().chain([-0.6, 0.6, 0.0].map(Hinge));
        Self::SMOOTH.into_iter().chain([Score]).chain(local)
    }

    /// Whether the shape is a function of the value, rather than of the normal score.
    pub fn reads_value(self) -> bool {
        matches!(self, Value | Square)
    }

    pub fn is_linear(self) -> bool {
        matches!(self, Value | Score)
    }

    /// Replaces each argument with the shape's value there.
    pub fn apply(self, values: &mut [f32]) {
        match self {
            Value | Score => {}
            Level => values.fill(0.0),
            Square => apply(values, |x| x * x),
            Absolute => apply(values, f32::abs),
            Legendre(1) => apply(values, |z| legendre::<1>(bounded(z))),
            Legendre(2) => apply(values, |z| legendre::<2>(bounded(z))),
            Legendre(3) => apply(values, |z| legendre::<3>(bounded(z))),
            Legendre(4) => apply(values, |z| legendre::<4>(bounded(z))),
            Legendre(_) => apply(values, |z| legendre::<5>(bounded(z))),
            Hinge(knot) if knot < 0.0 => apply(values, move |z| (knot - z).max(0.0)),
            Hinge(knot) => apply(values, move |z| (z - knot).max(0.0)),
            Step(knot) => apply(values, move |z| (STEP_STEEPNESS * (z - knot)).clamp(-1.0, 1.0)),
        }
    }

    pub fn of(self, arguments: &[f32]) -> Vec<f32> {
        let mut values = arguments.to_vec();
        self.apply(&mut values);
        values
    }
}

/// A normal score, squeezed into (−1, 1).
#[inline(always)]
pub fn bounded(z: f32) -> f32 {
    z / (z * z + LEGENDRE_SCALE).sqrt()
}

/// The Legendre polynomial of a degree from 1 to 5.
#[inline(always)]
pub fn legendre<const DEGREE: u8>(t: f32) -> f32 {
    let s = t * t;
    match DEGREE {
        1 => t,
        2 => 1.5 * s - 0.5,
        3 => t * (2.5 * s - 1.5),
        4 => s * (4.375 * s - 3.75) + 0.375,
        _ => t * (s * (7.875 * s - 8.75) + 1.875),
    }
}

/// The constant, and the plainest curves of each standardised vector.
pub fn smooth_span<'v>(rows: usize, vectors: impl IntoIterator<Item = &'v Vec<f32>>) -> Basis {
    let mut span = Basis::constant(rows);
    for vector in vectors {
        for shape in [Value, Square, Legendre(1), Legendre(2)] {
            span.extend(shape.of(vector));
        }
    }
    span
}
