//! When a variable enters or leaves, and how large the sets may grow.

use siri_math::distribution::chi_square_upper_quantile;

use super::Selection;
use crate::{Scanner, Sets, Slicing};

/// The tail is the level over at least this many predictors, which keeps small p meaningful.
const FEWEST_TESTS: usize = 20;
/// The tail for staying exceeds the tail for entering by this much.
const EXIT_MARGIN: f64 = 0.05;

/// χ² quantiles already found: for each tail, by degrees of freedom.
#[derive(Default)]
pub struct Quantiles(Vec<(f64, Vec<(usize, f64)>)>);

impl Quantiles {
    fn get(&mut self, tail: f64, freedom: usize) -> f64 {
        let place = self.0.iter().position(|known| known.0 == tail).unwrap_or_else(|| {
            self.0.push((tail, Vec::new()));
            self.0.len() - 1
        });
        let known = &mut self.0[place].1;
        if let Some(&(_, quantile)) = known.iter().find(|known| known.0 == freedom) {
            return quantile;
        }
        let quantile = chi_square_upper_quantile(tail, freedom as f64);
        known.push((freedom, quantile));
        quantile
    }
}

/// The thresholds of one cell. `d` counts the variables conditioned on.
pub struct Thresholds<'a> {
    slicing: &'a Slicing,
    directions: usize,
    tail: f64,
    quantiles: &'a mut Quantiles,
}

impl<'a> Thresholds<'a> {
    pub fn new<'x: 'a>(
        scanner: &Scanner<'x>,
        cell: &Selection,
        quantiles: &'a mut Quantiles,
    ) -> Self {
        let tail = cell.level / scanner.x.ncols().max(FEWEST_TESTS) as f64;
        Self { slicing: scanner.slicing, directions: cell.sets.directions, tail, quantiles }
    }

    /// The tail probability at which a variable enters.
    pub fn tail(&self) -> f64 {
        self.tail
    }

    pub fn first_order_has_room(&self, sets: &Sets) -> bool {
        let slices = self.slicing.count();
        self.directions > 0
            && slices > 1
            && sets.first_order.len() < self.slicing.rows() / (2 * slices)
    }

    pub fn second_order_has_room(&self, sets: &Sets) -> bool {
        let (slices, d) = (self.slicing.count(), sets.first_order.len() + sets.second_order.len());
        slices > 1
            && self.slicing.smallest() >= d + 3
            && sets.second_order.len() < self.slicing.rows() / (4 * slices)
    }

    pub fn first_order_entry(&mut self, d: usize) -> f64 {
        let freedom = if d < self.directions { self.slicing.count() - 1 } else { self.directions };
        self.quantiles.get(self.tail, freedom)
    }

    pub fn first_order_exit(&mut self) -> f64 {
        self.quantiles.get(self.tail + EXIT_MARGIN, self.directions)
    }

    pub fn second_order_entry(&mut self, d: usize) -> f64 {
        self.second_order(self.tail, d)
    }

    pub fn second_order_exit(&mut self, d: usize) -> f64 {
        self.second_order(self.tail + EXIT_MARGIN, d)
    }

    fn second_order(&mut self, tail: f64, d: usize) -> f64 {
        let (scale, freedom) = second_order_law(self.slicing, d);
        scale * self.quantiles.get(tail, freedom)
    }
}

/// n·D* given `d` variables is near this multiple of χ² with these degrees of freedom.
pub fn second_order_law(slicing: &Slicing, d: usize) -> (f64, usize) {
    let (n, slices) = (slicing.rows(), slicing.count());
    (n as f64 / n.saturating_sub(slices * (d + 2)) as f64, (slices - 1) * (d + 2))
}
