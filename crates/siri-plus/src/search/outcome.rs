//! What a finished search knows.

use std::collections::{BTreeMap, BTreeSet};

use siri_core::{Signal, Step, default_screen_size};
use siri_math::order::top;

use super::Search;
use super::judge::{Rated, by_evidence};
use crate::look_ahead::FullBudget;
use crate::shortlists::{CHANCE_MARGIN, without};

impl Search<'_> {
    /// In order of entry.
    pub fn selected(&self) -> &[usize] {
        &self.path.selected
    }

    pub fn trace(&self) -> Vec<Step> {
        [&self.path.trace[..], &self.withheld.trace].concat()
    }

    /// The evidence for each member, given the others.
    pub fn evidence(&mut self) -> Vec<Rated> {
        self.judge.reported(&self.path.selected)
    }

    pub fn signals(&mut self) -> Vec<Signal> {
        let set = &self.path.selected;
        let mut weighed =
            |member| self.stand_ins.signal(self.problem, &mut self.judge, set, member);
        let sampled = |member| self.sampled.iter().find(|own| own.column == member).cloned();
        set.iter().map(|&j| sampled(j).unwrap_or_else(|| weighed(j))).collect()
    }

    /// Under `fdr`, a member is also false if one of its stand-ins is the true column. This takes
    /// the most doubtful members out until the expected share of false ones is within the rate, and
    /// returns those that had stand-ins.
    pub fn withhold(&mut self, rated: &mut Vec<Rated>, signals: &mut Vec<Signal>) -> usize {
        let Some((_, unrelated)) = self.level.discoveries(rated.len()) else { return 0 };
        let weakest = rated.iter().map(|own| own.1).fold(f64::MAX, f64::min);
        let p_values = Vec::from_iter(rated.iter().map(|own| (weakest - own.1).exp()));
        let total: f64 = p_values.iter().sum();
        let doubt = |(signal, p_value): (&Signal, f64)| {
            let own = signal.candidates.iter().find(|own| own.0 == signal.column);
            // A sampled probability already allows for chance.
            let is_weighed = self.sampled.iter().all(|own| own.column != signal.column);
            let is_related =
                1.0 - f64::from(is_weighed) * f64::min(unrelated * p_value / total, 1.0);
            1.0 - is_related * own.map_or(0.0, |own| own.1)
        };
        let mut doubts = Vec::from_iter(signals.iter().zip(p_values).map(doubt));
        let mut ambiguous = 0;
        while self
            .level
            .discoveries(doubts.len())
            .is_some_and(|own| doubts.iter().sum::<f64>() > own.0)
        {
            let place = top(&doubts, 1)[0];
            doubts.remove(place);
            ambiguous += usize::from(signals.remove(place).candidates.len() > 1);
            let (column, evidence) = rated.remove(place);
            let threshold = self.level.threshold(rated.len() + 1);
            self.withheld.delete("withhold", column, evidence, threshold);
        }
        ambiguous
    }

    /// The columns beyond the selection that pass the test given nothing, or given all members but
    /// one, best first. Half of the level goes to the first, and the rest is shared.
    pub fn redundant(&mut self) -> Vec<Rated> {
        let (set, p) = (&self.path.selected, self.problem.p);
        let mut contexts = vec![(Vec::new(), 1.0)];
        if set.len() > 1 {
            contexts[0].1 = 0.5;
            contexts.extend(set.iter().map(|&j| (without(set, j), 0.5 / set.len() as f64)));
        }
        self.problem.watch.begin("finding redundant variables", contexts.len());
        let mut best = BTreeMap::new();
        for (others, share) in
            contexts.into_iter().take_while(|_| !self.problem.watch.is_cancelled())
        {
            let cost = -f64::ln(share);
            for (j, evidence) in self.judge.passing(&others, self.level.list_threshold(p) + cost, p)
            {
                let known = best.entry(j).or_insert(0.0);
                *known = f64::max(*known, evidence - cost);
            }
            self.problem.watch.advance(1);
        }
        let mut rated = by_evidence(best.into_iter().filter(|own| !set.contains(&own.0)).collect());
        let passes = |&k: &usize| rated[k - 1].1 >= self.level.list_threshold(set.len() + k);
        rated.truncate((1..=rated.len()).rfind(passes).unwrap_or(0));
        rated
    }

    /// The near misses, and then the rankings given the selection and given nothing, in turn. If
    /// `is_full`, every other candidate follows.
    pub fn ranking(&mut self, selected: &[usize], is_full: bool) -> Vec<usize> {
        let (problem, set) = (self.problem, &self.path.selected);
        let (conditional, marginal) = (self.judge.scan(set), self.judge.scan(&[]));
        let mut all = [selected, set, &self.near_misses].concat();
        all.extend(in_turn(&conditional.ranking, &marginal.ranking));
        let mut length = default_screen_size(problem.n, problem.p).max(selected.len());
        if is_full {
            let [conditional, marginal] = [set, &Vec::new()].map(|set| {
                let tests = self.judge.tests(set);
                top(&self.judge.screen(&tests).strength, problem.p)
            });
            all.extend(in_turn(&conditional, &marginal));
            length = problem.p;
        }
        let mut taken = BTreeSet::new();
        all.into_iter().filter(|&column| taken.insert(column)).take(length).collect()
    }

    /// Candidates that the selected variables and the covariates explain exactly.
    pub fn explained(&mut self) -> Vec<usize> {
        let (problem, set) = (self.problem, &self.path.selected);
        let tests = self.judge.tests(set);
        let left = &self.judge.screen(&tests).left;
        let is_explained =
            |&j: &usize| left[j] == 0.0 && problem.is_candidate(j) && !set.contains(&j);
        (0..problem.p).filter(is_explained).collect()
    }

    /// The residuals of the mean, or of the largest class, given the selection.
    pub fn residuals(&mut self) -> Option<Vec<f32>> {
        let battery = &self.judge.tests(&self.path.selected).battery;
        battery.means(self.problem).next().map(|place| battery.probes[place].clone())
    }

    /// How many columns pass the threshold given the selection, and yet are not in it.
    pub fn passed_over(&mut self) -> usize {
        let set = &self.path.selected;
        let threshold = self.level.threshold(set.len() + 1);
        self.judge.scan(set).finalists.iter().filter(|own| own.1 >= threshold).count()
    }

    /// Whether such a column found no room.
    pub fn is_full(&mut self) -> bool {
        self.path.selected.len() >= self.room && self.passed_over() > 0
    }

    /// How many more columns are related to the response on their own, as far as needed to tell
    /// whether they are `many`.
    pub fn related_alone(&mut self, beyond: &BTreeSet<usize>, many: usize) -> usize {
        let threshold = self.level.threshold(self.path.selected.len());
        let finalists = &self.judge.scan(&[]).finalists;
        if finalists.iter().take(many).any(|rated| rated.1 < threshold - CHANCE_MARGIN) {
            return 0;
        }
        let passing = self.judge.passing(&[], threshold, beyond.len() + 2 * many);
        passing.iter().filter(|rated| !beyond.contains(&rated.0)).count()
    }

    /// How many more columns look as if they would pass at this false discovery rate.
    pub fn near_at(&mut self, fdr: f64) -> usize {
        let (set, level) = (&self.path.selected, self.level.with_fdr(fdr));
        let finalists = &self.judge.scan(set).finalists;
        let passes = |&k: &usize| finalists[k - 1].1 >= level.threshold(set.len() + k);
        (1..=finalists.len()).rfind(passes).unwrap_or(0)
    }

    /// The budget that the last look-ahead needed to be complete.
    pub fn full_budget(&self) -> FullBudget {
        self.full_budget
    }
}

fn in_turn<'a>(a: &'a [usize], b: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
    (0..a.len().max(b.len())).flat_map(|k| [a.get(k), b.get(k)]).flatten().copied()
}
