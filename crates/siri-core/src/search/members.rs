//! The case for each selected variable, given the others.

use siri_math::distribution::chi_square_tail;

use super::Selection;
use super::thresholds::second_order_law;
use crate::statistics::{Pool, chance_of_slicing};
use crate::{Evidence, Slicing};

/// In order of entry: n·D given the rest of F for a member of F, and n·D* given the rest of C for
/// a member of G. `pool` has all their products.
pub fn final_evidence(pool: &Pool, slicing: &Slicing, cell: &Selection) -> Vec<Evidence> {
    let (first, all) = (pool.places(&cell.sets.first_order), pool.places(&cell.entered));
    let directions = cell.sets.directions;
    let likelihood = |set: &[usize]| {
        let likelihoods = pool.first_order_likelihoods(set);
        likelihoods[directions.min(likelihoods.len() - 1)]
    };
    let (whole, second_order) = (likelihood(&first), pool.second_order_of_members(&all));
    let evidence = |(member, &place): (usize, &usize)| {
        let (statistic, (scale, freedom)) = if first.contains(&place) {
            let others: Vec<usize> = first.iter().copied().filter(|&j| j != place).collect();
            let freedom = if others.len() < directions { slicing.count() - 1 } else { directions };
            (whole - likelihood(&others), (1.0, freedom))
        } else {
            (second_order[member], second_order_law(slicing, all.len() - 1))
        };
        let least = pool.rare(place).map_or(chance_of_slicing(slicing), |rare| rare.chance);
        let p_value = chi_square_tail(statistic / scale, freedom as f64).max(least);
        Evidence::new(cell.entered[member], statistic, Some(p_value))
    };
    all.iter().enumerate().map(evidence).collect()
}
