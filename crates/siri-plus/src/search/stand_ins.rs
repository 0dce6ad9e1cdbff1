//! The columns that could take a member's place, and the odds that each is the true one.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use siri_core::Signal;
use siri_math::order::{sorted, top};
use siri_math::panels::LANES;

use super::factors::{factors, log_odds};
use super::judge::{Judge, Rated, Tests, by_evidence};
use crate::numeric::vector::mean_square;
use crate::problem::Problem;
use crate::scan::strengths;
use crate::shortlists::{FINALISTS, NEIGHBOURLY, SHORTLIST, without};

/// A column with this much less evidence than the member has about a hundredth of its odds.
const RIVAL_REACH: f64 = 7.0;
/// Log odds are scaled by this. A missed variable or a misfit favours one column or another by more
/// than noise does, so on real matrices the plain odds are too sure.
const ODDS_TEMPERING: f64 = 0.65;
/// The probability that a signal's candidates hold the true column.
const SIGNAL_COVERAGE: f64 = 0.95;

#[derive(Default)]
pub struct StandIns {
    neighbours: BTreeMap<usize, Vec<usize>>,
    factors: BTreeMap<usize, Option<[usize; 2]>>,
    /// For each member, the others that its rivals were last weighed given, and the result.
    weighed: BTreeMap<usize, (Vec<usize>, Vec<Rated>)>,
}

impl StandIns {
    /// The columns most correlated with this one. A category is as close as its levels can come.
    pub fn neighbours(&mut self, problem: &Problem, column: usize) -> &[usize] {
        self.neighbours.entry(column).or_insert_with(|| {
            let scores = problem.variable(column).scores;
            let products = problem.products(&scores);
            let size = |j: usize| match problem.is_category(j) {
                _ if j == column || !problem.is_candidate(j) => 0.0,
                true => f64::from(mean_square(&problem.cells(j).means(&scores)).sqrt()),
                false => f64::from(products[j].abs() / problem.n as f32),
            };
            let sizes: Vec<f64> = (0..problem.p).map(size).collect();
            let closest = top(&sizes, problem.shortlist(FINALISTS * SHORTLIST));
            closest.into_iter().filter(|&j| sizes[j] >= NEIGHBOURLY).collect()
        })
    }

    /// If a member of a small set is close to a product, its factors outside the set, and their log
    /// odds against it.
    pub fn factors(
        &mut self,
        problem: &Problem,
        judge: &mut Judge,
        set: &[usize],
        member: usize,
    ) -> Option<(Vec<usize>, f64)> {
        if set.len() >= FINALISTS
            || problem.options.look_ahead == 0.0
            || problem.is_category(member)
        {
            return None;
        }
        let neighbours = self.neighbours(problem, member).to_vec();
        let pair = (*self
            .factors
            .entry(member)
            .or_insert_with(|| factors(problem, judge, member, &neighbours)))?;
        let new = Vec::from_iter(
            pair.into_iter().filter(|j| !set.contains(j) && problem.is_candidate(*j)),
        );
        (!new.is_empty()).then(|| (new, log_odds(problem, judge, set, member, pair)))
    }

    /// A member's signal, from its rivals and its factors, which share their odds.
    pub fn signal(
        &mut self,
        problem: &Problem,
        judge: &mut Judge,
        set: &[usize],
        member: usize,
    ) -> Signal {
        let mut rivals = self.rivals(problem, judge, set, member);
        if let Some((factors, odds)) = self.factors(problem, judge, set, member) {
            rivals
                .extend(factors.iter().map(|&j| (j, odds.min(0.0) - (factors.len() as f64).ln())));
            rivals = by_evidence(rivals);
            let mut seen = BTreeSet::new();
            rivals.retain(|rival| seen.insert(rival.0));
        }
        signal(member, &rivals)
    }

    /// Each rival of a member, with its log odds against the member, best first.
    pub fn rivals(
        &mut self,
        problem: &Problem,
        judge: &mut Judge,
        set: &[usize],
        member: usize,
    ) -> Vec<Rated> {
        let others = sorted(&without(set, member));
        judge.admit(set);
        if let Some((_, rivals)) =
            self.weighed.get(&member).filter(|known| judge.stands(member, &known.0, &others))
        {
            return rivals.iter().copied().filter(|rival| !set.contains(&rival.0)).collect();
        }
        let mut columns = self.neighbours(problem, member).to_vec();
        columns.extend(takers(problem, judge, set, member, &columns));
        columns.retain(|column| !set.contains(column));
        let mut rivals = weigh(problem, judge, set, member, &columns);
        // A product of this member and another is weighed against both together.
        for (rival, odds) in rivals.iter_mut().take(1).filter(|own| own.1 > 0.0) {
            let factors = self.factors(problem, judge, &[&others[..], &[*rival]].concat(), *rival);
            *odds = factors.filter(|own| own.0 == [member]).map_or(*odds, |own| odds.min(-own.1));
        }
        let rivals = by_evidence(rivals);
        self.weighed.insert(member, (others, rivals.clone()));
        rivals
    }
}

