//! SIS*: the leading columns by n·D* given a set, remembered by set.

use siri_math::order::top;

use super::evidence::{Evidence, FETCH_AT_ONCE};
use super::sorted;
use crate::statistics::Pool;
use crate::{Scanner, Warning, default_screen_size};

/// With at least eight times so many rows, a look at these guesses which variables will enter.
const PREVIEW_ROWS: usize = 1024;

struct Screen {
    given: Vec<usize>,
    leaders: Vec<usize>,
    best: f64,
    /// Columns outside `given` that have no statistic.
    unusable: Vec<usize>,
}

/// The screenings of one search, and the pool that they led to.
pub struct Screens<'a> {
    scanner: Scanner<'a>,
    size: usize,
    /// How many leaders to keep: a ranking is at least as long as the default screening.
    kept: usize,
    screens: Vec<Screen>,
    evidence: Option<Evidence<'a>>,
    /// The columns with rare values, once one of them has led a screening.
    rare: Option<Vec<usize>>,
}

impl<'a> Screens<'a> {
    pub fn new(scanner: Scanner<'a>, size: Option<usize>, full_ranking: bool) -> Self {
        let p = scanner.x.ncols();
        let default = default_screen_size(scanner.slicing.rows(), p);
        let size = size.unwrap_or(default).min(p);
        let kept = if full_ranking { p } else { size.max(default) };
        Self { scanner, size, kept, screens: Vec::new(), evidence: None, rare: None }
    }

    /// Before a search of a tall table, fetches the likely entrants' cross-products in the pass
    /// that the first screening needs anyway. A wrong guess costs time, and changes nothing.
    pub(super) fn preview(&mut self) {
        let (x, slicing) = (self.scanner.x.to_dense(), self.scanner.slicing);
        if !self.pools_everything() || x.nrows() < 8 * PREVIEW_ROWS {
            return;
        }
        let Some(head) = slicing.head(PREVIEW_ROWS) else { return };
        let Ok(scanner) = Scanner::new(x.slice(ndarray::s![..PREVIEW_ROWS, ..]), &head) else {
            return;
        };
        let likely = top(&scanner.scan(&[&[]])[0], FETCH_AT_ONCE / 2);
        let pool = Pool::new(self.scanner, (0..x.ncols()).collect(), &likely);
        self.evidence = Some(Evidence::new(pool.minding_rare_values()));
    }

    /// A pool of all the columns costs little more than one of half, and serves every screening.
    fn pools_everything(&self) -> bool {
        2 * self.size >= self.scanner.x.ncols()
    }

