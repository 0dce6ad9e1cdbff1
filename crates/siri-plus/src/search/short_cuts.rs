//! The questions that the search asks, answered without giving every column the full test. With
//! `exact`, each gets its plain answer.

use std::rc::Rc;

use siri_core::default_screen_size;
use siri_math::order::{sorted, top};

use super::judge::{Judge, Rated, Scan, Tests, by_evidence};
use super::path::Path;
use crate::evidence::trend_evidence;
use crate::look_ahead::Group;
use crate::numeric::vector::dot;
use crate::scan::strengths;
use crate::shortlists::{CHANCE_MARGIN, FINALISTS, SHORTLIST, without};

/// Columns short of the threshold that explain less than this share of the residuals barely change
/// the next one's evidence, so it follows without a scan. It takes thousands of rows. At 0.03, weak
/// variables that act through one index were missed more often.
const SLIGHT_SHARE: f64 = 0.002;
/// From this size on, the search takes short cuts with unrelated columns.
const LARGE_SELECTION: usize = 12;
/// Columns less correlated than this barely change each other's evidence.
const UNRELATED: f32 = 0.2;
/// In a large selection, a member with this many times the threshold is not tested again.
const SAFE_MULTIPLE: f64 = 2.0;

/// The columns that an advance takes next.
#[derive(Default)]
pub struct Queue {
    scan: Option<Rc<Scan>>,
    /// Best last.
    waiting: Vec<Rated>,
}

impl Queue {
    /// The best column to add to a path. If the path `is_accepted`, it ends in no weak columns.
    pub fn best(&mut self, judge: &mut Judge, path: &Path, is_accepted: bool) -> Option<Rated> {
        if self.waiting.is_empty() && !judge.problem.watch.is_cancelled() {
            let scan = match self.scan.take().filter(|_| !is_accepted) {
                Some(earlier) => judge.rescan(&path.selected, &earlier),
                None => {
                    judge.base = Some(judge.tests(&path.selected));
                    judge.scan(&path.selected)
                }
            };
            self.waiting = judge.next_columns(path, &scan).into_iter().rev().collect();
            self.scan = Some(scan);
        }
        self.waiting.pop()
    }
}

