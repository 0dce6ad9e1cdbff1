//! The evidence for one column, or for one function of a group of columns.

use std::ops::Range;

use super::Battery;
use super::association::Association;
use super::candidate::{Candidate, Law};
use super::table::VALUE;
use crate::cells::Cells;
use crate::numeric::vector::{dot, product, standardized};
use crate::problem::Problem;
use crate::tuning::{LEAST_CORRECTED, NEGLIGIBLE_TEST};

impl Battery {
    /// −ln p for the hypothesis that the column is irrelevant, or nothing if it is constant or the
    /// selected variables explain it. p is the weighted harmonic mean of the tests' p-values.
    pub fn evidence(&self, problem: &Problem, column: usize) -> Option<f64> {
        self.combined(problem, column, problem.options.tail_correction)
    }

    /// The same without the corrections, which differ between columns by more than close rivals do.
    pub fn uncorrected_evidence(&self, problem: &Problem, column: usize) -> Option<f64> {
        self.combined(problem, column, false)
    }

    fn combined(&self, problem: &Problem, column: usize, correct: bool) -> Option<f64> {
        let candidate = Candidate::column(self, problem, column)?;
        let count = candidate.shapes.len();
        // Tests that the candidate's shapes cannot tell apart are one test.
        let mut distinct: Vec<(Range<usize>, Range<usize>, f64)> = Vec::new();
        for test in &self.tests {
            let shapes = match problem.is_category(column) {
                true => 0..count,
                false if test.shapes == VALUE => VALUE,
                false => test.shapes.start..test.shapes.end.min(count),
            };
            let mut same_probes = distinct.iter_mut().rev().take_while(|t| t.0 == test.probes);
            match same_probes.find(|other| other.1 == shapes) {
                Some(other) => other.2 += test.weight,
                None => distinct.push((test.probes.clone(), shapes, test.weight)),
            }
        }
        let reads_values = distinct.iter().any(|test| test.1 == VALUE);
        let values = reads_values.then(|| candidate.values(self, problem, column)).flatten();
        let tests = distinct.into_iter().filter_map(|(probes, shapes, weight)| {
            let probes = &self.probes[probes];
            let test = if shapes == VALUE {
                let dimension = self.dimension().saturating_sub(self.values.vectors.len());
                Association::new(probes, values.as_ref()?, 0..1, dimension)?
            } else {
                Association::new(probes, &candidate, shapes, self.dimension())?
            };
            Some((weight.ln() + test.plain_evidence(), weight.ln(), test))
        });
        let mut tests: Vec<(f64, f64, Association)> = tests.collect();
        tests.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut total = f64::NEG_INFINITY;
        for (plain, log_weight, test) in tests {
            let matters = correct && plain > (total - NEGLIGIBLE_TEST).max(LEAST_CORRECTED);
            let term = if matters { log_weight + test.corrected_evidence() } else { plain };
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
        let [a, b] = [pair[0], pair[1]].map(|column| standardized(&problem.values(column)).0);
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
        let test = of.as_ref().and_then(|candidate| {
            Association::new(probes, candidate, 0..candidate.shapes.len(), self.dimension())
        });
        test.map_or(0.0, |test| match problem.options.tail_correction {
            true => test.corrected_evidence(),
            false => test.plain_evidence(),
        })
    }
}
