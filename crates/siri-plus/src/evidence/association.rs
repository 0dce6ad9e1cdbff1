//! One test: the correlations of some probes with some shapes of a candidate.

use std::ops::Range;

use super::candidate::{Candidate, Law, has_long_tails, kurtosis};
use super::space::Space;
use super::tail::{chi_square_evidence, saddlepoint};
use crate::numeric::basis::normalized;
use crate::numeric::tiles::all_dots;
use crate::numeric::vector::{combine, dot, dots, map, mean_of, product, update, zip};
use crate::numeric::{LEAST_FREEDOM_SHARE, ROUNDING};

/// Residuals with a larger kurtosis may have a few rows far out. Below it, a sandwich variance only
/// costs power: it is noisy against long-tailed values.
const OUTLYING_KURTOSIS: f32 = 4.0;

/// The correlations of a candidate's shapes with a list of probes.
pub struct Correlations<'a> {
    candidate: Candidate,
    probes: &'a [Vec<f32>],
    by_shape: Vec<Vec<f32>>,
    space: &'a Space,
    /// The dimension of the part of it that both lie in.
    dimension: usize,
}

impl<'a> Correlations<'a> {
    /// `reach` says how many of the probes each shape needs. If it is empty, each needs all.
    pub fn new(
        candidate: Candidate,
        probes: &'a [Vec<f32>],
        reach: &[usize],
        space: &'a Space,
    ) -> Self {
        let values = if candidate.law == Law::Values { space.values.vectors.len() } else { 0 };
        let dimension = space.dimension().saturating_sub(values);
        let [shapes, others] =
            [&candidate.shapes, probes].map(|all| Vec::from_iter(all.iter().map(Vec::as_slice)));
        // A column's shapes reach too unequally to share a tile.
        let by_shape = match reach {
            [] => all_dots(&shapes, &others),
            _ => shapes
                .iter()
                .zip(reach)
                .map(|(own, &end)| dots(own, others[..end].iter().copied()))
                .collect(),
        };
        Self { candidate, probes, by_shape, space, dimension }
    }

    pub fn shapes(&self) -> usize {
        self.by_shape.len()
    }

    /// Nothing, if there are no such shapes or too few rows.
    pub fn test(&self, probes: Range<usize>, shapes: Range<usize>) -> Option<Association<'_>> {
        if shapes.is_empty() || self.dimension <= probes.len() + shapes.len() {
            return None;
        }
        let mut test = Association { of: self, probes, shapes, trace: 0.0 };
        test.trace = test.by_shape().flatten().map(|&r| f64::from(r * r)).sum();
        Some(test)
    }
}

pub struct Association<'a> {
    of: &'a Correlations<'a>,
    probes: Range<usize>,
    shapes: Range<usize>,
    /// Pillai's trace.
    trace: f64,
}