/// The best columns outside a small set that would take over a third of a member's evidence, though they
/// are not among its `neighbours`. A factor of a product does so for a proxy of that product.
fn takers(
    problem: &Problem,
    judge: &mut Judge,
    set: &[usize],
    member: usize,
    neighbours: &[usize],
) -> Vec<usize> {
    if set.len() >= FINALISTS {
        return Vec::new();
    }
    let (others, scan) = (without(set, member), judge.scan(set));
    let (own, tests) = (judge.evidence(&others, member), judge.tests(&others));
    let mut leaders = Vec::from_iter(scan.ranking.iter().copied().take(problem.shortlist(LANES)));
    leaders.retain(|column| !neighbours.contains(column));
    let best = top(&strengths(problem, &tests.battery, &leaders), problem.shortlist(2));
    let evidence = |given: &Tests, column| given.battery.uncorrected_evidence(problem, column);
    let spare = |j: usize| (j, evidence(&tests, j).unwrap_or(0.0) - own / 3.0);
    let mut spares = Vec::from_iter(best.into_iter().map(|place| spare(leaders[place])));
    drop(tests);
    spares.retain(|&(j, spare)| {
        spare > 0.0 && evidence(&judge.tests(set), j).is_none_or(|beside| beside < spare)
    });
    spares.into_iter().map(|own| own.0).collect()
}

/// Evidence is close to a log likelihood ratio, averaged over kinds of effect, so the difference
/// between two columns, given the same others, is their log odds.
fn weigh(
    problem: &Problem,
    judge: &mut Judge,
    set: &[usize],
    member: usize,
    columns: &[usize],
) -> Vec<Rated> {
    if columns.is_empty() || problem.watch.is_cancelled() {
        return Vec::new();
    }
    let others = without(set, member);
    let tests = judge.tests(&others);
    let evidence = |column: usize| tests.battery.uncorrected_evidence(problem, column);
    let own = evidence(member).unwrap_or(0.0);
    // A lead that the corrections take away was owed to long tails.
    let corrected =
        |column: usize| tests.battery.evidence(problem, column, f64::MAX).unwrap_or(0.0);
    let own_corrected = LazyCell::new(|| corrected(member));
    let checked = |(j, odds): Rated| match odds > 0.0 {
        true => (j, odds.min(corrected(j) - *own_corrected + RIVAL_REACH)),
        false => (j, odds),
    };
    let order = top(&strengths(problem, &tests.battery, columns), columns.len());
    let mut close: Vec<Rated> = Vec::new();
    for batch in order.chunks(problem.shortlist(FINALISTS)) {
        let rated = problem.map(batch.len(), |k| (columns[batch[k]], evidence(columns[batch[k]])));
        let rated = rated.into_iter().filter_map(|(j, evidence)| Some((j, evidence? - own)));
        let (rated, before) = (rated.map(checked), close.len());
        close.extend(rated.filter(|rival| rival.1 > -RIVAL_REACH));
        if close.len() == before {
            break;
        }
    }
    by_evidence(close)
}

/// A member's signal, from its rivals' log odds. A rival that the search could not swap in counts as
/// no likelier than the member.
fn signal(member: usize, rivals: &[Rated]) -> Signal {
    let tempered = rivals.iter().map(|&(j, odds)| (j, (ODDS_TEMPERING * odds.min(0.0)).exp()));
    let odds = Vec::from_iter([(member, 1.0)].into_iter().chain(tempered));
    let total: f64 = odds.iter().map(|own| own.1).sum();
    covering(odds.into_iter().map(|(column, odds)| (column, odds / total)).collect())
}

/// The fewest columns whose probabilities reach [`SIGNAL_COVERAGE`]. The first is the member, and
/// copies stay together.
pub fn covering(probabilities: Vec<Rated>) -> Signal {
    let (member, mut candidates, mut covered) = (probabilities[0].0, Vec::<Rated>::new(), 0.0);
    for (column, probability) in by_evidence(probabilities) {
        if covered < SIGNAL_COVERAGE || candidates.last().is_some_and(|last| last.1 == probability)
        {
            candidates.push((column, probability));
            covered += probability;
        }
    }
    Signal::new(member, candidates)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_signal_holds_the_fewest_columns_that_reach_its_coverage() {
        let rivals = [(2, 0.5), (9, 0.04), (4, 0.02)]
            .map(|(j, odds)| (j, f64::ln(odds) / super::ODDS_TEMPERING));
        let signal = super::signal(7, &rivals);
        let (columns, shares): (Vec<_>, Vec<f64>) = signal.candidates.into_iter().unzip();
        assert_eq!(columns, [7, 2]);
        assert!((shares[0] - 1.0 / 1.56).abs() < 1e-12 && (shares[1] - 0.5 / 1.56).abs() < 1e-12);
    }
}
