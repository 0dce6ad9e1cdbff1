//! The moves of the search: advance, exchange, swap and look ahead. Each ends by pruning.

use std::collections::BTreeSet;

use siri_core::Error;
use siri_math::order::sorted;

use super::beam::{self, Beam};
use super::groups::FullBudget;
use super::judge::{Judge, Rated, Scan};
use super::level::Level;
use super::path::{Path, without};
use super::products;
use super::stand_ins::StandIns;
use super::tables::Tables;
use crate::problem::Problem;
use crate::tuning::{
    BEAM_REVISIONS, COPIED_CELLS, DEEPEST_BEAM, LARGE_SELECTION, MEMBERS_PER_STEP, MOST_MOVES,
    MOST_SEARCHED_RESIDUALS, NEAR_MISS_MARGIN, OVERSHOOT_PATIENCE, ROWS_PER_VARIABLE, SLIGHT_SHARE,
    SPARE_BEAM_DEPTH, SWAP_MARGIN,
};

/// What a progress bar calls it, and the new path that it finds, if any.
type Move = (&'static str, fn(&mut Search) -> Option<Path>);

const MOVES: [Move; 4] = [
    ("adding variables", |search| search.advance()),
    ("comparing other sets", |search| search.exchange()),
    ("weighing stand-ins", |search| search.swap()),
    ("searching pairs and triples", |search| search.look_ahead()),
];

pub struct Search<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) level: Level,
    pub(super) judge: Judge<'a>,
    pub(super) stand_ins: StandIns,
    pub(super) path: Path,
    /// The steps that took members out of the report, though the search keeps them.
    pub(super) withheld: Path,
    /// The most variables that may be selected.
    pub(super) room: usize,
    /// The members of the groups that the last look-ahead turned down.
    pub(super) near_misses: Vec<usize>,
    /// What the last look-ahead needed to be complete, for products and for tables.
    pub(super) full_budgets: (FullBudget, Option<FullBudget>),
    pub(super) tables: Option<Tables<'a>>,
    visited: BTreeSet<Vec<usize>>,
    /// The sets of the beam search from nothing that are yet to be tried, best last.
    proposals: Option<Vec<Vec<usize>>>,
}

impl<'a> Search<'a> {
    /// Takes the first move that reaches a new set, until none does.
    pub fn run(problem: &'a Problem<'a>, level: Level) -> Result<Self, Error> {
        Self::with_moves(problem, level, &MOVES)
    }

    /// The same search of other rows. It leaves out the look-ahead, which costs most, if that added
    /// nothing here.
    pub fn repeat<'b>(&self, problem: &'b Problem<'b>) -> Result<Search<'b>, Error> {
        let has_helped = self.path.trace.iter().any(|step| step.stage == "look-ahead");
        Search::with_moves(
            problem,
            Level::new(problem),
            &MOVES[..MOVES.len() - usize::from(!has_helped)],
        )
    }

    fn with_moves(problem: &'a Problem<'a>, level: Level, moves: &[Move]) -> Result<Self, Error> {
        let room = (problem.n / ROWS_PER_VARIABLE).saturating_sub(problem.covariates.len());
        let mut search = Self {
            problem,
            level,
            judge: Judge::new(problem, level),
            stand_ins: StandIns::default(),
            path: Path::default(),
            withheld: Path::default(),
            room: room.min(problem.options.max_size),
            near_misses: Vec::new(),
            full_budgets: Default::default(),
            tables: Tables::new(problem),
            visited: BTreeSet::from([Vec::new()]),
            proposals: None,
        };
        for _ in 0..MOST_MOVES {
            let moved = moves.iter().find_map(|(stage, step)| {
                problem.watch.begin(stage, search.room.min(problem.p));
                problem.watch.advance(search.path.selected.len());
                if problem.watch.is_cancelled() { None } else { step(&mut search) }
            });
            let Some(path) = moved else { break };
            search.path = path;
        }
        problem.watch.checkpoint().map(|()| search)
    }

