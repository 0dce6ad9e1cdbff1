//! Orthonormal bases, grown by Gram–Schmidt.

use siri_math::simd::vectorized;

use super::SPANNED;
use super::vector::{add_scaled, apply, dot, four_dots};

#[derive(Clone, Default)]
pub struct Basis {
    pub vectors: Vec<Vec<f32>>,
}

impl Basis {
    /// The span of the constant vector.
    pub fn constant(rows: usize) -> Self {
        Self { vectors: vec![vec![(rows as f32).sqrt().recip(); rows]] }
    }

    /// Subtracts the part of `vector` that lies in the span.
    pub fn project_out(&self, vector: &mut [f32]) {
        let (fours, rest) = self.vectors.as_chunks::<4>();
        for four in fours {
            let four = four.each_ref().map(|unit| &unit[..vector.len()]);
            subtract_four(vector, four, four_dots(vector, four));
        }
        for unit in rest {
            add_scaled(vector, -dot(vector, unit), unit);
        }
    }

    /// The unit vector along what is left of `vector`, unless it lies in the span.
    pub fn remainder(&self, mut vector: Vec<f32>) -> Option<Vec<f32>> {
        let before = dot(&vector, &vector);
        self.project_out(&mut vector);
        normalized(vector, SPANNED * before)
    }

    /// Widens the span to hold `vector`, and returns whether it grew.
    pub fn extend(&mut self, vector: Vec<f32>) -> bool {
        self.remainder(vector).map(|unit| self.vectors.push(unit)).is_some()
    }
}

/// The unit vector, if the sum of squares is above `floor`.
pub fn normalized(mut vector: Vec<f32>, floor: f32) -> Option<Vec<f32>> {
    let squares = dot(&vector, &vector);
    (squares > floor.max(f32::MIN_POSITIVE)).then(|| {
        let factor = squares.sqrt().recip();
        apply(&mut vector, move |value| value * factor);
        vector
    })
}

fn subtract_four(vector: &mut [f32], [a, b, c, d]: [&[f32]; 4], weights: [f32; 4]) {
    vectorized(
        #[inline(always)]
        move || {
            for ((((v, a), b), c), d) in vector.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *v -= (weights[0] * a + weights[1] * b) + (weights[2] * c + weights[3] * d);
            }
        },
    );
}
