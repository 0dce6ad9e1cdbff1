//! The moves of the search: the best enlargement of a model, and the best term to take out.
//!
//! Each is exact. A candidate goes unfitted only where a bound shows that it cannot win.

use std::collections::HashMap;

use siri_core::Error;
use siri_math::order;

use super::logistic::{Logistic, Point};
use super::newton::Outcome;
use super::preview::Base;
use super::terms::{Monomial, Terms};
use crate::work::Work;

/// Values of the EBIC nearer than this are tied, and the likelier candidate keeps its place.
const TIED: f64 = 1e-6;
/// Below this deviance, a model puts every row in its own slice.
const SEPARATED: f64 = 1e-3;
/// The candidates previewed together.
const BATCH: usize = 8;

/// A fitted model.
#[derive(Clone)]
pub(super) struct Fitted {
    pub terms: Vec<Monomial>,
    /// The intercept comes before the terms.
    pub point: Point,
    pub ebic: f64,
}

impl Fitted {
    pub fn is_separated(&self) -> bool {
        self.point.deviance < SEPARATED
    }
}

pub(super) struct Search<'a> {
    pub terms: Terms<'a>,
    pub logistic: Logistic,
    /// What each term adds to the EBIC.
    pub penalty: f64,
    pub work: Work<'a>,
    /// Whether some fit that might have won stopped short.
    pub stalled: bool,
    /// Each column's score statistic less its penalty, at the last step that previewed them all.
    pub promise: Vec<f64>,
}

