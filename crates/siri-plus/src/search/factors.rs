//! A member that may be a noisy product of two other columns, which could then be the true ones.

use siri_math::order::top;

use super::judge::Judge;
use crate::evidence::Battery;
use crate::numeric::basis::Basis;
use crate::numeric::vector::{dot, product};
use crate::problem::Problem;
use crate::shortlists::{NEIGHBOURLY, without};

/// Pairs are made of so many columns whose size goes with the member's, and so many of its neighbours.
const RELATED: usize = 3;

/// The two columns whose product best predicts a column beyond their trends, if it does so well.
/// The response plays no part.
pub fn factors(
    problem: &Problem,
    judge: &Judge,
    column: usize,
    neighbours: &[usize],
) -> Option<[usize; 2]> {
    let sizes = judge.screener.screen(&Battery::of_size(problem, column)?).strength;
    let sizes = top(&sizes, RELATED + 1).into_iter().filter(|&j| sizes[j] > 0.0);
    let mut related = Vec::from_iter(sizes.chain(neighbours.iter().copied().take(RELATED)));
    related.retain(|&j| j != column && !problem.is_category(j));
    related.sort_unstable();
    related.dedup();
    let (own, values) =
        (problem.standard(column), Vec::from_iter(related.iter().map(|&j| problem.standard(j))));
    let pairs = Vec::from_iter((0..related.len()).flat_map(|b| (0..b).map(move |a| [a, b])));
    let correlation = |&[a, b]: &[usize; 2]| {
        let mut trends = Basis::constant(problem.n);
        trends.extend_by_all(&mut [a, b].into_iter().map(|k| values[k].clone()));
        let left = [own.clone(), product(&values[a], &values[b])].map(|own| trends.remainder(own));
        if let [Some(own), Some(product)] = &left { dot(own, product).abs().into() } else { 0.0 }
    };
    let correlations = Vec::from_iter(pairs.iter().map(correlation));
    let best = top(&correlations, 1).into_iter().find(|&k| correlations[k] >= NEIGHBOURLY)?;
    Some(pairs[best].map(|k| related[k]))
}

/// The log odds that the pair is true in place of the member: what each adds beside the other.
pub fn log_odds(
    problem: &Problem,
    judge: &mut Judge,
    set: &[usize],
    member: usize,
    pair: [usize; 2],
) -> f64 {
    let others = without(set, member);
    let new = Vec::from_iter(
        pair.into_iter().filter(|j| !others.contains(j) && problem.is_candidate(*j)),
    );
    let of_pair = judge.tests(set).battery.pair_evidence(problem, pair);
    of_pair - judge.evidence(&[others, new].concat(), member)
}
