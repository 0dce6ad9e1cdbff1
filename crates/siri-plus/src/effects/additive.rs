//! Designs that a sum of single effects fits closely, so that no product can pass for one.

use siri_math::order::set_of;

use crate::forward::{ROWS_PER_TERM, Roles, Term, broken_line, piece, pieces};
use crate::numeric::ROUNDING;
use crate::numeric::regression::least_squares;
use crate::numeric::vector::{
    add_scaled, centre, combine, map, mean_square, product, standardize, update, zip,
};

/// Gauss–Newton steps for a sum inside a link. It starts close, from the fit without one.
const LINK_STEPS: usize = 3;

/// The design of `terms`, followed by a free curve of each variable that is in a product.
pub fn with_curves(roles: &Roles, terms: &[Term], mut design: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
    let rows = design[0].len();
    let factors = terms.iter().filter(|term| term.len() > 1).flatten();
    let places = set_of(factors.map(|factor| factor.0));
    let pieces = pieces(rows).min(rows / (2 * ROWS_PER_TERM * places.len().max(1)));
    for variable in places.into_iter().map(|place| roles.all[place]) {
        if variable.cells.is_some() {
            let levels = variable.levels.iter().skip(2).filter(|_| !variable.is_category);
            design.extend(levels.map(|&level| variable.whole(level).into_owned()));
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
pub fn with_link(
    terms: &[Term],
    mut design: Vec<Vec<f32>>,
    target: &[f32],
) -> Option<Vec<Vec<f32>>> {
    let rows = target.len();
    let is_single =
        |place: usize| place > 0 && terms.get(place - 1).is_none_or(|term| term.len() == 1);
    let part = |coefficients: &[f32], single: bool| {
        let own =
            (0..design.len()).map(|k| if is_single(k) == single { coefficients[k] } else { 0.0 });
        let mut sum = combine(&design, &Vec::from_iter(own), rows);
        centre(&mut sum);
        sum
    };
    let coefficients = least_squares(&design, target, None);
    let mut sum = part(&coefficients, true);
    if mean_square(&sum) < mean_square(&part(&coefficients, false)) {
        return None;
    }
    let (count, singles) =
        (pieces(rows), Vec::from_iter((0..design.len()).filter(|&k| is_single(k))));
    for step in 1.. {
        standardize(&mut sum);
        let mut link = broken_line(&sum, count);
        link.push(vec![1.0; rows]);
        let mut slope = vec![ROUNDING; rows];
        for (place, rise) in least_squares(&link, target, None).into_iter().enumerate().take(count)
        {
            let (low, high) = piece(place, count);
            let within = map(&sum, move |own| f32::from(low < own && own <= high));
            add_scaled(&mut slope, rise.max(0.0), &within);
        }
        if step == LINK_STEPS {
            singles.iter().for_each(|&k| update(&mut design[k], &slope, |own, slope| own * slope));
            design.extend(link.into_iter().take(count));
            break;
        }
        // Dividing the rest by the slope spares a copy of the design. The link comes first, so that
        // it and not the terms takes the sum's own scale.
        link.iter_mut().for_each(|own| update(own, &slope, |own, slope| own / slope));
        let columns = Vec::from_iter(link.iter().chain(singles.iter().map(|&k| &design[k])));
        let (divided, weights) =
            (zip(target, &slope, |own, slope| own / slope), product(&slope, &slope));
        let steps = least_squares(&columns, &divided, Some(&weights));
        singles
            .iter()
            .zip(&steps[link.len()..])
            .for_each(|(&k, &own)| add_scaled(&mut sum, own, &design[k]));
    }
    Some(design)
}
