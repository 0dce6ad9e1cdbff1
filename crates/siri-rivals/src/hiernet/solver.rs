//! The solution at one penalty, in three tiers: a shortlist of atoms, the watched pairs, all pairs.

use siri_core::Watch;
use siri_core::model::{Forward, Term};
use siri_math::product::inner_products;
use siri_math::simd::vectorized;
use siri_math::{order, vector};

use super::active::{ActiveSet, Member};
use super::atom::{Atom, Priced};
use super::pairs::Panels;
use crate::design::{Design, centred};
use crate::lockstep::{MOST_IDLE_VALUES, Solver};

/// An atom may exceed the penalty by this share of it and stay out.
const TOLERANCE: f64 = 1e-9;
/// The pairs that a scan hands on to be watched, for each column.
const WATCHED_PER_COLUMN: usize = 3;
/// The most atoms in a shortlist, and the share of the penalty that each must reach.
const SHORTLIST: (usize, f64) = (160, 0.95);
/// The most atoms that enter together.
const BATCH: usize = 8;
const MOST_ROUNDS: usize = 1000;

/// Two columns, and at least the size of their product's inner product with the residual.
type Bounded = (usize, usize, f64);

/// What the last scan of all pairs found.
struct LastScan {
    pairs: Vec<Bounded>,
    /// No other pair had a price above this.
    ceiling: f64,
    residual: Vec<f64>,
    mains: Vec<f64>,
}

/// hierNet on one set of rows.
pub(super) struct Hierarchy<'a> {
    watch: Watch<'a>,
    design: Design,
    /// Turns the design's columns into those standardised with divisor n − 1.
    unit: f64,
    mean: f64,
    panels: Panels,
    /// No product of two columns is longer than this, by the Cauchy–Schwarz inequality.
    longest_product: f64,
    active: ActiveSet,
    last_scan: LastScan,
    watched: usize,
    squares: Vec<Bounded>,
    /// The residual at the last pricing, to which the bounds and `mains` refer.
    priced_residual: Vec<f64>,
    /// Each column's inner product with it.
    mains: Vec<f64>,
}

impl<'a> Hierarchy<'a> {
    pub fn new(design: Design, y: &[f64], watch: Watch<'a>) -> Self {
        let (n, p) = (design.n(), design.p());
        let unit = (1.0 - 1.0 / n as f64).sqrt();
        let (y, mean) = centred(y);
        let fourth = |j| vector::sum_pairs(design.column(j), design.column(j), |a, _| a.powi(4));
        let longest_product = (0..p).map(fourth).fold(0.0, f64::max).sqrt();
        let (residual, mains) = (vec![0.0; n], vec![0.0; p]);
        Self {
            watch,
            unit,
            mean,
            panels: Panels::new(&design),
            longest_product,
            active: ActiveSet::new(y),
            last_scan: LastScan { pairs: Vec::new(), ceiling: 0.0, residual, mains: mains.clone() },
            squares: (0..p).filter(|&j| !design.is_constant(j)).map(|j| (j, j, 0.0)).collect(),
            priced_residual: vec![0.0; n],
            watched: WATCHED_PER_COLUMN * p,
            mains,
            design,
        }
    }

    /// The atoms priced above `floor`, among each column alone, its square and the watched pairs.
    /// A product is worked out only if its bound leaves that in doubt.
    fn prices(&mut self, floor: f64) -> Vec<Priced> {
        let Self { design, unit, mains, last_scan, .. } = self;
        let residual = &self.active.residual;
        let (multiple, remainder) = split(residual, &self.priced_residual);
        let drift = self.longest_product * remainder;
        self.priced_residual.clone_from(residual);
        *mains = design.products(residual);
        mains.iter_mut().for_each(|main| *main *= *unit);
        let varying = (0..design.p()).filter(|&j| !design.is_constant(j));
        let mut prices: Vec<Priced> = varying.map(|j| Atom::alone(j, mains[j])).collect();
        prices.retain(|priced| priced.0 > floor);
        let (mut weighted, mut weighted_column) = (vec![0.0; design.n()], None);
        vectorized(
            #[inline(always)]
            || {
                for (j, k, bound) in self.squares.iter_mut().chain(&mut last_scan.pairs) {
                    *bound = multiple * *bound + drift;
                    if Atom::with_product(*j, *k, mains, *bound).0 <= floor {
                        continue;
                    }
                    if weighted_column.replace(*j) != Some(*j) {
                        let factors = design.column(*j).iter().zip(residual);
                        for (weighted, (value, residual)) in weighted.iter_mut().zip(factors) {
                            *weighted = value * residual;
                        }
                    }
                    let product = *unit * *unit * vector::dot(&weighted, design.column(*k));
                    *bound = product.abs();
                    let priced = Atom::with_product(*j, *k, mains, product);
                    prices.extend((priced.0 > floor).then_some(priced));
                }
            },
        );
        prices
    }

