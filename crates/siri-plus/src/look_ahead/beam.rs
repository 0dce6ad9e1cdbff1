//! A beam search for sets of columns that explain the residuals together, by their trends.
//!
//! Adding one column at a time misses two columns whose effects cancel, and takes a proxy for the
//! sum of several. Linear fits are cheap enough to follow many paths, so they propose sets, which
//! the full test then judges.

use std::collections::{BTreeMap, BTreeSet};

use siri_math::order::{Arrange, set_of, sorted};
use siri_math::panels::LANES;

use super::residuals;
use crate::evidence::Battery;
use crate::numeric::basis::normalized;
use crate::numeric::panel::Panel;
use crate::numeric::scores::decoded;
use crate::numeric::sweep::Swept;
use crate::numeric::vector::{apply, map, update, visit_reaching};
use crate::numeric::{LEAST_NEW_SHARE, SPANNED};
use crate::problem::Problem;
use crate::shortlists::{KEPT_CELLS, without};

/// It then keeps this many sets of each size.
const BEAM_WIDTH: usize = 32;
/// Each set has at most this many extensions, so that one set's near copies cannot fill the beam.
const BEAM_BRANCHES: usize = 6;
/// So many of the best sets of a search are tried.
pub const PROPOSALS: usize = 3;

#[derive(Clone)]
struct Set {
    columns: Vec<usize>,
    /// The share of the probe that they leave.
    unexplained: f32,
}

/// The columns in one form, scores or values, and a probe for them to explain.
struct Beam<'a> {
    problem: &'a Problem<'a>,
    battery: &'a Battery,
    panels: &'a [Panel<'a>],
    probe: Vec<f32>,
    /// The rounds in which the best sets of each size may replace a member, to undo an early choice.
    revisions: usize,
}

/// The best sets of up to `depth` new columns, by log likelihood ratio less `penalty` a column. Only
/// those that gain are listed.
///
/// Among `proxies` the search is revised twice, and reads the values as well as the scores if a copy
/// of them is small: a proxy gains from any misfit of the true columns.
pub fn proposals(
    problem: &Problem,
    battery: &Battery,
    (depth, penalty): (usize, f64),
    proxies: bool,
) -> Vec<Vec<usize>> {
    let raw = battery.raw().filter(|_| proxies && problem.n * problem.p <= KEPT_CELLS);
    let values = raw.map(|raw| (problem.value_panels(), raw));
    let scores = residuals(problem, battery).into_iter().map(|place| (&problem.panels, place));
    let beams = scores.chain(values.iter().map(|own| (&own.0, own.1))).map(|(panels, place)| {
        let probe = normalized(battery.against_columns()[place].clone(), 0.0).unwrap_or_default();
        Beam { problem, battery, panels, probe, revisions: 2 * usize::from(proxies) }
    });
    let gain = |(ratio, set): (f64, Vec<usize>)| (ratio - penalty * set.len() as f64, set);
    let mut scored = Vec::from_iter(beams.flat_map(|beam| beam.search(depth)).map(gain));
    scored.arrange_by(|a, b| b.0.total_cmp(&a.0));
    let mut seen = BTreeSet::new();
    scored.retain(|(gain, set)| *gain > 0.0 && seen.insert(sorted(set)));
    scored.into_iter().take(PROPOSALS).map(|set| set.1).collect()
}

