//! The moves of the search: advance, exchange, swap, factorise and look ahead.

use siri_math::order::sorted;

use super::Search;
use super::path::Path;
use super::short_cuts::Queue;
use crate::look_ahead::{Group, PROPOSALS, Pass, proposals};
use crate::shortlists::without;

/// It ends once it is this far behind that pace: about five steps on noise.
const OVERSHOOT_PATIENCE: f64 = 15.0;
/// Deeper than this, a beam of that width is no better than adding one column at a time.
const DEEPEST_BEAM: usize = 8;
/// A swap needs more log odds than rounding gives a copy.
const SWAP_MARGIN: f64 = 0.01;
/// Two columns replace one at odds of twenty to one.
const CLEAR_ODDS: f64 = 3.0;

impl Search<'_> {
    /// Adds the best column again and again. A column short of the threshold stays only if those
    /// after it make up the shortfall.
    pub(super) fn advance(&mut self) -> Option<Path> {
        let (mut path, mut accepted) = (self.path.clone(), None);
        // The evidence of the columns since the last accepted set, and how far it is behind the pace.
        let (mut pending, mut lag) = (Vec::new(), 0.0);
        let mut queue = Queue::default();
        while path.selected.len() < self.room && lag <= OVERSHOOT_PATIENCE {
            let Some((column, evidence)) = queue.best(&mut self.judge, &path, pending.is_empty())
            else {
                break;
            };
            let size = path.selected.len() + 1;
            let threshold = self.level.threshold(size);
            let stage = if evidence >= threshold { "forward" } else { "overshoot" };
            path.add(stage, column, evidence, threshold);
            self.problem.watch.advance(1);
            pending.push(evidence);
            lag = f64::max(lag + self.level.pace(size) - evidence, 0.0);
            if pending.iter().fold(0.0, |owed, own| f64::max(owed + threshold - own, 0.0)) == 0.0 {
                (accepted, pending, lag) = (Some(path.clone()), Vec::new(), 0.0);
            } else if !self.problem.options.overshoot {
                break;
            }
        }
        self.settle(accepted?)
    }

    /// Tries the best sets of a beam search from nothing in place of a small selection, if one of
    /// its members could be a proxy.
    pub(super) fn exchange(&mut self) -> Option<Path> {
        let (problem, set) = (self.problem, self.path.selected.clone());
        let mut may_be_proxy = |&j: &usize| !self.stand_ins.neighbours(problem, j).is_empty();
        let is_open =
            set.is_empty() || set.len() <= DEEPEST_BEAM && set.iter().any(&mut may_be_proxy);
        if !problem.options.swaps || problem.options.look_ahead == 0.0 || !is_open {
            return None;
        }
        if self.proposals.is_none() {
            let has_proxies = self.judge.scan(&[]).ranking.first().is_some_and(may_be_proxy);
            // One proxy can stand for three columns, so the beam goes two beyond the selection.
            let depth = (set.len().max(2) + 2).min(DEEPEST_BEAM);
            self.proposals = Some(self.beam(&[], depth, has_proxies).into_iter().rev().collect());
        }
        while let Some(proposal) = self.proposals.as_mut()?.pop() {
            let new = Vec::from_iter(proposal.iter().copied().filter(|j| !set.contains(j)));
            if new.is_empty() {
                self.proposals = Some(Vec::new());
            } else if let Some(path) = self.add_in_turn("exchange", &new) {
                let old = set.iter().copied().filter(|j| !proposal.contains(j)).collect();
                let path =
                    Some(self.prune(path, old)).filter(|own| own.surplus > self.path.surplus);
                if let Some(path) = path.and_then(|path| self.settle(path)) {
                    return Some(path);
                }
            }
        }
        None
    }

    fn beam(&mut self, set: &[usize], depth: usize, has_proxies: bool) -> Vec<Vec<usize>> {
        let limits = (depth.min(self.room - set.len()), self.level.pace(1));
        proposals(self.problem, &self.judge.tests(set).battery, limits, has_proxies)
    }

    /// Replaces each member that has a likelier stand-in.
    pub(super) fn swap(&mut self) -> Option<Path> {
        let mut path = self.path.clone();
        for member in path.selected.clone().into_iter().filter(|_| self.problem.options.swaps) {
            let rivals =
                self.stand_ins.rivals(self.problem, &mut self.judge, &path.selected, member);
            let is_likelier =
                |rival: &&(usize, f64)| rival.1 > SWAP_MARGIN && path.may_enter(rival.0);
            let Some(&(rival, _)) = rivals.first().filter(is_likelier) else { continue };
            let others = without(&path.selected, member);
            let threshold = self.level.threshold(path.selected.len());
            let [old, new] = [member, rival].map(|j| self.judge.evidence(&others, j));
            if new >= threshold {
                path.delete("swap", member, old, new);
                path.add("swap", rival, new, threshold);
            }
        }
        // The odds have the last word, so a swap may return to a set that another move left.
        if path.selected != self.path.selected {
            self.visited.remove(&sorted(&path.selected));
        }
        self.settle(path)
    }

    /// Replaces a member with the factors of a product that it is close to, if they are clearly likelier.
    pub(super) fn factorise(&mut self) -> Option<Path> {
        let set = self.path.selected.clone();
        set.iter().filter(|_| self.problem.options.swaps).find_map(|&member| {
            let (factors, odds) =
                self.stand_ins.factors(self.problem, &mut self.judge, &set, member)?;
            let mut path = (odds > CLEAR_ODDS).then(|| self.add_in_turn("swap", &factors))??;
            let evidence = self.judge.evidence(&without(&path.selected, member), member);
            path.delete("swap", member, evidence, evidence + odds);
            let path = self.prune(path, Vec::new());
            factors.iter().all(|j| path.selected.contains(j)).then(|| self.settle(path))?
        })
    }

    /// Adds a pair or a triple that passes a threshold set by the number of such groups. A near
    /// miss, or two columns whose trends hide each other, get in if their members in turn pass
    /// their own thresholds on average.
    pub(super) fn look_ahead(&mut self) -> Option<Path> {
        let (problem, set) = (self.problem, self.path.selected.clone());
        if problem.options.look_ahead == 0.0 || set.len() + 2 > self.room {
            return None;
        }
        self.near_misses.clear();
        // With nothing selected, the exchange has searched the same beam.
        if !(set.is_empty() && problem.options.swaps)
            && let Some(pair) = self.beam(&set, 2, false).into_iter().find(|set| set.len() == 2)
            && let Some(path) = self.try_in_turn(&pair)
        {
            return Some(path);
        }
        let tests = self.judge.tests(&set);
        let (battery, priority) = (&tests.battery, &self.judge.screen(&tests).priority[..]);
        let pass = Pass { problem, battery, set: &set, priority, tables: self.tables.as_ref() };
        let (mut groups, kinds, level) = (pass.groups(), pass.kinds(), self.level);
        self.full_budget = pass.full_budget();
        drop(tests);
        groups.retain(|group| group.columns.iter().all(|&column| self.path.may_enter(column)));
        let threshold =
            |own: &Group| level.group_threshold(own.log_choices, own.columns.len(), kinds);
        let (passing, near): (Vec<_>, _) =
            groups.iter().partition(|own| own.evidence >= threshold(own));
        for first in 0..passing.len().min(PROPOSALS) {
            let mut path = self.path.clone();
            for group in self.judge.together(&set, &passing[first..], self.room) {
                let (evidence, threshold) = (group.evidence, threshold(group));
                group.columns.iter().for_each(|&j| path.add("look-ahead", j, evidence, threshold));
            }
            if let Some(path) = self.settle(path) {
                return Some(path);
            }
        }
        near.iter().take(PROPOSALS).find_map(|group| self.try_in_turn(&group.columns))
    }

    /// A group was the best of many, so it gets the threshold of a first column even under `fdr`.
    fn try_in_turn(&mut self, columns: &[usize]) -> Option<Path> {
        let path = self.add_in_turn("look-ahead", columns)?;
        self.near_misses.extend(columns);
        let sizes = self.path.selected.len() + 1..=path.selected.len();
        let owed: f64 = sizes.map(|k| self.level.threshold(1) - self.level.threshold(k)).sum();
        if path.surplus - owed >= self.path.surplus { self.settle(path) } else { None }
    }

    fn add_in_turn(&mut self, stage: &'static str, columns: &[usize]) -> Option<Path> {
        let mut path = self.path.clone();
        for &column in columns {
            let evidence =
                path.may_enter(column).then(|| self.judge.evidence(&path.selected, column))?;
            path.add(stage, column, evidence, self.level.threshold(path.selected.len() + 1));
        }
        Some(path)
    }
}
