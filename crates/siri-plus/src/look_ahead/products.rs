//! The search for pairs and triples whose members show nothing alone.

use std::f64::consts::LN_2;

use siri_math::order::{Arrange, top};
use siri_math::panels::LANES;

use super::{BUDGET_UNIT, FullBudget, Group, MOST_SEARCHED_RESIDUALS, Pass};
use crate::evidence::{Battery, Kind, Shapes};
use crate::numeric::panel::Panel;
use crate::numeric::rounded::Vectors;
use crate::numeric::vector::{product, visit_reaching};
use crate::problem::Problem;
use crate::shortlists::{FINALISTS, SHORTLIST};

/// The share of the budget for triples, which are too many for any budget to cover.
const TRIPLE_BUDGET_SHARE: f64 = 0.05;
/// The share for pairs that act on the spread, which are rarer than those for the mean.
const SPREAD_BUDGET_SHARE: f64 = 0.15;

/// The size of an inner product, and the two places that gave it.
type Found = (f32, usize, usize);

/// The residuals of the mean, weighted and not, or those of the largest classes.
fn means(battery: &Battery) -> impl Iterator<Item = usize> {
    battery.single(Kind::Mean, Shapes::Score).take(MOST_SEARCHED_RESIDUALS)
}

/// The best groups of four kinds: a pair, a pair times a selected variable and a triple for the
/// mean, and a pair for the spread.
pub fn best_groups(pass: &Pass) -> Vec<Group> {
    let Pass { problem, battery, priority, .. } = *pass;
    let (anchors, probes) = ([problem.covariates, pass.set].concat(), means(battery).count());
    let products = problem.options.look_ahead * BUDGET_UNIT / (problem.n * probes.max(1)) as f64;
    let triple_count = (6.0 * TRIPLE_BUDGET_SHARE * products).cbrt() as usize;
    let anchored_count =
        (2.0 * TRIPLE_BUDGET_SHARE * products / anchors.len().max(1) as f64).sqrt() as usize;
    let count = pair_leaders(problem, products).max(triple_count).max(anchored_count);
    let leaders = Leaders::new(problem, top(priority, count));

    let (p, finalists) = (problem.p as f64, problem.shortlist(FINALISTS));
    let mut groups = Vec::new();
    let mut test = |probe: usize, per_pair: f64, found: Vec<Vec<usize>>| {
        groups.extend(pass.test(found, 0.5 * p * p * per_pair * probes as f64, |columns, bar| {
            let scores = battery.score_product(problem, columns);
            let evidence = battery.group_evidence(problem, probe, scores, bar);
            // A pair is tested on its values too, with half the weight.
            let raw = battery.raw().filter(|_| columns.len() == 2);
            raw.map_or(evidence, |raw| {
                let values = battery.value_product(problem, columns);
                evidence.max(battery.group_evidence(problem, raw, values, bar) - LN_2)
            })
        }));
    };
    for place in means(battery) {
        let probe = &battery.against_columns()[place];
        let pairs =
            leaders.pairs_with_any(probe, products, priority, problem.shortlist(2 * SHORTLIST));
        test(place, 1.0, pairs);
        let anchored = anchors.iter().map(|&anchor| (anchor, anchored_count));
        test(place, anchors.len() as f64, leaders.triples(probe, anchored, finalists));
        let thirds = leaders.columns.iter().copied().zip(0..triple_count);
        test(place, p / 3.0, leaders.triples(probe, thirds, finalists));
    }
    for place in battery.single(Kind::Spread, Shapes::Score) {
        let probe = &battery.against_columns()[place];
        let products = SPREAD_BUDGET_SHARE * products;
        test(place, 1.0, leaders.pairs_with_any(probe, products, priority, finalists));
    }
    groups
}

/// The few pairs, of a column of high priority and any other, whose product goes most with a vector.
pub fn best_pairs(
    problem: &Problem,
    vector: &[f32],
    priority: &[f64],
    kept: usize,
) -> Vec<Vec<usize>> {
    let leaders = Leaders::new(problem, top(priority, SHORTLIST));
    leaders.pairs_with_any(vector, (SHORTLIST * problem.p) as f64, priority, kept)
}

pub fn full_budget(problem: &Problem, battery: &Battery) -> FullBudget {
    let p = problem.p as f64;
    let pairs = 0.5 * p * p * (problem.n * means(battery).count()) as f64 / BUDGET_UNIT;
    FullBudget { pairs, triples: pairs * p / 3.0 / TRIPLE_BUDGET_SHARE }
}

