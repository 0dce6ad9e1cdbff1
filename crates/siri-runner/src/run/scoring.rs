//! One fit of a plan, from its replicate to its record.

use std::sync::atomic::Ordering;
use std::time::Instant;

use siri_core::Fit;
use xxhash_rust::xxh3::Xxh3;

use super::plan::Fitter;
use crate::external::{self, Answer};
use crate::score::oracle;
use crate::{Plan, Record, Replicate};

impl Plan {
    /// One replicate of the setting in this place.
    pub(crate) fn draw(&self, setting: usize, number: u64) -> Result<Replicate, String> {
        let start = Instant::now();
        let drawn = Replicate::draw(&self.generators[setting], self.study.seed, number);
        self.nanoseconds_drawing.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        let mut replicate = drawn.map_err(|error| self.portable(&error.to_string()))?;
        replicate.hash = self.drawers[setting].is_some().then(|| whole_hash(&replicate));
        replicate.means =
            (self.needs_means || self.is_inquiry).then(|| replicate.sample.test_means()).flatten();
        Ok(replicate)
    }

    /// Fits the method in this place. A function predicts the test rows only if it `is_scored`.
    pub(super) fn answer(
        &self,
        method: usize,
        replicate: &Replicate,
        is_scored: bool,
    ) -> Result<Answer, String> {
        let (sample, mut rest) = (&replicate.sample, (None, Vec::new()));
        let fit = replicate.fit_by(|data, context| match &self.methods[method] {
            Fitter::Registered(method) => siri_core::Method::fit(&**method, data, context),
            Fitter::Oracle(least_squares) => {
                oracle::fit(&**least_squares, &sample.relevant, data, context)
            }
            Fitter::External(external) => {
                let test_rows =
                    sample.test.as_ref().filter(|_| is_scored).map(|test| test.x.view());
                let answer =
                    external.fit(data, context, test_rows).map_err(siri_core::Error::Failed)?;
                rest = (answer.predictions, answer.ignored);
                Ok(answer.fit)
            }
        });
        let fit = fit.map_err(|error| self.portable(&error))?;
        Ok(Answer { fit, predictions: rest.0, ignored: rest.1 })
    }

    /// Fits and scores the method in this place.
    pub(crate) fn record(&self, setting: usize, method: usize, replicate: &Replicate) -> Record {
        let scored = self.answer(method, replicate, true).and_then(
            |Answer { mut fit, predictions, ignored }| {
                self.add_own_metrics(&mut fit, replicate)?;
                let (setting, means) = (&self.study.settings[setting], replicate.means.as_deref());
                Ok(Record {
                    unadjusted: ignored,
                    ..Record::of_replicate(setting, replicate, &fit, predictions, means)
                })
            },
        );
        let mut record = scored.unwrap_or_else(|error| Record::failure(&error));
        record.data.clone_from(&replicate.hash);
        let of_generator =
            self.drawers[setting].as_ref().and_then(|drawing| drawing.warnings.get());
        record.warnings.extend(of_generator.into_iter().flatten().cloned());
        record.warnings.iter_mut().for_each(|warning| *warning = self.portable(warning));
        record
    }

    /// A `[[metric]]`'s numbers go before any of the same names that the method returned.
    fn add_own_metrics(&self, fit: &mut Fit, replicate: &Replicate) -> Result<(), String> {
        for workers in &self.scorers {
            let sample = &replicate.sample;
            let mut truth = Fit::new(sample.relevant.clone());
            truth.coefficients = sample.coefficients().unwrap_or_default();
            truth.interactions =
                sample.interactions.iter().flatten().map(|pair| pair.to_vec()).collect();
            let scores = external::score(workers, fit, &truth, sample.method_seed);
            let scores = scores.map_err(|problem| {
                self.portable(&format!("the metric `{}` {problem}", workers.name()))
            })?;
            for (name, value) in scores.metrics {
                let own = fit.metrics.insert(name.clone(), value);
                fit.metrics.extend(own.map(|own| (format!("returned_{name}"), own)));
            }
            fit.warnings.extend(scores.warnings);
        }
        Ok(())
    }

    /// A message with its paths given from the study's folder, so that none is stored whole.
    fn portable(&self, message: &str) -> String {
        match self.study.origin.folder.as_ref().filter(|folder| folder.parent().is_some()) {
            Some(folder) => message.replace(&*folder.join("").to_string_lossy(), ""),
            None => message.into(),
        }
    }
}

/// Of the training rows. In single precision, since `exp` and its kin may differ in the last bit
/// between systems.
pub(super) fn training_hash(replicate: &Replicate) -> Xxh3 {
    let (sample, mut hash) = (&replicate.sample, Xxh3::with_seed(replicate.sample.method_seed));
    add_rows(&mut hash, sample.x.view(), &sample.y);
    hash
}

fn whole_hash(replicate: &Replicate) -> String {
    let (sample, mut hash) = (&replicate.sample, training_hash(replicate));
    sample.test.iter().for_each(|test| add_rows(&mut hash, test.x.view(), &test.y));
    sample.relevant.iter().for_each(|&column| hash.update(&(column as u64).to_le_bytes()));
    format!("{:016x}", hash.digest())
}

fn add_rows(hash: &mut Xxh3, x: ndarray::ArrayView2<f64>, y: &[f64]) {
    for values in x.columns().into_iter().chain([ndarray::aview1(y)]) {
        let rounded = Vec::from_iter(values.iter().map(|&value| (value as f32).to_le_bytes()));
        hash.update(rounded.as_flattened());
    }
}