    /// Adds the best column again and again. A column short of the threshold stays only if those
    /// after it make up the shortfall.
    fn advance(&mut self) -> Option<Path> {
        let (mut path, mut accepted) = (self.path.clone(), None);
        let (mut pending, mut lag) = (Vec::new(), 0.0);
        let mut scan = self.judge.scan(&path.selected);
        'path: while !self.problem.watch.is_cancelled() && path.selected.len() < self.room {
            scan = match pending.is_empty() {
                true => {
                    self.judge.set_base(&path.selected);
                    self.judge.scan(&path.selected)
                }
                false => self.judge.rescan(&path.selected, &scan),
            };
            let next = self.next_columns(&path.selected, &scan);
            if next.is_empty() {
                break;
            }
            let scanned = path.selected.len();
            for (column, evidence) in next.into_iter().take(self.room - scanned) {
                let size = path.selected.len() + 1;
                let behind = f64::max(lag + self.level.pace(size) - evidence, 0.0);
                // Only the best column of a scan may end the path.
                if behind > OVERSHOOT_PATIENCE && size > scanned + 1 {
                    break;
                }
                let threshold = self.level.threshold(size);
                let stage = if evidence >= threshold { "forward" } else { "overshoot" };
                path.add(stage, column, evidence, threshold);
                self.problem.watch.advance(1);
                pending.push(evidence);
                lag = behind;
                if pending.iter().fold(0.0, |owed, own| f64::max(owed + threshold - own, 0.0))
                    == 0.0
                {
                    (accepted, pending, lag) = (Some(path.clone()), Vec::new(), 0.0);
                } else if !self.problem.options.overshoot || lag > OVERSHOOT_PATIENCE {
                    break 'path;
                }
            }
        }
        let path = self.prune(accepted?, Vec::new());
        self.if_new(path)
    }

    /// The best column. Where one more member changes little, the next few follow without a scan,
    /// unless they resemble one before them: in a large selection, and after very weak columns.
    fn next_columns(&mut self, set: &[usize], scan: &Scan) -> Vec<Rated> {
        let threshold = self.level.threshold(set.len() + 1);
        let mut next: Vec<Rated> = Vec::new();
        for &(column, evidence) in scan.finalists.iter().filter(|own| self.path.may_enter(own.0)) {
            let is_wanted = evidence >= threshold || next.len() <= set.len() / MEMBERS_PER_STEP;
            // Twice the evidence is near χ², which is n times the share explained.
            let explained = 2.0 * next.iter().map(|own| own.1).sum::<f64>() / self.problem.n as f64;
            let are_slight = explained < SLIGHT_SHARE && next.iter().all(|own| own.1 < threshold);
            if are_slight || set.len() >= LARGE_SELECTION && is_wanted {
                self.judge.admit(&[column]);
                if next.iter().all(|other| self.judge.are_unrelated(column, other.0)) {
                    next.push((column, evidence));
                }
            }
        }
        next
    }

    /// Tries the best sets of a beam search from nothing in place of a small selection, if one of
    /// its members could be a proxy.
    fn exchange(&mut self) -> Option<Path> {
        let (problem, set) = (self.problem, self.path.selected.clone());
        let may_be_proxy = |&j: &usize| !self.stand_ins.neighbours(problem, j).is_empty();
        let is_open = set.is_empty() || set.len() <= DEEPEST_BEAM && set.iter().any(may_be_proxy);
        if !problem.options.swaps || problem.options.look_ahead == 0.0 || !is_open {
            return None;
        }
        if self.proposals.is_none() {
            let depth = (set.len().max(SPARE_BEAM_DEPTH) + SPARE_BEAM_DEPTH).min(DEEPEST_BEAM);
            self.proposals = Some(self.beam(&[], depth).into_iter().rev().collect());
        }
        while let Some(proposal) = self.proposals.as_mut()?.pop() {
            let new = Vec::from_iter(proposal.iter().copied().filter(|j| !set.contains(j)));
            if new.is_empty() {
                self.proposals = Some(Vec::new());
                break;
            }
            let old = set.iter().copied().filter(|j| !proposal.contains(j)).collect();
            let path = self.add_in_turn("exchange", &new);
            let path = self.prune(path, old);
            if path.surplus > self.path.surplus
                && let Some(path) = self.if_new(path)
            {
                return Some(path);
            }
        }
        None
    }

    /// The beams' best sets to add to this one. From nothing, the values are searched as well as
    /// the scores, if a copy of them is small: a proxy gains from any misfit of the true columns.
    fn beam(&mut self, set: &[usize], depth: usize) -> Vec<Vec<usize>> {
        let (problem, tests) = (self.problem, self.judge.tests(set));
        let battery = &tests.battery;
        let leader = self.judge.scan(set).ranking.first().copied();
        let has_proxies = leader.is_some_and(|j| !self.stand_ins.neighbours(problem, j).is_empty());
        let reads_values = set.is_empty() && has_proxies && problem.n * problem.p <= COPIED_CELLS;
        let values =
            battery.raw_probe().filter(|_| reads_values).map(|raw| (problem.value_panels(), raw));
        let revisions = if set.is_empty() && has_proxies { BEAM_REVISIONS } else { 0 };
        let scores = battery.residuals().iter().take(MOST_SEARCHED_RESIDUALS);
        let forms = scores
            .map(|probe| (&problem.panels, probe))
            .chain(values.iter().map(|own| (&own.0, own.1)));
        let beams = Vec::from_iter(forms.map(|(panels, probe)| Beam {
            problem,
            battery,
            panels,
            probe,
            revisions,
        }));
        beam::proposals(&beams, depth.min(self.room - set.len()), self.level.pace(1))
    }

    /// Replaces each member that has a likelier stand-in.
    fn swap(&mut self) -> Option<Path> {
        let mut path = self.path.clone();
        for member in path.selected.clone().into_iter().filter(|_| self.problem.options.swaps) {
            let rivals =
                self.stand_ins.rivals(self.problem, &mut self.judge, &path.selected, member);
            if let Some(&(rival, _)) =
                rivals.first().filter(|rival| rival.1 > SWAP_MARGIN && path.may_enter(rival.0))
            {
                let others = without(&path.selected, member);
                let threshold = self.level.threshold(path.selected.len());
                let [old, new] = [member, rival].map(|j| self.judge.evidence(&others, j));
                if new >= threshold {
                    path.delete("swap", member, old, new);
                    path.add("swap", rival, new, threshold);
                }
            }
        }
        let path = self.prune(path, Vec::new());
        self.if_new(path)
    }

    /// Adds a pair or a triple that passes a threshold set by the number of such groups. A near
    /// miss, or two columns whose trends hide each other, get in if their members in turn pass
    /// their own thresholds on average.
    fn look_ahead(&mut self) -> Option<Path> {
        let (problem, set) = (self.problem, self.path.selected.clone());
        if problem.options.look_ahead == 0.0 || set.len() + 2 > self.room {
            return None;
        }
        self.near_misses.clear();
        // With nothing selected, the exchange has searched the same beam.
        let is_searched = set.is_empty() && problem.options.swaps;
        if !is_searched
            && let Some(pair) = self.beam(&set, 2).into_iter().find(|set| set.len() == 2)
            && let Some(path) = self.try_in_turn(&pair)
        {
            return Some(path);
        }
        let tests = self.judge.tests(&set);
        let (battery, priority) = (&tests.battery, &self.judge.screen(&tests).priority);
        let tables = self.tables.as_ref();
        self.full_budgets =
            (products::full_budget(problem, battery), tables.map(|t| t.full_budget(battery)));
        let anchors = [problem.covariates, &set].concat();
        let mut groups = products::best_groups(problem, battery, &anchors, priority);
        groups.extend(tables.into_iter().flat_map(|t| t.best_groups(battery, &set, priority)));
        groups
            .sort_by(|a, b| (b.evidence - b.log_choices).total_cmp(&(a.evidence - a.log_choices)));
        // Four kinds of product, and tables of two sizes.
        let kinds = if tables.is_some() { 6 } else { 4 };
        groups.into_iter().find_map(|group| {
            let size = group.columns.len();
            let threshold = self.level.group_threshold(group.log_choices, size, kinds);
            if set.len() + size > self.room || group.evidence < group.log_choices - NEAR_MISS_MARGIN
            {
                return None;
            }
            if group.evidence < threshold {
                return self.try_in_turn(&group.columns);
            }
            let mut path = self.path.clone();
            group
                .columns
                .iter()
                .for_each(|&j| path.add("look-ahead", j, group.evidence, threshold));
            let path = self.prune(path, Vec::new());
            self.if_new(path)
        })
    }

    /// A group was the best of many, so it gets the threshold of a first column even under `fdr`.
    fn try_in_turn(&mut self, columns: &[usize]) -> Option<Path> {
        let path = self.add_in_turn("look-ahead", columns);
        self.near_misses.extend(columns);
        let sizes = self.path.selected.len() + 1..=path.selected.len();
        let owed: f64 = sizes.map(|k| self.level.threshold(1) - self.level.threshold(k)).sum();
        let path =
            (path.surplus - owed >= self.path.surplus).then(|| self.prune(path, Vec::new()))?;
        self.if_new(path)
    }

    fn add_in_turn(&mut self, stage: &'static str, columns: &[usize]) -> Path {
        let mut path = self.path.clone();
        for &column in columns {
            let evidence = self.judge.evidence(&path.selected, column);
            path.add(stage, column, evidence, self.level.threshold(path.selected.len() + 1));
        }
        path
    }

    /// Deletes the weakest member while any fails given the rest, starting among the `suspects`.
    fn prune(&mut self, mut path: Path, mut suspects: Vec<usize>) -> Path {
        loop {
            let threshold = self.level.threshold(path.selected.len());
            let mut failing = self.judge.failing(&path.selected, &suspects);
            match failing.pop() {
                Some((column, evidence)) => {
                    path.delete("prune", column, evidence, threshold);
                    suspects = failing.into_iter().map(|rated| rated.0).collect();
                }
                None if suspects.len() == path.selected.len() => return path,
                None => suspects = path.selected.clone(),
            }
        }
    }

    fn if_new(&mut self, path: Path) -> Option<Path> {
        let fits = path.selected.len() <= self.room;
        (fits && self.visited.insert(sorted(&path.selected))).then_some(path)
    }
}
