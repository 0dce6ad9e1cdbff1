//! The evidence for one column, or for one function of a group of columns.

use siri_math::elementary::{exp, ln};
use siri_math::order::Arrange;

use super::association::Correlations;
use super::candidate::{Candidate, Law};
use super::{Battery, Kind, Shapes};
use crate::numeric::basis::Basis;
use crate::numeric::vector::product;
use crate::problem::Problem;

/// A short cut: a test that adds less than e to minus this to the sum of weight / p, or less than
/// one, is not corrected.
const NEGLIGIBLE_TEST: f64 = 4.0;

impl Battery {
    /// −ln p for the hypothesis that the column is irrelevant, or nothing if it is constant or the
    /// selected variables explain it. p is the weighted harmonic mean of the tests' p-values.
    ///
    /// A column that they predict through a curve or a surface is tested again without those, and
    /// gets the lower evidence. As a short cut, that is left out below the evidence that is `needed`.
    pub fn evidence(&self, problem: &Problem, column: usize, needed: f64) -> Option<f64> {
        let corrects = problem.options.tail_correction;
        let first = self.combined(problem, column, corrects, false)?;
        let may_matter = corrects && (first >= needed || problem.options.exact);
        if may_matter && self.space.is_curved(problem.scores(column)) {
            return Some(first.min(self.combined(problem, column, corrects, true).unwrap_or(0.0)));
        }
        Some(first)
    }

    /// The same without the corrections, which differ between columns by more than close rivals do.
    /// A category's rare levels need them too much.
    pub fn uncorrected_evidence(&self, problem: &Problem, column: usize) -> Option<f64> {
        let corrects = problem.options.tail_correction && problem.is_category(column);
        self.combined(problem, column, corrects, false)
    }

    fn combined(
        &self,
        problem: &Problem,
        column: usize,
        corrects: bool,
        sheds_surface: bool,
    ) -> Option<f64> {
        let space = &self.space;
        let candidate = Candidate::column(space, problem, column, sheds_surface)?;
        let is_category = candidate.law == Law::Levels;
        let reads_values = !is_category && self.tests.iter().any(|own| own.shapes == Shapes::Value);
        let values = reads_values.then(|| candidate.values(space, problem, column)).flatten();
        let values = values.map(|values| Correlations::new(values, &self.probes, &[], space));
        let reach = if is_category { &[][..] } else { &self.reach };
        let scores = Correlations::new(candidate, &self.probes, reach, space);

        let mut tests = Vec::from_iter(self.tests.iter().filter_map(|test| {
            let (of, wanted) = match test.shapes {
                _ if is_category => (&scores, 0..scores.shapes()),
                Shapes::Value => (values.as_ref()?, 0..1),
                shapes => (&scores, shapes.range()),
            };
            let shapes = wanted.start..wanted.end.min(of.shapes());
            (!shapes.is_empty()).then_some((of, test, shapes, test.weight))
        }));
        // Tests that a column with few values cannot tell apart are one test.
        tests.dedup_by(|later, first| {
            let is_same = later.1.probes == first.1.probes && later.2 == first.2;
            first.3 += f64::from(is_same) * later.3;
            is_same
        });
        let mut terms =
            Vec::from_iter(tests.into_iter().filter_map(|(of, test, shapes, weight)| {
                let association = of.test(test.probes.clone(), shapes)?;
                let is_product = matches!(test.kind, Kind::Product | Kind::Inverse);
                Some((ln(weight) + association.plain_evidence(), weight, association, is_product))
            }));
        terms.arrange_by(|a, b| b.0.total_cmp(&a.0));
        let mut total = f64::MIN;
        for (mut term, weight, association, is_product) in terms {
            if corrects && (problem.options.exact || term > f64::max(total - NEGLIGIBLE_TEST, 0.0))
            {
                term = ln(weight) + association.corrected_evidence(is_product);
            }
            total = total.max(term) + ln(1.0 + exp(-(total - term).abs()));
        }
        Some(total.max(0.0))
    }

    /// The unit vector along what the selected variables leave of a column's scores, or its values.
    pub fn trend(&self, problem: &Problem, column: usize, of_values: bool) -> Option<Vec<f32>> {
        match of_values {
            true => self.space.values.remainder(self.space.remainder(problem.standard(column))?),
            false => self.space.remainder(problem.scores(column)),
        }
    }

    /// The product of some columns' scores. New columns first shed the selected variables.
    pub fn score_product(&self, problem: &Problem, columns: &[usize]) -> Option<Candidate> {
        let factors = columns.iter().map(|&column| {
            let scores = problem.scores(column);
            self.space.given.remainder(scores.clone()).unwrap_or(scores)
        });
        let shape = self.space.remainder(factors.reduce(|a, b| product(&a, &b))?)?;
        Some(Candidate::of(vec![shape], Law::Any))
    }

    /// The product of two columns' values, less what the selected variables predict of it.
    pub fn value_product(&self, problem: &Problem, pair: &[usize]) -> Option<Candidate> {
        let [a, b] = [pair[0], pair[1]].map(|column| problem.standard(column));
        let shape = self.space.values.remainder(self.space.remainder(product(&a, &b))?)?;
        Some(Candidate::of(vec![shape], Law::Values))
    }

    /// The evidence for two columns' trends and their product together: of their values, if the
    /// response's own scale is tested, or else of their scores.
    pub fn pair_evidence(&self, problem: &Problem, pair: [usize; 2]) -> f64 {
        let Some(probe) = self.raw().or(self.means(problem).next()) else { return 0.0 };
        let (law, mut span) = match self.raw() {
            Some(_) => (Law::Values, self.space.values.clone()),
            None => (Law::Any, Basis::default()),
        };
        let read = |j| if law == Law::Values { problem.standard(j) } else { problem.scores(j) };
        let ([a, b], start) = (pair.map(read), span.vectors.len());
        let terms = [product(&a, &b), a, b].into_iter();
        span.extend_by_all(&mut terms.filter_map(|term| self.space.remainder(term)));
        self.group_evidence(
            problem,
            probe,
            Some(Candidate::of(span.vectors.split_off(start), law)),
            0.0,
        )
    }

    /// −ln p for the hypothesis that a group's candidate is unrelated to the probe at a place. Corrections only
    /// lower it, so they are skipped if it is below `bar` anyway.
    pub fn group_evidence(
        &self,
        problem: &Problem,
        probe: usize,
        candidate: Option<Candidate>,
        bar: f64,
    ) -> f64 {
        let Some(candidate) = candidate else { return 0.0 };
        let correlations =
            Correlations::new(candidate, &self.probes[probe..=probe], &[], &self.space);
        let Some(test) = correlations.test(0..1, 0..correlations.shapes()) else { return 0.0 };
        match test.plain_evidence() {
            plain if plain < bar || !problem.options.tail_correction => plain,
            _ => test.corrected_evidence(false),
        }
    }
}
