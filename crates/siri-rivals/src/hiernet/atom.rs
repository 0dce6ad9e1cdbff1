//! The vertices of the penalty's unit ball.
//!
//! A unit of β⁺ⱼ or β⁻ⱼ buys up to one unit of |Θⱼₖ|. So every feasible point is a non-negative
//! sum of atoms: ±uⱼ alone, at a cost of 1; with ±½·uⱼuₖ, at 1½; or with ±uⱼ², at 2.

use siri_math::vector;

use crate::design::Design;

/// A signed main effect, alone or with one signed product that it pays for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Atom {
    /// The column of the main effect.
    pub owner: usize,
    /// Its coefficient: ±1.
    pub main: f64,
    /// The other column of the product. It is the owner for a square, or if there is no product.
    pub partner: usize,
    /// The coefficient of the product: 0, ±½ or ±1.
    pub product: f64,
}

/// An atom, with the penalty below which it would enter.
pub(super) type Priced = (f64, Atom);

impl Atom {
    /// Column `j` alone, where `main` is its inner product with the residual.
    pub fn alone(j: usize, main: f64) -> Priced {
        (main.abs(), Self { owner: j, main: main.signum(), partner: j, product: 0.0 })
    }

    /// The best atom with the product of `j` and `k`, from inner products with the residual.
    pub fn with_product(j: usize, k: usize, mains: &[f64], product: f64) -> Priced {
        let (owner, partner) = if mains[j].abs() >= mains[k].abs() { (j, k) } else { (k, j) };
        let share: f64 = if j == k { 1.0 } else { 0.5 };
        let main = mains[owner];
        let atom = Self { owner, main: main.signum(), partner, product: share.copysign(product) };
        ((main.abs() + share * product.abs()) / atom.cost(), atom)
    }

    /// The penalty on one unit.
    pub fn cost(&self) -> f64 {
        1.0 + self.product.abs()
    }

    /// The atom's centred values, and the mean that was taken off. Multiplying by `unit` turns
    /// the design's columns into the uⱼ.
    #[inline(always)]
    pub fn values(&self, design: &Design, unit: f64) -> (Vec<f64>, f64) {
        let (main, product) = (self.main * unit, self.product * unit * unit);
        let mut values = design.column(self.owner).to_vec();
        for (value, partner) in values.iter_mut().zip(design.column(self.partner)) {
            *value *= main + product * partner;
        }
        let mean = vector::sum(&values) / values.len() as f64;
        values.iter_mut().for_each(|value| *value -= mean);
        (values, mean)
    }
}
