//! Reading a results folder.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;

use super::folder::{JOURNAL, MANIFEST};
use super::journal;
use super::resume::Resumption;
use crate::{Error, Manifest, Results};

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
        Self::resumable_with(folder, manifest, &Resumption::default())
    }

    /// The same, for a run that discards or leaves out some methods.
    pub fn resumable_with(
        folder: &Path,
        manifest: Manifest,
        resumption: &Resumption,
    ) -> Result<Self, Error> {
        Ok(Self::resume(folder, manifest, resumption)?.0)
    }

    /// The folder's results, if it has any, and whether its journal is tidy.
    fn read(folder: &Path) -> Result<Option<(Self, bool)>, Error> {
        if !Self::exist_in(folder) {
            return Ok(None);
        }
        let (manifest, journal) = (folder.join(MANIFEST), folder.join(JOURNAL));
        let bytes = fs::read(&manifest).map_err(Error::io("read", &manifest))?;
        let mut results = Self::new(Manifest::parse(&bytes, &manifest)?.placed_in(folder));
        let tidy = match File::open(&journal) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(true),
            opened => opened.and_then(|file| journal::read(BufReader::new(file), &mut results)),
        };
        Ok(Some((results, tidy.map_err(Error::io("read", &journal))?)))
    }

    /// The results to start from, and whether the journal holds just those.
    pub(super) fn resume(
        folder: &Path,
        manifest: Manifest,
        resumption: &Resumption,
    ) -> Result<(Self, bool), Error> {
        let terms = resumption.terms(&manifest.study)?;
        let stored = if resumption.fresh { None } else { Self::read(folder)? };
        let (stored, tidy) = stored.unwrap_or_else(|| (Self::new(manifest.clone()), true));
        let count = stored.all_records().count();
        let resumed =
            stored.resume_as(manifest, &terms).map_err(|found| found.in_folder(folder))?;
        let tidy = tidy && resumed.all_records().count() == count;
        Ok((resumed, tidy))
    }
}
