//! One test: the correlations of some probes with some shapes of a candidate.

use std::ops::Range;

use super::candidate::{Candidate, Law};
use super::tail::{chi_square_evidence, saddlepoint};
use crate::numeric::ROUNDING;
use crate::numeric::basis::normalized;
use crate::numeric::vector::{combine, dot, dots, map, update};

/// The correlations of a candidate's shapes with a list of probes.
pub struct Correlations<'a> {
    candidate: Candidate,
    probes: &'a [Vec<f32>],
    by_shape: Vec<Vec<f32>>,
    /// The dimension of the space that both lie in.
    dimension: usize,
}

impl<'a> Correlations<'a> {
    /// `reach` says how many of the probes each shape needs. Any further shape needs all.
    pub fn new(
        candidate: Candidate,
        probes: &'a [Vec<f32>],
        reach: &[usize],
        dimension: usize,
    ) -> Self {
        let own = |(k, shape): (usize, &Vec<f32>)| {
            dots(shape, probes[..*reach.get(k).unwrap_or(&probes.len())].iter().map(Vec::as_slice))
        };
        let by_shape = candidate.shapes.iter().enumerate().map(own).collect();
        Self { candidate, probes, by_shape, dimension }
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

    /// The evidence, less what a candidate's uneven variance or long tails could account for. Both
    /// are judged along the strongest pair of a probe and a shape. `is_product` says that the probes
    /// hold functions of the selected variables, and so may rest on a few rows.
    pub fn corrected_evidence(&self, is_product: bool) -> f64 {
        let Candidate { law, ref profile, .. } = self.of.candidate;
        let is_normal = law == Law::Normal && self.shapes == (0..1);
        if is_normal && profile.is_none() {
            return self.plain_evidence();
        }
        let (probe, shape) = self.strongest_pair();
        let inflation = profile.as_ref().map_or(1.0, |profile| {
            let (probe, shape) = (map(&probe, |v| v * v), map(&shape, |v| v * v));
            let shared: f32 = profile.vectors.iter().map(|t| dot(t, &probe) * dot(t, &shape)).sum();
            f64::from(shared * probe.len() as f32).max(1.0)
        });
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