    /// Scans all pairs, and watches the dearest of those above `floor`.
    fn scan(&mut self, floor: f64) {
        let residual = self.active.residual.clone();
        let weight = self.unit * self.unit / 3.0;
        let weights: Vec<f32> = residual.iter().map(|r| (weight * r) as f32).collect();
        let heads: Vec<f32> = self.mains.iter().map(|main| (main.abs() / 1.5) as f32).collect();
        let leaders = self.panels.leaders(&weights, &heads, floor as f32, self.watched, self.watch);
        let largest_sum = self.longest_product * vector::dot(&residual, &residual).sqrt() / 3.0;
        let rounding = f64::from(f32::EPSILON)
            * (0.5 * (residual.len() + 5) as f64 * largest_sum + 2.0 * f64::from(leaders.bar));
        let varies = |j| !self.design.is_constant(j);
        let pairs = leaders.pairs.iter().map(|&(price, j, k)| {
            let (j, k) = (j as usize, k as usize);
            let head = 2.0 * self.mains[j].abs().max(self.mains[k].abs());
            (j, k, 3.0 * (f64::from(price) * (1.0 + 1e-6) + rounding) - head)
        });
        self.last_scan = LastScan {
            pairs: pairs.filter(|&(j, k, _)| varies(j) && varies(k)).collect(),
            ceiling: f64::from(leaders.bar) + rounding,
            residual,
            mains: self.mains.clone(),
        };
    }

    /// A bound on the price of every unwatched pair. The residual is a multiple of the scanned
    /// one, for which prices are known, plus a remainder.
    fn unwatched_bound(&self) -> f64 {
        let (multiple, remainder) = split(&self.active.residual, &self.last_scan.residual);
        let drifts = self.mains.iter().zip(&self.last_scan.mains).map(|(a, b)| a - multiple * b);
        let drift = drifts.map(f64::abs).fold(0.0, f64::max);
        multiple * self.last_scan.ceiling + (2.0 * drift + self.longest_product * remainder) / 3.0
    }

    /// Moves to the solution at `lambda`, and says whether it got there.
    fn optimise(&mut self, lambda: f64) -> bool {
        let limit = lambda * (1.0 + TOLERANCE) + 1e-12 * self.design.n() as f64;
        self.active.settle(lambda);
        let mut just_scanned = false;
        for _ in 0..MOST_ROUNDS {
            if self.watch.is_cancelled() {
                break;
            }
            let prices = self.prices(SHORTLIST.1 * lambda);
            if prices.iter().any(|priced| priced.0 > limit) {
                let prices = order::best_first(&prices, |priced| priced.0);
                let outside = |atom: &Atom| self.active.members.iter().all(|m| m.atom != *atom);
                let atoms = prices.iter().map(|priced| priced.1).filter(outside);
                self.work_through(atoms.take(SHORTLIST.0).collect(), lambda, limit);
                just_scanned = false;
            } else if self.unwatched_bound() <= limit {
                return true;
            } else {
                // If a scan settles nothing, more pairs are within rounding of the penalty than
                // are watched, as with many duplicate columns.
                let floor = if just_scanned { -1.0 } else { 0.4 * lambda };
                let pairs = self.design.p() * (self.design.p() - 1) / 2;
                if just_scanned {
                    self.watched = (4 * self.watched).min(pairs.max(1));
                }
                self.scan(floor);
                if just_scanned && self.watched >= pairs {
                    self.last_scan.ceiling = 0.0;
                }
                just_scanned = true;
            }
        }
        false
    }

