//! What lets a results folder stand alone: copies of what made it, and no absolute path.

use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::files::{fingerprint, follow, near_path_from};
use crate::study::{MOST_LEVELS_UP, SOURCE, paths, source_folder};
use crate::{Command, Environment, Error, Manifest};

/// A larger file is taken for data, or for a compiled program.
const LARGEST_COPY: u64 = 16 << 20;

impl Manifest {
    /// Every command, with what it has loaded.
    fn commands(&self) -> Vec<(&Command, Option<&Environment>)> {
        let methods = self.study.methods.iter().chain(&self.retired_methods).filter_map(|method| {
            Some((
                method.command.as_ref()?,
                self.provenance.get(&method.label).map(|it| &it.environment),
            ))
        });
        let generators =
            self.study.settings.iter().chain(&self.retired_settings).filter_map(|setting| {
                Some((&setting.function.as_ref()?.command, self.generators.get(&setting.label)))
            });
        let scorers = self.study.scorers.iter().map(|command| (command, Some(&self.scorers)));
        methods.chain(generators).chain(scorers).collect()
    }

    /// Changes the path of each table, and the folder of each script.
    fn map_paths(&mut self, change: impl Fn(&Path) -> PathBuf) {
        let mut commands = Vec::from_iter(&mut self.study.scorers);
        let methods = self.study.methods.iter_mut().chain(&mut self.retired_methods);
        commands.extend(methods.filter_map(|method| method.command.as_mut()));
        for setting in self.study.settings.iter_mut().chain(&mut self.retired_settings) {
            paths(setting).for_each(|path| *path = change(path));
            commands.extend(setting.function.as_mut().map(|function| &mut function.command));
        }
        for command in commands.into_iter().filter(|command| command.peer.is_none()) {
            command.folder = change(&command.folder);
        }
    }

    /// As it is written, with each path given from the results folder. What is far from there is
    /// given as it would be among the copies, and [`Study::relocate`](crate::Study::relocate) finds it.
    pub(super) fn portable(&self, folder: &Path) -> Self {
        let (mut portable, home) = (self.clone(), self.study.origin.folder.as_deref());
        portable.map_paths(|path| {
            let from_home = || home.and_then(|home| path.strip_prefix(home).ok());
            let name = || path.file_name().filter(|_| !path.is_dir()).unwrap_or_default().as_ref();
            let way = near_path_from(folder, path);
            let way =
                way.unwrap_or_else(|| Path::new(SOURCE).join(from_home().unwrap_or_else(name)));
            let text = way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
            if text.is_empty() { ".".into() } else { text.into() }
        });
        portable
    }

    /// The reverse. Folders before format 3 have absolute paths, which stay as they are.
    pub(super) fn placed_in(mut self, folder: &Path) -> Self {
        self.map_paths(|path| if path.has_root() { path.into() } else { follow(folder, path) });
        self
    }
}

/// How far above its start a path ever goes, unless it is absolute or goes too far.
fn levels_up(name: &Path) -> Option<usize> {
    let (mut depth, mut lowest) = (0_isize, 0);
    for part in name.components() {
        match part {
            Component::ParentDir => depth -= 1,
            Component::Normal(_) => depth += 1,
            Component::CurDir => {}
            _ => return None,
        }
        lowest = lowest.min(depth);
    }
    Some(lowest.unsigned_abs()).filter(|&levels| levels <= MOST_LEVELS_UP)
}

/// Copies the study file, its published values, its covariances, and each script that is still as
/// it was when it ran.
pub fn keep(folder: &Path, manifest: &Manifest) -> Result<(), Error> {
    let origin = &manifest.study.origin;
    let mut texts =
        Vec::from_iter(origin.files.iter().map(|(name, bytes)| (PathBuf::from(name), &**bytes)));
    let mut copies = std::collections::BTreeMap::new();
    for (command, loaded) in manifest.commands() {
        match command.carried() {
            Some(peer) => texts.push((Path::new("peers").join(peer.file), peer.source.as_bytes())),
            None => {
                let files = command.files.iter().chain(loaded.into_iter().flat_map(|it| &it.files));
                copies
                    .extend(files.map(|(name, hash)| {
                        ((name.into(), Some(hash)), command.folder.join(name))
                    }));
            }
        }
    }
    for table in manifest.study.settings.iter().filter_map(|it| it.definition.covariance.as_ref()) {
        let name = origin.folder.as_ref().and_then(|home| table.path.strip_prefix(home).ok());
        copies.extend(name.map(|name| ((name.to_path_buf(), None), table.path.clone())));
    }
    copies.retain(|(name, hash), path| {
        levels_up(name).is_some()
            && path.metadata().is_ok_and(|about| about.len() <= LARGEST_COPY)
            && hash.is_none_or(|hash| fingerprint(path).is_ok_and(|now| now == *hash))
    });
    texts.retain(|(name, _)| levels_up(name).is_some());
    let names = copies.keys().map(|key| &key.0).chain(texts.iter().map(|text| &text.0));
    let home = source_folder(folder, names.filter_map(|name| levels_up(name)).max().unwrap_or(0));
    for (name, bytes) in texts {
        put(&home, &name, bytes, None)?;
    }
    for ((name, _), path) in &copies {
        put(&home, name, &fs::read(path).map_err(Error::io("read", path))?, Some(path))?;
    }
    Ok(())
}

/// A copy that is right already is left alone, since it may be the very file that is running.
fn put(home: &Path, name: &Path, bytes: &[u8], like: Option<&Path>) -> Result<(), Error> {
    fs::create_dir_all(home).map_err(Error::io("create the folder", home))?;
    let path = follow(home, name);
    if fs::read(&path).is_ok_and(|there| there == bytes) {
        return Ok(());
    }
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        super::replace_file(&path, |writer| writer.write_all(bytes))?;
        like.map_or(Ok(()), |like| fs::set_permissions(&path, like.metadata()?.permissions()))
    };
    write().map_err(Error::io("write", &path))
}

/// Adds to one results folder's copies those of another that it lacks.
pub fn carry_over(from: &Path, to: &Path) -> Result<(), Error> {
    fn copy_tree(from: &Path, to: &Path) -> io::Result<()> {
        fs::create_dir_all(to)?;
        for entry in fs::read_dir(from)? {
            let (entry, kind) =
                entry.and_then(|entry| entry.file_type().map(|kind| (entry, kind)))?;
            match to.join(entry.file_name()) {
                to if kind.is_dir() => copy_tree(&entry.path(), &to)?,
                to if kind.is_file() && !to.exists() => _ = fs::copy(entry.path(), to)?,
                _ => {}
            }
        }
        Ok(())
    }
    let (from, to) = (from.join(SOURCE), to.join(SOURCE));
    if from.is_dir() { copy_tree(&from, &to).map_err(Error::io("write", &to)) } else { Ok(()) }
}

/// Removes the copies, unless the study that is about to run is one of them.
pub fn discard(folder: &Path, manifest: &Manifest) -> Result<(), Error> {
    let Ok(copies) = folder.join(SOURCE).canonicalize() else { return Ok(()) };
    let mut homes =
        manifest.commands().into_iter().map(|it| &it.0.folder).chain(&manifest.study.origin.folder);
    match homes.any(|home| home.canonicalize().is_ok_and(|home| home.starts_with(&copies))) {
        true => Ok(()),
        false => fs::remove_dir_all(folder.join(SOURCE)).map_err(Error::io("remove", &copies)),
    }
}
