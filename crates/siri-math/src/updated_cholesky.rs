//! The Cholesky factor of a Gram matrix that gains and loses variables.

use crate::cholesky::{solve_lower, solve_upper};
use crate::simd::vectorized;
use crate::vector::dot;

/// A variable lies in the span of others if they leave at most this share of its sum of squares.
const DEPENDENT: f64 = 1e-11;

/// The lower triangle L, where L·Lᵀ holds the inner products of linearly independent variables.
#[derive(Default)]
pub struct UpdatedCholesky {
    /// Row-major, with room to grow.
    lower: Vec<f64>,
    stride: usize,
    order: usize,
}

impl UpdatedCholesky {
    /// b ← (L·Lᵀ)⁻¹·b.
    pub fn solve(&self, b: &mut [f64]) {
        self.solve_lower(b);
        vectorized(
            #[inline(always)]
            || solve_upper(&self.lower, self.stride, b),
        );
    }

    fn solve_lower(&self, b: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || solve_lower(&self.lower, self.stride, b),
        );
    }

    /// Appends a variable, given its inner products with the others and with itself. Returns
    /// false, and changes nothing, if the others span it.
    pub fn push(&mut self, mut products: Vec<f64>, square: f64) -> bool {
        self.solve_lower(&mut products);
        let pivot = square - dot(&products, &products);
        if pivot <= DEPENDENT * square {
            return false;
        }
        if self.order == self.stride {
            let stride = self.stride * 3 / 2 + 24;
            let mut lower = vec![0.0; stride * stride];
            for k in 0..self.order {
                lower[k * stride..][..=k].copy_from_slice(&self.lower[k * self.stride..][..=k]);
            }
            (self.lower, self.stride) = (lower, stride);
        }
        let row = &mut self.lower[self.order * self.stride..];
        row[..self.order].copy_from_slice(&products);
        row[self.order] = pivot.sqrt();
        self.order += 1;
        true
    }

    /// Deletes a variable, and restores the triangle by Givens rotations.
    pub fn remove(&mut self, place: usize) {
        self.order -= 1;
        let (lower, stride, order) = (&mut self.lower, self.stride, self.order);
        for k in place..order {
            lower.copy_within((k + 1) * stride..(k + 1) * stride + k + 2, k * stride);
        }
        for k in place..order {
            let (a, b) = (lower[k * stride + k], lower[k * stride + k + 1]);
            let length = (a * a + b * b).sqrt();
            let (cosine, sine) = (a / length, b / length);
            for row in lower[k * stride..order * stride].chunks_exact_mut(stride) {
                let (a, b) = (row[k], row[k + 1]);
                (row[k], row[k + 1]) = (cosine * a + sine * b, cosine * b - sine * a);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn push(factor: &mut UpdatedCholesky, members: &mut Vec<Vec<f64>>, new: Vec<f64>) -> bool {
        let products = members.iter().map(|member| dot(member, &new)).collect();
        let entered = factor.push(products, dot(&new, &new));
        members.extend(entered.then_some(new));
        entered
    }

    #[test]
    fn the_normal_equations_are_solved_after_every_change() {
        let (mut factor, mut members) = (UpdatedCholesky::default(), Vec::new());
        for step in 1..=60 {
            let variable = (0..90).map(|i| f64::from(i * i * step + i).sin() * 1e6).collect();
            assert!(push(&mut factor, &mut members, variable));
            if step % 3 == 0 {
                let place = step as usize * 7 % members.len();
                factor.remove(place);
                members.remove(place);
            }
            let sum: Vec<f64> = (0..90).map(|i| members.iter().map(|m| m[i]).sum()).collect();
            let mut weights: Vec<f64> = members.iter().map(|member| dot(member, &sum)).collect();
            factor.solve(&mut weights);
            assert!(weights.iter().all(|weight| (weight - 1.0).abs() < 1e-9));
            assert!(!push(&mut factor, &mut members, sum));
        }
    }
}
