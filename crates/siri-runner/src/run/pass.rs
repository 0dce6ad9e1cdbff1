//! One pass over the fits that are missing. A replicate's data live only while its methods fit them.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use siri_math::words::option;

use super::probation::{FIRST_FITS, Probation};
use crate::results::Placed;
use crate::{Error, Manifest, Plan, Record, Replicate, Results, Shard, Store};

pub struct Pass<'a> {
    plan: &'a Plan,
    known: &'a Results,
    shard: Shard,
    store: Option<&'a Store>,
    /// By method.
    probations: Vec<Option<Probation>>,
    /// By method, how it has changed since the run began.
    changes: Vec<OnceLock<String>>,
    /// With what the functions have loaded so far.
    manifest: Mutex<Manifest>,
    /// A failure to store, or a change in a generator, which ends the pass.
    error: OnceLock<Error>,
}

pub struct Passed {
    pub placed: Vec<Placed>,
    pub manifest: Manifest,
    /// By the method's place.
    pub changes: BTreeMap<usize, String>,
    pub outcome: Result<(), Error>,
}

impl<'a> Pass<'a> {
    pub fn new(plan: &'a Plan, known: &'a Results, shard: Shard, store: Option<&'a Store>) -> Self {
        let changes = plan.methods.iter().map(|_| OnceLock::new()).collect();
        let (manifest, error) = (Mutex::new(known.manifest.clone()), OnceLock::new());
        let mut pass =
            Self { plan, known, shard, store, probations: Vec::new(), changes, manifest, error };
        let (_, proven) = known.labels_with_success();
        let probation = |(place, method): (usize, &crate::Variant)| {
            // A method may suit only some settings, so each has its say.
            let settings = plan.study.settings.iter().filter(|setting| method.runs_on(setting));
            let jobs = (0..pass.jobs()).filter(|&job| pass.lacks(job, place));
            let is_new = plan.gives_up && !proven.contains(&method.label);
            is_new.then(|| Probation::new(jobs, FIRST_FITS.max(settings.count())))?
        };
        pass.probations = plan.study.methods.iter().enumerate().map(probation).collect();
        pass
    }

    fn jobs(&self) -> u64 {
        self.plan.study.settings.len() as u64 * self.plan.study.replicates
    }

    /// A job's setting and replicate. Jobs go across the settings, so a partial run covers them evenly.
    fn place_of(&self, job: u64) -> (usize, u64) {
        let settings = self.plan.study.settings.len() as u64;
        ((job % settings) as usize, job / settings + 1)
    }

    fn lacks(&self, job: u64, method: usize) -> bool {
        let ((setting, number), study) = (self.place_of(job), &self.plan.study);
        self.shard.holds(&study.settings[setting], number)
            && self.known.lacks(&study.settings[setting], &study.methods[method], number)
    }

    fn is_over(&self) -> bool {
        self.plan.is_stopping() || self.error.get().is_some()
    }

    pub fn run(self, progress: &(dyn Fn() + Sync)) -> Passed {
        let work = |job, placed: &mut Vec<Placed>| {
            let mut drawn = None;
            for method in (0..self.plan.methods.len()).filter(|&method| self.lacks(job, method)) {
                let Some(record) = self.attempt(job, method, &mut drawn) else { continue };
                match self.store.map_or(Ok(()), |store| store.append(&record)) {
                    Ok(()) => {
                        placed.push(record);
                        progress();
                    }
                    Err(error) => _ = self.error.set(error),
                }
            }
        };
        let placed = self.plan.in_parallel(self.jobs(), work, || self.is_over());

        let mut manifest = self.manifest.into_inner().unwrap_or_else(PoisonError::into_inner);
        for (method, probation) in self.plan.study.methods.iter().zip(&self.probations) {
            let made = manifest.provenance.get_mut(&method.label);
            if let Some(made) = made.filter(|_| !self.known.paused.contains(&method.label)) {
                made.stopped = probation.as_ref().and_then(Probation::verdict);
            }
        }
        let changes = self.changes.into_iter().map(OnceLock::into_inner).enumerate();
        let changes = changes.filter_map(|(method, change)| Some((method, change?))).collect();
        Passed { placed, manifest, changes, outcome: self.error.into_inner().map_or(Ok(()), Err) }
    }

    /// The record of one fit, unless it is not to be run or not to be kept.
    fn attempt(
        &self,
        job: u64,
        method: usize,
        drawn: &mut Option<Result<Replicate, String>>,
    ) -> Option<Placed> {
        let (place, number) = self.place_of(job);
        let probation = self.probations[method].as_ref();
        let is_off = || self.is_over() || self.changes[method].get().is_some();
        if !probation.is_none_or(|probation| probation.admits(job, is_off)) || is_off() {
            return None;
        }
        let (setting, variant) =
            (&self.plan.study.settings[place], &self.plan.study.methods[method]);
        let drawn = drawn.get_or_insert_with(|| self.plan.draw(place, number));
        if let Some(change) = self.plan.drawers[place].as_ref().and_then(|workers| workers.change())
        {
            let problem = format!(
                "setting {}: {change}; restore it, or use {fresh}",
                setting.label,
                fresh = option("fresh")
            );
            _ = self.error.set(Error::Request(problem));
            return None;
        }
        let mut record = match drawn {
            Ok(_) if self.has_changed(method) => return None,
            Ok(replicate) => self.plan.record(place, method, replicate),
            Err(error) => Record::new(setting, &Err(error.clone())),
        };
        // A program that was ended by the stop did not fail.
        if self.has_changed(method) || record.error.is_some() && self.plan.is_stopping() {
            return None;
        }
        if let Some(probation) = probation {
            probation.note(record.error.as_deref().filter(|_| drawn.is_ok()));
        }
        let earlier = self.known.record(setting, variant, number);
        record
            .earlier_errors
            .extend(earlier.into_iter().flat_map(Record::failed_attempts).cloned());
        Some((place, method, number, record))
    }

    fn has_changed(&self, method: usize) -> bool {
        let external = self.plan.methods[method].external();
        let change = external.and_then(|external| external.change().or_else(|| self.learn(method)));
        change.into_iter().for_each(|change| _ = self.changes[method].set(change));
        self.changes[method].get().is_some()
    }

    /// Stores what a function has loaded, ahead of the records that rest on it. Returns how that
    /// differs from what the stored records rest on.
    fn learn(&self, method: usize) -> Option<String> {
        let loaded = self.plan.methods[method].external()?.environment()?;
        let mut manifest = self.manifest.lock().unwrap_or_else(PoisonError::into_inner);
        let made = manifest.provenance.get_mut(&self.plan.study.methods[method].label)?;
        let before = made.environment.clone();
        let change = made.environment.absorb(&loaded).pop();
        if made.environment != before
            && let Some(Err(error)) = self.store.map(|store| store.write_manifest(&manifest))
        {
            _ = self.error.set(error);
        }
        change
    }
}
