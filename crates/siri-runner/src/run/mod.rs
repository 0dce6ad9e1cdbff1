//! Running a plan: check what is stored, compute what is missing, and check again.

mod estimate;
mod memory;
mod pass;
mod plan;
mod precision;
mod probation;
mod repeat;
mod rounds;
mod scoring;
mod threads;
mod trial;
mod verify;

use std::path::Path;

pub use estimate::Estimate;
pub use memory::memory_limit;
use pass::{Pass, Passed, Share};
pub use plan::Plan;
use repeat::Repeated;
pub(crate) use rounds::{Raise, Rounds};
use siri_math::order::set_of;

use crate::results::Placed;
use crate::store::Differences;
use crate::{Error, Manifest, Results, Resumption, Shard, Store};

impl Plan {
    /// Opens a folder for this plan. Besides what [`Store::open_with`] checks, it draws one
    /// replicate of each setting and repeats a few stored fits of each external method. If any
    /// now differs, the folder is left as it was.
    pub fn open(
        &self,
        folder: &Path,
        manifest: Manifest,
        resumption: &Resumption,
    ) -> Result<Store, Error> {
        self.check_redo(folder, resumption, repeat::FAILURES_IN_A_ROW)?;
        self.check_wanted(folder)?;
        let accept = |results: &mut Results| {
            self.verify(results, folder).and_then(|()| self.check_names(results))
        };
        let mut store = Store::open_if(folder, manifest, resumption, accept)?;
        store.is_verified = !self.is_stopping();
        Ok(store)
    }

    /// Fits whatever part of the shard the store lacks, failures included, on the current rayon
    /// pool. Each record is stored as it ends, and then `progress` is called. A study with a
    /// `precision` runs in rounds, and only whole.
    ///
    /// If an external method changes meanwhile, no fit of the new version is kept. The other
    /// methods finish, and the error is an [`Error::Conflict`].
    pub fn run(
        &self,
        store: &mut Store,
        shard: Shard,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(), Error> {
        if shard != Shard::WHOLE {
            self.study.check_divisible()?;
        }
        let outcome = match self.study.precision.is_empty() {
            true => {
                self.verify_once(store).and_then(|()| self.fill(store, Share::Of(shard), progress))
            }
            false => Rounds::new(self, Some(store), progress)
                .and_then(|mut rounds| self.reach_precision(&mut rounds)),
        };
        self.rest();
        outcome
    }

    /// Runs the whole study on the current rayon pool, and stores nothing.
    pub fn run_in_memory(&self) -> Result<Results, Error> {
        let run = || {
            if self.study.precision.is_empty() {
                let mut results = Results::new(Manifest::new(self.study.clone())?);
                self.fill_memory(&mut results, Share::Of(Shard::WHOLE), &|| ())?;
                return Ok(results);
            }
            let mut rounds = Rounds::new(self, None, &|| ())?;
            self.reach_precision(&mut rounds)?;
            Ok(rounds.into_memory().expect("there is no folder to hold them"))
        };
        let outcome = run();
        self.rest();
        outcome
    }

    fn fill_memory(
        &self,
        results: &mut Results,
        share: Share,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(), Error> {
        let passed = Pass::new(self, results, share, None).run(progress);
        results.manifest = passed.manifest;
        results.insert_placed(passed.placed);
        passed.outcome?;
        match passed.changes.into_iter().next() {
            Some((method, change)) => Err(Error::Request(format!(
                "method {}: {change}",
                self.study.methods[method].label
            ))),
            None => Ok(()),
        }
    }

    /// Checks a store that [`Self::open`] has not just checked.
    fn verify_once(&self, store: &mut Store) -> Result<(), Error> {
        if !std::mem::take(&mut store.is_verified) {
            self.verify(&mut store.results, &store.folder)?;
            store.write_manifest(store.results.manifest())?;
        }
        self.check_study(&store.results)
    }

    fn fill(
        &self,
        store: &mut Store,
        share: Share,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(), Error> {
        let Passed { mut placed, manifest, changes, outcome } =
            Pass::new(self, &store.results, share, Some(store)).run(progress);
        store.results.manifest = manifest;
        self.note_loaded(&mut store.results.manifest);
        if outcome.is_err() {
            store.remember(placed);
            return outcome;
        }
        let mut differences = Differences::default();
        let count = placed.len();
        for place in set_of(placed.iter().map(|record| record.0)) {
            let setting = &self.study.settings[place];
            if self.draws_otherwise(&store.results, place) {
                placed.retain(|record| record.0 != place);
                differences
                    .of_data(format!("setting {}: its data changed during the run", setting.label));
            }
        }
        for (place, method) in self.study.methods.iter().enumerate() {
            if let Some(change) = changes.get(&place) {
                differences.of_method(&method.label, [format!("{change}, so it was stopped")]);
            } else if let Some(change) = self.changed_unseen(&mut store.results, &placed, place) {
                placed.retain(|record| record.1 != place);
                differences.of_method(&method.label, [change]);
            }
        }
        let has_blend = placed.len() < count;
        store.remember(placed);
        store.write_manifest(store.results.manifest())?;
        if has_blend {
            let aside = store.withdraw()?;
            differences.note(format!("this run's fits of that were moved to {}", aside.display()));
        }
        differences.check().map_err(|differences| differences.in_folder(&store.folder))
    }

    /// Repeats the earliest fits of a method that has just run, since something that is not
    /// watched may have changed under it. A method that disagrees with itself is marked instead.
    fn changed_unseen(
        &self,
        known: &mut Results,
        placed: &[Placed],
        method: usize,
    ) -> Option<String> {
        if !self.is_checked(known, method) || !known.is_repeatable(&self.study.methods[method]) {
            return None;
        }
        match self.repeat_new(known, placed, method) {
            Repeated::Differs(change) => return Some(change),
            Repeated::Erratic(_) => {
                let made = known.manifest.provenance.get_mut(&self.study.methods[method].label)?;
                made.unrepeatable = true;
            }
            Repeated::Same | Repeated::Fails(_) => {}
        }
        None
    }
}
