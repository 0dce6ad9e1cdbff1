//! The full test of one candidate.

use std::ops::Range;

use super::tail::{chi_square_evidence, saddlepoint};
use super::{Battery, CANDIDATE_SHAPES};
use crate::forward::Shape;
use crate::numeric::basis::{Basis, normalized};
use crate::numeric::vector::{
    add_scaled, centre, combine, difference, dot, map, mean_of, product, standardize,
};
use crate::problem::Problem;
use crate::tuning::{
    LEAST_CORRECTED, LEAST_NEW_SHARE, LEAST_UNEXPLAINED, NEGLIGIBLE_TEST, NORMAL_KURTOSIS,
    PREDICTED_MARGIN, RELATED_CURVE, SPANNED,
};

/// What the selected variables leave of a column.
struct Candidate {
    /// Orthonormal, one for each of the leading [`CANDIDATE_SHAPES`].
    shapes: Vec<Vec<f32>>,
    /// Smooth functions of the column's prediction, if the selected variables do predict it.
    trend: Option<Basis>,
    /// Whether the first shape is close to a normal sample, so that its tests need no correction.
    is_normal: bool,
}

impl Battery {
    /// −ln p for the hypothesis that the column is irrelevant, or nothing if it is constant or the
    /// selected variables explain it. p is the weighted harmonic mean of the tests' p-values.
    pub fn evidence(&self, problem: &Problem, column: usize) -> Option<f64> {
        let candidate = self.candidate(problem, column)?;
        let mut tests: Vec<(f64, f64, Association)> = self
            .tests
            .iter()
            .filter_map(|test| {
                let shapes = test.shapes.start..test.shapes.end.min(candidate.shapes.len());
                let association =
                    Association::new(self, &self.probes[test.probes.clone()], &candidate, shapes)?;
                let log_weight = test.weight.ln();
                Some((log_weight + association.plain_evidence(), log_weight, association))
            })
            .collect();
        tests.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut total = f64::NEG_INFINITY;
        for (plain, log_weight, association) in tests {
            let matters = problem.options.tail_correction
                && plain > (total - NEGLIGIBLE_TEST).max(LEAST_CORRECTED);
            let term = if matters { log_weight + association.corrected_evidence() } else { plain };
            total = total.max(term) + (-(total - term).abs()).exp().ln_1p();
        }
        Some(total.max(0.0))
    }

    /// −ln p for the hypothesis that a product of columns is unrelated to one of the probes.
    pub fn product_evidence(
        &self,
        problem: &Problem,
        probe: &Vec<f32>,
        columns: &[usize],
        anchor: Option<usize>,
    ) -> f64 {
        let test = || {
            let mut values =
                anchor.map_or_else(|| vec![1.0; problem.n], |column| problem.scores(column));
            for &column in columns {
                values = product(&values, &self.given.remainder(problem.scores(column))?);
            }
            let shapes = vec![self.given.remainder(values)?];
            let candidate = Candidate { shapes, trend: None, is_normal: false };
            let association =
                Association::new(self, std::slice::from_ref(probe), &candidate, 0..1)?;
            let corrected = problem.options.tail_correction;
            Some(if corrected {
                association.corrected_evidence()
            } else {
                association.plain_evidence()
            })
        };
        test().unwrap_or(0.0)
    }

    fn candidate(&self, problem: &Problem, column: usize) -> Option<Candidate> {
        let (n, ties) = (problem.n as f32, problem.ties[column]);
        let scores = problem.scores(column);
        let mut left = scores.clone();
        self.given.project_out(&mut left);
        if dot(&left, &left) <= SPANNED * n {
            return None;
        }
        let mut predicted = difference(&scores, &left);
        let chance = (self.given.vectors.len() - 1) as f32;
        let trend = (dot(&predicted, &predicted)
            > chance + PREDICTED_MARGIN * ((2.0 * chance).sqrt() + 1.0))
            .then(|| {
                standardize(&mut predicted);
                let mut trend = Basis::constant(problem.n);
                for shape in [Shape::Value, Shape::Square, Shape::Legendre(1), Shape::Legendre(2)] {
                    trend.extend(shape.of(&predicted));
                }
                trend
            });

        let mut removed = Basis::default();
        for curve in trend.iter().flat_map(|trend| &trend.vectors[1..]) {
            self.given.remainder(curve.clone()).map(|curve| removed.extend(curve));
        }
        let mut shapes = Vec::new();
        for shape in CANDIDATE_SHAPES.iter().take(ties.distinct - 1) {
            let mut values = shape.of(&scores);
            centre(&mut values);
            let floor =
                if shapes.is_empty() { SPANNED } else { LEAST_NEW_SHARE } * dot(&values, &values);
            self.given.project_out(&mut values);
            removed.project_out(&mut values);
            let mut squares = dot(&values, &values);
            for curve in &self.curves.vectors {
                let overlap = dot(curve, &values);
                if n * overlap * overlap > RELATED_CURVE * squares {
                    add_scaled(&mut values, -overlap, curve);
                    squares -= overlap * overlap;
                }
            }
            removed.project_out(&mut values);
            let Some(unit) = normalized(values, floor) else { break };
            removed.vectors.push(unit.clone());
            shapes.push(unit);
        }
        let kurtosis = n * n * mean_of(shapes.first()?, |v| v * v * v * v);
        let is_normal = !ties.are_heavy(problem.n) && kurtosis < NORMAL_KURTOSIS;
        Some(Candidate { shapes, trend, is_normal })
    }
}

