//! The search for pairs and triples whose members show nothing alone.

use std::f64::consts::LN_2;

use siri_math::order::top;
use siri_math::panels::LANES;

use super::groups::{BUDGET_UNIT, Cost, FullBudget, Group};
use crate::evidence::Battery;
use crate::numeric::rounded::{Panel, Vectors};
use crate::numeric::vector::{product, visit_reaching};
use crate::problem::Problem;
use crate::tuning::{
    ANCHORED_FINALISTS, GROUP_FINALISTS, MOST_SEARCHED_RESIDUALS, PRODUCT_SPEED, SHORTLISTED_PAIRS,
    SPREAD_BUDGET_SHARE, TRIPLE_BUDGET_SHARE,
};

/// The size of an inner product, and the two places that gave it.
type Found = (f32, usize, usize);
/// New columns, and the selected one that they multiply, if any.
type Product = (Vec<usize>, Option<usize>);

/// The best group of each kind: a pair, a pair times a selected variable
/// and a triple for the mean, and a pair for the spread. `priority` says which columns to try when
/// the budget does not reach all.
pub fn best_groups(
    problem: &Problem,
    battery: &Battery,
    set: &[usize],
    priority: &[f64],
) -> Vec<Group> {
    let means = &battery.mean_probes()[..battery.mean_probes().len().min(MOST_SEARCHED_RESIDUALS)];
    let products =
        problem.options.look_ahead * BUDGET_UNIT / (problem.n * means.len().max(1)) as f64;
    let triple_count = (6.0 * TRIPLE_BUDGET_SHARE * products).cbrt() as usize;
    let anchored_count =
        (2.0 * TRIPLE_BUDGET_SHARE * products / set.len().max(1) as f64).sqrt() as usize;
    let count = pair_leaders(problem, products).max(triple_count).max(anchored_count);
    let leaders = Leaders::new(problem, top(priority, count));

    let p = problem.p as f64;
    let pairs = 0.5 * p * p;
    let mut groups = Vec::new();
    let mut keep_best = |probe: &Vec<f32>, choices: f64, found: Vec<Product>| {
        let tested = found.into_iter().map(|(columns, anchor)| {
            let mut evidence = battery.product_evidence(problem, probe, &columns, anchor);
            // A plain pair is tested on its values too, with half the weight.
            if columns.len() == 2 && anchor.is_none() {
                evidence = evidence.max(battery.value_pair_evidence(problem, &columns) - LN_2);
            }
            Group { evidence, log_choices: (choices * means.len() as f64).max(1.0).ln(), columns }
        });
        groups.extend(tested.max_by(|a, b| a.evidence.total_cmp(&b.evidence)));
    };
    for probe in means {
        let mut found = leaders.pairs_with_any(probe, products, priority, SHORTLISTED_PAIRS);
        let raw = battery.raw_probe().unwrap_or(probe);
        let sizes = found.iter().map(|pair| battery.pair_correlation(problem, raw, &pair.0));
        let by_values = Vec::from_iter(
            top(&Vec::from_iter(sizes), GROUP_FINALISTS).into_iter().map(|k| found[k].clone()),
        );
        found.truncate(GROUP_FINALISTS);
        found.extend(Vec::from_iter(by_values.into_iter().filter(|pair| !found.contains(pair))));
        keep_best(probe, pairs, found);
        keep_best(probe, pairs * set.len() as f64, leaders.anchored(probe, set, anchored_count));
        keep_best(probe, pairs * p / 3.0, leaders.triples(probe, triple_count));
    }
    if let Some(probe) = battery.spread_probe() {
        keep_best(
            probe,
            pairs,
            leaders.pairs_with_any(
                probe,
                SPREAD_BUDGET_SHARE * products,
                priority,
                GROUP_FINALISTS,
            ),
        );
    }
    for group in &mut groups {
        group.columns.sort_by(|&a, &b| priority[b].total_cmp(&priority[a]));
    }
    groups
}

pub fn full_budget(problem: &Problem, battery: &Battery) -> FullBudget {
    let (p, probes) = (problem.p as f64, battery.mean_probes().len().min(MOST_SEARCHED_RESIDUALS));
    let pairs = 0.5 * p * p * (problem.n * probes) as f64;
    FullBudget {
        pairs: Cost::new(pairs, 1.0, PRODUCT_SPEED),
        triples: Cost::new(pairs * p / 3.0, TRIPLE_BUDGET_SHARE, PRODUCT_SPEED),
    }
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
    panels: Vec<Panel>,
    scores: Vectors,
}

impl<'a> Leaders<'a> {
    fn new(problem: &'a Problem<'a>, columns: Vec<usize>) -> Self {
        let gather = |some| Panel::gather(&problem.panels, some);
        let panels = Vec::from_iter(columns.chunks(LANES).map(gather));
        Self { problem, scores: Vectors::of_panels(&panels, columns.len()), columns, panels }
    }

    /// The `kept` best pairs of a leader and any column, in so many inner products.
    fn pairs_with_any(
        &self,
        probe: &[f32],
        products: f64,
        priority: &[f64],
        kept: usize,
    ) -> Vec<Product> {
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
        found.into_iter().map(|(_, a, b)| (vec![a, b], None)).collect()
    }

    /// For each selected variable, the best pairs of the first `count` leaders to multiply it.
    fn anchored(&self, probe: &[f32], set: &[usize], count: usize) -> Vec<Product> {
        let best = |&anchor: &usize| {
            let pairs = self.pairs(
                &product(probe, &self.problem.scores(anchor)),
                count,
                ANCHORED_FINALISTS,
            );
            pairs.into_iter().map(move |(_, a, b)| (vec![a, b], Some(anchor)))
        };
        set.iter().flat_map(best).collect()
    }

    /// The best triples of the first `count` leaders.
    fn triples(&self, probe: &[f32], count: usize) -> Vec<Product> {
        let mut triples = Vec::new();
        for (place, &third) in self.columns.iter().enumerate().take(count).skip(2) {
            let weights = product(probe, &self.problem.scores(third));
            let pairs = self.pairs(&weights, place, GROUP_FINALISTS);
            triples.extend(pairs.into_iter().map(|(size, a, b)| (size, vec![a, b, third])));
        }
        triples.sort_by(|a, b| b.0.total_cmp(&a.0));
        triples.into_iter().take(GROUP_FINALISTS).map(|(_, columns)| (columns, None)).collect()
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
    /// The panels are dealt into this many lists, each with its own leaders, to share among threads.
    const LISTS: usize = 16;
    let lists = if problem.is_parallel() { LISTS.min(panels.len()) } else { 1 };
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
                if found.len() == 2 * kept {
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
