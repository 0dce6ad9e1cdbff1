//! Forward addition and backward deletion, under either statistic.

use siri_math::order::best_first;

use super::evidence::Evidence;
use super::thresholds::Thresholds;
use super::{Addition, Selection, sorted};
use crate::{Action, Error, Step, Watch};

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// n·D given F, which changes F.
    First,
    /// n·D* given F and G, which changes G.
    Second,
}

/// One cell's search within one screening.
pub struct Stepwise<'s, 'a> {
    evidence: &'s mut Evidence<'a>,
    thresholds: Thresholds<'s>,
    /// Places in the pool, rising.
    candidates: Vec<usize>,
    pub cell: &'s mut Selection,
}

impl<'s, 'a> Stepwise<'s, 'a> {
    /// `candidates` are columns, rising.
    pub fn new(
        evidence: &'s mut Evidence<'a>,
        thresholds: Thresholds<'s>,
        candidates: &[usize],
        cell: &'s mut Selection,
    ) -> Self {
        Self { candidates: evidence.pool.places(candidates), evidence, thresholds, cell }
    }

    pub fn run(&mut self, order: Order, addition: Addition, watch: Watch) -> Result<(), Error> {
        let mut visited = vec![self.given(order)];
        loop {
            watch.checkpoint()?;
            let added = match addition {
                Addition::Best => self.add_best(order, 0..self.candidates.len()),
                Addition::Sequential => {
                    (0..self.candidates.len())
                        .filter(|&at| self.add_best(order, at..at + 1))
                        .count()
                        > 0
                }
            };
            if !added {
                return Ok(());
            }
            while self.delete_worst(order) {}
            let state = self.given(order);
            if visited.contains(&state) {
                return Ok(());
            }
            visited.push(state);
        }
    }

    /// The places conditioned on, rising.
    fn given(&self, order: Order) -> Vec<usize> {
        let columns = match order {
            Order::First => &self.cell.sets.first_order,
            Order::Second => &self.cell.entered,
        };
        self.evidence.pool.places(&sorted(columns))
    }

    /// Adds the best of some candidates, if it passes. Ties go to the lower column.
    fn add_best(&mut self, order: Order, among: std::ops::Range<usize>) -> bool {
        let mut set = self.given(order);
        let (threshold, scores) = match order {
            Order::First if self.thresholds.first_order_has_room(&self.cell.sets) => (
                self.thresholds.first_order_entry(set.len()),
                self.evidence.first_order_bounds(&set),
            ),
            Order::Second if self.thresholds.second_order_has_room(&self.cell.sets) => {
                (self.thresholds.second_order_entry(set.len()), self.evidence.second_order(&set))
            }
            _ => return false,
        };
        let columns = self.evidence.pool.columns();
        // A few rare cells cannot show more than the chance of their places.
        let can_pass = |place| {
            self.evidence
                .pool
                .rare(place)
                .is_none_or(|rare| order == Order::Second || rare.chance <= self.thresholds.tail())
        };
        let mut hopeful = self.candidates[among].to_vec();
        hopeful.retain(|&place| {
            scores[place] >= threshold
                && !self.cell.entered.contains(&columns[place])
                && can_pass(place)
        });

        let directions = self.cell.sets.directions;
        let mut best: Option<(usize, f64)> = None;
        for place in best_first(&hopeful, |&place| scores[place]) {
            if best.is_some_and(|(_, statistic)| scores[place] < statistic) {
                break;
            }
            // A first-order score is only a bound, so the eigenproblem is solved for the few that could win.
            let mut statistic = scores[place];
            if order == Order::First {
                let before = self.evidence.likelihood(&set, directions);
                set.push(place);
                statistic = self.evidence.likelihood(&set, directions) - before;
                set.pop();
            }
            let wins =
                |(other, leading)| statistic > leading || (statistic == leading && place < other);
            if statistic >= threshold && best.is_none_or(wins) {
                best = Some((place, statistic));
            }
        }
        let Some((place, statistic)) = best else {
            return false;
        };
        self.evidence.admit(place, &scores);
        self.record(order, Action::Add, place, statistic, threshold);
        true
    }

    /// Deletes the weakest member, if it fails. Ties go to the lower column.
    fn delete_worst(&mut self, order: Order) -> bool {
        let set = self.given(order);
        let sets = &self.cell.sets;
        let (threshold, statistics): (f64, Vec<(usize, f64)>) = match order {
            Order::First if set.len() > sets.directions => {
                let full = self.evidence.likelihood(&set, sets.directions);
                let loss = |member: usize| {
                    let others = [&set[..member], &set[member + 1..]].concat();
                    (set[member], full - self.evidence.likelihood(&others, sets.directions))
                };
                (self.thresholds.first_order_exit(), (0..set.len()).map(loss).collect())
            }
            Order::Second if sets.second_order.len() > 1 => {
                let statistics = self.evidence.second_order_of_members(&set);
                let columns = self.evidence.pool.columns();
                let members = set.iter().copied().zip(statistics.iter().copied());
                let deletable =
                    members.filter(|&(place, _)| sets.second_order.contains(&columns[place]));
                (self.thresholds.second_order_exit(set.len() - 1), deletable.collect())
            }
            _ => return false,
        };
        match statistics.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((place, statistic)) if statistic < threshold => {
                self.record(order, Action::Delete, place, statistic, threshold);
                true
            }
            _ => false,
        }
    }

    fn record(
        &mut self,
        order: Order,
        action: Action,
        place: usize,
        statistic: f64,
        threshold: f64,
    ) {
        let column = self.evidence.pool.columns()[place];
        let (stage, members) = match order {
            Order::First => ("first order", &mut self.cell.sets.first_order),
            Order::Second => ("second order", &mut self.cell.sets.second_order),
        };
        for list in [members, &mut self.cell.entered] {
            match action {
                Action::Add => list.push(column),
                Action::Delete => list.retain(|&other| other != column),
            }
        }
        self.cell.trace.push(Step::new(stage, action, column, statistic, Some(threshold)));
    }
}
