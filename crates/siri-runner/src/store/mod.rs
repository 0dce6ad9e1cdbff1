//! A results folder. At every moment it can be resumed from, however the last run ended.

mod journal;
mod manifest;
mod resume;

use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use journal::Journal;
pub(crate) use manifest::fingerprint;
pub use manifest::{Machine, Manifest, Program};

use crate::run::Placed;
use crate::{Error, Results, Shard, write_csv};

const MANIFEST: &str = "manifest.json";
const JOURNAL: &str = "replicates.jsonl";
const SUMMARY: &str = "summary.csv";
const TIMING: &str = "timing.csv";
const REPORT: &str = "report.html";
const LOCK: &str = ".siri-lock";
const SCRATCH: &str = ".siri-scratch";
/// Every file of ours. The manifest, which vouches for the rest, is removed last.
const OWN_FILES: [&str; 5] = [SUMMARY, TIMING, REPORT, JOURNAL, MANIFEST];

impl Results {
    /// Reads a results folder. It may be unfinished, or in use.
    pub fn load(folder: &Path) -> Result<Self, Error> {
        let found = Self::read(folder)?.map(|(results, _)| results);
        found.ok_or_else(|| Error::file(folder, format!("there is no {MANIFEST} here; give the folder that a run wrote, such as runs/NAME")))
    }

    /// Whether a folder has a manifest.
    pub fn exist_in(folder: &Path) -> bool {
        folder.join(MANIFEST).exists()
    }

    /// Reads the contents of `manifest.json` and `replicates.jsonl`.
    pub fn from_bytes(manifest: &[u8], records: &[u8]) -> Result<Self, Error> {
        let mut results = Self::new(Manifest::parse(manifest, Path::new(MANIFEST))?);
        journal::read(records, &mut results).map_err(Error::io("read", Path::new(JOURNAL)))?;
        Ok(results)
    }

    /// What a run of `manifest` in this folder would start from. Nothing is written.
    pub fn resumable(folder: &Path, manifest: Manifest) -> Result<Self, Error> {
        Ok(Self::resume(folder, manifest)?.0)
    }

    /// The folder's results, if it has any, and whether its journal is tidy.
    fn read(folder: &Path) -> Result<Option<(Self, bool)>, Error> {
        if !Self::exist_in(folder) {
            return Ok(None);
        }
        let (manifest, journal) = (folder.join(MANIFEST), folder.join(JOURNAL));
        let bytes = fs::read(&manifest).map_err(Error::io("read", &manifest))?;
        let mut results = Self::new(Manifest::parse(&bytes, &manifest)?);
        let tidy = match File::open(&journal) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(true),
            opened => opened.and_then(|file| journal::read(BufReader::new(file), &mut results)),
        };
        Ok(Some((results, tidy.map_err(Error::io("read", &journal))?)))
    }

    fn resume(folder: &Path, manifest: Manifest) -> Result<(Self, bool), Error> {
        let Some((stored, tidy)) = Self::read(folder)? else {
            return Ok((Self::new(manifest), true));
        };
        let count = stored.all_records().count();
        let resumed = stored.resume_as(manifest).map_err(|differences| Error::Conflict {
            folder: folder.into(),
            differences: shortened(differences),
        })?;
        let tidy = tidy && resumed.all_records().count() == count;
        Ok((resumed, tidy))
    }
}

/// The first few lines, and a count of the rest.
pub(crate) fn shortened(mut lines: Vec<String>) -> Vec<String> {
    const SHOWN: usize = 10;
    if lines.len() > SHOWN {
        let more = lines.split_off(SHOWN).len();
        lines.push(format!("and {more} more"));
    }
    lines
}

/// A results folder, open for writing. No other run can open it meanwhile.
pub struct Store {
    folder: PathBuf,
    results: Results,
    journal: Journal,
    /// Whether the journal has exactly one line for each record.
    tidy: bool,
    _lock: File,
}