/// How many columns can be paired with every other, in so many inner products.
fn pair_leaders(problem: &Problem, products: f64) -> usize {
    let p = problem.p as f64;
    if 0.5 * p * p <= products { problem.p } else { (products / p) as usize }
}

/// The columns of highest priority, laid out for both sides of a matrix product.
struct Leaders<'a> {
    problem: &'a Problem<'a>,
    columns: Vec<usize>,
    panels: Vec<Panel<'a>>,
    scores: Vectors,
}

impl<'a> Leaders<'a> {
    fn new(problem: &'a Problem<'a>, columns: Vec<usize>) -> Self {
        let gather = |some| Panel::gather(&problem.panels, some, problem.n);
        let panels = Vec::from_iter(columns.chunks(LANES).map(gather));
        Self { problem, scores: Panel::vectors(&panels, columns.len()), columns, panels }
    }

    /// The `kept` best pairs of a leader and any column, in so many inner products.
    fn pairs_with_any(
        &self,
        probe: &[f32],
        products: f64,
        priority: &[f64],
        kept: usize,
    ) -> Vec<Vec<usize>> {
        let count = pair_leaders(self.problem, products);
        let found = if count == self.problem.p {
            self.pairs(probe, count, kept)
        } else {
            let allowed = |a: usize, b: usize| {
                let is_candidate = priority.get(b).is_some_and(|priority| priority.is_finite());
                is_candidate && self.columns[a] != b
            };
            let vectors = self.scores.weighted(probe, count.min(self.columns.len()));
            let found = largest(self.problem, &vectors, &self.problem.panels, false, kept, allowed);
            found.into_iter().map(|(size, a, b)| (size, self.columns[a], b)).collect()
        };
        found.into_iter().map(|(_, a, b)| vec![a, b]).collect()
    }

    /// The `kept` best products of a third column and two of so many leaders.
    fn triples(
        &self,
        probe: &[f32],
        thirds: impl Iterator<Item = (usize, usize)>,
        kept: usize,
    ) -> Vec<Vec<usize>> {
        let mut triples = Vec::new();
        for (third, count) in thirds.filter(|third| third.1 >= 2) {
            let pairs = self.pairs(&product(probe, &self.problem.scores(third)), count, kept);
            triples.extend(pairs.into_iter().map(|(size, a, b)| (size, vec![a, b, third])));
        }
        triples.arrange_by(|a, b| b.0.total_cmp(&a.0));
        triples.into_iter().take(kept).map(|own| own.1).collect()
    }

    /// The pairs of the first `count` leaders with the largest Σ weight · a · b.
    fn pairs(&self, weights: &[f32], count: usize, kept: usize) -> Vec<Found> {
        let count = count.min(self.columns.len());
        let (vectors, panels) =
            (self.scores.weighted(weights, count), &self.panels[..count.div_ceil(LANES)]);
        let found = largest(self.problem, &vectors, panels, true, kept, |a, b| a < b && b < count);
        found.into_iter().map(|(size, a, b)| (size, self.columns[a], self.columns[b])).collect()
    }
}

/// The largest allowed inner products of vectors with panels. If both are the same columns,
/// `triangular` skips the vectors past each panel.
fn largest(
    problem: &Problem,
    vectors: &Vectors,
    panels: &[Panel],
    triangular: bool,
    kept: usize,
    allowed: impl Fn(usize, usize) -> bool + Sync,
) -> Vec<Found> {
    // The panels are dealt into lists, each with its own leaders, to share among threads.
    let lists = if problem.is_parallel() { LANES.min(panels.len()) } else { 1 };
    let keep_best = |found: &mut Vec<Found>| {
        found.sort_unstable_by_key(|&(size, a, b)| (!size.to_bits(), a, b));
        found.truncate(kept);
    };
    let found = problem.map(lists, |list| {
        let (mut found, mut bar) = (Vec::new(), f32::MIN_POSITIVE);
        let own = panels.iter().enumerate().skip(list).step_by(lists);
        for (k, panel) in own.take_while(|_| !problem.watch.is_cancelled()) {
            let count = if triangular { (k + 1) * LANES } else { usize::MAX };
            let products = panel.products(vectors, count).into_flattened();
            visit_reaching(&products, &mut bar, |at, bar| {
                let (a, b) = (at / LANES, k * LANES + at % LANES);
                found.extend(allowed(a, b).then(|| (products[at].abs(), a, b)));
                if found.len() / 2 == kept {
                    keep_best(&mut found);
                    *bar = found[kept - 1].0;
                }
            });
        }
        found
    });
    let mut found = found.concat();
    keep_best(&mut found);
    found
}
