//! Orthonormal bases, grown by Gram–Schmidt.

use super::vector::{add_scaled, apply, dot};

/// A vector with less than this share of its sum of squares left is taken to lie in the span.
pub const SPANNED: f32 = 1e-4;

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
        for unit in &self.vectors {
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
        apply(&mut vector, |value| value * factor);
        vector
    })
}
