//! The functions of one variable that terms are built from.

use crate::numeric::vector::{apply, dot, map, standardize, zip};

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
}

use Shape::{Absolute, Hinge, Legendre, Score, Square, Step, Value};

use crate::tuning::{
    CONSTANT_FACTOR, HINGE_KNOTS, LEGENDRE_SCALE, REPEATED_FACTOR, SLOPE_REACH, STEP_KNOTS,
    STEP_STEEPNESS,
};

impl Shape {
    const SMOOTH: [Self; 8] =
        [Value, Legendre(1), Absolute, Square, Legendre(2), Legendre(3), Legendre(4), Legendre(5)];

    /// The smooth shapes, the score, then the steps and the hinges.
    fn all() -> impl Iterator<Item = Self> {
        let local = STEP_KNOTS.map(Step).into_iter().chain(HINGE_KNOTS.map(Hinge));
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
        #[inline(always)]
        fn legendre(values: &mut [f32], polynomial: impl Fn(f32, f32) -> f32) {
            apply(values, |z| {
                let t = z / (z * z + LEGENDRE_SCALE).sqrt();
                polynomial(t, t * t)
            });
        }
        match self {
            Value | Score => {}
            Square => apply(values, |x| x * x),
            Absolute => apply(values, f32::abs),
            Legendre(1) => legendre(values, |t, _| t),
            Legendre(2) => legendre(values, |_, s| 3.0 * s - 1.0),
            Legendre(3) => legendre(values, |t, s| t * (5.0 * s - 3.0)),
            Legendre(4) => legendre(values, |_, s| s * (35.0 * s - 30.0) + 3.0),
            Legendre(_) => legendre(values, |t, s| t * (s * (63.0 * s - 70.0) + 15.0)),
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

/// A shape of one variable, standardised.
pub struct Factor {
    pub shape: Shape,
    pub values: Vec<f32>,
    deviation: f32,
}

/// A selected column, or a combination of them, with its distinct factors. The first is its value.
pub struct Variable {
    pub scores: Vec<f32>,
    pub factors: Vec<Factor>,
}

impl Variable {
    pub fn column(values: Vec<f32>, scores: Vec<f32>) -> Self {
        let mut variable = Self::with_shapes(&values, scores, Shape::all());
        // A column with few values has few distinct shapes.
        for factor in std::mem::take(&mut variable.factors) {
            let repeats = |earlier: &Factor| {
                dot(&earlier.values, &factor.values).abs() > REPEATED_FACTOR * values.len() as f32
            };
            if variable.factors.is_empty()
                || factor.deviation > CONSTANT_FACTOR && !variable.factors.iter().any(repeats)
            {
                variable.factors.push(factor);
            }
        }
        variable
    }

    /// A standardised combination of columns, which serves as its own score.
    pub fn index(values: Vec<f32>) -> Self {
        Self::with_link(values, &Shape::SMOOTH)
    }

    /// The same, with these shapes alone.
    pub fn with_link(values: Vec<f32>, shapes: &[Shape]) -> Self {
        Self::with_shapes(&values, values.clone(), shapes.iter().copied())
    }

    fn with_shapes(values: &[f32], scores: Vec<f32>, shapes: impl Iterator<Item = Shape>) -> Self {
        let factor = |shape: Shape| {
            let mut values = shape.of(if shape.reads_value() { values } else { &scores });
            let (_, deviation) = standardize(&mut values);
            Factor { shape, values, deviation }
        };
        Self { factors: shapes.map(factor).collect(), scores }
    }

    pub fn values(&self) -> &[f32] {
        &self.factors[0].values
    }

    /// The place of the factor with this shape, unless it repeated another.
    pub fn place(&self, shape: Shape) -> Option<usize> {
        self.factors.iter().position(|factor| factor.shape == shape)
    }

    /// The slope of one factor at each row.
    pub fn slope(&self, factor: usize) -> Vec<f32> {
        let Factor { shape, deviation, .. } = self.factors[factor];
        let arguments = if shape.reads_value() { self.values() } else { &self.scores };
        let shifted = |shift: f32| shape.of(&map(arguments, move |argument| argument + shift));
        let run = 2.0 * SLOPE_REACH * deviation;
        zip(&shifted(SLOPE_REACH), &shifted(-SLOPE_REACH), move |above, below| {
            (above - below) / run
        })
    }
}
