//! The files of a results folder, and safe ways to change them.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use siri_math::words::option;

use crate::Error;
use crate::results::KIND;

pub const MANIFEST: &str = "manifest.json";
pub const JOURNAL: &str = "replicates.jsonl";
pub const SUMMARY: &str = "summary.csv";
pub const TIMING: &str = "timing.csv";
pub const REPORT: &str = "report.html";
pub const LOCK: &str = ".siri-lock";
const SCRATCH: &str = ".siri-scratch";
/// Results that have been set aside are in numbered folders in this one.
const EARLIER: &str = "earlier";
/// Every file of ours. The manifest, which vouches for the rest, is removed last.
pub const OWN_FILES: [&str; 5] = [SUMMARY, TIMING, REPORT, JOURNAL, MANIFEST];

/// Refuses a folder where one of our file names belongs to something else.
pub fn check_ownership(folder: &Path) -> Result<(), Error> {
    let marker = KIND.as_bytes();
    let manifest = fs::read(folder.join(MANIFEST)).unwrap_or_default();
    let ours = manifest.windows(marker.len()).any(|window| window == marker)
        || folder.join(LOCK).exists() && folder.join(MANIFEST).exists();
    match OWN_FILES.iter().rfind(|name| folder.join(name).exists()) {
        Some(name) if !ours => Err(Error::file(
            folder,
            format!(
                "it has a {name} that siri cannot vouch for; move that file, or choose another folder with {out}",
                out = option("out")
            ),
        )),
        _ => Ok(()),
    }
}

pub fn remove(folder: &Path, names: &[&str]) -> Result<(), Error> {
    let mut paths = names.iter().map(|name| folder.join(name)).filter(|path| path.exists());
    paths.try_for_each(|path| fs::remove_file(&path).map_err(Error::io("remove", &path)))
}

/// [`replace_file`], for one of ours.
pub fn replace(
    folder: &Path,
    name: &str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = folder.join(name);
    replace_by(&folder.join(SCRATCH), &path, write).map_err(Error::io("write", &path))
}

/// Writes beside a file and then renames, so that the file is whole or as it was. A device or a
/// pipe is written as it is.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if path.metadata().is_ok_and(|about| !about.is_file()) || path.starts_with("/dev") {
        return write(&mut File::create(path)?);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let permissions = path.metadata().ok().map(|about| about.permissions());
    replace_by(&path.with_file_name(format!("{SCRATCH}-{}", std::process::id())), &path, write)?;
    permissions.map_or(Ok(()), |permissions| fs::set_permissions(&path, permissions))
}

fn replace_by(
    scratch: &Path,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let attempt = || {
        let mut writer = BufWriter::new(File::create(scratch)?);
        write(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        fs::rename(scratch, path)
    };
    attempt().inspect_err(|_| drop(fs::remove_file(scratch)))
}

/// Copies our files to a new folder inside this one, and returns it.
pub fn copy_aside(folder: &Path) -> Result<PathBuf, Error> {
    let mut numbered = (1_u64..).map(|number| folder.join(EARLIER).join(number.to_string()));
    let aside = numbered.find(|path| !path.exists()).expect("the numbers do not end");
    fs::create_dir_all(&aside).map_err(Error::io("create the folder", &aside))?;
    for name in OWN_FILES.into_iter().filter(|name| folder.join(name).exists()) {
        fs::copy(folder.join(name), aside.join(name))
            .map_err(Error::io("write", &aside.join(name)))?;
    }
    super::source::carry_over(folder, &aside)?;
    Ok(aside)
}
