//! One pass over the fits that are missing. A replicate's data live only while its methods fit them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use siri_math::words::option;

use super::probation::{FIRST_FITS, Probation};
use crate::results::Placed;
use crate::{Error, Manifest, Plan, Record, Replicate, Results, Shard, Store, Study};

/// The planned replicates that a pass is for.
#[derive(Clone, Copy)]
pub enum Share<'a> {
    Of(Shard),
    /// Those that the study did not plan when it was this one.
    Beyond(&'a Study),
}

struct Task {
    setting: usize,
    /// Each method's place, and its replicates.
    cells: Vec<(usize, Range<u64>)>,
    replicates: Range<u64>,
}

pub struct Pass<'a> {
    plan: &'a Plan,
    known: &'a Results,
    shard: Shard,
    /// The settings that have replicates in this pass.
    tasks: Vec<Task>,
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

impl Task {
    fn has(&self, method: usize) -> bool {
        self.cells.binary_search_by_key(&method, |cell| cell.0).is_ok()
    }
}

impl<'a> Pass<'a> {
    pub fn new(plan: &'a Plan, known: &'a Results, share: Share, store: Option<&'a Store>) -> Self {
        let (shard, before) = match share {
            Share::Of(shard) => (shard, None),
            Share::Beyond(study) => (Shard::WHOLE, Some(study)),
        };
        let task = |(place, setting)| {
            let cell = |(place, method)| {
                let done = before.map_or(0, |study| study.planned(setting, method));
                Some((place, done + 1..known.study().planned(setting, method) + 1))
                    .filter(|cell| !cell.1.is_empty())
            };
            let cells = Vec::from_iter(plan.study.methods.iter().enumerate().filter_map(cell));
            let ends = cells.iter().map(|cell| cell.1.clone());
            let replicates = ends.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?;
            Some(Task { setting: place, cells, replicates })
        };
        let tasks = plan.study.settings.iter().enumerate().filter_map(task).collect();
        let changes = plan.methods.iter().map(|_| OnceLock::new()).collect();
        let (manifest, error) = (Mutex::new(known.manifest.clone()), OnceLock::new());
        let probations = Vec::new();
        let mut pass =
            Self { plan, known, shard, tasks, store, probations, changes, manifest, error };
        let (_, proven) = known.labels_with_success();
        let probation = |(place, method): (usize, &crate::Variant)| {
            (plan.gives_up && !proven.contains(&method.label)).then_some(())?;
            // A method may suit only some settings, so each has its say.
            let settings = pass.tasks.iter().filter(|task| task.has(place));
            let jobs =
                (0..pass.jobs()).filter(|&job| pass.lacking(job, Some(place)).next().is_some());
            Probation::new(jobs, FIRST_FITS.max(settings.count()))
        };
        pass.probations = plan.study.methods.iter().enumerate().map(probation).collect();
        pass
    }

    fn jobs(&self) -> u64 {
        let longest =
            self.tasks.iter().map(|task| task.replicates.end - task.replicates.start).max();
        self.tasks.len() as u64 * longest.unwrap_or(0)
    }

    /// A job's task and replicate. Jobs go across the settings, so a partial run covers them evenly.
    fn place_of(&self, job: u64) -> (&Task, u64) {
        let task = &self.tasks[(job % self.tasks.len() as u64) as usize];
        (task, task.replicates.start + job / self.tasks.len() as u64)
    }

    /// The methods that a job is to fit, of all or of one.
    fn lacking(&self, job: u64, only: Option<usize>) -> impl Iterator<Item = usize> {
        let ((task, number), study) = (self.place_of(job), &self.plan.study);
        let setting = &study.settings[task.setting];
        let cells = if self.shard.holds(setting, number) { &task.cells[..] } else { &[] };
        let lacks = move |(method, replicates): &&(usize, Range<u64>)| {
            only.is_none_or(|only| only == *method)
                && replicates.contains(&number)
                && self.known.lacks(setting, &study.methods[*method], number)
        };
        cells.iter().filter(lacks).map(|cell| cell.0)
    }

    /// The fits to do.
    pub fn pending(&self) -> u64 {
        (0..self.jobs()).map(|job| self.lacking(job, None).count() as u64).sum()
    }

    fn is_over(&self) -> bool {
        self.plan.is_stopping() || self.error.get().is_some()
    }

    pub fn run(self, progress: &(dyn Fn() + Sync)) -> Passed {
        let work = |job, placed: &mut Vec<Placed>| {
            let mut drawn = None;
            for method in self.lacking(job, None) {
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
        for (place, method) in self.plan.study.methods.iter().enumerate() {
            let has_run = self.tasks.iter().any(|task| task.has(place))
                && !self.known.paused.contains(&method.label);
            if let Some(made) = manifest.provenance.get_mut(&method.label).filter(|_| has_run) {
                made.stopped = self.probations[place].as_ref().and_then(Probation::verdict);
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
        let (&Task { setting: place, .. }, number) = self.place_of(job);
        let probation = self.probations[method].as_ref();
        let is_off = || self.is_over() || self.changes[method].get().is_some();
        if !probation.is_none_or(|probation| probation.admits(job, is_off)) || is_off() {
            return None;
        }
        let (setting, variant) =
            (&self.plan.study.settings[place], &self.plan.study.methods[method]);
        let drawn = drawn.get_or_insert_with(|| self.plan.draw(place, number));
        if let Some(change) = self.plan.helper_change(place) {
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