impl Store {
    /// Opens a folder for a study, keeping what it already holds of it. With `fresh`, our own
    /// files are removed first; no other file is ever touched.
    pub fn open(folder: &Path, manifest: Manifest, fresh: bool) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(Error::io("create the folder", folder))?;
        check_ownership(folder)?;
        let lock = lock(folder)?;
        if fresh {
            remove(folder, &OWN_FILES)?;
        }
        let (results, tidy) = Results::resume(folder, manifest)?;
        // The journal goes first, so that no failure is ever read under a changed definition.
        if !tidy {
            replace(folder, JOURNAL, |writer| journal::write_all(&results, writer))?;
        }
        replace(folder, MANIFEST, |writer| {
            serde_json::to_writer_pretty(&mut *writer, results.manifest())?;
            writeln!(writer)
        })?;
        // Were the run to die, these would describe another study.
        remove(folder, &[SUMMARY, TIMING, REPORT])?;
        Ok(Self {
            journal: open_journal(folder)?,
            folder: folder.into(),
            results,
            tidy: true,
            _lock: lock,
        })
    }

    /// What is stored so far.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Stores the records of `other` that fall in a shard and are lacking here.
    pub fn absorb(&mut self, other: &Results, shard: Shard) -> Result<(), Error> {
        let conflict = |differences| Error::Conflict {
            folder: self.folder.clone(),
            differences: shortened(differences),
        };
        let other = other.clone().resume_as(self.results.manifest.clone()).map_err(conflict)?;
        let study = self.results.study();
        let mut placed = Vec::new();
        for (s, setting) in study.settings.iter().enumerate() {
            for (m, method) in study.methods.iter().enumerate() {
                let wanted = other.records(setting, method).filter(|&(number, _)| {
                    shard.holds(setting, number) && self.results.lacks(setting, method, number)
                });
                placed.extend(wanted.map(|(number, record)| (s, m, number, record.clone())));
            }
        }
        placed.iter().try_for_each(|record| self.append(record))?;
        self.remember(placed);
        Ok(())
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

    /// Writes `summary.csv` and `timing.csv`, and drops failures that a retry has replaced.
    pub fn write_summaries(&mut self) -> Result<(), Error> {
        if !self.tidy {
            replace(&self.folder, JOURNAL, |writer| journal::write_all(&self.results, writer))?;
            (self.journal, self.tidy) = (open_journal(&self.folder)?, true);
        }
        replace(&self.folder, SUMMARY, |writer| write_csv(&self.results.summary(), writer))?;
        replace(&self.folder, TIMING, |writer| write_csv(&self.results.timing(), writer))
    }

    /// Writes `report.html`.
    pub fn write_report(&self, page: &str) -> Result<(), Error> {
        replace(&self.folder, REPORT, |writer| writer.write_all(page.as_bytes()))
    }
}

/// Refuses a folder where one of our file names belongs to something else.
fn check_ownership(folder: &Path) -> Result<(), Error> {
    let marker = manifest::KIND.as_bytes();
    let manifest = fs::read(folder.join(MANIFEST)).unwrap_or_default();
    let ours = manifest.windows(marker.len()).any(|window| window == marker)
        || folder.join(LOCK).exists() && Results::exist_in(folder);
    match OWN_FILES.iter().rfind(|name| folder.join(name).exists()) {
        Some(name) if !ours => Err(Error::file(
            folder,
            format!(
                "it has a {name} that siri cannot vouch for; move that file, or choose another folder with --out"
            ),
        )),
        _ => Ok(()),
    }
}

/// The system releases the lock however the process ends, so it is never stale.
fn lock(folder: &Path) -> Result<File, Error> {
    let path = folder.join(LOCK);
    let file =
        File::options().create(true).append(true).open(&path).map_err(Error::io("write", &path))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::file(
            folder,
            "another run is writing here; wait for it, or choose another folder with --out",
        )),
        // Some cluster file systems have no locks.
        Err(TryLockError::Error(error)) if error.kind() == io::ErrorKind::Unsupported => Ok(file),
        Err(TryLockError::Error(error)) => Err(Error::io("lock", &path)(error)),
    }
}

fn open_journal(folder: &Path) -> Result<Journal, Error> {
    let path = folder.join(JOURNAL);
    File::options()
        .create(true)
        .append(true)
        .open(&path)
        .map(Journal::new)
        .map_err(Error::io("write", &path))
}

fn remove(folder: &Path, names: &[&str]) -> Result<(), Error> {
    let mut paths = names.iter().map(|name| folder.join(name)).filter(|path| path.exists());
    paths.try_for_each(|path| fs::remove_file(&path).map_err(Error::io("remove", &path)))
}

/// Writes beside the file and then renames, so the file is whole or as it was.
fn replace(
    folder: &Path,
    name: &str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let (scratch, path) = (folder.join(SCRATCH), folder.join(name));
    let attempt = || {
        let mut writer = BufWriter::new(File::create(&scratch)?);
        write(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        fs::rename(&scratch, &path)
    };
    attempt().inspect_err(|_| drop(fs::remove_file(&scratch))).map_err(Error::io("write", &path))
}
