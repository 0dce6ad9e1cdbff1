//! The stepwise search at fixed thresholds. Searches meet the same sets, so scans are remembered.

use std::collections::{HashMap, HashSet};

use siri_core::{Action, Error, Evidence, Fit, Slicing, Step, Watch};
use siri_math::distribution::chi_square_tail;
use siri_math::order::sorted;

use super::CopStart;
use super::profile::Profile;
use crate::design::Design;

/// A column enters at or above `entry`, and leaves at or below `exit`.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    pub entry: f64,
    pub exit: f64,
}

/// The best column outside a set and the worst within it, each with its statistic.
#[derive(Clone, Copy)]
struct Scan {
    best: Option<(usize, f64)>,
    worst: Option<(usize, f64)>,
}

pub(super) struct Search<'a> {
    profile: Profile<'a>,
    design: &'a Design,
    slices: usize,
    max_size: usize,
    scans: HashMap<(usize, Vec<usize>), Scan>,
}

impl<'a> Search<'a> {
    pub fn new(design: &'a Design, slicing: &Slicing, max_size: usize) -> Self {
        let profile = Profile::new(design, slicing);
        Self { profile, design, slices: slicing.count(), max_size, scans: HashMap::new() }
    }

    /// The `count` columns that come nearest to joining `set`.
    pub fn leaders(&mut self, set: &[usize], k: usize, count: usize) -> Vec<usize> {
        self.profile.move_to(set);
        self.profile.leaders(k, count).into_iter().map(|leader| leader.0).collect()
    }

    /// Each member's statistic against the others, with its χ²(k) tail.
    pub fn evidence(&mut self, set: &[usize], k: usize) -> Vec<Evidence> {
        self.profile.move_to(set);
        let standings = self.profile.standings(k);
        let evidence = |&j: &usize| {
            let statistic = standings.iter().find(|own| own.0 == j).map_or(0.0, |own| own.1);
            Evidence::new(j, statistic, Some(chi_square_tail(statistic, k as f64)))
        };
        set.iter().map(evidence).collect()
    }

    fn scan(&mut self, set: &[usize], k: usize) -> Scan {
        *self.scans.entry((k, sorted(set))).or_insert_with(|| {
            self.profile.move_to(set);
            let worst = self.profile.standings(k).into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
            Scan { best: self.profile.leaders(k, 1).pop(), worst }
        })
    }

    /// The selected columns and the trace, with `k` directions.
    pub fn run(
        &mut self,
        k: usize,
        thresholds: Thresholds,
        start: CopStart,
        watch: Watch,
    ) -> Result<Fit, Error> {
        let mut fit = Fit::default();
        if start == CopStart::Package && k > 1 {
            self.profile.move_to(&Vec::from_iter(0..k.min(self.design.p()).min(self.max_size)));
            fit.selected = self.profile.members();
            let given = |&j: &usize| Step::new("start", Action::Add, j, 0.0, None);
            fit.trace.extend(fit.selected.iter().map(given));
        }
        let step = |action, j, statistic, threshold| {
            Step::new("stepwise", action, j, statistic, Some(threshold))
        };
        let mut seen = HashSet::new();
        while fit.selected.len() < self.max_size && seen.insert(sorted(&fit.selected)) {
            watch.checkpoint()?;
            let Some((j, mut statistic)) = self.scan(&fit.selected, k).best else { break };
            if start == CopStart::Package && k == 1 && fit.selected.len() < 2 {
                statistic = self.as_in_package(statistic, fit.selected.is_empty());
            }
            if statistic < thresholds.entry {
                break;
            }
            fit.selected.push(j);
            fit.trace.push(step(Action::Add, j, statistic, thresholds.entry));
            while fit.selected.len() > k.max(2)
                && let Some((j, statistic)) = self.scan(&fit.selected, k).worst
                && statistic <= thresholds.exit
            {
                fit.selected.retain(|&member| member != j);
                fit.trace.push(step(Action::Delete, j, statistic, thresholds.exit));
            }
        }
        Ok(fit)
    }

    /// The statistic of the first or second addition when k = 1, if the first column's eigenvalue
    /// is inflated by H(n − 1)/((H − 1)n).
    fn as_in_package(&mut self, statistic: f64, is_first: bool) -> f64 {
        let (n, slices) = (self.design.n() as f64, self.slices as f64);
        let grown = |from: f64, statistic: f64| (n * from + statistic) / (n + statistic);
        let first = self.scan(&[], 1).best.map_or(0.0, |best| grown(0.0, best.1));
        let inflated = first * slices * (n - 1.0) / ((slices - 1.0) * n);
        let (before, after) =
            if is_first { (0.0, inflated) } else { (inflated, grown(first, statistic)) };
        n * (after - before) / (1.0 - after).max(f64::EPSILON)
    }
}