    /// Optimises over the active set and these atoms.
    fn work_through(&mut self, atoms: Vec<Atom>, lambda: f64, limit: f64) {
        let mut waiting = Vec::with_capacity(atoms.len());
        vectorized(
            #[inline(always)]
            || {
                for atom in atoms {
                    waiting.push(Member::new(atom, atom.values(&self.design, self.unit)));
                }
            },
        );
        for _ in (0..SHORTLIST.0).take_while(|_| !self.watch.is_cancelled()) {
            let values: Vec<&[f64]> = waiting.iter().map(|m| m.values.as_slice()).collect();
            let mut prices = inner_products(&[&self.active.residual], &values);
            prices.iter_mut().zip(&waiting).for_each(|(price, m)| *price /= m.atom.cost());
            let mut dearest = order::top(&prices, BATCH);
            dearest.retain(|&place| prices[place] > limit);
            if dearest.is_empty() {
                return;
            }
            let mut slots: Vec<Option<Member>> = waiting.into_iter().map(Some).collect();
            let newcomers = dearest.iter().filter_map(|&place| slots[place].take()).collect();
            waiting = self.active.admit(newcomers);
            let left = self.active.settle(lambda);
            waiting.extend(slots.into_iter().flatten().chain(left));
        }
    }
}

/// `now` as a non-negative multiple of `then`, and the length of what that leaves.
fn split(now: &[f64], then: &[f64]) -> (f64, f64) {
    let multiple = vector::dot(now, then).max(0.0) / vector::dot(then, then).max(1e-100);
    (multiple, vector::sum_pairs(now, then, |a, b| (a - multiple * b).powi(2)).sqrt())
}

impl Solver for Hierarchy<'_> {
    fn largest_penalty(&mut self) -> f64 {
        let negligible = 1e-8 * self.design.n() as f64;
        self.prices(f64::INFINITY);
        let largest_main = self.mains.iter().fold(0.0, |most: f64, main| most.max(main.abs()));
        if largest_main > negligible {
            return largest_main;
        }
        // In a balanced design every main effect can vanish, and a product be all that matters.
        self.scan(0.0);
        let largest = self.prices(0.0).iter().fold(0.0, |most: f64, priced| most.max(priced.0));
        if largest > negligible { largest } else { 0.0 }
    }

    fn solve(&mut self, lambda: f64) -> bool {
        for member in self.active.members.iter_mut().filter(|member| member.values.is_empty()) {
            member.values = member.atom.values(&self.design, self.unit).0;
        }
        let converged = self.optimise(lambda);
        if self.active.members.len() * self.design.n() > MOST_IDLE_VALUES {
            self.active.members.iter_mut().for_each(|member| member.values = Vec::new());
        }
        converged
    }

    /// Main effects, then products with their owner as the first factor.
    fn score(&self) -> Forward {
        let mut intercept = self.mean;
        let mut parts = Vec::new();
        for Member { atom, mean, weight, .. } in &self.active.members {
            intercept -= weight * mean;
            parts.push((None, atom.owner, weight * atom.main * self.unit));
            if atom.product != 0.0 {
                let coefficient = weight * atom.product * self.unit * self.unit;
                parts.push((Some(atom.partner), atom.owner, coefficient));
            }
        }
        parts.sort_by_key(|&(partner, owner, _)| (partner, owner));
        let terms = parts.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(|same| {
            let columns = std::iter::once(same[0].1).chain(same[0].0);
            let factors = columns.map(|j| self.design.factor(j)).collect();
            Term { factors, weights: vec![same.iter().map(|part| part.2).sum()] }
        });
        Forward { intercepts: vec![intercept], terms: terms.collect() }
    }

    fn strengths(&self) -> Vec<f64> {
        // Signed sums, which do not depend on how a solution is split into atoms.
        let mut mains = vec![0.0; self.design.p()];
        let mut strengths = mains.clone();
        for Member { atom, weight, .. } in &self.active.members {
            mains[atom.owner] += weight * atom.main;
            strengths[atom.owner] += weight * atom.product.abs();
            if atom.partner != atom.owner {
                strengths[atom.partner] += weight * atom.product.abs();
            }
        }
        strengths.iter().zip(mains).map(|(products, main)| products + main.abs()).collect()
    }

    fn pulls(&mut self) -> Vec<f64> {
        let mut pulls = vec![f64::NEG_INFINITY; self.design.p()];
        for (price, atom) in self.prices(-1.0) {
            for j in [atom.owner, atom.partner] {
                pulls[j] = pulls[j].max(price);
            }
        }
        pulls
    }
}
