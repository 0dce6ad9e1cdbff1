//! The stepwise search: add, overshoot, prune, swap and look ahead.

mod contrasts;
mod judge;
mod products;

use std::collections::BTreeSet;
use std::f64::consts::LN_10;

use siri_core::{Action, Error, Evidence, Step, Watch, default_screen_size};

use crate::problem::Problem;
use judge::{Judge, Rated};

use crate::tuning::{
    GROUP_SHARE, LARGE_SELECTION, LAXEST_LEVEL, MOST_MOVES, NEAR_MISS_MARGIN, OVERSHOOT_PACE,
    OVERSHOOT_PATIENCE, RIVAL_SHARE, ROWS_PER_VARIABLE, SINGLE_SHARE,
};

/// A selection, and the steps that led to it.
#[derive(Clone, Default)]
pub struct Path {
    pub selected: Vec<usize>,
    pub trace: Vec<Step>,
}

impl Path {
    /// The trace gives evidence as −log₁₀ p.
    fn step(
        &mut self,
        stage: &'static str,
        action: Action,
        column: usize,
        evidence: f64,
        threshold: f64,
    ) {
        match action {
            Action::Add => self.selected.push(column),
            Action::Delete => self.selected.retain(|&other| other != column),
        }
        self.trace.push(Step::new(
            stage,
            action,
            column,
            evidence / LN_10,
            Some(threshold / LN_10),
        ));
    }
}

pub struct Outcome {
    pub path: Path,
    pub ranking: Vec<usize>,
    pub evidence: Vec<Evidence>,
    /// Columns that vary, but that the selected ones explain exactly.
    pub explained: Vec<usize>,
    /// Whether a column that passed the threshold found no room.
    pub is_full: bool,
}

pub fn run(problem: &Problem, watch: Watch) -> Result<Outcome, Error> {
    let varying = (0..problem.p).filter(|&column| !problem.is_constant(column)).count();
    let level = SINGLE_SHARE * problem.options.false_selections / varying.max(1) as f64;
    let threshold = -level.min(LAXEST_LEVEL).ln();
    let mut search = Search {
        problem,
        judge: Judge::new(problem, threshold),
        threshold,
        chance: (varying.max(1) as f64).ln(),
        room: problem.options.max_size.min(problem.n / ROWS_PER_VARIABLE),
        visited: BTreeSet::from([BTreeSet::new()]),
        near_misses: Vec::new(),
        explained: None,
    };
    let mut path = Path::default();
    watch.begin("searching", MOST_MOVES);
    for _ in 0..MOST_MOVES {
        watch.checkpoint()?;
        watch.advance(1);
        let moved = search.advance(&path).or_else(|| search.swap(&path));
        match moved.or_else(|| search.look_ahead(&path)) {
            Some(next) => path = next,
            None => break,
        }
    }
    Ok(search.finish(path))
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    judge: Judge<'a>,
    threshold: f64,
    /// The evidence that the best irrelevant column typically has.
    chance: f64,
    room: usize,
    visited: BTreeSet<BTreeSet<usize>>,
    /// The members of the groups that the last look-ahead turned down.
    near_misses: Vec<usize>,
    /// A set, and the columns that it explains.
    explained: Option<(Vec<usize>, Vec<usize>)>,
}

