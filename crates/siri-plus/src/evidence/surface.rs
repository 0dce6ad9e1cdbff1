//! The span of a few hundred functions that nearly depend on each other. An orthonormal basis of it
//! would cost several times as much as their cross-products do.

use siri_math::cholesky;

use crate::numeric::ROUNDING;
use crate::numeric::regression::{cross_products, steadied};
use crate::numeric::tiles::{all_dots, subtract_four};
use crate::numeric::vector::dots;

pub struct Surface {
    pub functions: Vec<Vec<f32>>,
    factor: Vec<f64>,
}

impl Surface {
    pub fn new(functions: Vec<Vec<f32>>) -> Self {
        let gram = cross_products(&functions, functions[0].len(), None, 0.0);
        Self { factor: steadied(gram, ROUNDING), functions }
    }

    /// Subtracts from each vector its part in the span. A second pass takes what the ridge left.
    pub fn project_out_of_all(&self, vectors: &mut [Vec<f32>]) {
        let functions = Vec::from_iter(self.functions.iter().map(Vec::as_slice));
        for _ in 0..2 {
            let views = Vec::from_iter(vectors.iter().map(Vec::as_slice));
            let mut weights = all_dots(&views, &functions);
            for own in &mut weights {
                let mut solution = Vec::from_iter(own.iter().copied().map(f64::from));
                cholesky::solve(&self.factor, functions.len(), &mut solution);
                own.iter_mut().zip(solution).for_each(|(own, solved)| *own = solved as f32);
                own.resize(functions.len().next_multiple_of(4), 0.0);
            }
            for (place, four) in functions.chunks(4).enumerate() {
                let four = std::array::from_fn(|k| four[k.min(four.len() - 1)]);
                for (vector, weights) in vectors.iter_mut().zip(&weights) {
                    subtract_four(vector, four, weights.as_chunks().0[place]);
                }
            }
        }
    }

    /// A vector's inner products with an orthonormal basis of the span.
    pub fn coordinates(&self, vector: &[f32]) -> Vec<f32> {
        let products = dots(vector, self.functions.iter().map(Vec::as_slice));
        let mut coordinates = Vec::from_iter(products.into_iter().map(f64::from));
        cholesky::solve_lower(&self.factor, self.functions.len(), &mut coordinates);
        coordinates.into_iter().map(|own| own as f32).collect()
    }
}
