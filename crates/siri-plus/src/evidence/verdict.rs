//! The evidence for one column, or for one function of a group of columns.

use siri_math::elementary::{exp, ln};

use super::Battery;
use super::association::Association;
use super::battery::Test;
use super::candidate::{Candidate, Law};
use super::table::VALUE;
use crate::cells::Cells;
use crate::numeric::vector::{dot, dots, product};
use crate::problem::Problem;
use crate::tuning::{LEAST_CORRECTED, NEGLIGIBLE_TEST};

impl Battery {
    /// −ln p for the hypothesis that the column is irrelevant, or nothing if it is constant or the
    /// selected variables explain it. p is the weighted harmonic mean of the tests' p-values.
    pub fn evidence(&self, problem: &Problem, column: usize) -> Option<f64> {
        self.combined(problem, column, problem.options.tail_correction)
    }

    /// The same without the corrections, which differ between columns by more than close rivals do.
    /// A category's rare levels need them too much.
    pub fn uncorrected_evidence(&self, problem: &Problem, column: usize) -> Option<f64> {
        self.combined(
            problem,
            column,
            problem.options.tail_correction && problem.is_category(column),
        )
    }

    fn combined(&self, problem: &Problem, column: usize, correct: bool) -> Option<f64> {
        let candidate = Candidate::column(self, problem, column)?;
        let tests = self.distinct_tests(candidate.shapes.len(), problem.is_category(column));
        let reads_values = tests.iter().any(|test| test.shapes == VALUE);
        let values = reads_values.then(|| candidate.values(self, problem, column)).flatten();
        let correlations = |candidate: &Candidate, first: usize| {
            Vec::from_iter((first..).zip(&candidate.shapes).map(|(k, shape)| {
                self.correlations(shape, tests.iter().filter(|test| test.shapes.contains(&k)))
            }))
        };
        let of_shapes = correlations(&candidate, 0);
        let of_values = values.as_ref().map(|values| correlations(values, VALUE.start));
        let associations = tests.iter().filter_map(|test| {
            let (probes, start) = (&self.probes[test.probes.clone()], test.probes.start);
            let association = if test.shapes == VALUE {
                let dimension = self.dimension().saturating_sub(self.values.vectors.len());
                let own = (&of_values.as_ref()?[..], start);
                Association::new(probes, (values.as_ref()?, 0), own, dimension)
            } else {
                let own = (of_shapes.get(test.shapes.clone())?, start);
                Association::new(probes, (&candidate, test.shapes.start), own, self.dimension())
            };
            Some((test, association?))
        });
        Some(weighted_total(associations, correct))
    }

    /// The tests of a candidate with so many shapes. Those that it cannot tell apart are one test.
    fn distinct_tests(&self, count: usize, is_category: bool) -> Vec<Test> {
        let mut distinct: Vec<Test> = Vec::with_capacity(self.tests.len());
        for test in &self.tests {
            let shapes = match is_category {
                true => 0..count,
                false if test.shapes == VALUE => VALUE,
                false => test.shapes.start..test.shapes.end.min(count),
            };
            let mut same_probes = distinct.iter_mut().rev().take_while(|t| t.probes == test.probes);
            match same_probes.find(|other| other.shapes == shapes) {
                Some(other) => other.weight += test.weight,
                None => distinct.push(Test { shapes, ..test.clone() }),
            }
        }
        distinct
    }

    /// A shape's correlation with each probe of these tests, and zero for the other probes.
    fn correlations<'t>(&self, shape: &[f32], tests: impl Iterator<Item = &'t Test>) -> Vec<f32> {
        let mut used = Vec::with_capacity(self.probes.len());
        for test in tests {
            let next = used.last().map_or(0, |last| last + 1);
            used.extend(test.probes.start.max(next)..test.probes.end);
        }
        let mut all = vec![0.0; self.probes.len()];
        let found = dots(shape, used.iter().map(|&k| &self.probes[k][..]));
        used.into_iter().zip(found).for_each(|(k, correlation)| all[k] = correlation);
        all
    }

    /// −ln p for the hypothesis that a product of columns is unrelated to one of the probes.
    pub fn product_evidence(
        &self,
        problem: &Problem,
        probe: &Vec<f32>,
        columns: &[usize],
        anchor: Option<usize>,
    ) -> f64 {
        let start = anchor.map_or_else(|| vec![1.0; problem.n], |column| problem.scores(column));
        let values = columns.iter().try_fold(start, |values, &column| {
            Some(product(&values, &self.given.remainder(problem.scores(column))?))
        });
        let shape = values.and_then(|values| self.given.remainder(values));
        self.single_test(problem, probe, shape.map(|shape| Candidate::shape(shape, Law::Any)))
    }

    /// The product of two columns' values, as a unit vector that the selected variables do not
    /// predict.
    fn value_product(&self, problem: &Problem, pair: &[usize]) -> Option<Vec<f32>> {
        let [a, b] = [pair[0], pair[1]].map(|column| problem.standard(column));
        self.values.remainder(self.given.remainder(product(&a, &b))?)
    }

    /// The absolute correlation of that product with a probe.
    pub fn pair_correlation(&self, problem: &Problem, probe: &[f32], pair: &[usize]) -> f64 {
        self.value_product(problem, pair).map_or(0.0, |shape| dot(&shape, probe).abs().into())
    }

    /// −ln p for the hypothesis that it is unrelated to the untamed residuals.
    pub fn value_pair_evidence(&self, problem: &Problem, pair: &[usize]) -> f64 {
        let Some(probe) = self.raw_probe() else { return 0.0 };
        let shape = self.value_product(problem, pair);
        self.single_test(problem, probe, shape.map(|shape| Candidate::shape(shape, Law::Values)))
    }

    /// −ln p for the hypothesis that one of the probes has the same mean in every cell.
    pub fn table_evidence(&self, problem: &Problem, probe: &Vec<f32>, cells: &Cells) -> f64 {
        self.single_test(problem, probe, Candidate::table(self, cells))
    }

    fn single_test(&self, problem: &Problem, probe: &Vec<f32>, of: Option<Candidate>) -> f64 {
        let probes = std::slice::from_ref(probe);
        let Some(candidate) = of else { return 0.0 };
        let correlations = Vec::from_iter(candidate.shapes.iter().map(|u| vec![dot(u, probe)]));
        let test = Association::new(probes, (&candidate, 0), (&correlations, 0), self.dimension());
        test.map_or(0.0, |test| match problem.options.tail_correction {
            true => test.corrected_evidence(false),
            false => test.plain_evidence(),
        })
    }
}

/// ln Σ weight / p. Only the few tests that could matter are corrected, strongest first.
fn weighted_total<'a>(
    tests: impl Iterator<Item = (&'a Test, Association<'a>)>,
    correct: bool,
) -> f64 {
    let (mut strong, mut weak) = (Vec::new(), f64::MIN_POSITIVE);
    for (test, association) in tests {
        let plain = ln(test.weight) + association.plain_evidence();
        if plain > LEAST_CORRECTED {
            strong.push((plain, test, association));
        } else {
            weak += exp(plain);
        }
    }
    strong.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut total = ln(weak);
    for (plain, test, association) in strong {
        let term = match correct && plain > total - NEGLIGIBLE_TEST {
            true => ln(test.weight) + association.corrected_evidence(test.is_product),
            false => plain,
        };
        total = total.max(term) + ln(1.0 + exp(-(total - term).abs()));
    }
    total.max(0.0)
}
