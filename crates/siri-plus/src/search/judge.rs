//! Evidence by set of selected variables, remembered. All of it is a function of the set, whatever
//! the order of its members and whatever was asked before.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use siri_math::order::{Arrange, sorted};

use super::level::Level;
use crate::evidence::Battery;
use crate::forward::Variable;
use crate::problem::Problem;
use crate::scan::{Screen, Screener};
use crate::shortlists::{FINALISTS, KEPT_CELLS, without};

/// About the vectors in the tests of a few members.
const KEPT_COLUMNS: usize = 200;

/// A column and its evidence.
pub type Rated = (usize, f64);

/// Best first, with ties in their first order.
pub fn by_evidence(mut rated: Vec<Rated>) -> Vec<Rated> {
    rated.arrange_by(|a, b| b.1.total_cmp(&a.1));
    rated
}

/// All columns, judged given one set.
pub struct Scan {
    /// Best first.
    pub finalists: Vec<Rated>,
    /// The finalists, then the other leaders of the screening.
    pub ranking: Vec<usize>,
    /// Whether every column was screened by every test.
    pub(super) is_whole: bool,
}

/// The tests given one set, and the screening of all columns by them once it is needed.
pub struct Tests {
    /// Rising.
    pub set: Vec<usize>,
    pub battery: Battery,
    screen: OnceLock<Screen>,
}

impl Tests {
    /// How many numbers it holds.
    fn cells(&self) -> usize {
        self.battery.cells() + self.screen.get().map_or(0, Screen::cells)
    }
}

pub struct Judge<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) level: Level,
    pub(super) screener: Screener<'a>,
    pub(super) variables: BTreeMap<usize, Variable>,
    pub(super) scans: BTreeMap<Vec<usize>, Rc<Scan>>,
    /// For each column, the sets that it was tested given, and its evidence.
    pub(super) verdicts: BTreeMap<usize, Vec<(Vec<usize>, f64)>>,
    /// The tests that the search will come back to, which outlast the recent ones.
    pub(super) base: Option<Arc<Tests>>,
    recent: VecDeque<Arc<Tests>>,
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a Problem<'a>, level: Level) -> Self {
        let (variables, scans, verdicts, base, recent) = Default::default();
        let screener = Screener::new(problem);
        Self { problem, level, screener, variables, scans, verdicts, base, recent }
    }

    pub fn tests(&mut self, set: &[usize]) -> Arc<Tests> {
        self.admit(set);
        let known = self.known(set);
        if known.is_none() {
            self.make_room();
        }
        let tests = build(self.problem, &self.variables, known, set);
        self.keep(&tests);
        tests
    }

    pub fn screen<'t>(&self, tests: &'t Tests) -> &'t Screen {
        tests.screen.get_or_init(|| self.screener.screen(&tests.battery))
    }

    /// The full test of some columns, of which so much is `needed`. Those that the set explains are
    /// left out.
    pub fn rate(&self, tests: &Tests, columns: &[usize], needed: f64) -> Vec<Rated> {
        let problem = self.problem;
        let evidence =
            problem.map(columns.len(), |k| tests.battery.evidence(problem, columns[k], needed));
        columns.iter().zip(evidence).filter_map(|(&j, evidence)| Some((j, evidence?))).collect()
    }

    /// The evidence for a column outside `set`.
    pub fn evidence(&mut self, set: &[usize], column: usize) -> f64 {
        self.review(&[set, &[column]].concat(), &[column])[0].1
    }

    /// The evidence for each of `columns`, given the rest of `set`.
    pub fn review(&mut self, set: &[usize], columns: &[usize]) -> Vec<Rated> {
        self.admit(set);
        let (problem, threshold) = (self.problem, self.level.threshold(set.len()));
        let mut missing = columns.to_vec();
        missing.retain(|&column| self.recall(set, column).is_none());
        // A batch bounds the memory in use.
        let size =
            (self.room() / self.recent.front().map_or(1, |own| own.cells())).clamp(1, FINALISTS);
        for batch in missing.chunks(size).take_while(|_| !problem.watch.is_cancelled()) {
            let known = Vec::from_iter(batch.iter().map(|&j| self.known(&without(set, j))));
            self.make_room();
            let variables = &self.variables;
            let tested = problem.map(batch.len(), |k| {
                let tests = build(problem, variables, known[k].clone(), &without(set, batch[k]));
                (tests.battery.evidence(problem, batch[k], threshold).unwrap_or(0.0), tests)
            });
            for (&column, (evidence, tests)) in batch.iter().zip(tested) {
                self.verdicts.entry(column).or_default().push((tests.set.clone(), evidence));
                self.keep(&tests);
            }
        }
        // Only a cancelled fit leaves gaps, and it should wind up without deleting.
        columns.iter().map(|&j| (j, self.recall(set, j).unwrap_or(threshold))).collect()
    }

    fn recall(&self, set: &[usize], column: usize) -> Option<f64> {
        let others = sorted(&without(set, column));
        self.verdicts.get(&column)?.iter().find(|known| known.0 == others).map(|known| known.1)
    }

    /// Makes the variables of these columns and of the covariates.
    pub fn admit(&mut self, columns: &[usize]) {
        let problem = self.problem;
        for &column in problem.covariates.iter().chain(columns) {
            self.variables.entry(column).or_insert_with(|| problem.variable(column));
        }
    }

    fn known(&self, set: &[usize]) -> Option<Arc<Tests>> {
        let key = sorted(set);
        self.recent.iter().chain(&self.base).find(|tests| tests.set == key).cloned()
    }

    fn keep(&mut self, tests: &Arc<Tests>) {
        self.recent.retain(|other| other.set != tests.set);
        self.recent.push_front(tests.clone());
    }

    /// Forgets the tests that memory does not allow, before more are made.
    fn make_room(&mut self) {
        let (mut cells, room) = (0, self.room());
        self.recent.retain(|own| {
            cells += own.cells();
            cells <= room
        });
        self.base.take_if(|own| own.cells() > room);
    }

    /// The numbers that may be kept. A tall table allows as many as its first columns have.
    fn room(&self) -> usize {
        KEPT_CELLS.max(self.problem.n * self.problem.p.min(KEPT_COLUMNS))
    }
}

fn build(
    problem: &Problem,
    variables: &BTreeMap<usize, Variable>,
    known: Option<Arc<Tests>>,
    set: &[usize],
) -> Arc<Tests> {
    known.unwrap_or_else(|| {
        let set = sorted(set);
        let members = problem.covariates.iter().chain(&set).map(|column| &variables[column]);
        let battery = Battery::new(problem, &Vec::from_iter(members));
        Arc::new(Tests { set, battery, screen: OnceLock::new() })
    })
}

#[test]
fn evidence_does_not_depend_on_the_order_of_the_set() {
    let formula = "x1 * x7 + x2 * x3 * x6 + abs(x4) + x5^2 + x1 * x7 * x9 + 0.3 * eps";
    crate::reference::with_problem(
        formula,
        400,
        |_| (),
        &crate::SiriPlus::default(),
        0,
        |_, problem| {
            let evidence =
                |set: &[usize]| Judge::new(problem, Level::new(problem)).evidence(set, 8);
            assert_eq!(evidence(&[0, 1, 2, 3, 4, 5, 6]), evidence(&[0, 6, 1, 2, 5, 3, 4]));
        },
    );
}
