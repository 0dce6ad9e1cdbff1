//! Whether a plan still gives the results that are stored, which definitions alone cannot tell.

use std::path::Path;
use std::time::{Duration, Instant};

use super::repeat::Repeated;
use super::scoring::training_hash;
use crate::external::Workers;
use crate::store::{DATA_CHANGED, Differences};
use crate::{Environment, Error, Manifest, Plan, Replicate, Results, Shard, Variant};

/// A resumed run draws a generator's stored replicates again, for at most this long.
const REDRAWING: Duration = Duration::from_secs(10);

impl Plan {
    pub(super) fn check_study(&self, results: &Results) -> Result<(), Error> {
        let (ours, stored) = (&self.study, results.study());
        let is_same = |(ours, stored): (&Variant, &Variant)| {
            ours == stored || ours.label == stored.label && results.paused.contains(&ours.label)
        };
        let sizes = |study: &crate::Study| (study.seed, study.replicates, study.methods.len());
        if sizes(ours) == sizes(stored)
            && ours.settings == stored.settings
            && ours.methods.iter().zip(&stored.methods).all(is_same)
        {
            return Ok(());
        }
        Err(Error::Request("the store was opened for another study".into()))
    }

    pub(super) fn verify(&self, results: &mut Results, folder: &Path) -> Result<(), Error> {
        self.check_study(results)?;
        let mut differences = Differences::default();
        let has_external = self.methods.iter().any(|method| method.external().is_some())
            || self.drawers.iter().any(Option::is_some);
        self.verify_helpers(results, &mut differences);
        if differences.is_empty() && (has_external || results.pending(Shard::WHOLE) > 0) {
            self.verify_data(results, &mut differences)?;
            if differences.is_empty() {
                self.redraw(results, &mut differences);
            }
            self.note_loaded(&mut results.manifest);
        }
        differences.check().map_err(|differences| differences.in_folder(folder))?;

        let known = &*results;
        let check = |job: u64, found: &mut Vec<_>| {
            found.push((job as usize, self.method_changes(known, job as usize)));
        };
        let mut found = self.in_parallel(self.methods.len() as u64, check, || false);
        found.sort();
        let mut differences = Differences::default();
        for (method, changes) in found {
            differences.of_method(&self.study.methods[method].label, changes);
        }
        differences.check().map_err(|differences| differences.in_folder(folder))
    }

    /// Hashes again the files that the generators and the metrics have loaded.
    fn verify_helpers(&self, results: &Results, differences: &mut Differences) {
        for setting in &self.study.settings {
            let both =
                results.manifest.generators.get(&setting.label).zip(setting.function.as_ref());
            for edit in
                both.map(|(loaded, function)| loaded.edits(&function.command)).unwrap_or_default()
            {
                differences.of_data(format!("setting {}: {edit}", setting.label));
            }
        }
        let edits =
            self.study.scorers.first().map(|command| results.manifest.scorers.edits(command));
        edits
            .into_iter()
            .flatten()
            .for_each(|edit| differences.of_data(format!("metrics: {edit}")));
    }

    /// Adds the files that the generators and the metrics have loaded by now.
    pub(super) fn note_loaded(&self, manifest: &mut Manifest) {
        let files = |workers: &Workers| Environment {
            files: workers.environment().files,
            ..Environment::default()
        };
        for (setting, drawing) in self.study.settings.iter().zip(&self.drawers) {
            if let Some(loaded) =
                drawing.as_ref().map(|it| files(&it.workers)).filter(|it| !it.is_empty())
            {
                manifest.generators.entry(setting.label.clone()).or_default().absorb(&loaded);
            }
        }
        self.scorers.iter().for_each(|workers| _ = manifest.scorers.absorb(&files(workers)));
    }