/// The correlations of some probes with some shapes of a candidate.
struct Association<'a> {
    probes: &'a [Vec<f32>],
    shapes: &'a [Vec<f32>],
    trend: Option<&'a Basis>,
    is_normal: bool,
    /// Shape by shape.
    correlations: Vec<f32>,
    /// The dimension of the space that both lie in.
    dimension: f64,
}

impl<'a> Association<'a> {
    fn new(
        battery: &'a Battery,
        probes: &'a [Vec<f32>],
        candidate: &'a Candidate,
        shapes: Range<usize>,
    ) -> Option<Self> {
        let is_normal = candidate.is_normal && shapes.end == 1;
        let shapes = candidate.shapes.get(shapes)?;
        let dimension = shapes.first()?.len() - battery.given.vectors.len();
        if dimension <= probes.len() + shapes.len() {
            return None;
        }
        let correlations =
            shapes.iter().flat_map(|shape| probes.iter().map(|probe| dot(probe, shape))).collect();
        let trend = candidate.trend.as_ref();
        Some(Self { probes, shapes, trend, is_normal, correlations, dimension: dimension as f64 })
    }

    /// Pillai's trace.
    fn trace(&self) -> f64 {
        self.correlations.iter().map(|&r| f64::from(r * r)).sum()
    }

    /// Bartlett's χ² for a trace.
    fn chi_square(&self, trace: f64) -> f64 {
        let (probes, shapes) = (self.probes.len() as f64, self.shapes.len() as f64);
        let rank = probes.min(shapes);
        -(self.dimension - 0.5 * (probes + shapes + 1.0))
            * rank
            * (1.0 - trace / rank).max(LEAST_UNEXPLAINED.into()).ln()
    }

    fn plain_evidence(&self) -> f64 {
        chi_square_evidence(self.chi_square(self.trace()), self.correlations.len() as f64)
    }

    /// The evidence, less what a candidate's uneven variance or long tails could account for. Both
    /// are judged along the strongest pair of a probe and a shape.
    fn corrected_evidence(&self) -> f64 {
        if self.is_normal && self.trend.is_none() {
            return self.plain_evidence();
        }
        let (probe, shape) = self.strongest_pair();
        let inflation = self.trend.map_or(1.0, |trend| {
            let (probe, shape) = (map(&probe, |v| v * v), map(&shape, |v| v * v));
            let shared: f32 = trend.vectors.iter().map(|t| dot(t, &probe) * dot(t, &shape)).sum();
            f64::from(shared * probe.len() as f32).max(1.0)
        });
        let mut statistic = self.chi_square(self.trace());
        if !self.is_normal {
            let correlation = f64::from(dot(&probe, &shape));
            let worth = saddlepoint(&probe, &shape, correlation) / probe.len() as f64;
            let trace = self.trace() + worth - correlation * correlation;
            statistic = statistic.min(self.dimension * trace);
        }
        chi_square_evidence(statistic / inflation, self.correlations.len() as f64)
    }

    /// Unit combinations of the probes and of the shapes with a large, positive correlation.
    fn strongest_pair(&self) -> (Vec<f32>, Vec<f32>) {
        let rows = self.probes[0].len();
        let by_shape = || self.correlations.chunks(self.probes.len());
        let strongest = by_shape().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or(&[]);
        let loadings: Vec<f32> = by_shape().map(|shape| dot(shape, strongest)).collect();
        let unit = |vectors: &[Vec<f32>], weights: &[f32]| {
            normalized(combine(vectors, weights, rows), 0.0).unwrap_or_else(|| vectors[0].clone())
        };
        (unit(self.probes, strongest), unit(self.shapes, &loadings))
    }
}
