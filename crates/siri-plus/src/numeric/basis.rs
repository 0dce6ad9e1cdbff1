//! Orthonormal bases, grown by Gram–Schmidt.

use super::SPANNED;
use super::tiles::{cached_count, sixteen_dots, subtract_four, subtract_sixteen};
use super::vector::{add_scaled, apply, dot, four_dots};

/// So many vectors shed a basis together, and then each other one by one.
const EXTENDING: usize = 12;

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
        project_out(&self.vectors, vector);
    }

    /// The same for several vectors, in less time.
    pub fn project_out_of_all(&self, vectors: &mut [Vec<f32>]) {
        let ((units, last), (fours, rest)) =
            (self.vectors.as_chunks::<4>(), vectors.as_chunks_mut::<4>());
        let together = cached_count(self.vectors.first().map_or(0, Vec::len)) / 4;
        for fours in fours.chunks_mut(together) {
            for units in units.iter().map(|units| units.each_ref().map(Vec::as_slice)) {
                for four in fours.iter_mut() {
                    subtract_sixteen(
                        four,
                        units,
                        sixteen_dots(four.each_ref().map(Vec::as_slice), units),
                    );
                }
            }
            fours.as_flattened_mut().iter_mut().for_each(|vector| project_out(last, vector));
        }
        for units in self.vectors.chunks(4) {
            rest.iter_mut().for_each(|vector| project_out(units, vector));
        }
    }

    /// The [`Self::remainder`] of each of several vectors.
    pub fn remainders(&self, mut vectors: Vec<Vec<f32>>) -> Vec<Option<Vec<f32>>> {
        let floors = Vec::from_iter(vectors.iter().map(|own| SPANNED * dot(own, own)));
        self.project_out_of_all(&mut vectors);
        vectors.into_iter().zip(floors).map(|(own, floor)| normalized(own, floor)).collect()
    }

    /// Widens the span to hold each of several vectors.
    pub fn extend_by_all(&mut self, vectors: &mut dyn Iterator<Item = Vec<f32>>) {
        while let Some(mut some) =
            Some(Vec::from_iter(vectors.take(EXTENDING))).filter(|own| !own.is_empty())
        {
            let (floors, start) = (
                Vec::from_iter(some.iter().map(|own| SPANNED * dot(own, own))),
                self.vectors.len(),
            );
            self.project_out_of_all(&mut some);
            for (mut vector, floor) in some.into_iter().zip(floors) {
                project_out(&self.vectors[start..], &mut vector);
                self.vectors.extend(normalized(vector, floor));
            }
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

fn project_out(units: &[Vec<f32>], vector: &mut [f32]) {
    let (fours, rest) = units.as_chunks::<4>();
    for four in fours {
        let four = four.each_ref().map(|unit| &unit[..vector.len()]);
        subtract_four(vector, four, four_dots(vector, four));
    }
    for unit in rest {
        add_scaled(vector, -dot(vector, unit), unit);
    }
}
