//! A results folder. At every moment it can be resumed from, however the last run ended.

mod changes;
mod conflict;
mod folder;
mod journal;
mod load;
mod lock;
mod merge;
mod resume;
mod source;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

pub(crate) use changes::DATA_CHANGED;
pub(crate) use conflict::Differences;
pub use folder::replace_file;
use folder::{JOURNAL, MANIFEST, OWN_FILES, REPORT, SUMMARY, TIMING, remove, replace};
use journal::Journal;
use lock::Lock;
pub use merge::{Merged, merge};
pub use resume::Resumption;
use resume::Terms;

use crate::results::Placed;
use crate::{Error, Manifest, Results, Shard, Study, write_csv};

/// A results folder, open for writing. No other run can open it meanwhile.
pub struct Store {
    pub(crate) folder: PathBuf,
    pub(crate) results: Results,
    journal: Journal,
    /// Whether the journal has exactly one line for each record.
    tidy: bool,
    /// Whether a plan has checked that it still gives these results.
    pub(crate) is_verified: bool,
    lock: Option<Lock>,
}

impl Store {
    /// Opens a folder for a study, keeping what it already holds of it. With `fresh`, our own
    /// files are removed first; no other file is ever touched.
    pub fn open(folder: &Path, manifest: Manifest, fresh: bool) -> Result<Self, Error> {
        Self::open_with(folder, manifest, &Resumption { fresh, ..Resumption::default() })
    }

    /// The same, for a run that discards or leaves out some methods. If the stored results may not
    /// be mixed with the study, the folder is left as it was.
    pub fn open_with(
        folder: &Path,
        manifest: Manifest,
        resumption: &Resumption,
    ) -> Result<Self, Error> {
        Self::open_if(folder, manifest, resumption, |_| Ok(()))
    }

    /// `accept` sees the results before anything is written.
    pub(crate) fn open_if(
        folder: &Path,
        manifest: Manifest,
        resumption: &Resumption,
        accept: impl FnOnce(&mut Results) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        resumption.terms(&manifest.study)?;
        fs::create_dir_all(folder).map_err(Error::io("create the folder", folder))?;
        folder::check_ownership(folder)?;
        let lock = Lock::take(folder)?;
        let (mut results, tidy) = Results::resume(folder, manifest, resumption)?;
        accept(&mut results)?;
        if resumption.fresh && Results::exist_in(folder) {
            source::discard(folder, results.manifest())?;
        }
        // Were the run to die, the summaries would describe another study.
        remove(folder, if resumption.fresh { &OWN_FILES } else { &[SUMMARY, TIMING, REPORT] })?;
        // The journal goes first, so that no record is ever read under a changed definition.
        if !tidy {
            replace(folder, JOURNAL, |writer| journal::write_all(&results, writer))?;
        }
        write_manifest(folder, results.manifest())?;
        source::keep(folder, results.manifest())?;
        let journal = open_journal(folder)?;
        Ok(Self { journal, folder: folder.into(), results, tidy: true, is_verified: false, lock })
    }

    /// Moves a folder's results into a numbered folder under `earlier` in it, and returns that.
    pub fn set_aside(folder: &Path) -> Result<PathBuf, Error> {
        folder::check_ownership(folder)?;
        let _lock = Lock::take(folder)?;
        let aside = folder::copy_aside(folder)?;
        remove(folder, &OWN_FILES)?;
        Ok(aside)
    }

    /// What is stored so far.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// False on a file system without locks, where nothing keeps a second run out.
    pub fn is_locked(&self) -> bool {
        self.lock.is_some()
    }

    /// Stores the records of `other` that fall in a shard and add to what is here.
    pub fn absorb(&mut self, other: &Results, shard: Shard) -> Result<(), Error> {
        let other = other.clone().resume_as(self.results.manifest.clone(), &Terms::default());
        let other = other.map_err(|differences| differences.in_folder(&self.folder))?;
        let study = self.results.study();
        let mut placed = Vec::new();
        for (s, setting) in study.settings.iter().enumerate() {
            for (m, method) in study.methods.iter().enumerate() {
                let wanted = other.records(setting, method).filter(|&(number, record)| {
                    let here = self.results.record(setting, method, number);
                    shard.holds(setting, number) && here.is_none_or(|here| record.adds_to(here))
                });
                placed.extend(wanted.map(|(number, record)| (s, m, number, record.clone())));
            }
        }
        self.learn(&other)?;
        placed.iter().try_for_each(|record| self.append(record))?;
        self.remember(placed);
        Ok(())
    }

