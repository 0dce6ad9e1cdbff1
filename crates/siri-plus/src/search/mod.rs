//! The search for a set whose every member passes the test given the others, and that no move
//! improves. The loop is here, its moves are in [`moves`], and what saves time in [`short_cuts`].

mod factors;
mod judge;
mod level;
mod moves;
mod outcome;
mod path;
mod sampler;
mod short_cuts;
mod stand_ins;
mod trends;

use std::collections::BTreeSet;

pub use level::Level;
use siri_core::{Error, Signal};
use siri_math::order::{set_of, sorted};

use self::judge::Judge;
use self::path::Path;
use self::stand_ins::StandIns;
use crate::look_ahead::{FullBudget, Tables};
use crate::problem::Problem;

/// Each variable needs this many rows, or the tests have too few degrees of freedom left.
pub const ROWS_PER_VARIABLE: usize = 3;

/// What a progress bar calls it, and the path to a new set that it finds, if any.
type Move = (&'static str, fn(&mut Search) -> Option<Path>);

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    level: Level,
    judge: Judge<'a>,
    stand_ins: StandIns,
    tables: Option<Tables<'a>>,
    /// The most variables that may be selected.
    room: usize,
    path: Path,
    visited: BTreeSet<Vec<usize>>,
    /// The steps that took members out of the report, though the search keeps them.
    withheld: Path,
    /// The sets of the beam search from nothing that are yet to be tried, best last.
    proposals: Option<Vec<Vec<usize>>>,
    /// The members of the groups that the last look-ahead turned down.
    near_misses: Vec<usize>,
    full_budget: FullBudget,
    /// The signals that the sampler of models has given.
    sampled: Vec<Signal>,
}

impl<'a> Search<'a> {
    /// Takes the first move that reaches a new set, until none does. A column enters at most
    /// twice, so this ends.
    pub fn run(problem: &'a Problem<'a>, level: Level, looks_ahead: bool) -> Result<Self, Error> {
        let moves: [Move; 5] = [
            ("adding variables", |search| search.advance()),
            ("comparing other sets", |search| search.exchange()),
            ("weighing stand-ins", |search| search.swap()),
            ("weighing stand-ins", |search| search.factorise()),
            ("searching pairs and triples", |search| search.look_ahead()),
        ];
        let moves = &moves[..moves.len() - usize::from(!looks_ahead)];
        let mut search = Self::new(problem, level);
        while let Some(path) = moves.iter().find_map(|own| search.attempt(own)) {
            search.path = path;
        }
        problem.watch.checkpoint().map(|()| search)
    }

    /// The same search of other rows. As a short cut, it leaves out the look-ahead, which costs
    /// most, if that added nothing here.
    pub fn repeat<'b>(&self, problem: &'b Problem<'b>) -> Result<Search<'b>, Error> {
        let has_helped = self.path.trace.iter().any(|step| step.stage == "look-ahead");
        Search::run(problem, Level::new(problem), has_helped || problem.options.exact)
    }

    fn new(problem: &'a Problem<'a>, level: Level) -> Self {
        let room = (problem.n / ROWS_PER_VARIABLE).saturating_sub(problem.covariates.len());
        Self {
            problem,
            level,
            judge: Judge::new(problem, level),
            stand_ins: StandIns::default(),
            tables: Tables::new(problem),
            room: room.min(problem.options.max_size),
            path: Path::default(),
            visited: set_of([Vec::new()]),
            withheld: Path::default(),
            proposals: None,
            near_misses: Vec::new(),
            full_budget: FullBudget::default(),
            sampled: Vec::new(),
        }
    }

    fn attempt(&mut self, (stage, step): &Move) -> Option<Path> {
        let watch = self.problem.watch;
        watch.begin(stage, self.room.min(self.problem.p));
        watch.advance(self.path.selected.len());
        if watch.is_cancelled() { None } else { step(self) }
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
                    // A short cut: those that failed beside it are retested before the others.
                    suspects.retain(|_| !self.problem.options.exact);
                }
                None if suspects.len() == path.selected.len() => return path,
                None => suspects = path.selected.clone(),
            }
        }
    }

    /// How a move ends: with the pruned path, if its set is new.
    fn settle(&mut self, path: Path) -> Option<Path> {
        let path = self.prune(path, Vec::new());
        let fits = path.selected.len() <= self.room;
        (fits && self.visited.insert(sorted(&path.selected))).then_some(path)
    }
}
