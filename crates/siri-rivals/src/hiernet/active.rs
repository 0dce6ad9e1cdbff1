//! The non-negative lasso on a few atoms, by Lawson and Hanson's active-set method with an
//! updated Cholesky factor.

use siri_math::product::inner_products;
use siri_math::simd::vectorized;
use siri_math::updated_cholesky::UpdatedCholesky;
use siri_math::vector::{add_scaled, dot};

use super::atom::Atom;

/// An atom with its values on the rows.
pub(super) struct Member {
    pub atom: Atom,
    /// Centred. A large set drops them between solutions.
    pub values: Vec<f64>,
    /// What centring took off.
    pub mean: f64,
    pub weight: f64,
    with_response: f64,
}

impl Member {
    pub fn new(atom: Atom, (values, mean): (Vec<f64>, f64)) -> Self {
        Self { atom, values, mean, weight: 0.0, with_response: 0.0 }
    }
}

/// Linearly independent atoms with positive weights.
pub(super) struct ActiveSet {
    y: Vec<f64>,
    pub members: Vec<Member>,
    pub residual: Vec<f64>,
    /// Of the members' Gram matrix.
    factor: UpdatedCholesky,
}

impl ActiveSet {
    /// No atoms, for a centred response.
    pub fn new(y: Vec<f64>) -> Self {
        Self { residual: y.clone(), y, members: Vec::new(), factor: UpdatedCholesky::default() }
    }

    /// Lets in atoms that violate optimality, worst first. Call [`Self::settle`] next, which
    /// keeps at least one. Returns those that must wait, being in the span of the members.
    pub fn admit(&mut self, newcomers: Vec<Member>) -> Vec<Member> {
        let old = self.members.len();
        let values: Vec<&[f64]> =
            self.members.iter().chain(&newcomers).map(|m| m.values.as_slice()).collect();
        let width = values.len();
        let gram = inner_products(&values[old..], &values);
        let mut places: Vec<usize> = (0..old).collect();
        let mut newcomers = newcomers.into_iter();
        let mut waiting = Vec::new();
        for (place, products) in (old..).zip(gram.chunks(width)) {
            let Some(mut member) = newcomers.next() else { break };
            member.with_response = dot(&member.values, &self.y);
            let row = || places.iter().map(|&other| products[other]).collect();
            if self.factor.push(row(), products[place]) {
                self.members.push(member);
                places.push(place);
            } else if place == old {
                self.exchange(member, row());
                return newcomers.collect();
            } else {
                waiting.push(member);
            }
        }
        waiting
    }

    /// Trades members for a cheaper atom in their span, until one of them is used up.
    fn exchange(&mut self, mut member: Member, products: Vec<f64>) {
        let mut shares = products;
        self.factor.solve(&mut shares);
        let givers = (0..shares.len()).filter(|&k| shares[k] > 1e-7);
        let limits = givers.map(|k| (self.members[k].weight / shares[k], k));
        let Some((amount, spent)) = limits.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        for (other, share) in self.members.iter_mut().zip(&shares) {
            other.weight = (other.weight - amount * share).max(0.0);
        }
        self.remove(spent);
        let row = self.members.iter().map(|other| dot(&other.values, &member.values)).collect();
        if self.factor.push(row, dot(&member.values, &member.values)) {
            member.weight = amount;
            self.members.push(member);
        }
    }

    /// Moves toward the members' unconstrained optimum, dropping each whose weight reaches zero.
    /// Returns those dropped.
    pub fn settle(&mut self, lambda: f64) -> Vec<Member> {
        let mut dropped = Vec::new();
        loop {
            let mut goal: Vec<f64> =
                self.members.iter().map(|m| m.with_response - lambda * m.atom.cost()).collect();
            self.factor.solve(&mut goal);
            let reach = |member: &Member, goal: f64| match goal > 0.0 {
                true => f64::INFINITY,
                false => member.weight / (member.weight - goal).max(f64::MIN_POSITIVE),
            };
            let step =
                self.members.iter().zip(&goal).map(|(m, &g)| reach(m, g)).fold(1.0, f64::min);
            for k in (0..goal.len()).rev() {
                let member = &mut self.members[k];
                if reach(member, goal[k]) <= step {
                    dropped.push(self.remove(k));
                } else {
                    member.weight = (member.weight + step * (goal[k] - member.weight)).max(0.0);
                }
            }
            if self.members.len() == goal.len() {
                break;
            }
        }
        self.residual.copy_from_slice(&self.y);
        vectorized(
            #[inline(always)]
            || {
                for member in &self.members {
                    add_scaled(&mut self.residual, -member.weight, &member.values);
                }
            },
        );
        dropped
    }

    fn remove(&mut self, k: usize) -> Member {
        self.factor.remove(k);
        Member { weight: 0.0, ..self.members.remove(k) }
    }
}
