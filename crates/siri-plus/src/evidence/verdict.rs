//! The evidence for one column, or for one function of a group of columns.

use std::ops::Range;

use siri_math::elementary::{exp, ln};

use super::Battery;
use super::association::Association;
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
        let correlations = |shape: &Vec<f32>, wanted: &dyn Fn(&Range<usize>) -> bool| {
            let mut is_used = vec![false; self.probes.len()];
            for test in distinct.iter().filter(|test| wanted(&test.1)) {
                is_used[test.0.clone()].fill(true);
            }
            let used = self.probes.iter().zip(&is_used).filter(|own| *own.1);
            let mut found = dots(shape, used.map(|own| &own.0[..])).into_iter();
            Vec::from_iter(
                is_used.iter().map(|&is| is.then(|| found.next()).flatten().unwrap_or(0.0)),
            )
        };
        let of_shapes = Vec::from_iter(
            candidate
                .shapes
                .iter()
                .enumerate()
                .map(|(k, shape)| correlations(shape, &|shapes| shapes.contains(&k))),
        );
        let of_values = Vec::from_iter(
            values.iter().map(|own| correlations(&own.shapes[0], &|shapes| *shapes == VALUE)),
        );
        let tests = distinct.iter().filter_map(|(places, shapes, weight)| {
            let probes = &self.probes[places.clone()];
            let test = if *shapes == VALUE {
                let dimension = self.dimension().saturating_sub(self.values.vectors.len());
                Association::new(
                    probes,
                    (values.as_ref()?, 0),
                    (&of_values, places.start),
                    dimension,
                )?
            } else {
                let own = (of_shapes.get(shapes.clone())?, places.start);
                Association::new(probes, (&candidate, shapes.start), own, self.dimension())?
            };
            let log_weight = ln(*weight);
            Some((log_weight + test.plain_evidence(), log_weight, test, places.start >= self.plain))
        });
        // Only the few that could matter are sorted, strongest first.
        let mut strong = Vec::new();
        let mut weak = f64::MIN_POSITIVE;
        for test in tests {
            if test.0 > LEAST_CORRECTED { strong.push(test) } else { weak += exp(test.0) }
        }
        strong.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut total = ln(weak);
        for (plain, log_weight, test, is_product) in strong {
            let matters = correct && plain > total - NEGLIGIBLE_TEST;
            let term =
                if matters { log_weight + test.corrected_evidence(is_product) } else { plain };
            total = total.max(term) + ln(1.0 + exp(-(total - term).abs()));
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