impl Association<'_> {
    fn by_shape(&self) -> impl Iterator<Item = &[f32]> {
        self.of.by_shape[self.shapes.clone()].iter().map(|list| &list[self.probes.clone()])
    }

    fn vectors(&self) -> [&[Vec<f32>]; 2] {
        [&self.of.probes[self.probes.clone()], &self.of.candidate.shapes[self.shapes.clone()]]
    }

    fn freedom(&self) -> usize {
        self.probes.len() * self.shapes.len()
    }

    /// Bartlett's χ² for a trace.
    fn chi_square(&self, trace: f64) -> f64 {
        let (probes, shapes) = (self.probes.len() as f64, self.shapes.len() as f64);
        let (rows, rank) =
            (self.of.dimension as f64 - 0.5 * (probes + shapes + 1.0), probes.min(shapes));
        -rows * rank * (1.0 - trace / rank).max(ROUNDING.into()).ln()
    }

    pub fn plain_evidence(&self) -> f64 {
        chi_square_evidence(self.chi_square(self.trace), self.freedom())
    }

    /// The evidence, less what a candidate's uneven variance or long tails, or dependent rows, could
    /// account for. All are judged along the strongest pair of a probe and a shape. `is_product`
    /// says that the probes hold functions of the selected variables, and so may rest on a few rows.
    pub fn corrected_evidence(&self, is_product: bool) -> f64 {
        let (Candidate { law, profile, surface, .. }, whitening) =
            (&self.of.candidate, &self.of.space.whitening);
        let exposure = &self.of.space.exposure;
        let (law, is_even) = (
            *law,
            profile.is_none() && surface.is_none() && whitening.is_none() && exposure.is_none(),
        );
        let is_normal = law == Law::Normal && self.shapes == (0..1);
        if is_normal && is_even {
            return self.plain_evidence();
        }
        let (probe, shape) = self.strongest_pair();
        let mut inflation = 1.0_f32;
        let mut rise_along = |coordinates: &dyn Fn(&[f32]) -> Vec<f32>| {
            let [a, b] = [&probe, &shape].map(|own| coordinates(&map(own, |v| v * v)));
            inflation = inflation.max(probe.len() as f32 * dot(&a, &b));
        };
        if let Some(curves) = profile {
            rise_along(&|own| dots(own, curves.vectors.iter().map(Vec::as_slice)));
        }
        if let Some(surface) = surface {
            rise_along(&|own| surface.coordinates(own));
        }
        if let Some(exposure) = exposure {
            inflation = inflation
                .max(dot(&product(&shape, &shape), exposure) / mean_of(exposure, |own| own));
        }
        let dependence = whitening.as_ref().map_or(1.0, |own| own.inflation(&probe, &shape));
        let [probe, shape] =
            [probe, shape].map(|own| whitening.iter().fold(own, |own, rows| rows.independent(own)));
        if law == Law::Values && has_long_tails(&shape) && kurtosis(&probe) > OUTLYING_KURTOSIS {
            inflation = inflation.max(sandwich(&probe, &shape));
        }
        let inflation = f64::from(inflation * dependence);
        let mut statistic = self.chi_square(self.trace);
        let correlation = f64::from(dot(&probe, &shape));
        let trace_drawing = |drawn: &[f32], fixed: &[f32]| {
            let worth = saddlepoint(fixed, drawn, correlation) / probe.len() as f64;
            self.trace + worth - correlation * correlation
        };
        // Raw values may have outliers that residuals lack, so there the residuals are drawn.
        if law == Law::Values {
            statistic = statistic.min(self.chi_square(trace_drawing(&probe, &shape)));
        } else if !is_normal {
            statistic = statistic.min(self.of.dimension as f64 * trace_drawing(&shape, &probe));
        }
        let crowding = if is_product && law == Law::Levels { self.crowding() } else { 1.0 };
        chi_square_evidence(statistic / inflation.max(crowding), self.freedom())
    }

    /// The factor by which the trace exceeds its usual mean by chance, if the probes and the levels
    /// rest on the same few rows.
    fn crowding(&self) -> f64 {
        let [probes, shapes] = self.vectors().map(|vectors| {
            let mut leverages = vec![0.0; vectors[0].len()];
            vectors.iter().for_each(|v| update(&mut leverages, v, |sum, v| sum + v * v));
            leverages
        });
        f64::from(dot(&probes, &shapes)) * self.of.dimension as f64 / self.freedom() as f64
    }

    /// Unit combinations of the probes and of the shapes with a large, positive correlation.
    fn strongest_pair(&self) -> (Vec<f32>, Vec<f32>) {
        let strongest =
            self.by_shape().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or(&[]);
        let loadings: Vec<f32> = self.by_shape().map(|shape| dot(shape, strongest)).collect();
        let unit = |vectors: &[Vec<f32>], weights: &[f32]| {
            let sum = combine(vectors, weights, vectors[0].len());
            normalized(sum, 0.0).unwrap_or_else(|| vectors[0].clone())
        };
        let [probes, shapes] = self.vectors();
        (unit(probes, strongest), unit(shapes, &loadings))
    }
}

/// The factor by which a sandwich variance of the slope of one unit vector on another exceeds the
/// usual one. A row's leverage is its share of both, so it is large if a few rows are far out in both.
fn sandwich(probe: &[f32], shape: &[f32]) -> f32 {
    let slope = dot(probe, shape);
    let left_out = zip(probe, shape, move |g, u| {
        (g - slope * u) / (1.0 - u * u - g * g).max(LEAST_FREEDOM_SHARE as f32)
    });
    let terms = product(&left_out, shape);
    probe.len() as f32 * dot(&terms, &terms) / (1.0 - slope * slope).max(ROUNDING)
}
