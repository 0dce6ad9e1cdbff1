//! The search for pairs and triples whose members show nothing alone.

use siri_math::order::top;

use crate::evidence::Battery;
use crate::numeric::panels::{TILE, Tiles, interleave, tile_products};
use crate::numeric::vector::{LANES, Lanes, product};
use crate::problem::Problem;

/// The largest products of each search that get the full test.
const FINALISTS: usize = 6;
/// Classes beyond these are left out: the budget is shared between them.
const MOST_LEADS: usize = 3;
/// The share of the budget for triples of new columns, and again for those with a selected one.
const TRIPLE_SHARE: f64 = 0.1;

/// New columns whose product is related to the residuals.
pub struct Group {
    pub columns: Vec<usize>,
    pub evidence: f64,
    /// The logarithm of the number of products of this kind, searched or not.
    pub log_choices: f64,
}

/// The size of an inner product, and the two places that gave it.
type Found = (f32, usize, usize);

/// The best pair, the best pair times a selected variable, and the best triple, most significant
/// first. `promise` says which columns to try when the budget does not reach all.
pub fn best_groups(
    problem: &Problem,
    battery: &Battery,
    set: &[usize],
    promise: &[f64],
) -> Vec<Group> {
    let leads = &battery.leads()[..battery.leads().len().min(MOST_LEADS)];
    let products = problem.options.look_ahead * 1e6 / (problem.n * leads.len().max(1)) as f64;
    let p = problem.p as f64;
    let pair_leaders = if 0.5 * p * p <= products { problem.p } else { (products / p) as usize };
    let triple_leaders = (6.0 * TRIPLE_SHARE * products).cbrt() as usize;
    let anchored_leaders =
        (2.0 * TRIPLE_SHARE * products / set.len().max(1) as f64).sqrt() as usize;
    let leaders = top(promise, pair_leaders.max(triple_leaders).max(anchored_leaders));
    let leading =
        |count: usize| Columns::new(problem, leaders[..count.min(leaders.len())].to_vec());
    let usable = |column: usize| promise.get(column).is_some_and(|promise| promise.is_finite());

    let (for_triples, for_anchors) = (leading(triple_leaders), leading(anchored_leaders));
    let for_pairs = leading(pair_leaders);
    let mut groups = Vec::new();
    for (lead, residuals) in leads.iter().enumerate() {
        let mut consider = |log_choices: f64, found: Vec<(Vec<usize>, Option<usize>)>| {
            let tested = found.into_iter().map(|(columns, anchor)| Group {
                evidence: battery.product_evidence(problem, lead, &columns, anchor),
                log_choices: log_choices + (leads.len() as f64).ln(),
                columns,
            });
            groups.extend(tested.max_by(|a, b| a.evidence.total_cmp(&b.evidence)));
        };

        let pairs = if pair_leaders >= problem.p {
            for_pairs.pairs(problem, residuals, problem.p)
        } else {
            let tiles = for_pairs.weighted(residuals, pair_leaders);
            let allowed =
                |a: usize, b: usize| for_pairs.columns.get(a).is_some_and(|&a| a != b) && usable(b);
            let found = largest(problem, &tiles, &problem.panels, false, allowed);
            found.into_iter().map(|(size, a, b)| (size, for_pairs.columns[a], b)).collect()
        };
        consider(
            (0.5 * p * p).ln(),
            pairs.into_iter().map(|(_, a, b)| (vec![a, b], None)).collect(),
        );

        let anchored = set.iter().flat_map(|&anchor| {
            let pairs =
                for_anchors.pairs(problem, &product(residuals, &problem.scores(anchor)), problem.p);
            pairs.into_iter().take(2).map(move |(_, a, b)| (vec![a, b], Some(anchor)))
        });
        consider((0.5 * p * p * set.len() as f64).ln(), anchored.collect());

        let mut triples = Vec::new();
        for (place, &third) in for_triples.columns.iter().enumerate().skip(2) {
            let pairs =
                for_triples.pairs(problem, &product(residuals, &for_triples.scores[place]), place);
            triples.extend(pairs.into_iter().map(|(size, a, b)| (size, vec![a, b, third])));
        }
        triples.sort_by(|a, b| b.0.total_cmp(&a.0));
        let triples = triples.into_iter().take(FINALISTS).map(|(_, columns)| (columns, None));
        consider((p * p * p / 6.0).ln(), triples.collect());
    }
    groups
        .iter_mut()
        .for_each(|group| group.columns.sort_by(|&a, &b| promise[b].total_cmp(&promise[a])));
    groups.sort_by(|a, b| (b.evidence - b.log_choices).total_cmp(&(a.evidence - a.log_choices)));
    groups
}

