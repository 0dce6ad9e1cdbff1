//! Evidence by set of selected variables, remembered.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use siri_core::default_screen_size;
use siri_math::order::{sorted, top};

use super::level::Level;
use super::path::without;
use crate::evidence::{Battery, Screen, Screener, strengths, trend_evidence};
use crate::forward::Variable;
use crate::numeric::vector::dot;
use crate::problem::Problem;
use crate::tuning::{
    CHANCE_MARGIN, FINALIST_BATCHES, KEPT_BATTERIES, KEPT_BATTERY_CELLS, KEPT_SCREENED_COLUMNS,
    LARGE_SELECTION, MOST_RESCANNED, RESCAN_SAVING, REVIEW_BATCH, SAFE_MULTIPLE, SCAN_FINALISTS,
    UNRELATED,
};

/// A column and its evidence.
pub type Rated = (usize, f64);

/// Best first, with ties in their first order.
pub fn by_evidence(mut rated: Vec<Rated>) -> Vec<Rated> {
    rated.sort_by(|a, b| b.1.total_cmp(&a.1));
    rated
}

/// All columns, judged given one set.
pub struct Scan {
    /// Best first.
    pub finalists: Vec<Rated>,
    /// The finalists, then the other leaders of the screening.
    pub ranking: Vec<usize>,
}

/// The tests given one set, and the screening of all columns by them once it is needed.
pub struct Tests {
    set: Vec<usize>,
    pub battery: Battery,
    screen: OnceLock<Screen>,
}

