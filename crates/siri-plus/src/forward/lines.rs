//! Broken lines of normal scores, which follow any curve, and their products, which follow any surface.

use siri_math::distribution::normal_quantile;

use super::CORE;
use crate::numeric::vector::{centre, map, product};

/// The pieces of a curve on so many rows. Its bias then falls faster than its noise.
pub fn pieces(rows: usize) -> usize {
    (1.5 * (rows as f64).sqrt().sqrt()) as usize
}

/// The ends of one of `count` pieces, which hold equal shares of a normal sample.
pub fn piece(place: usize, count: usize) -> (f32, f32) {
    [place, place + 1].map(|k| normal_quantile(k as f64 / count as f64) as f32).into()
}

/// For each piece, the centred function that rises along it and is flat elsewhere.
pub fn broken_line(scores: &[f32], count: usize) -> Vec<Vec<f32>> {
    let rising = |place: usize| {
        let (low, high) = piece(place, count);
        let mut values = map(scores, move |z| z.clamp(low, high));
        centre(&mut values);
        values
    };
    (0..count).map(rising).collect()
}

/// At most `most` functions of some variables' scores and values: a curve of each, which takes up
/// to half of them, and a surface of each pair of the first few.
pub fn surface(variables: &[[Vec<f32>; 2]], pieces: usize, most: usize) -> Vec<Vec<f32>> {
    let (d, core) = (variables.len().max(1), variables.len().min(CORE));
    let pieces = pieces.min(most / (2 * d));
    let mut all = Vec::from_iter(variables.iter().flat_map(|[z, _]| broken_line(z, pieces)));
    let pairs = Vec::from_iter((0..core).flat_map(|b| (0..b).map(move |a| (a, b))));
    let side = ((most - all.len()) / pairs.len().max(1))
        .saturating_sub(1)
        .isqrt()
        .min(pieces * 2 / 3)
        .max(1);
    let lines = Vec::from_iter(variables[..core].iter().map(|[z, _]| broken_line(z, side)));
    for (a, b) in pairs {
        all.extend(
            lines[a].iter().flat_map(|own| lines[b].iter().map(|other| product(own, other))),
        );
        all.push(product(&variables[a][1], &variables[b][1]));
    }
    all.truncate(most);
    all
}
