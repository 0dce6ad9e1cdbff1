//! Finding a stored study's files after its project has moved.

use std::path::{Path, PathBuf, absolute};

use super::paths::default_data_dir;
use crate::files::fingerprint;
use crate::{Command, Error, RealData, Setting, Study};

/// The folder, in a results folder, of its copies of the study file and the scripts.
pub(crate) const SOURCE: &str = "siri-source";
/// A script further above the study's folder than this is not copied.
pub(crate) const MOST_LEVELS_UP: usize = 4;

/// Where the copy of the study file is, if its scripts are up to so many `levels` above it.
pub(crate) fn source_folder(results: &Path, levels: usize) -> PathBuf {
    (0..levels).fold(results.join(SOURCE), |folder, _| folder.join("study"))
}

impl Study {
    /// Points a stored study at its scripts and tables where they are now, which may be around
    /// its results folder rather than where they were. In place of a script that is gone or edited,
    /// it takes the folder's own copy. Returns the scripts that have been edited.
    pub fn relocate(&mut self, results: &Path) -> Result<Vec<String>, Error> {
        let anchors = [results.canonicalize().ok(), absolute(".").ok(), default_data_dir()];
        let copies =
            (0..=MOST_LEVELS_UP).map(|levels| absolute(source_folder(results, levels)).ok());
        let copies = Vec::from_iter(copies.flatten().filter(|folder| folder.is_dir()));
        let anchors: Vec<PathBuf> = anchors.into_iter().flatten().collect();
        let of_tables = [&anchors[..], &copies].concat();
        for path in self.settings.iter_mut().flat_map(paths) {
            let found = places(path, &of_tables).into_iter().find(|place| place.is_file());
            *path = found.unwrap_or(path.clone());
        }
        let commands = self.methods.iter_mut().filter_map(|method| method.command.as_mut());
        let functions = self.settings.iter_mut().filter_map(|setting| setting.function.as_mut());
        let commands = commands.chain(functions.map(|function| &mut function.command));
        let mut edited = Vec::new();
        for command in commands.filter(|command| command.peer.is_none()) {
            edited.extend(command.relocate(&anchors, &copies)?);
        }
        Ok(edited)
    }
}

impl Setting {
    /// The tables that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        paths(&mut self.clone()).map(|path| path.clone()).collect()
    }
}

/// Every file that a setting reads.
pub(crate) fn paths(setting: &mut Setting) -> impl Iterator<Item = &mut PathBuf> {
    let tables = setting.definition.predictors.iter_mut().chain(&mut setting.definition.covariance);
    tables.map(|table| &mut table.path).chain(setting.data.iter_mut().flat_map(RealData::paths_mut))
}

/// The path itself, and then each tail of it under each folder that holds an anchor, longest first.
fn places(path: &Path, anchors: &[PathBuf]) -> Vec<PathBuf> {
    let parts: Vec<_> = path.iter().collect();
    let mut places = vec![path.to_owned()];
    for start in 1..=parts.len() {
        let tail = PathBuf::from_iter(&parts[start..]);
        places.extend(
            anchors.iter().flat_map(|anchor| anchor.ancestors()).map(|base| base.join(&tail)),
        );
    }
    places
}

impl Command {
    /// Moves to the folder that has all its files, with the fewest edited.
    fn relocate(&mut self, anchors: &[PathBuf], copies: &[PathBuf]) -> Result<Vec<String>, Error> {
        let edited = |folder: PathBuf| {
            let mut edited = Vec::new();
            for (name, hash) in &self.files {
                edited
                    .extend((fingerprint(&folder.join(name)).ok()? != *hash).then(|| name.clone()));
            }
            folder.is_dir().then_some((folder, edited))
        };
        let fewest = |place: &(PathBuf, Vec<String>)| place.1.len();
        let own = places(&self.folder, anchors).into_iter().filter_map(edited).min_by_key(fewest);
        let edits = own.as_ref().map(|place| place.1.clone());
        let found = own.into_iter().chain(copies.iter().cloned().filter_map(edited));
        let (folder, edited) = found.min_by_key(fewest).ok_or_else(|| {
            let names = Vec::from_iter(self.files.keys().map(String::as_str)).join(", ");
            let problem = format!("it no longer has {names}; run this in the folder that does");
            Error::file(&self.folder, problem)
        })?;
        self.folder = folder;
        Ok(edits.unwrap_or(edited))
    }
}