pub struct Judge<'a> {
    problem: &'a Problem<'a>,
    level: Level,
    screener: Screener<'a>,
    variables: BTreeMap<usize, Variable>,
    recent: VecDeque<Arc<Tests>>,
    /// The set that the search will come back to, whose tests are kept whatever their size.
    base: Vec<usize>,
    scans: BTreeMap<Vec<usize>, Rc<Scan>>,
    rescans: BTreeMap<Vec<usize>, Rc<Scan>>,
    /// For each column, the sets that it was tested given, and its evidence.
    verdicts: BTreeMap<usize, Vec<(Vec<usize>, f64)>>,
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a Problem<'a>, level: Level) -> Self {
        let (variables, recent, base, scans, rescans, verdicts) = Default::default();
        let screener = Screener::new(problem);
        Self { problem, level, screener, variables, recent, base, scans, rescans, verdicts }
    }

    pub fn tests(&mut self, set: &[usize]) -> Arc<Tests> {
        self.admit(set);
        let tests = self.build(set);
        self.keep(&tests);
        tests
    }

    pub fn set_base(&mut self, set: &[usize]) {
        self.base = sorted(set);
    }

    pub fn screen<'t>(&self, tests: &'t Tests) -> &'t Screen {
        tests.screen.get_or_init(|| self.screener.screen(&tests.battery))
    }

    /// The full test of some columns. Those that the set explains are left out.
    fn rate(&self, tests: &Tests, columns: &[usize]) -> Vec<Rated> {
        let problem = self.problem;
        let evidence = problem.map(columns.len(), |k| tests.battery.evidence(problem, columns[k]));
        columns.iter().zip(evidence).filter_map(|(&j, evidence)| Some((j, evidence?))).collect()
    }

    /// The categories that have too many levels for a screening to judge.
    fn wide(&self, tests: &Tests) -> Vec<usize> {
        let is_open = |&j: &usize| self.problem.is_candidate(j) && !tests.set.contains(&j);
        let wide = self.problem.categories.iter().copied().filter(|&j| self.problem.is_wide(j));
        wide.filter(is_open).collect()
    }

    pub fn scan(&mut self, set: &[usize]) -> Rc<Scan> {
        let key = sorted(set);
        if let Some(scan) = self.scans.get(&key) {
            return scan.clone();
        }
        let tests = self.tests(set);
        let leaders = top(&self.screen(&tests).strength, self.scan_length(set));
        let scan = self.final_round(&tests, leaders);
        self.scans.insert(key, scan.clone());
        scan
    }

    /// A scan just after an `earlier` one, whose set lacked only weak variables. Those change the
    /// tests little, so only its leaders and those of a glance at every column are screened in full.
    pub fn rescan(&mut self, set: &[usize], earlier: &Scan) -> Rc<Scan> {
        let (key, problem) = (sorted(set), self.problem);
        let length = self.scan_length(set).min(MOST_RESCANNED.max(FINALIST_BATCHES * set.len()));
        if self.scans.contains_key(&key) || RESCAN_SAVING * length > problem.p {
            return self.scan(set);
        }
        if let Some(scan) = self.rescans.get(&key) {
            return scan.clone();
        }
        let tests = self.tests(set);
        let fresh = top(&self.screener.glance(&tests.battery), length);
        let mut columns =
            sorted(&[&fresh, &earlier.ranking[..length.min(earlier.ranking.len())]].concat());
        columns.dedup();
        let leaders = top(&strengths(problem, &tests.battery, &columns), length);
        let scan = self.final_round(&tests, leaders.into_iter().map(|k| columns[k]).collect());
        self.rescans.insert(key, scan.clone());
        scan
    }

    fn scan_length(&self, set: &[usize]) -> usize {
        default_screen_size(self.problem.n, self.problem.p).max(FINALIST_BATCHES * batch_size(set))
    }

    /// The full test of a screening's leaders, until one does as well as chance would.
    fn final_round(&mut self, tests: &Tests, mut leaders: Vec<usize>) -> Rc<Scan> {
        leaders.retain(|&column| !self.problem.is_wide(column));
        let mut finalists = Vec::new();
        for batch in leaders.chunks(batch_size(&tests.set)).take(FINALIST_BATCHES) {
            finalists.extend(self.rate(tests, batch));
            if finalists.iter().any(|finalist| finalist.1 > self.level.chance() - CHANCE_MARGIN) {
                break;
            }
        }
        finalists.extend(self.rate(tests, &self.wide(tests)));
        let finalists = by_evidence(finalists);
        for &(column, evidence) in &finalists {
            self.verdicts.entry(column).or_default().push((tests.set.clone(), evidence));
        }
        let others = leaders.iter().filter(|&&j| finalists.iter().all(|rated| rated.0 != j));
        let ranking = finalists.iter().map(|rated| rated.0).chain(others.copied()).collect();
        Rc::new(Scan { finalists, ranking })
    }

    /// The columns with at least this evidence given a set, among the `most` best of the screening.
    pub fn passing(&mut self, set: &[usize], threshold: f64, most: usize) -> Vec<Rated> {
        let tests = self.tests(set);
        let mut leaders = top(&self.screen(&tests).strength, most);
        leaders.retain(|&column| !self.problem.is_wide(column));
        let mut rated = self.rate(&tests, &self.wide(&tests));
        for batch in leaders.chunks(FINALIST_BATCHES * SCAN_FINALISTS) {
            let batch = self.rate(&tests, batch);
            rated.extend(&batch);
            let is_last = batch.iter().all(|rated| rated.1 < threshold - CHANCE_MARGIN);
            if is_last || self.problem.watch.is_cancelled() {
                break;
            }
        }
        rated.retain(|rated| rated.1 >= threshold);
        rated
    }

    /// The evidence for a column outside `set`.
    pub fn evidence(&mut self, set: &[usize], column: usize) -> f64 {
        self.review(&[set, &[column]].concat(), &[column])[0].1
    }

    /// The evidence for each of `columns`, given the rest of `set`.
    pub fn review(&mut self, set: &[usize], columns: &[usize]) -> Vec<Rated> {
        self.admit(set);
        let problem = self.problem;
        let mut missing = columns.to_vec();
        missing.retain(|&column| self.recall(set, column).is_none());
        for batch in missing.chunks(REVIEW_BATCH).take_while(|_| !problem.watch.is_cancelled()) {
            let shared = (&self.variables, &self.recent);
            let tested = problem.map(batch.len(), |k| {
                let tests = build(problem, shared.0, shared.1, &without(set, batch[k]));
                (tests.battery.evidence(problem, batch[k]).unwrap_or(0.0), tests)
            });
            for (&column, (evidence, tests)) in batch.iter().zip(tested) {
                self.verdicts.entry(column).or_default().push((tests.set.clone(), evidence));
                self.keep(&tests);
            }
        }
        // Only a cancelled fit leaves gaps, and it should wind up without deleting.
        let threshold = self.level.threshold(set.len());
        columns.iter().map(|&j| (j, self.recall(set, j).unwrap_or(threshold))).collect()
    }

    fn recall(&self, set: &[usize], column: usize) -> Option<f64> {
        let others = sorted(&without(set, column));
        self.verdicts.get(&column)?.iter().find(|known| known.0 == others).map(|known| known.1)
    }

    /// The `suspects` that fail given the rest of `set`, the weakest last. In a large set, where
    /// each review is costly, only the first that is found, trying the likeliest first.
    pub fn failing(&mut self, set: &[usize], suspects: &[usize]) -> Vec<Rated> {
        let threshold = self.level.threshold(set.len());
        if set.len() <= LARGE_SELECTION || suspects.is_empty() {
            let mut failing = self.review(set, suspects);
            failing.retain(|rated| rated.1 < threshold);
            return by_evidence(failing);
        }
        let mut doubtful = Vec::new();
        for (column, trend, earlier) in self.estimates(set) {
            let is_clear = |earlier: f64| {
                earlier >= SAFE_MULTIPLE * threshold
                    || trend.min(earlier + CHANCE_MARGIN) >= threshold
            };
            if suspects.contains(&column) && !earlier.is_some_and(is_clear) {
                doubtful.push((column, trend.max(earlier.unwrap_or(0.0).min(threshold))));
            }
        }
        let mut reviews =
            by_evidence(doubtful).into_iter().rev().map(|j| self.review(set, &[j.0])[0]);
        Vec::from_iter(reviews.find(|rated| rated.1 < threshold))
    }

    /// For each member, the evidence of its trend alone, and its latest verdict if only unrelated
    /// columns have come or gone since.
    pub fn estimates(&mut self, set: &[usize]) -> Vec<(usize, f64, Option<f64>)> {
        self.admit(set);
        let trends = trend_evidence(self.problem, &self.members(set));
        let estimate = |(&column, &trend): (&usize, &f64)| {
            let others = sorted(&without(set, column));
            let latest = self.verdicts.get(&column).and_then(|known| known.last());
            let latest = latest.filter(|known| self.are_alike(column, &known.0, &others));
            (column, trend, latest.map(|known| known.1))
        };
        set.iter().zip(&trends[self.problem.covariates.len()..]).map(estimate).collect()
    }

    /// Whether two rising sets differ only in columns that are unrelated to this member.
    pub fn are_alike(&self, member: usize, a: &[usize], b: &[usize]) -> bool {
        let is_in_one = |j: &&usize| a.binary_search(j).is_ok() != b.binary_search(j).is_ok();
        a.iter().chain(b).filter(is_in_one).all(|&other| self.are_unrelated(member, other))
    }

    /// For two columns that have been [admitted](Self::admit).
    pub fn are_unrelated(&self, a: usize, b: usize) -> bool {
        let product = dot(&self.variables[&a].scores, &self.variables[&b].scores);
        product.abs() < UNRELATED * self.problem.n as f32
    }

    pub fn admit(&mut self, columns: &[usize]) {
        let problem = self.problem;
        for &column in problem.covariates.iter().chain(columns) {
            self.variables.entry(column).or_insert_with(|| problem.variable(column));
        }
    }

    /// The covariates, then the set.
    fn members(&self, set: &[usize]) -> Vec<&Variable> {
        self.problem.covariates.iter().chain(set).map(|column| &self.variables[column]).collect()
    }

    fn build(&self, set: &[usize]) -> Arc<Tests> {
        build(self.problem, &self.variables, &self.recent, set)
    }

    /// Keeps the latest tests, as far as memory allows.
    fn keep(&mut self, tests: &Arc<Tests>) {
        self.recent.retain(|other| other.set != tests.set);
        self.recent.push_front(tests.clone());
        let (mut cells, mut columns) = (0, 0);
        self.recent.truncate(KEPT_BATTERIES);
        self.recent.retain(|own| {
            let (is_first, screened) =
                (cells == 0, own.screen.get().map_or(0, |own| own.left.len()));
            (cells, columns) = (cells + own.battery.cells(), columns + screened);
            is_first
                || own.set == self.base
                || cells <= KEPT_BATTERY_CELLS && columns <= KEPT_SCREENED_COLUMNS.max(2 * screened)
        });
    }
}

fn batch_size(set: &[usize]) -> usize {
    SCAN_FINALISTS.max(set.len() / 2)
}

fn build(
    problem: &Problem,
    variables: &BTreeMap<usize, Variable>,
    recent: &VecDeque<Arc<Tests>>,
    set: &[usize],
) -> Arc<Tests> {
    let key = sorted(set);
    recent.iter().find(|tests| tests.set == key).cloned().unwrap_or_else(|| {
        let members = problem.covariates.iter().chain(set).map(|column| &variables[column]);
        let battery = Battery::new(problem, &Vec::from_iter(members));
        Arc::new(Tests { set: key, battery, screen: OnceLock::new() })
    })
}
