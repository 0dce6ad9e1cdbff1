//! Step 2 of the test: the probes of each family, as the manual's table lists them.

use siri_math::cholesky;

use super::algebra::{Vector, centred, dot, legendre, map, standardized, times, wide};
use super::{Given, indicators};
use crate::cells::Cells;

/// A family's single probes, and its blocks.
pub fn family(name: &str, given: &Given) -> (Vec<Vector>, Vec<Vec<Vector>>) {
    let Given { model, roles, .. } = given;
    let all = Vec::from_iter(roles.all.iter().map(|variable| wide(&variable.scores)));
    let z = &all[..roles.leaders().len()];
    let each =
        |r: &[f64], others: &[Vector]| Vec::from_iter(others.iter().map(|own| times(r, own)));
    let slopes = |of: &crate::forward::Channel| {
        Vec::from_iter(of.slopes.iter().chain(&of.fit).map(|v| wide(v)))
    };
    // Residuals are whitened before they multiply anything, unless only the groups' means count.
    let white = |own: &[f32]| given.rows.whitened_if(given.rows.rank == own.len(), &wide(own));
    let (raw, spread) = (model.raw.as_deref().map(white), model.spread.as_ref());
    let (mut singly, mut jointly) = (Vec::new(), Vec::new());
    for mean in &model.means {
        let r = white(&mean.residuals);
        let with_r = |others: &[Vector]| {
            (!others.is_empty()).then(|| [vec![r.clone()], each(&r, others)].concat())
        };
        match name {
            "mean" => singly.push(r),
            "scores" => {
                singly.extend(each(&r, &all));
                jointly.extend(with_r(z));
            }
            "slopes" => {
                singly.extend(each(&r, &slopes(mean)));
                let links =
                    mean.fit.iter().flat_map(|f| (1..=3).map(|k| centred(&legendre(k, &wide(f)))));
                jointly.extend(with_r(&Vec::from_iter(links)));
            }
            "pairs" => {
                (0..z.len().min(6)).for_each(|k| singly.extend(each(&times(&r, &z[k]), &z[..k])))
            }
            "cells" => {
                jointly.extend(tables(given).iter().map(|table| each(&r, &indicators(table))))
            }
            "sliced-scores" if spread.is_some() => {
                let slices =
                    Vec::from_iter((1..=4).map(|k| centred(&legendre(k, &standardized(&r)))));
                jointly.extend(z.iter().take(3).map(|z| each(&legendre(1, z), &slices)));
            }
            _ => {}
        }
    }
    match (name, raw, spread) {
        ("mean", ..) => {
            singly.extend(model.small_classes.iter().map(|own| white(own)));
            jointly.extend((singly.len() > 1).then(|| singly.clone()));
        }
        ("unweighted", ..) => singly.extend(model.unweighted.as_deref().map(white)),
        ("values", Some(e), _) => singly.push(e),
        ("value-products", Some(e), _) => {
            singly.extend(roles.leaders().iter().map(|x| times(&e, &wide(x.values()))));
        }
        ("spread", _, Some(s)) => singly.push(white(&s.residuals)),
        ("spread-slopes", _, Some(s)) => singly = each(&white(&s.residuals), &slopes(s)),
        ("inverse", ..) if model.exposure.is_none() => {
            singly = inverse(z, &Vec::from_iter(given.problem.slices.iter().map(|own| wide(own))));
        }
        _ => {}
    }
    (singly, jointly)
}

/// Each discrete leader of three or more levels, each pair of the first three, and as many as fit.
fn tables(given: &Given) -> Vec<Cells> {
    let discrete =
        Vec::from_iter(given.roles.leaders().iter().filter_map(|own| own.cells.as_ref()));
    let mut tables =
        Vec::from_iter(discrete.iter().filter(|own| own.count > 2).map(|own| own.pooled(16)));
    let pooled = Vec::from_iter(discrete.iter().map(|own| own.pooled(4)));
    for (a, b) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|pair| pair.1 < pooled.len()) {
        tables.push(pooled[a].by(&pooled[b]));
    }
    let fits = |&k: &usize| {
        pooled[..k].iter().map(|own| own.count).product::<usize>() <= 32.min(given.problem.n / 30)
    };
    let most = (3..=pooled.len()).rfind(fits).unwrap_or(0);
    tables.extend(pooled[..most].iter().cloned().reduce(|table, own| table.by(&own)));
    tables
}

/// ∂/∂z_k ln P(the row's slice | z) for each k, by differences. Each slice has a normal law, whose
/// covariance is shrunk toward the pooled one.
fn inverse(z: &[Vector], slices: &[Vector]) -> Vec<Vector> {
    let (d, n) = (z.len(), slices[0].len());
    let means =
        |slice: &Vector| Vec::from_iter(z.iter().map(|z| dot(z, slice) / dot(slice, slice)));
    let scatter = |slice: &Vector| {
        let centred = Vec::from_iter(z.iter().zip(means(slice)).map(|(z, m)| map(z, |z| z - m)));
        Vec::from_iter((0..d * d).map(|at| dot(&times(&centred[at / d], slice), &centred[at % d])))
    };
    let scatters = Vec::from_iter(slices.iter().map(scatter));
    let laws = Vec::from_iter(slices.iter().zip(&scatters).map(|(slice, own)| {
        let (size, prior) = (dot(slice, slice), 2.0 * d as f64);
        let mut factor = Vec::from_iter((0..d * d).map(|at| {
            let pooled = scatters.iter().map(|own| own[at]).sum::<f64>() / n as f64;
            (own[at] + prior * pooled) / (size + prior) + 0.02 * f64::from(at / d == at % d)
        }));
        cholesky::factor(&mut factor, d, 0.0);
        (size, means(slice), factor)
    }));
    let log_chance = |row: usize, moved: usize, shift: f64| {
        let weights = laws.iter().map(|(size, means, factor)| {
            let mut gap = Vec::from_iter(
                (0..d).map(|k| z[k][row] + shift * f64::from(k == moved) - means[k]),
            );
            cholesky::solve_lower(factor, d, &mut gap);
            size * (-0.5 * dot(&gap, &gap)).exp()
                / (0..d).map(|k| factor[k * d + k]).product::<f64>()
        });
        let (weights, own) =
            (Vec::from_iter(weights), Vec::from_iter(slices.iter().map(|own| own[row])));
        (dot(&weights, &own) / weights.iter().sum::<f64>()).ln()
    };
    let slope =
        |k: usize, row: usize| (log_chance(row, k, 1e-5) - log_chance(row, k, -1e-5)) / 2e-5;
    (0..d).map(|k| (0..n).map(|row| slope(k, row)).collect()).collect()
}
