//! The last step of a search whose plain trends lie among many correlated columns: the
//! [`Sampler`] decides which columns carry them.

use siri_math::order::{Arrange, set_of, top};

use super::Search;
use super::sampler::Sampler;
use crate::forward::{MOST_LEADERS, Roles};
use crate::numeric::regression::least_squares;
use crate::numeric::vector::{combine, dot};
use crate::shortlists::{FINALISTS, without};

/// The most columns that models are made of. The others' share of the probability is lost.
const POOL: usize = 512;
/// A sweep's time grows with the cube of the members, so more than this are weighed one by one.
const MOST_SAMPLED: usize = 24;
/// The sampler's model may misfit, so a column that it adds must pass the full test at this level.
const CONFIRMING_LEVEL: f64 = 0.05;

impl Search<'_> {
    /// Replaces each plain trend with the likeliest column of its signal. Under `fdr`, they are
    /// replaced with all the likely columns, of which the most doubtful are later withheld.
    pub fn reconsider_trends(&mut self) {
        let Some((plain, sampler)) = self.sampler() else { return };
        let mut members = plain.clone();
        if self.problem.options.fdr.is_some() {
            let mut set = self.path.selected.clone();
            set.retain(|column| !plain.contains(column));
            members = sampler.likely();
            members.truncate(self.room - set.len());
            set.extend(&members);
            let mut evidence = |column| {
                self.judge.tests(&without(&set, column)).battery.evidence(self.problem, column, 0.0)
            };
            members.retain(|&j| plain.contains(&j) || evidence(j) > Some(-CONFIRMING_LEVEL.ln()));
        }
        self.sampled = sampler.signals(&members);
        let members = Vec::from_iter(self.sampled.iter().map(|signal| signal.column));
        let threshold = self.level.threshold(self.path.selected.len());
        let leaving = Vec::from_iter(plain.iter().copied().filter(|j| !members.contains(j)));
        for (column, evidence) in self.judge.review(&self.path.selected, &leaving) {
            self.path.delete("sample", column, evidence, threshold);
        }
        let entering = Vec::from_iter(members.into_iter().filter(|j| !plain.contains(j)));
        for (column, evidence) in
            self.judge.review(&[&self.path.selected[..], &entering].concat(), &entering)
        {
            self.path.add("sample", column, evidence, threshold);
        }
    }

    /// The members that are plain trends, and models of what the other members leave. Nothing, unless
    /// one of them has many neighbours and the response is one number a row.
    fn sampler(&mut self) -> Option<(Vec<usize>, Sampler)> {
        let (problem, set) = (self.problem, self.path.selected.clone());
        let is_crowded = |&j: &usize| self.stand_ins.neighbours(problem, j).len() >= FINALISTS;
        let is_open =
            problem.options.swaps && problem.targets().len() == 1 && set.len() <= MOST_SAMPLED;
        let crowded = Vec::from_iter(set.iter().copied().filter(|_| is_open).filter(is_crowded));
        if crowded.is_empty() {
            return None;
        }
        let columns = [problem.covariates, &set].concat();
        let variables = Vec::from_iter(columns.iter().map(|column| &self.judge.variables[column]));
        let roles = Roles::new(problem, &variables, MOST_LEADERS);
        let is_plain = |j: &usize| roles.plain_trends.iter().any(|&place| columns[place] == *j);
        let (plain, others): (Vec<usize>, Vec<usize>) = set.iter().partition(|j| is_plain(j));
        crowded.iter().find(|j| plain.contains(j))?;

        // Scores, or values if the members fit better so: a proxy gains from any misfit.
        let (whole, tests) = (self.judge.tests(&set), self.judge.tests(&others));
        let battery = &tests.battery;
        let forms = [
            (battery.means(problem).next(), false),
            (whole.battery.raw().and(battery.raw()), true),
        ];
        let fits = forms.into_iter().filter_map(|(place, of_values)| {
            let vectors = plain.iter().map(|&j| battery.trend(problem, j, of_values));
            let (target, vectors) = (&battery.probes[place?], vectors.collect::<Option<Vec<_>>>()?);
            let fitted = combine(&vectors, &least_squares(&vectors, target, None), problem.n);
            Some((dot(&fitted, target), target, vectors, of_values))
        });
        let (_, target, vectors, of_values) = fits.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut pool = Vec::from_iter(plain.iter().copied().zip(vectors));
        let vector = |j: usize| Some((j, battery.trend(problem, j, of_values)?));

        // The members' neighbours and the best columns beside them, in turn.
        let mut lists = vec![top(&self.judge.screen(&whole).strength, POOL)];
        lists.extend(plain.iter().map(|&j| self.stand_ins.neighbours(problem, j).to_vec()));
        let mut taken = set_of(set.iter().copied());
        let in_turn =
            (0..POOL).flat_map(|k| lists.iter().filter_map(move |list| list.get(k))).copied();
        let is_new = |&j: &usize| !problem.is_category(j) && taken.insert(j);
        pool.extend(in_turn.filter(is_new).take(POOL).filter_map(vector));
        // An order that the data set, so that the order of the columns plays no part.
        pool[plain.len()..].arrange_by_key(|own| !dot(&own.1, target).abs().to_bits());
        let sampler = Sampler::run(
            target,
            pool,
            plain.len(),
            battery.space.dimension(),
            self.level.chance().exp(),
        );
        Some((plain, sampler))
    }
}