impl Judge<'_> {
    pub fn scan(&mut self, set: &[usize]) -> Rc<Scan> {
        if let Some(scan) = self.scans.get(&sorted(set)).filter(|scan| scan.is_whole) {
            return scan.clone();
        }
        let tests = self.tests(set);
        let leaders = top(&self.screen(&tests).strength, self.scan_length(set));
        self.final_round(&tests, leaders, true)
    }

    /// A scan just after an `earlier` one, whose set lacked only weak variables. Those change the
    /// tests little, so only its leaders and those of a glance at every column are screened in full.
    /// That saves time if they are a small share of the columns.
    fn rescan(&mut self, set: &[usize], earlier: &Scan) -> Rc<Scan> {
        let problem = self.problem;
        let length = self.scan_length(set).min(problem.shortlist(4 * SHORTLIST.max(set.len())));
        if length > problem.p / FINALISTS {
            return self.scan(set);
        }
        if let Some(scan) = self.scans.get(&sorted(set)) {
            return scan.clone();
        }
        let tests = self.tests(set);
        let glance = tests.battery.glance(&self.variables[&set[set.len() - 1]].scores);
        let fresh = top(&self.screener.screen(&glance).strength, length);
        let mut columns =
            sorted(&[&fresh, &earlier.ranking[..length.min(earlier.ranking.len())]].concat());
        columns.dedup();
        let leaders = top(&strengths(problem, &tests.battery, &columns), length);
        self.final_round(&tests, leaders.into_iter().map(|k| columns[k]).collect(), false)
    }

    fn scan_length(&self, set: &[usize]) -> usize {
        let usual = default_screen_size(self.problem.n, self.problem.p);
        self.problem.shortlist(usual.max(SHORTLIST).max(2 * set.len()))
    }

    /// The full test of a screening's leaders, until one does as well as chance would.
    fn final_round(&mut self, tests: &Tests, leaders: Vec<usize>, is_whole: bool) -> Rc<Scan> {
        let (batch, near) =
            (FINALISTS.max(tests.set.len() / 2), self.level.chance() - CHANCE_MARGIN);
        let most = leaders.len().min(self.problem.shortlist(SHORTLIST / FINALISTS * batch));
        let is_enough = |rated: &[Rated]| rated.iter().any(|own| own.1 > near);
        let needed = self.level.threshold(tests.set.len() + 1);
        let finalists =
            by_evidence(self.rate_until(tests, &leaders[..most], (batch, needed), is_enough));
        for &(column, evidence) in &finalists {
            self.verdicts.entry(column).or_default().push((tests.set.clone(), evidence));
        }
        let rated = sorted(&Vec::from_iter(finalists.iter().map(|own| own.0)));
        let others = leaders.into_iter().filter(|j| rated.binary_search(j).is_err());
        let ranking = finalists.iter().map(|rated| rated.0).chain(others).collect();
        let scan = Rc::new(Scan { finalists, ranking, is_whole });
        self.scans.insert(tests.set.clone(), scan.clone());
        scan
    }

    /// The columns with at least this evidence given a set, among the `most` best of the screening.
    pub fn passing(&mut self, set: &[usize], threshold: f64, most: usize) -> Vec<Rated> {
        let tests = self.tests(set);
        let leaders = top(&self.screen(&tests).strength, most);
        let is_last = |rated: &[Rated]| rated.iter().all(|own| own.1 < threshold - CHANCE_MARGIN);
        let rated = self.rate_until(&tests, &leaders, (SHORTLIST, threshold), is_last);
        rated.into_iter().filter(|rated| rated.1 >= threshold).collect()
    }

    /// The full test of batches of leaders, until one `is_enough`, and of every category that has
    /// too many levels for a screening to judge.
    fn rate_until(
        &self,
        tests: &Tests,
        leaders: &[usize],
        (batch, needed): (usize, f64),
        is_enough: impl Fn(&[Rated]) -> bool,
    ) -> Vec<Rated> {
        let problem = self.problem;
        let is_open =
            |&j: &usize| problem.is_wide(j) && problem.is_candidate(j) && !tests.set.contains(&j);
        let wide = Vec::from_iter(problem.categories.iter().copied().filter(is_open));
        let leaders = Vec::from_iter(leaders.iter().copied().filter(|&j| !problem.is_wide(j)));
        let mut rated = Vec::new();
        for columns in leaders.chunks(problem.shortlist(batch)) {
            let start = rated.len();
            rated.extend(self.rate(tests, columns, needed));
            if is_enough(&rated[start..]) || problem.watch.is_cancelled() {
                break;
            }
        }
        [rated, self.rate(tests, &wide, needed)].concat()
    }

    /// The best column. Where one more member changes little, the next few follow without a scan,
    /// unless they resemble one before them: in a large selection, and after very weak columns.
    fn next_columns(&mut self, path: &Path, scan: &Scan) -> Vec<Rated> {
        let (set, problem) = (&path.selected, self.problem);
        let threshold = self.level.threshold(set.len() + 1);
        let mut next: Vec<Rated> = Vec::new();
        for &(column, evidence) in scan.finalists.iter().filter(|own| path.may_enter(own.0)) {
            let is_wanted = evidence >= threshold || next.len() <= set.len() / FINALISTS;
            // Twice the evidence is near χ², which is n times the share explained.
            let explained = 2.0 * next.iter().map(|own| own.1).sum::<f64>() / problem.n as f64;
            let are_slight = explained < SLIGHT_SHARE && next.iter().all(|own| own.1 < threshold);
            let may_follow =
                are_slight && !problem.options.exact || self.is_large(set) && is_wanted;
            if next.is_empty() || may_follow && self.is_apart(column, next.iter().map(|own| own.0))
            {
                next.push((column, evidence));
            }
        }
        next
    }

    /// The first of some groups that pass, and in a large selection the others that are unrelated.
    pub fn together<'g>(
        &mut self,
        set: &[usize],
        groups: &[&'g Group],
        room: usize,
    ) -> Vec<&'g Group> {
        let mut chosen = vec![groups[0]];
        for group in groups.iter().take(if self.is_large(set) { usize::MAX } else { 0 }) {
            let taken = Vec::from_iter(chosen.iter().flat_map(|own| &own.columns).copied());
            let fits = set.len() + taken.len() + group.columns.len() <= room;
            if fits && group.columns.iter().all(|&j| self.is_apart(j, taken.iter().copied())) {
                chosen.push(group);
            }
        }
        chosen
    }

    /// The `suspects` that fail given the rest of `set`, the weakest last. In a large set, where
    /// each review is costly, only the first that is found, trying the likeliest first.
    pub fn failing(&mut self, set: &[usize], suspects: &[usize]) -> Vec<Rated> {
        let threshold = self.level.threshold(set.len());
        if !self.is_large(set) || suspects.is_empty() {
            let failing = self.review(set, suspects).into_iter().filter(|own| own.1 < threshold);
            return by_evidence(failing.collect());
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

    /// The evidence for each member, given the others. In a very large selection, a member whose
    /// trend passes, and accounts for its earlier verdict, has the evidence of that trend.
    pub fn reported(&mut self, set: &[usize]) -> Vec<Rated> {
        if !self.is_large(&set[..set.len() / 2]) || self.problem.dependence.is_some() {
            return self.review(set, set);
        }
        let threshold = self.level.threshold(set.len());
        let rated = self.estimates(set).into_iter().map(|(column, trend, earlier)| {
            let is_trend =
                earlier.is_some_and(|own| trend >= threshold && own <= SAFE_MULTIPLE * trend);
            if is_trend { (column, trend) } else { self.review(set, &[column])[0] }
        });
        rated.collect()
    }

    /// For each member, the evidence of its trend alone, and its latest verdict if that stands.
    fn estimates(&mut self, set: &[usize]) -> Vec<(usize, f64, Option<f64>)> {
        self.admit(set);
        let covariates = self.problem.covariates;
        let members = Vec::from_iter(covariates.iter().chain(set).map(|j| &self.variables[j]));
        let trends = trend_evidence(self.problem, &members).split_off(covariates.len());
        let estimate = |(&column, trend): (&usize, f64)| {
            let others = sorted(&without(set, column));
            let latest = self.verdicts.get(&column).and_then(|known| known.last());
            let latest = latest.filter(|known| self.stands(column, &known.0, &others));
            (column, trend, latest.map(|known| known.1))
        };
        set.iter().zip(trends).map(estimate).collect()
    }

    /// Whether what was found of a member given one rising set holds `now`. In a large selection it
    /// does while only unrelated columns have come or gone.
    pub fn stands(&self, member: usize, then: &[usize], now: &[usize]) -> bool {
        let is_in_one = |j: &&usize| then.binary_search(j).is_ok() != now.binary_search(j).is_ok();
        let mut changed = then.iter().chain(now).filter(is_in_one);
        changed.all(|&other| self.is_large(now) && self.are_unrelated(member, other))
    }

    fn is_large(&self, set: &[usize]) -> bool {
        set.len() >= self.problem.shortlist(LARGE_SELECTION)
    }

    fn is_apart(&mut self, column: usize, mut others: impl Iterator<Item = usize>) -> bool {
        others.all(|other| {
            self.admit(&[column, other]);
            self.are_unrelated(column, other)
        })
    }

    fn are_unrelated(&self, a: usize, b: usize) -> bool {
        let product = dot(&self.variables[&a].scores, &self.variables[&b].scores);
        product.abs() < UNRELATED * self.problem.n as f32
    }
}
