//! Directions along which the response varies, for effects that act through a sum of variables.

use siri_math::eigen;

use super::Shape::{Legendre, Value};
use super::Variable;
use crate::numeric::regression::least_squares;
use crate::numeric::vector::{add_scaled, combine, difference, dot, product, standardize};

/// With fewer rows for each variable, an index is mostly noise.
const ROWS_PER_INDEX_WEIGHT: usize = 8;
/// Gauss–Newton steps for an index. It only aims tests, so it need not converge.
const INDEX_STEPS: usize = 2;

/// Two single-index fits of a centred target: one started from the least-squares direction, and
/// one from the principal Hessian direction, which sees symmetric links.
pub fn indices(inputs: &[&[f32]], target: &[f32]) -> Vec<Variable> {
    let d = inputs.len();
    if d < 2 || target.len() < ROWS_PER_INDEX_WEIGHT * d {
        return Vec::new();
    }
    let linear = least_squares(inputs, target, None);
    let residuals = difference(target, &combine(inputs, &linear, target.len()));
    let mut hessian = vec![0.0; d * d];
    for k in 0..d {
        let weighted = product(&residuals, inputs[k]);
        for l in 0..=k {
            hessian[k * d + l] = f64::from(dot(&weighted, inputs[l]));
            hessian[l * d + k] = hessian[k * d + l];
        }
    }
    let eigen = eigen::decompose(&mut hessian, d);
    let leading = if eigen.values[0] >= -eigen.values[d - 1] { 0 } else { d - 1 };
    let curved = eigen.vectors[leading * d..][..d].iter().map(|&value| value as f32).collect();
    [linear, curved].into_iter().filter_map(|start| refine(inputs, target, start)).collect()
}

/// Gauss–Newton steps on the direction and a smooth link together.
fn refine(inputs: &[&[f32]], target: &[f32], mut direction: Vec<f32>) -> Option<Variable> {
    let along = |direction: &mut [f32], rows: usize| {
        let mut index = combine(inputs, direction, rows);
        let (_, deviation) = standardize(&mut index);
        direction.iter_mut().for_each(|weight| *weight /= deviation);
        deviation.is_normal().then_some(index)
    };
    let (rows, shapes) = (target.len(), [Value, Legendre(1), Legendre(2), Legendre(3)]);
    for _ in 0..INDEX_STEPS {
        let index = Variable::with_link(along(&mut direction, rows)?, &shapes);
        let mut columns: Vec<Vec<f32>> = index.factors.iter().map(|f| f.values.clone()).collect();
        let link = least_squares(&columns, target, None);
        let slopes: Vec<Vec<f32>> = (0..shapes.len()).map(|factor| index.slope(factor)).collect();
        let slope = combine(&slopes, &link, rows);
        // Only turns matter, so each input is taken without its part along the index.
        let loadings: Vec<f32> =
            inputs.iter().map(|x| dot(x, index.values()) / rows as f32).collect();
        columns.push(vec![1.0; rows]);
        for (input, loading) in inputs.iter().zip(&loadings) {
            let mut across = input[..rows].to_vec();
            add_scaled(&mut across, -loading, index.values());
            columns.push(product(&across, &slope));
        }
        let turn = &least_squares(&columns, target, None)[shapes.len() + 1..];
        let kept = 1.0 - dot(turn, &loadings);
        direction.iter_mut().zip(turn).for_each(|(weight, turn)| *weight = kept * *weight + turn);
    }
    along(&mut direction, inputs[0].len()).map(Variable::index)
}
