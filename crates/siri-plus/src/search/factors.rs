//! A member that may be a noisy product of two other columns, which could then be the true ones.

use siri_math::order::top;

use super::judge::Judge;
use crate::evidence::Battery;
use crate::look_ahead::best_pairs;
use crate::numeric::basis::Basis;
use crate::numeric::vector::{dot, product};
use crate::problem::Problem;
use crate::shortlists::{NEIGHBOURLY, without};

/// So many pairs are found by a search, and so many neighbours are paired too.
const RELATED: usize = 3;

/// The two columns whose product best predicts a column beyond their trends, if it does so well.
/// The response plays no part.
pub fn factors(
    problem: &Problem,
    judge: &Judge,
    column: usize,
    neighbours: &[usize],
) -> Option<[usize; 2]> {
    // A factor is large where its product is.
    let sizes = judge.screener.screen(&Battery::of_size(problem, column)?).strength;
    let mut pairs = best_pairs(problem, &problem.scores(column), &sizes, RELATED);
    let near = &neighbours[..neighbours.len().min(RELATED)];
    pairs.extend((0..near.len()).flat_map(|b| (0..b).map(move |a| vec![near[a], near[b]])));
    pairs.retain(|pair| pair.iter().all(|&j| j != column && !problem.is_category(j)));
    let own = problem.standard(column);
    let correlation = |pair: &Vec<usize>| {
        let ([a, b], mut trends) =
            ([pair[0], pair[1]].map(|j| problem.standard(j)), Basis::constant(problem.n));
        let both = product(&a, &b);
        trends.extend_by_all(&mut [a, b].into_iter());
        let left = [own.clone(), both].map(|own| trends.remainder(own));
        if let [Some(own), Some(both)] = &left { dot(own, both).abs().into() } else { 0.0 }
    };
    // The best of p² unrelated pairs has about this correlation.
    let chance = (4.0 * (problem.p as f64).ln() / problem.n as f64).sqrt();
    let correlations = Vec::from_iter(pairs.iter().map(correlation));
    let best =
        top(&correlations, 1).into_iter().find(|&k| correlations[k] >= NEIGHBOURLY.max(chance))?;
    Some([pairs[best][0], pairs[best][1]])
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