impl Beam<'_> {
    /// The best few sets of each size, with their log likelihood ratios.
    fn search(&self, depth: usize) -> Vec<(f64, Vec<usize>)> {
        let problem = self.problem;
        let with_probe = self.covariances(&[&self.probe]).remove(0);
        let (given, is_scores) =
            (&self.battery.space.given.vectors, std::ptr::eq(self.panels, &problem.panels[..]));
        let known = if is_scores { problem.adjustment.vectors.len() } else { 1 };
        let mut left = map(&problem.explained(self.panels, &given[known..]), |own| 1.0 - own);
        if is_scores {
            update(&mut left, &problem.adjusted, |left, adjusted| left - adjusted);
        }
        let mut with_members = BTreeMap::new();
        let mut extended = |sets: &[Vec<usize>], branches: usize| {
            let chunks = sets.chunks(BEAM_WIDTH).flat_map(|sets| {
                self.renew(&mut with_members, sets);
                problem.map(sets.len(), |k| {
                    extensions(&sets[k], &with_members, &with_probe, &left, branches)
                })
            });
            Vec::from_iter(chunks.flatten())
        };
        let (mut parents, mut found) = (vec![Vec::new()], Vec::new());
        for size in (1..=depth).take_while(|_| !problem.watch.is_cancelled()) {
            // Columns that hide each other show little alone, so the beam starts wider.
            let width = if size == 1 { 4 * BEAM_WIDTH } else { BEAM_WIDTH };
            let mut beam =
                best(extended(&parents, if size == 1 { width } else { BEAM_BRANCHES }), width);
            let mut tried = set_of(parents.iter().map(|set| sorted(set)));
            for _ in (0..self.revisions).filter(|_| size > 1) {
                let leaders = beam.iter().take(2 * BEAM_BRANCHES).map(|set| &set.columns);
                let shorter =
                    leaders.flat_map(|set| set.iter().map(|&member| without(set, member)));
                let shorter = Vec::from_iter(shorter.filter(|set| tried.insert(sorted(set))));
                beam = best([beam, extended(&shorter, BEAM_BRANCHES)].concat(), width);
            }
            parents = beam.iter().map(|set| set.columns.clone()).collect();
            let freedom = self.battery.space.dimension() as f64 - size as f64;
            let ratio = |set: &Set| -0.5 * freedom * f64::from(set.unexplained).ln();
            found.extend(beam.iter().take(PROPOSALS).map(|set| (ratio(set), set.columns.clone())));
        }
        found
    }

    /// The inner products of some vectors with every column, scaled to unit length.
    fn covariances(&self, vectors: &[impl AsRef<[f32]>]) -> Vec<Vec<f32>> {
        let mut products = self.problem.products_of(self.panels, vectors);
        let scale = (self.problem.n as f32).sqrt().recip();
        products.iter_mut().for_each(|products| apply(products, move |value| value * scale));
        products
    }

    /// Has `known` hold, for each column of the sets, its partial covariance with every column.
    fn renew(&self, known: &mut BTreeMap<usize, Vec<f32>>, sets: &[Vec<usize>]) {
        let mut members = set_of(sets.iter().flatten().copied());
        known.retain(|column, _| members.remove(column));
        let scale = (self.problem.n as f32).sqrt().recip();
        let left = |&column: &usize| {
            let codes = self.panels[column / LANES].codes(column % LANES, self.problem.n);
            let mut values = decoded(&codes);
            apply(&mut values, move |value| value * scale);
            self.battery.space.given.project_out(&mut values);
            values
        };
        let products = self.covariances(&Vec::from_iter(members.iter().map(left)));
        known.extend(members.into_iter().zip(products));
    }
}

/// The distinct sets that leave least.
fn best(mut sets: Vec<Set>, count: usize) -> Vec<Set> {
    sets.arrange_by(|a, b| a.unexplained.total_cmp(&b.unexplained));
    let mut seen = BTreeSet::new();
    sets.into_iter().filter(|set| seen.insert(sorted(&set.columns))).take(count).collect()
}

/// The best `count` ways to add a column to a set, by sweeping its members out of every column.
fn extensions(
    set: &[usize],
    with_members: &BTreeMap<usize, Vec<f32>>,
    with_probe: &[f32],
    left: &[f32],
    count: usize,
) -> Vec<Set> {
    let members = set.iter().map(|member| (*member, &with_members[member][..]));
    let Swept { with_target: mut with_probe, left, unexplained } =
        Swept::new((with_probe.to_vec(), left.to_vec()), members, LEAST_NEW_SHARE);
    let gain = |c: f32, left: f32| if left > LEAST_NEW_SHARE { c * c / left } else { 0.0 };
    update(&mut with_probe, &left, gain);
    let mut best = Vec::<(f32, usize)>::new();
    visit_reaching(&with_probe, &mut 0.0, |column, bar| {
        let gain = with_probe[column];
        if gain > *bar && !set.contains(&column) {
            best.insert(best.partition_point(|other| other.0 >= gain), (gain, column));
            best.truncate(count);
            *bar = best.get(count - 1).map_or(0.0, |last| last.0);
        }
    });
    let longer = |(gain, column): (f32, usize)| Set {
        columns: [set, &[column]].concat(),
        unexplained: (unexplained - gain).max(SPANNED),
    };
    best.into_iter().map(longer).collect()
}