    /// A generator may read something that no hash covers, and that only some replicates show.
    fn redraw(&self, results: &Results, differences: &mut Differences) {
        let mut stored = Vec::new();
        for (place, setting) in
            self.study.settings.iter().enumerate().filter(|it| it.1.function.is_some())
        {
            stored.extend(
                results
                    .data_hashes(&setting.label)
                    .into_iter()
                    .map(|(number, hash)| (hash, place, number)),
            );
        }
        // By their hashes, so that a check that is cut short has covered them evenly.
        stored.sort_unstable();
        let check = |job: u64, changed: &mut Vec<_>| {
            let (hash, place, number) = stored[job as usize];
            let now = self.draw(place, number).ok().and_then(|replicate| replicate.hash);
            changed.extend(now.filter(|now| now != hash).map(|_| (place, number)));
        };
        let start = Instant::now();
        let mut changed =
            self.in_parallel(stored.len() as u64, check, || start.elapsed() > REDRAWING);
        changed.sort_unstable();
        changed.dedup_by_key(|found| found.0);
        for (place, number) in changed {
            let label = &self.study.settings[place].label;
            differences.of_data(format!(
                "setting {label}: its generator now draws other data for replicate {number}"
            ));
        }
    }

    /// Hashes the first replicate of each setting, and compares it with the stored hash.
    fn verify_data(
        &self,
        results: &mut Results,
        differences: &mut Differences,
    ) -> Result<(), Error> {
        let hash = |job: u64, hashes: &mut Vec<_>| {
            hashes.push((job as usize, self.data_hash(job as usize)))
        };
        let mut hashes = self.in_parallel(self.study.settings.len() as u64, hash, || false);
        hashes.sort();
        for (place, hash) in hashes {
            let label = &self.study.settings[place].label;
            let hash = match hash {
                Ok(hash) => hash,
                // A formula may be undefined on one replicate; a function is more likely broken.
                Err(_) if self.drawers[place].is_none() || self.is_stopping() => continue,
                Err(problem) => return Err(Error::Request(format!("setting {label}: {problem}"))),
            };
            if *results.manifest.data.entry(label.clone()).or_insert_with(|| hash.clone()) != hash {
                differences.of_data(format!("setting {label}: {DATA_CHANGED}"));
            }
        }
        Ok(())
    }

    /// A function draws twice, since methods that ran at different times must get the same data.
    fn data_hash(&self, place: usize) -> Result<String, String> {
        let hash = hash_of(&self.draw(place, 1)?);
        if self.drawers[place].is_some() && hash_of(&self.draw(place, 1)?) != hash {
            return Err(
                "its generator drew two data sets from one seed; use the language's global \
                        generator, or seed your own from SIRI_SEED"
                    .into(),
            );
        }
        Ok(hash)
    }

    /// Whether a function, for all that its files are unchanged, has come to draw other data.
    pub(super) fn draws_otherwise(&self, known: &Results, place: usize) -> bool {
        let stored = known.manifest.data.get(&self.study.settings[place].label);
        let now = self.drawers[place].as_ref().and_then(|_| self.draw(place, 1).ok());
        now.zip(stored).is_some_and(|(now, stored)| hash_of(&now) != *stored)
    }

    fn method_changes(&self, known: &Results, place: usize) -> Vec<String> {
        let method = &self.study.methods[place];
        let (Some(command), Some(made)) = (&method.command, known.provenance(method)) else {
            return Vec::new();
        };
        if known.paused.contains(&method.label) {
            return Vec::new();
        }
        let mut stored = made.environment.clone();
        let edits = stored.edits(command);
        if !edits.is_empty() || !self.is_checked(known, place) {
            return edits;
        }
        let repeated = self.repeat_stored(known, place);
        let loaded = self.methods[place].external().and_then(|external| external.environment());
        let mut changes = stored.absorb(&loaded.unwrap_or_default());
        changes.extend(match repeated {
            Repeated::Same => None,
            Repeated::Differs(change) => Some(change),
            Repeated::Erratic(change) => Some(format!(
                "{change}: it does not follow its seed; seed it, or say `repeatable = false`"
            )),
            Repeated::Fails(error) => {
                Some(format!("it now fails on fits that are stored: {error}"))
            }
        });
        changes
    }
}

fn hash_of(replicate: &Replicate) -> String {
    format!("{:016x}", training_hash(replicate).digest())
}
