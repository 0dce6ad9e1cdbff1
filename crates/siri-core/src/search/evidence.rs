//! The statistics of a pool, remembered by set, since the cells walk mostly the same sets.

use std::collections::BTreeMap;
use std::rc::Rc;

use siri_math::order::top;

use crate::statistics::Pool;

/// One pass costs little more for this many variables than for one.
pub const FETCH_AT_ONCE: usize = 6;

type Scores = Rc<[f64]>;

#[derive(Default)]
struct Memory(BTreeMap<Vec<usize>, Scores>);

impl Memory {
    fn recall(&mut self, set: &[usize], compute: impl FnOnce() -> Vec<f64>) -> Scores {
        if let Some(known) = self.0.get(set) {
            return known.clone();
        }
        let scores = Scores::from(compute());
        self.0.insert(set.to_vec(), scores.clone());
        scores
    }
}

/// Sets are sorted lists of places, so a statistic does not depend on the order of entry.
pub struct Evidence<'a> {
    pub pool: Pool<'a>,
    second_order: Memory,
    second_order_of_members: Memory,
    first_order_bounds: Memory,
    likelihoods: Memory,
}

impl<'a> Evidence<'a> {
    pub fn new(pool: Pool<'a>) -> Self {
        Self {
            pool,
            second_order: Memory::default(),
            second_order_of_members: Memory::default(),
            first_order_bounds: Memory::default(),
            likelihoods: Memory::default(),
        }
    }

    /// Readies `place` to be conditioned on. The same pass serves the places that look most
    /// `promising`, which are the likeliest to follow it.
    pub fn admit(&mut self, place: usize, promising: &[f64]) {
        if !self.pool.has_products(place) {
            let mut wanted = top(promising, FETCH_AT_ONCE);
            wanted.retain(|&other| other != place && !self.pool.has_products(other));
            wanted.push(place);
            self.pool.fetch(&wanted);
        }
    }

    pub fn second_order(&mut self, set: &[usize]) -> Scores {
        self.second_order.recall(set, || self.pool.second_order(set))
    }

    pub fn second_order_of_members(&mut self, set: &[usize]) -> Scores {
        self.second_order_of_members.recall(set, || self.pool.second_order_of_members(set))
    }

    pub fn first_order_bounds(&mut self, set: &[usize]) -> Scores {
        self.first_order_bounds.recall(set, || self.pool.first_order_bound(set))
    }

    /// L(set) with this many directions.
    pub fn likelihood(&mut self, set: &[usize], directions: usize) -> f64 {
        let likelihoods = self.likelihoods.recall(set, || self.pool.first_order_likelihoods(set));
        likelihoods[directions.min(likelihoods.len() - 1)]
    }
}
