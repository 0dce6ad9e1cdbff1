//! A Gibbs sampler of linear models, for plain trends among many correlated columns.
//!
//! There, one column can stand for the sum of several, and weighing a member against one rival at a
//! time is too sure of itself. Whole models give each column its chance of being a true one.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rand::RngExt;
use siri_core::Signal;
use siri_math::elementary::ln;
use siri_math::order::{Arrange, sorted, top};

use super::judge::Rated;
use super::stand_ins::covering;
use crate::numeric::ROUNDING;
use crate::numeric::regression::least_squares;
use crate::numeric::sweep::Swept;
use crate::numeric::vector::{apply, combine, difference, dot, dots, exp, zip};

/// The passes over all places of a model. A chance is then good to a few hundredths.
const SWEEPS: usize = 300;
/// A model may hold so many columns beyond the members, and each size is as likely as any other.
const SPARE_PLACES: usize = 24;

/// A unit target and unit columns, which have all shed whatever stays in every model.
pub struct Sampler {
    columns: Vec<usize>,
    vectors: Vec<Vec<f32>>,
    with_target: Vec<f32>,
    /// Each column's inner products with all, once they are needed.
    products: Vec<OnceCell<Vec<f32>>>,
    /// The prior precision of a coefficient, against that of the noise.
    ridge: f32,
    dimension: usize,
    /// The model after each sweep, as places in `columns`.
    models: Vec<Vec<usize>>,
}

impl Sampler {
    /// Starts from the first `members` of the pool, whose coefficients set the prior's scale. The
    /// prior counts all `candidates`, in the pool or not.
    pub fn run(
        target: &[f32],
        pool: Vec<(usize, Vec<f32>)>,
        members: usize,
        dimension: usize,
        candidates: f64,
    ) -> Self {
        let (columns, vectors): (Vec<_>, Vec<_>) = pool.into_iter().unzip();
        let slopes = least_squares(&vectors[..members], target, None);
        let residuals = difference(target, &combine(&vectors, &slopes, target.len()));
        let noise = dot(&residuals, &residuals) / dimension as f32;
        let ridge = (noise * members as f32 / dot(&slopes, &slopes)).clamp(ROUNDING, 1.0);
        let with_target = dots(target, vectors.iter().map(Vec::as_slice));
        let products = vec![OnceCell::new(); columns.len()];
        let mut sampler =
            Self { columns, vectors, with_target, products, ridge, dimension, models: Vec::new() };

        // A fixed stream, so that the same data always give the same fit.
        let mut random = siri_math::seed::stream(0, "sampler");
        let places = (members + SPARE_PLACES).min(dimension / 2).max(members);
        let mut held = Vec::from_iter((0..places).map(|place| (place < members).then_some(place)));
        let mut known = BTreeMap::new();
        for _ in 0..SWEEPS {
            for place in 0..places {
                held[place] = None;
                let others = sorted(&Vec::from_iter(held.iter().flatten().copied()));
                let prior =
                    (others.len() + 1) as f64 / ((places - others.len()) as f64 * candidates);
                let odds = known
                    .entry(others)
                    .or_insert_with_key(|own| sampler.cumulative_odds(own, ln(prior) as f32));
                let drawn = random.random::<f32>() * odds[odds.len() - 1];
                held[place] = Some(odds.partition_point(|&sum| sum <= drawn))
                    .filter(|&own| own + 1 < odds.len());
            }
            sampler.models.push(held.iter().flatten().copied().collect());
        }
        // The first sweeps still remember the start.
        sampler.models.drain(..SWEEPS / 8);
        sampler
    }

    fn products(&self, place: usize) -> &[f32] {
        self.products[place]
            .get_or_init(|| dots(&self.vectors[place], self.vectors.iter().map(Vec::as_slice)))
    }

    /// The running sum of the odds of adding each column to a model, and last of adding none.
    fn cumulative_odds(&self, model: &[usize], log_prior: f32) -> Vec<f32> {
        let (ridge, members) = (self.ridge, model.iter().map(|&own| (own, self.products(own))));
        let start = (self.with_target.clone(), vec![1.0 + ridge; self.columns.len()]);
        let Swept { with_target, left, unexplained } = Swept::new(start, members, ridge);
        let unexplained = unexplained.max(ROUNDING);
        let half = 0.5 * self.dimension as f64;
        let mut odds = zip(&with_target, &left, move |product, left| {
            let left = left.max(ridge);
            let kept = (1.0 - product * product / (left * unexplained)).max(ROUNDING);
            log_prior - (0.5 * ln(f64::from(left / ridge)) + half * ln(kept.into())) as f32
        });
        model.iter().for_each(|&member| odds[member] = f32::MIN);
        odds.push(0.0);
        let largest = odds.iter().copied().fold(0.0, f32::max);
        apply(&mut odds, move |own| exp(own - largest));
        model.iter().for_each(|&member| odds[member] = 0.0);
        (1..odds.len()).for_each(|place| odds[place] += odds[place - 1]);
        odds
    }

    /// The columns that are in over a third of the models, the likeliest first.
    pub fn likely(&self) -> Vec<usize> {
        let mut counts = vec![0.0; self.columns.len()];
        self.models.iter().flatten().for_each(|&place| counts[place] += 1.0);
        let likely = top(&counts, counts.len())
            .into_iter()
            .filter(|&k| 3.0 * counts[k] > self.models.len() as f64);
        likely.map(|place| self.columns[place]).collect()
    }

    /// Each member's signal. In each model the members are paired with its columns, the most
    /// correlated first, and a candidate's probability is how often it is paired with that member.
    /// A member gives way to a likelier candidate.
    pub fn signals(&self, members: &[usize]) -> Vec<Signal> {
        let place = |column: &usize| self.columns.iter().position(|own| own == column);
        let mut members = Vec::from_iter(members.iter().filter_map(place));
        loop {
            let counts = self.pairings(&members);
            let best = |own: &Vec<f64>| top(own, 1)[0];
            match (0..members.len()).find(|&k| counts[k][best(&counts[k])] > counts[k][members[k]])
            {
                Some(k) => members[k] = best(&counts[k]),
                None => {
                    let signal = |(&member, own): (&usize, &Vec<f64>)| {
                        let others = (0..own.len()).filter(|&k| k != member && own[k] > 0.0);
                        let share = |k: usize| (self.columns[k], own[k] / self.models.len() as f64);
                        covering(Vec::<Rated>::from_iter(
                            [member].into_iter().chain(others).map(share),
                        ))
                    };
                    return members.iter().zip(&counts).map(signal).collect();
                }
            }
        }
    }

    fn pairings(&self, members: &[usize]) -> Vec<Vec<f64>> {
        let mut counts = vec![vec![0.0; self.columns.len()]; members.len()];
        for model in &self.models {
            let closeness = |k: usize, own: usize| {
                self.products(members[k])[own].abs() + f32::from(own == members[k])
            };
            let pairs = (0..members.len()).flat_map(|k| model.iter().map(move |&own| (k, own)));
            let mut pairs = Vec::from_iter(pairs.map(|(k, own)| (closeness(k, own), k, own)));
            pairs.arrange_by(|a, b| a.0.total_cmp(&b.0));
            while let Some((_, k, own)) = pairs.pop() {
                counts[k][own] += 1.0;
                pairs.retain(|other| other.1 != k && other.2 != own);
            }
        }
        counts
    }
}