/// Some columns, laid out for both sides of a product.
struct Columns {
    columns: Vec<usize>,
    scores: Vec<Vec<f32>>,
    panels: Vec<Vec<Lanes>>,
    tiles: Tiles,
}

impl Columns {
    fn new(problem: &Problem, columns: Vec<usize>) -> Self {
        let scores: Vec<Vec<f32>> = columns.iter().map(|&column| problem.scores(column)).collect();
        let panels = scores.chunks(LANES).map(interleave).collect();
        Self { columns, panels, tiles: Tiles::new(&scores), scores }
    }

    /// The first `count` columns, each times the weights.
    fn weighted(&self, weights: &[f32], count: usize) -> Tiles {
        let weigh = |tile: &Vec<[f32; TILE]>| {
            tile.iter().zip(weights).map(|(row, weight)| row.map(|value| value * weight)).collect()
        };
        Tiles(self.tiles.0.iter().take(count.div_ceil(TILE)).map(weigh).collect())
    }

    /// The pairs among the first `count` columns with the largest Σ weight · a · b.
    fn pairs(&self, problem: &Problem, weights: &[f32], count: usize) -> Vec<Found> {
        let count = count.min(self.columns.len());
        let panels = &self.panels[..count.div_ceil(LANES)];
        let found = largest(problem, &self.weighted(weights, count), panels, true, |a, b| {
            a < b && b < count
        });
        found.into_iter().map(|(size, a, b)| (size, self.columns[a], self.columns[b])).collect()
    }
}

/// The largest allowed inner products of tiled vectors with panelled ones. If both are the same
/// columns, `triangular` skips the tiles past each panel.
fn largest(
    problem: &Problem,
    tiles: &Tiles,
    panels: &[Vec<Lanes>],
    triangular: bool,
    allowed: impl Fn(usize, usize) -> bool + Sync,
) -> Vec<Found> {
    /// Panels that share each pass over the tiles, and so one list of leaders.
    const BATCH: usize = 8;
    let keep_best = |found: &mut Vec<Found>| {
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.truncate(FINALISTS);
    };
    let batches = problem.map(panels.len().div_ceil(BATCH), |batch| {
        let (mut found, mut bar) = (Vec::new(), 0.0);
        for (t, tile) in tiles.0.iter().enumerate() {
            for (k, panel) in panels.iter().enumerate().skip(batch * BATCH).take(BATCH) {
                if triangular && t * TILE >= (k + 1) * LANES {
                    continue;
                }
                let products = tile_products(tile, panel);
                let products = products.as_flattened();
                if products.iter().fold(false, |any, value| any | (value.abs() > bar)) {
                    let all = products.iter().enumerate();
                    let all =
                        all.map(|(at, v)| (v.abs(), t * TILE + at / LANES, k * LANES + at % LANES));
                    found.extend(all.filter(|&(size, a, b)| size > bar && allowed(a, b)));
                    keep_best(&mut found);
                    bar = found.get(FINALISTS - 1).map_or(0.0, |last| last.0);
                }
            }
        }
        found
    });
    let mut found = batches.concat();
    keep_best(&mut found);
    found
}
