//! Designs that a sum of single effects fits closely, so that no product can pass for one.

use std::collections::BTreeSet;

use crate::forward::{ROWS_PER_TERM, Roles, Term, broken_line, piece, pieces};
use crate::numeric::regression::least_squares;
use crate::numeric::vector::{add_scaled, centre, combine, map, mean_square, product, standardize};

/// Gauss–Newton steps for a sum inside a link. It starts close, from the fit without one.
const LINK_STEPS: usize = 3;

/// The design of `terms`, followed by a free curve of each variable that is in a product.
pub fn with_curves(roles: &Roles, terms: &[Term], design: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let (rows, mut design) = (design[0].len(), design.to_vec());
    let factors = terms.iter().filter(|term| term.len() > 1).flatten();
    let places = BTreeSet::from_iter(factors.map(|factor| factor.0));
    let pieces = pieces(rows).min(rows / (2 * ROWS_PER_TERM * places.len().max(1)));
    for variable in places.into_iter().map(|place| roles.all[place]) {
        if variable.cells.is_some() {
            let levels = variable.levels.iter().skip(2).filter(|_| !variable.is_category);
            design.extend(levels.map(|&level| variable.factors[level].values.clone()));
        } else {
            design.extend(broken_line(&variable.scores, pieces));
            design.push(product(variable.values(), variable.values()));
        }
    }
    design
}

/// The design of a sum inside a rising link, linearised at its fit: each single term times the link's
/// slope, the products as they were, and then the link. Nothing if the products explain more than the
/// single terms do, since no link accounts for that.
pub fn with_link(terms: &[Term], design: &[Vec<f32>], target: &[f32]) -> Option<Vec<Vec<f32>>> {
    let rows = target.len();
    let is_single =
        |place: usize| place > 0 && terms.get(place - 1).is_none_or(|term| term.len() == 1);
    let part = |coefficients: &[f32], single: bool| {
        let own =
            (0..design.len()).map(|k| if is_single(k) == single { coefficients[k] } else { 0.0 });
        let mut sum = combine(design, &Vec::from_iter(own), rows);
        centre(&mut sum);
        sum
    };
    let coefficients = least_squares(design, target, None);
    let (mut sum, mut linked) = (part(&coefficients, true), Vec::new());
    if mean_square(&sum) < mean_square(&part(&coefficients, false)) {
        return None;
    }
    let count = pieces(rows);
    for _ in 0..LINK_STEPS {
        standardize(&mut sum);
        let link = [broken_line(&sum, count), vec![design[0].clone()]].concat();
        let mut slope = vec![0.0; rows];
        for (place, rise) in least_squares(&link, target, None).into_iter().enumerate().take(count)
        {
            let (low, high) = piece(place, count);
            add_scaled(
                &mut slope,
                rise.max(0.0),
                &map(&sum, move |own| f32::from(low < own && own <= high)),
            );
        }
        let sloped =
            |k: usize| if is_single(k) { product(&design[k], &slope) } else { design[k].clone() };
        linked = (0..design.len()).map(sloped).chain(link.into_iter().take(count)).collect();
        // The link comes first, so that it and not the terms takes the sum's own scale.
        let order = Vec::from_iter(
            (design.len()..linked.len())
                .chain((0..design.len()).filter(|&k| k == 0 || is_single(k))),
        );
        let steps = least_squares(&Vec::from_iter(order.iter().map(|&k| &linked[k])), target, None);
        for (&k, step) in order.iter().zip(steps).filter(|own| *own.0 < design.len()) {
            add_scaled(&mut sum, step, &design[k]);
        }
    }
    Some(linked)
}
