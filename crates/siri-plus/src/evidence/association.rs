//! One test: the correlations of some probes with some shapes of a candidate.

use super::candidate::{Candidate, Law};
use super::tail::{chi_square_evidence, saddlepoint};
use crate::numeric::basis::{Basis, normalized};
use crate::numeric::vector::{combine, dot, map, update};
use crate::tuning::LEAST_UNEXPLAINED;

pub struct Association<'a> {
    probes: &'a [Vec<f32>],
    shapes: &'a [Vec<f32>],
    profile: Option<&'a Basis>,
    law: Law,
    /// For each shape, its correlations with a run of probes, and the place of the first of ours.
    correlations: (&'a [Vec<f32>], usize),
    /// Pillai's trace.
    trace: f64,
    /// The dimension of the space that both lie in.
    dimension: f64,
}

impl<'a> Association<'a> {
    /// `correlations` has a list for each of the candidate's shapes from `first_shape` on.
    pub fn new(
        probes: &'a [Vec<f32>],
        (candidate, first_shape): (&'a Candidate, usize),
        correlations: (&'a [Vec<f32>], usize),
        dimension: usize,
    ) -> Option<Self> {
        let shapes = &candidate.shapes[first_shape..][..correlations.0.len()];
        if shapes.is_empty() || dimension <= probes.len() + shapes.len() {
            return None;
        }
        let is_known = first_shape + shapes.len() == 1 || candidate.law == Law::Levels;
        let law = if is_known { candidate.law } else { Law::Any };
        let (profile, dimension) = (candidate.profile.as_ref(), dimension as f64);
        let mut test = Self { probes, shapes, profile, law, correlations, trace: 0.0, dimension };
        test.trace = test.by_shape().flatten().map(|&r| f64::from(r * r)).sum();
        Some(test)
    }

    fn by_shape(&self) -> impl Iterator<Item = &[f32]> {
        let (lists, start) = self.correlations;
        lists.iter().map(move |list| &list[start..start + self.probes.len()])
    }

    fn freedom(&self) -> usize {
        self.probes.len() * self.shapes.len()
    }

    /// Bartlett's χ² for a trace.
    fn chi_square(&self, trace: f64) -> f64 {
        let (probes, shapes) = (self.probes.len() as f64, self.shapes.len() as f64);
        let rank = probes.min(shapes);
        -(self.dimension - 0.5 * (probes + shapes + 1.0))
            * rank
            * (1.0 - trace / rank).max(LEAST_UNEXPLAINED.into()).ln()
    }

    pub fn plain_evidence(&self) -> f64 {
        chi_square_evidence(self.chi_square(self.trace), self.freedom())
    }

    /// The evidence, less what a candidate's uneven variance or long tails could account for. Both
    /// are judged along the strongest pair of a probe and a shape. `is_product` says that the probes
    /// hold functions of the selected variables, and so may rest on a few rows.
    pub fn corrected_evidence(&self, is_product: bool) -> f64 {
        if self.law == Law::Normal && self.profile.is_none() {
            return self.plain_evidence();
        }
        let (probe, shape) = self.strongest_pair();
        let inflation = self.profile.map_or(1.0, |profile| {
            let (probe, shape) = (map(&probe, |v| v * v), map(&shape, |v| v * v));
            let shared: f32 = profile.vectors.iter().map(|t| dot(t, &probe) * dot(t, &shape)).sum();
            f64::from(shared * probe.len() as f32).max(1.0)
        });
        let mut statistic = self.chi_square(self.trace);
        if self.law != Law::Normal {
            // Raw values may have outliers that residuals lack, so there the residuals are drawn.
            let (fixed, drawn) =
                if self.law == Law::Values { (&shape, &probe) } else { (&probe, &shape) };
            let correlation = f64::from(dot(&probe, &shape));
            let worth = saddlepoint(fixed, drawn, correlation) / probe.len() as f64;
            let trace = self.trace + worth - correlation * correlation;
            let cap = if self.law == Law::Values {
                self.chi_square(trace)
            } else {
                self.dimension * trace
            };
            statistic = statistic.min(cap);
        }
        let crowding = if is_product && self.law == Law::Levels { self.crowding() } else { 1.0 };
        chi_square_evidence(statistic / inflation.max(crowding), self.freedom())
    }

    /// The factor by which the trace exceeds its usual mean by chance, if the probes and the levels
    /// rest on the same few rows.
    fn crowding(&self) -> f64 {
        let [probes, shapes] = [self.probes, self.shapes].map(|vectors| {
            let mut leverages = vec![0.0; vectors[0].len()];
            vectors.iter().for_each(|v| update(&mut leverages, v, |sum, v| sum + v * v));
            leverages
        });
        f64::from(dot(&probes, &shapes)) * self.dimension / self.freedom() as f64
    }

    /// Unit combinations of the probes and of the shapes with a large, positive correlation.
    fn strongest_pair(&self) -> (Vec<f32>, Vec<f32>) {
        let rows = self.probes[0].len();
        let strongest =
            self.by_shape().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or(&[]);
        let loadings: Vec<f32> = self.by_shape().map(|shape| dot(shape, strongest)).collect();
        let unit = |vectors: &[Vec<f32>], weights: &[f32]| {
            normalized(combine(vectors, weights, rows), 0.0).unwrap_or_else(|| vectors[0].clone())
        };
        (unit(self.probes, strongest), unit(self.shapes, &loadings))
    }
}
