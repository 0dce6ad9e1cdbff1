//! Rounds: passes whose replicates are chosen from what the earlier passes stored.
//!
//! A decision sees only the replicates that are planned so far. So a run that starts again on a
//! fuller store makes the same decisions, and finds their fits already there.

use std::sync::atomic::Ordering;

use super::pass::{Pass, Share};
use crate::study::Counts;
use crate::{Error, Manifest, Plan, Results, Store};

/// A setting's place, a method's place, and how many replicates that cell is to have.
pub type Raise = (usize, usize, u64);

pub struct Rounds<'a> {
    home: Home<'a>,
    progress: &'a (dyn Fn() + Sync),
    is_first: bool,
}

enum Home<'a> {
    Memory(Box<Results>),
    Folder(&'a mut Store),
}

impl<'a> Rounds<'a> {
    /// No cell has a replicate yet. Without a store, nothing is written.
    pub fn new(
        plan: &Plan,
        store: Option<&'a mut Store>,
        progress: &'a (dyn Fn() + Sync),
    ) -> Result<Self, Error> {
        let home = match store {
            Some(store) => {
                plan.verify_once(store)?;
                Home::Folder(store)
            }
            None => Home::Memory(Results::new(Manifest::new(plan.study.clone())?).into()),
        };
        let mut rounds = Self { home, progress, is_first: true };
        rounds.results_mut().manifest.study.counts = Some(Counts::new());
        Ok(rounds)
    }

    pub fn results(&self) -> &Results {
        match &self.home {
            Home::Memory(results) => results,
            Home::Folder(store) => &store.results,
        }
    }

    fn results_mut(&mut self) -> &mut Results {
        match &mut self.home {
            Home::Memory(results) => results,
            Home::Folder(store) => &mut store.results,
        }
    }

    /// What no folder holds.
    pub fn into_memory(self) -> Option<Results> {
        match self.home {
            Home::Memory(results) => Some(*results),
            Home::Folder(_) => None,
        }
    }

    /// The replicates that a cell has so far.
    pub fn count(&self, setting: usize, method: usize) -> u64 {
        let study = self.results().study();
        let cell = study.settings.get(setting).zip(study.methods.get(method));
        cell.map_or(0, |(setting, method)| study.planned(setting, method))
    }

    /// Fits one round. The plan may have gained settings or methods since the last. A fit that
    /// failed in an earlier round is not tried again.
    pub fn raise(&mut self, plan: &Plan, raises: &[Raise]) -> Result<(), Error> {
        let before = self.results().study().clone();
        let mut study = plan.study.clone();
        let counts = study.counts.insert(before.counts.clone().unwrap_or_default());
        for &(setting, method, count) in raises {
            let cells = counts.entry(plan.study.settings[setting].label.clone()).or_default();
            // A metric that is relative to another method needs that method's fits too.
            let divisors = plan
                .study
                .derived
                .iter()
                .filter_map(|it| plan.study.method(it.relative_to.as_ref()?).ok());
            let divisors =
                divisors.filter(|divisor| divisor.runs_on(&plan.study.settings[setting]));
            for method in divisors.chain([&plan.study.methods[method]]) {
                let cell = cells.entry(method.label.clone()).or_default();
                *cell = count.max(*cell);
            }
        }
        study.check().map_err(Error::Request)?;
        let has_grown = study.settings.len() > before.settings.len()
            || study.methods.len() > before.methods.len();
        let is_first = std::mem::take(&mut self.is_first);
        match &mut self.home {
            Home::Folder(store) if has_grown => {
                store.replan(study)?;
                // The stored fits were in no plan when the folder was opened.
                if is_first {
                    plan.verify(&mut store.results, &store.folder)?;
                }
            }
            _ => {
                let manifest = &mut self.results_mut().manifest;
                manifest.study = study;
                manifest.fill_provenance();
            }
        }
        let share = Share::Beyond(&before);
        let fits = Pass::new(plan, self.results(), share, None).pending();
        plan.scheduled.fetch_add(fits, Ordering::Relaxed);
        match &mut self.home {
            Home::Memory(results) => plan.fill_memory(results, share, self.progress)?,
            Home::Folder(store) => {
                store.write_manifest(store.results.manifest())?;
                if fits > 0 {
                    plan.fill(store, share, self.progress)?;
                }
            }
        }
        if plan.is_stopping() { Err(Error::Stopped) } else { Ok(()) }
    }
}