    /// Screens given each of these sorted sets that is new, in one pass.
    pub fn prepare<'s>(&mut self, sets: impl IntoIterator<Item = &'s Vec<usize>>) {
        let mut new: Vec<&[usize]> = Vec::new();
        for set in sets {
            if !new.contains(&&set[..]) && self.screens.iter().all(|screen| screen.given != *set) {
                new.push(set);
            }
        }
        if new.is_empty() {
            return;
        }
        let whole =
            self.evidence.as_ref().map(|evidence| &evidence.pool).filter(|pool| pool.is_whole());
        let is_plain = whole.is_none();
        let scans: Vec<_> = match whole {
            Some(pool) => new.iter().map(|set| pool.second_order(set)).collect(),
            None => self.scanner.scan(&new),
        };
        let leaders = Vec::from_iter(scans.iter().map(|statistics| top(statistics, self.kept)));
        let has_rare = is_plain && self.scanner.has_rare_values(&self.unexamined(&leaders));
        for ((given, mut statistics), mut leaders) in new.into_iter().zip(scans).zip(leaders) {
            if has_rare {
                let rare = self.rare.get_or_insert_with(|| self.scanner.rare_columns());
                self.scanner.discount_rare_values(rare, given, &mut statistics);
                leaders = top(&statistics, self.kept);
            }
            let best = leaders.first().map_or(f64::NEG_INFINITY, |&column| statistics[column]);
            let unusable = (0..statistics.len())
                .filter(|j| statistics[*j] == f64::NEG_INFINITY && !given.contains(j));
            self.screens.push(Screen {
                given: given.to_vec(),
                leaders,
                best,
                unusable: unusable.collect(),
            });
        }
    }

    /// Each of these leaders once, less those that are known to have no rare values.
    fn unexamined(&self, leaders: &[Vec<usize>]) -> Vec<usize> {
        let mut is_seen = vec![false; self.scanner.x.ncols()];
        if self.rare.is_none() {
            self.screens.iter().flat_map(|screen| &screen.leaders).for_each(|&j| is_seen[j] = true);
        }
        let all = leaders.iter().flatten().copied();
        all.filter(|&column| !std::mem::replace(&mut is_seen[column], true)).collect()
    }

    fn screen(&self, set: &[usize]) -> &Screen {
        let found = self.screens.iter().find(|screen| screen.given == set);
        found.expect("a set is prepared before its screening is read")
    }

    /// The largest n·D* given a prepared set.
    pub fn best(&self, set: &[usize]) -> f64 {
        self.screen(set).best
    }

    /// The leading columns given a prepared set, best first.
    pub fn leaders(&self, set: &[usize]) -> &[usize] {
        &self.screen(set).leaders
    }

    /// S: the top m − |C| columns given a prepared set, best first.
    pub(super) fn candidates(&self, set: &[usize]) -> &[usize] {
        let leaders = self.leaders(set);
        &leaders[..self.size.saturating_sub(set.len()).min(leaders.len())]
    }

    /// Statistics for these prepared sets and their candidates.
    pub(super) fn evidence_for(&mut self, sets: &[&[usize]]) -> &mut Evidence<'a> {
        let whole = self.evidence.take().filter(|evidence| evidence.pool.is_whole());
        let evidence = whole.unwrap_or_else(|| {
            let (mut columns, mut given) = (Vec::new(), Vec::new());
            for &set in sets {
                let candidates = self.candidates(set);
                let likely = if set.is_empty() { FETCH_AT_ONCE } else { 1 };
                given.extend(set.iter().chain(candidates.iter().take(likely)));
                columns.extend(set.iter().chain(candidates));
            }
            if self.pools_everything() {
                columns = (0..self.scanner.x.ncols()).collect();
            }
            given.sort_unstable();
            given.dedup();
            // Any other pool holds only leaders, which have been examined.
            let pool = Pool::new(self.scanner, columns, &given);
            let may_be_rare = pool.is_whole() || self.rare.is_some();
            Evidence::new(if may_be_rare { pool.minding_rare_values() } else { pool })
        });
        self.evidence.insert(evidence)
    }

    /// `selected`, then the rankings given it and given nothing, in turn; and what was unusable.
    pub fn ranking(&mut self, selected: &[usize]) -> (Vec<usize>, Vec<Warning>) {
        let set = sorted(selected);
        self.prepare([&Vec::new(), &set]);
        let (marginal, conditional) = (self.screen(&[]), self.screen(&set));
        let ranking =
            interleave_ranking(selected, &conditional.leaders, &marginal.leaders, self.kept);
        let constant = marginal.unusable.clone();
        let mut explained = conditional.unusable.clone();
        explained.retain(|column| constant.binary_search(column).is_err());
        let warnings = [
            (!constant.is_empty()).then_some(Warning::ConstantColumns(constant)),
            (!explained.is_empty()).then_some(Warning::ExplainedColumns(explained)),
        ];
        (ranking, warnings.into_iter().flatten().collect())
    }

    /// m: how many variables a screening keeps.
    pub fn size(&self) -> usize {
        self.size
    }
}

/// `head`, then the two rankings taken in turn without repeats, to `length` columns in all.
fn interleave_ranking(
    head: &[usize],
    first: &[usize],
    second: &[usize],
    length: usize,
) -> Vec<usize> {
    let mut ranking = head.to_vec();
    let width = head.iter().chain(first).chain(second).max().map_or(0, |last| last + 1);
    let mut taken = vec![false; width];
    head.iter().for_each(|&column| taken[column] = true);
    for place in 0..first.len().max(second.len()) {
        for &column in [first.get(place), second.get(place)].into_iter().flatten() {
            if ranking.len() < length && !std::mem::replace(&mut taken[column], true) {
                ranking.push(column);
            }
        }
    }
    ranking
}