impl Search<'_> {
    /// Adds the best column again and again. A column short of the threshold stays only if those
    /// after it make up the shortfall.
    fn advance(&mut self, from: &Path) -> Option<Path> {
        let (mut path, mut accepted, mut shortfall) = (from.clone(), None, 0.0);
        let mut lag = 0.0;
        while path.selected.len() < self.room && lag <= OVERSHOOT_PATIENCE {
            let scan = self.judge.scan(&path.selected);
            let Some(&(column, evidence)) = scan.finalists.first() else { break };
            let stage = if evidence >= self.threshold { "forward" } else { "overshoot" };
            path.step(stage, Action::Add, column, evidence, self.threshold);
            shortfall = (shortfall + self.threshold - evidence).max(0.0);
            if shortfall == 0.0 {
                self.add_runners_up(&mut path, &scan.finalists[1..]);
                (accepted, lag) = (Some(path.clone()), 0.0);
            } else if self.problem.options.overshoot {
                lag = (lag + self.chance + OVERSHOOT_PACE - evidence).max(0.0);
            } else {
                break;
            }
        }
        self.settle(accepted?)
    }

    /// Once a selection is large, a scan is costly, so it also admits the other finalists that
    /// pass, unless they resemble one just admitted.
    fn add_runners_up(&self, path: &mut Path, finalists: &[Rated]) {
        let first = path.selected.len() - 1;
        for &(column, evidence) in finalists {
            let is_new = |&other: &usize| self.judge.are_unrelated(column, other);
            let has_room = first >= LARGE_SELECTION && path.selected.len() < self.room;
            if has_room && evidence >= self.threshold && path.selected[first..].iter().all(is_new) {
                path.step("forward", Action::Add, column, evidence, self.threshold);
            }
        }
    }

    /// Replaces a member with a correlated column, if that one has more evidence given the member
    /// than the member has given it.
    fn swap(&mut self, from: &Path) -> Option<Path> {
        let set = &from.selected;
        for (&member, review) in set.iter().zip(self.judge.review(set, set)) {
            let Some((rival, _)) =
                review.rival.filter(|rival| rival.1 > RIVAL_SHARE * review.evidence)
            else {
                continue;
            };
            let both = self.judge.review(&[set, &[rival][..]].concat(), &[member, rival]);
            if both[1].evidence > both[0].evidence {
                let mut path = from.clone();
                path.step("swap", Action::Add, rival, both[1].evidence, both[0].evidence);
                path.step("swap", Action::Delete, member, both[0].evidence, both[1].evidence);
                if let Some(path) = self.settle(path) {
                    return Some(path);
                }
            }
        }
        None
    }

    /// Adds a pair or a triple whose product passes a threshold set by the number of such products.
    /// A near miss, or a contrast of two correlated columns, gets in if its members in turn pass
    /// their own thresholds on average.
    fn look_ahead(&mut self, from: &Path) -> Option<Path> {
        let (problem, set) = (self.problem, &from.selected);
        if problem.options.look_ahead == 0.0 || set.len() + 2 > self.room {
            return None;
        }
        let battery = self.judge.battery(set);
        let priority = self.judge.screen(&battery).priority;
        self.explained = Some((set.clone(), explained(problem, set, &priority)));
        self.near_misses.clear();
        let contrast = contrasts::best_contrast(problem, battery.mean_probes().first()?, &priority);
        if let Some((columns, _)) = contrast.filter(|contrast| contrast.1 > 2.0 * self.threshold)
            && let Some(path) = self.add_in_turn(from, &columns)
        {
            return Some(path);
        }
        products::best_groups(problem, &battery, set, &priority).into_iter().find_map(|group| {
            let size = group.columns.len();
            let level = GROUP_SHARE * problem.options.false_selections / size as f64;
            let threshold = group.log_choices - level.ln();
            if set.len() + size > self.room || group.evidence < group.log_choices - NEAR_MISS_MARGIN
            {
                return None;
            }
            if group.evidence < threshold {
                return self.add_in_turn(from, &group.columns);
            }
            let mut path = from.clone();
            for &column in &group.columns {
                path.step("look-ahead", Action::Add, column, group.evidence, threshold);
            }
            self.settle(path)
        })
    }

    fn add_in_turn(&mut self, from: &Path, columns: &[usize]) -> Option<Path> {
        let (mut path, mut surplus) = (from.clone(), 0.0);
        for &column in columns {
            let evidence = self.judge.evidence(&path.selected, column);
            path.step("look-ahead", Action::Add, column, evidence, self.threshold);
            surplus += evidence - self.threshold;
        }
        self.near_misses.extend(columns);
        if surplus >= 0.0 { self.settle(path) } else { None }
    }

    /// Deletes the weakest member while any fails given the rest, and keeps the result if it is new.
    fn settle(&mut self, mut path: Path) -> Option<Path> {
        let mut suspects = path.selected.clone();
        loop {
            let reviews = self.judge.review(&path.selected, &suspects);
            let rated = suspects.iter().zip(reviews).map(|(&j, review)| (j, review.evidence));
            let mut failing: Vec<_> = rated.filter(|rated| rated.1 < self.threshold).collect();
            failing.sort_by(|a, b| b.1.total_cmp(&a.1));
            match failing.pop() {
                Some((column, evidence)) => {
                    path.step("prune", Action::Delete, column, evidence, self.threshold);
                    suspects = failing.into_iter().map(|rated| rated.0).collect();
                }
                None if suspects.len() == path.selected.len() => break,
                None => suspects = path.selected.clone(),
            }
        }
        self.visited.insert(path.selected.iter().copied().collect()).then_some(path)
    }

    /// The ranking is the selection, the near misses, and then the rankings given the selection
    /// and given nothing, in turn.
    fn finish(mut self, path: Path) -> Outcome {
        let set = &path.selected;
        let (conditional, marginal) = (self.judge.scan(set), self.judge.scan(&[]));
        let longest = conditional.ranking.len().max(marginal.ranking.len());
        let in_turn =
            (0..longest).flat_map(|k| [conditional.ranking.get(k), marginal.ranking.get(k)]);
        let mut taken = BTreeSet::new();
        let all = set.iter().chain(&self.near_misses).chain(in_turn.flatten()).copied();
        let length = default_screen_size(self.problem.n, self.problem.p).max(set.len());
        let ranking = all.filter(|&column| taken.insert(column)).take(length).collect();

        let explained = match self.explained.take() {
            Some((given, explained)) if given == *set => explained,
            _ => {
                let battery = self.judge.battery(set);
                explained(self.problem, set, &self.judge.screen(&battery).priority)
            }
        };
        let waiting = conditional.finalists.first().is_some_and(|best| best.1 >= self.threshold);
        let evidence = set.iter().zip(self.judge.review(set, set)).map(|(&column, review)| {
            Evidence::new(column, review.evidence / LN_10, Some((-review.evidence).exp()))
        });
        let evidence = evidence.collect();
        Outcome { evidence, ranking, explained, is_full: waiting && set.len() >= self.room, path }
    }
}

fn explained(problem: &Problem, set: &[usize], scores: &[f64]) -> Vec<usize> {
    let is_explained =
        |&j: &usize| !scores[j].is_finite() && !problem.is_constant(j) && !set.contains(&j);
    (0..problem.p).filter(is_explained).collect()
}