impl Search<'_> {
    /// The intercept and the terms at each row.
    fn values(&self, terms: &[Monomial]) -> Vec<Vec<f64>> {
        std::iter::once(vec![1.0; self.logistic.n]).chain(self.terms.values(terms)).collect()
    }

    fn cost(&self, terms: usize) -> f64 {
        self.penalty * (1 + terms) as f64
    }

    /// The fit from `start`, or else an EBIC that it cannot beat, which is at least `bar`.
    fn fit(
        &mut self,
        terms: Vec<Monomial>,
        values: &[&[f64]],
        start: Point,
        bar: f64,
    ) -> Result<Fitted, f64> {
        let cost = self.cost(terms.len());
        let mut outcome = self.logistic.fit(values, start, bar - cost, self.work.watch);
        if let Outcome::Stalled(point) = outcome {
            // Saturated probabilities carry no information on the way back.
            let afresh = self.logistic.point(values, vec![0.0; point.coefficients.len()]);
            outcome = self.logistic.fit(values, afresh, bar - cost, self.work.watch);
        }
        self.stalled |= matches!(outcome, Outcome::Stalled(_));
        match outcome {
            Outcome::AtLeast(deviance) => Err(deviance + cost),
            Outcome::Converged(point) | Outcome::Stalled(point) => {
                Ok(Fitted { terms, ebic: point.deviance + cost, point })
            }
        }
    }

    /// The model with no terms, for slices of these sizes.
    pub fn empty(&self, sizes: &[usize]) -> Fitted {
        let log_odds = |&size: &usize| (size as f64 / sizes[self.logistic.free] as f64).ln();
        let intercepts = sizes[..self.logistic.free].iter().map(log_odds).collect();
        let point = self.logistic.point(&borrowed(&self.values(&[])), intercepts);
        Fitted { terms: Vec::new(), ebic: point.deviance + self.cost(0), point }
    }

    /// Among the columns for which `offer` has terms not yet in the model, that of least EBIC, if
    /// it is below `bar`.
    pub fn enlarge(
        &mut self,
        model: &Fitted,
        mut bar: f64,
        offer: impl Fn(&Terms, usize) -> Vec<Monomial>,
    ) -> Result<Option<(usize, Fitted)>, Error> {
        let design = self.terms.design;
        let mut candidates = Vec::new();
        for j in (0..design.p()).filter(|&j| !design.is_constant(j)) {
            let mut new = offer(&self.terms, j);
            new.retain(|term| !model.terms.contains(term));
            candidates.extend((!new.is_empty()).then_some((j, new)));
        }
        let offered = candidates.len();
        bar -= TIED;
        // Even a perfect fit may not pay for its terms. The first step ranks all columns anyway.
        if !model.terms.is_empty() {
            candidates.retain(|(_, new)| self.cost(model.terms.len() + new.len()) < bar);
        }
        let old = self.values(&model.terms);
        let old = borrowed(&old);
        let base = Base::new(&self.logistic, &old, &model.point);
        let batches: Vec<_> = candidates.chunks(BATCH).collect();
        let previews = self.work.stage("screening", batches.len(), |batch| {
            let values: Vec<_> = batches[batch].iter().map(|c| self.terms.values(&c.1)).collect();
            base.preview(&values.iter().map(|values| borrowed(values)).collect::<Vec<_>>())
        })?;
        let previews: Vec<_> = previews.into_iter().flatten().collect();
        let gains: Vec<f64> = (previews.iter().zip(&candidates))
            .map(|(preview, (_, new))| preview.gain - self.penalty * new.len() as f64)
            .collect();

        if candidates.len() == offered {
            self.promise = vec![f64::NEG_INFINITY; design.p()];
            candidates.iter().zip(&gains).for_each(|((j, _), &gain)| self.promise[*j] = gain);
        }

        let mut best = None;
        for place in order::top(&gains, gains.len()) {
            let ((j, new), preview) = (&candidates[place], &previews[place]);
            if preview.bound + self.cost(model.terms.len() + new.len()) >= bar {
                continue;
            }
            self.work.watch.checkpoint()?;
            let added = self.terms.values(new);
            let values = [old.as_slice(), &borrowed(&added)].concat();
            let start = self.logistic.advance(&values, &model.point, &preview.step, preview.gain);
            let start = start.unwrap_or_else(|| {
                let mut point = model.point.clone();
                point.coefficients.resize(preview.step.len(), 0.0);
                point
            });
            let terms = [model.terms.as_slice(), new].concat();
            if let Ok(fitted) = self.fit(terms, &values, start, bar)
                && fitted.ebic < bar
            {
                bar = fitted.ebic - TIED;
                best = Some((*j, fitted));
            }
        }
        self.work.watch.checkpoint().map(|()| best)
    }

    /// The model without the term whose removal lowers the EBIC most, if any does.
    ///
    /// `floors` holds a deviance that a larger model could not beat without each term. A smaller
    /// one cannot either, so it carries over from step to step.
    pub fn reduce(
        &mut self,
        model: &Fitted,
        floors: &mut HashMap<Monomial, f64>,
    ) -> Result<Option<Fitted>, Error> {
        let (all, free) = (self.values(&model.terms), self.logistic.free);
        let Some(fewer) = model.terms.len().checked_sub(1) else { return Ok(None) };
        let cost = self.cost(fewer);
        let known: Vec<f64> = model.terms.iter().map(|t| *floors.get(t).unwrap_or(&0.0)).collect();
        let (mut best, mut bar) = (None, model.ebic - TIED);
        // Removals that keep slices separated are tied. Of those, the latest term should go.
        let latest_first: Vec<usize> = (0..known.len()).rev().collect();
        self.work.watch.begin("removing terms", known.len());
        for place in order::best_first(&latest_first, |&place| -known[place].max(SEPARATED)) {
            self.work.watch.checkpoint()?;
            self.work.watch.advance(1);
            if known[place] + cost >= bar {
                continue;
            }
            let (mut terms, mut values) = (model.terms.clone(), borrowed(&all));
            let mut coefficients = model.point.coefficients.clone();
            let term = terms.remove(place);
            values.remove(1 + place);
            coefficients.drain((1 + place) * free..(2 + place) * free);
            let start = self.tempered(&values, coefficients);
            let fitted = self.fit(terms, &values, start, bar);
            floors.insert(term, fitted.as_ref().map_or_else(|&ebic| ebic, |f| f.ebic) - cost);
            if let Ok(fitted) = fitted
                && fitted.ebic < bar
            {
                bar = fitted.ebic - TIED;
                best = Some(fitted);
            }
        }
        self.work.watch.checkpoint().map(|()| best)
    }

    /// Halves coefficients while that helps: those of separated slices are far too sure of
    /// themselves once a term is gone.
    fn tempered(&self, values: &[&[f64]], coefficients: Vec<f64>) -> Point {
        let mut point = self.logistic.point(values, coefficients);
        loop {
            let halved = point.coefficients.iter().map(|coefficient| 0.5 * coefficient).collect();
            let milder = self.logistic.point(values, halved);
            if milder.deviance < point.deviance - TIED {
                point = milder;
            } else {
                return point;
            }
        }
    }
}

fn borrowed(values: &[Vec<f64>]) -> Vec<&[f64]> {
    values.iter().map(Vec::as_slice).collect()
}