    /// Takes over what `other` knows of how this study's methods and data were made.
    fn learn(&mut self, other: &Results) -> Result<(), Error> {
        let Manifest { study, provenance, data, generators, scorers, .. } =
            &mut self.results.manifest;
        for label in study.methods.iter().map(|method| &method.label) {
            provenance.extend(
                other.manifest.provenance.get(label).map(|made| (label.clone(), made.clone())),
            );
        }
        for label in study.settings.iter().map(|setting| &setting.label) {
            data.extend(other.manifest.data.get(label).map(|hash| (label.clone(), hash.clone())));
            generators
                .extend(other.manifest.generators.get(label).map(|it| (label.clone(), it.clone())));
        }
        scorers.absorb(&other.manifest.scorers);
        self.write_manifest(self.results.manifest())
    }

    /// Goes on with a study that has more settings or methods, on the terms of opening the folder.
    pub(crate) fn replan(&mut self, study: Study) -> Result<(), Error> {
        let mut manifest = Manifest::new(study)?;
        manifest.command = self.results.manifest.command.clone();
        let count = self.results.all_records().count();
        let resumed = self.results.clone().resume_as(manifest, &Terms::default());
        self.results = resumed.map_err(|differences| differences.in_folder(&self.folder))?;
        if self.results.all_records().count() < count {
            self.rewrite_journal()?;
        }
        Ok(())
    }

    pub(crate) fn write_manifest(&self, manifest: &Manifest) -> Result<(), Error> {
        write_manifest(&self.folder, manifest)
    }

    pub(crate) fn append(
        &self,
        (setting, method, replicate, record): &Placed,
    ) -> Result<(), Error> {
        let study = self.results.study();
        let line = journal::encode(
            &study.settings[*setting].label,
            &study.methods[*method].label,
            *replicate,
            record,
        );
        line.and_then(|line| self.journal.append(&line))
            .map_err(|error| Error::io("write", &self.folder.join(JOURNAL))(error))
    }

    /// Takes note of records that have been appended.
    pub(crate) fn remember(&mut self, placed: Vec<Placed>) {
        self.tidy &= self.results.insert_placed(placed);
    }

    /// Takes out of the journal what has been appended but not remembered. Returns the folder of
    /// a copy that still has it.
    pub(crate) fn withdraw(&mut self) -> Result<PathBuf, Error> {
        let aside = folder::copy_aside(&self.folder)?;
        self.rewrite_journal().map(|()| aside)
    }

    fn rewrite_journal(&mut self) -> Result<(), Error> {
        // Windows may refuse to replace a file that is open.
        self.journal = Journal::closed();
        replace(&self.folder, JOURNAL, |writer| journal::write_all(&self.results, writer))?;
        (self.journal, self.tidy) = (open_journal(&self.folder)?, true);
        Ok(())
    }

    /// Writes `summary.csv` and `timing.csv`, and folds each fit's attempts into one line.
    pub fn write_summaries(&mut self) -> Result<(), Error> {
        if !self.tidy {
            self.rewrite_journal()?;
        }
        source::keep(&self.folder, self.results.manifest())?;
        replace(&self.folder, SUMMARY, |writer| write_csv(&self.results.summary(), writer))?;
        replace(&self.folder, TIMING, |writer| write_csv(&self.results.timing(), writer))
    }

    /// Writes `report.html`.
    pub fn write_report(&self, page: &str) -> Result<(), Error> {
        replace(&self.folder, REPORT, |writer| writer.write_all(page.as_bytes()))
    }
}

fn write_manifest(folder: &Path, manifest: &Manifest) -> Result<(), Error> {
    replace(folder, MANIFEST, |writer| {
        serde_json::to_writer_pretty(&mut *writer, &manifest.portable(folder))?;
        writeln!(writer)
    })
}

fn open_journal(folder: &Path) -> Result<Journal, Error> {
    let path = folder.join(JOURNAL);
    let file = File::options().create(true).append(true).open(&path);
    file.map(Journal::new).map_err(Error::io("write", &path))
}
