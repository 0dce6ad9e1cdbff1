//! The user's files that a method is made of: finding them, hashing them, and noticing a change.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use glob::{MatchOptions, Pattern};
use xxhash_rust::xxh3::Xxh3;

/// The most files that one pattern may name.
const MAX_FILES: usize = 10_000;
/// A file this new could change again within the same tick of a file system's clock.
const CLOCK_TICK: Duration = Duration::from_secs(2);

/// A hash of each file, by its path from the study's folder.
pub type Hashes = BTreeMap<String, String>;

/// A hash of some bytes.
pub fn hash(mut bytes: impl Read) -> io::Result<String> {
    let (mut hash, mut buffer) = (Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match bytes.read(&mut buffer)? {
            0 => return Ok(format!("{:016x}", hash.digest())),
            count => hash.update(&buffer[..count]),
        }
    }
}

/// A hash of a file's bytes.
pub fn fingerprint(path: &Path) -> io::Result<String> {
    hash(std::fs::File::open(path)?)
}

/// Whether a text file would have each of these fingerprints, with one kind of line end or another.
pub fn has_line_ends_for(path: &Path, fingerprints: [&str; 2]) -> bool {
    let bytes = std::fs::read(path).unwrap_or_default();
    let with = |end: &[u8]| {
        let mut hash = Xxh3::new();
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            let bare = line.strip_suffix(b"\n").map(|it| it.strip_suffix(b"\r").unwrap_or(it));
            bare.map_or([line, b""], |bare| [bare, end]).iter().for_each(|part| hash.update(part));
        }
        format!("{:016x}", hash.digest())
    };
    let all = [hash(&bytes[..]).unwrap_or_default(), with(b"\n"), with(b"\r\n")];
    fingerprints.iter().all(|wanted| all.iter().any(|hash| hash == wanted))
}

/// An absolute path with its links followed, as far as it exists.
fn real(path: &Path) -> PathBuf {
    let plain = || std::path::absolute(path).unwrap_or_else(|_| path.into());
    let in_real_folder = || Some(real(path.parent()?).join(path.file_name()?));
    path.is_dir()
        .then(|| path.canonicalize().ok())
        .flatten()
        .or_else(in_real_folder)
        .unwrap_or_else(plain)
}

/// The way from a folder to a path, with `..` where it must climb.
pub fn path_from(folder: &Path, path: &Path) -> PathBuf {
    let (folder, path) = (real(&Path::new(".").join(folder)), real(path));
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}

/// The same, unless the two share only the root, so that the way would spell out the whole path.
pub fn near_path_from(folder: &Path, path: &Path) -> Option<PathBuf> {
    let way = path_from(folder, path);
    let climbed = way.components().take_while(|part| *part == Component::ParentDir).count();
    let depth = real(&Path::new(".").join(folder))
        .components()
        .filter(|part| matches!(part, Component::Normal(_)))
        .count();
    (climbed < depth && way.is_relative()).then_some(way)
}

/// Where a way from a folder leads.
pub fn follow(folder: &Path, way: &Path) -> PathBuf {
    let mut path = real(&Path::new(".").join(folder));
    for part in way.components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            Component::CurDir => {}
            other => path.push(other),
        }
    }
    path
}

/// Whether a pattern, or the folder that it names, covers a file.
pub fn covers(pattern: &str, file: &str) -> bool {
    let [pattern, file] = [pattern, file].map(|text| text.trim_start_matches("./"));
    Path::new(file).starts_with(pattern) || Pattern::new(pattern).is_ok_and(|p| p.matches(file))
}

/// The files that a path or a pattern names. A folder stands for all that it holds, less hidden
/// files and Python's caches.
pub fn expand(folder: &Path, pattern: &str) -> Result<Vec<String>, String> {
    let literal = folder.join(pattern);
    if literal.is_file() {
        return Ok(vec![pattern.into()]);
    }
    let escaped = |path: &Path| PathBuf::from(Pattern::escape(&path.to_string_lossy()));
    let whole = if literal.is_dir() {
        escaped(&literal).join("**/*")
    } else {
        escaped(folder).join(pattern)
    };
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let found = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|error| format!("`{pattern}` is not a valid pattern: {}", error.msg))?;
    let found: Vec<PathBuf> = found.flatten().take(MAX_FILES + 1).collect();
    if found.len() > MAX_FILES {
        return Err(format!("`{pattern}` names more than {MAX_FILES} files; narrow it"));
    }
    let is_source =
        |path: &&PathBuf| path.is_file() && !path.iter().any(|part| part == "__pycache__");
    let name = |path: &PathBuf| {
        let relative = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
        relative.replace(std::path::MAIN_SEPARATOR, "/")
    };
    Ok(found.iter().filter(is_source).map(name).collect())
}

/// Files that must stay as they are while a method runs.
#[derive(Debug)]
pub struct Watch {
    folder: PathBuf,
    files: Mutex<BTreeMap<String, Seen>>,
}

#[derive(Debug)]
struct Seen {
    hash: String,
    /// The size and time at which the hash last held, which spare reading the file again.
    stamp: Option<(u64, SystemTime)>,
    /// The method itself may write it, which its first fit will show.
    may_be_output: bool,
}

impl Watch {
    pub fn new(folder: &Path, hashes: &Hashes) -> Self {
        let watch = Self { folder: folder.into(), files: Mutex::default() };
        watch.add(hashes);
        watch
    }

    /// A file that is watched already keeps its first hash.
    pub fn add(&self, hashes: &Hashes) {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        for (name, hash) in hashes {
            let seen = || Seen { hash: hash.clone(), stamp: None, may_be_output: false };
            files.entry(name.clone()).or_insert_with(seen);
        }
    }

    /// Leaves these files unjudged until [`Self::forget_outputs`].
    pub fn with_possible_outputs(mut self, names: &[&String]) -> Self {
        let files = self.files.get_mut().unwrap_or_else(PoisonError::into_inner);
        files.iter_mut().for_each(|(name, seen)| seen.may_be_output = names.contains(&name));
        self
    }

    /// After a fit: the possible outputs that have changed are outputs, and the rest are not.
    pub fn forget_outputs(&self) {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        files.retain(|name, seen| {
            !std::mem::take(&mut seen.may_be_output) || seen.still_holds(&self.folder.join(name))
        });
    }

    /// Names the first file that is no longer what it was.
    pub fn change(&self) -> Option<String> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let file = files.iter_mut().find_map(|(name, seen)| {
            (!seen.may_be_output && !seen.still_holds(&self.folder.join(name))).then_some(name)
        })?;
        Some(format!(
            "{file} changed during the run (if the method writes it, list it in `outputs`)"
        ))
    }
}

impl Seen {
    fn still_holds(&mut self, path: &Path) -> bool {
        let stamp = path.metadata().and_then(|about| Ok((about.len(), about.modified()?))).ok();
        if stamp.is_some() && stamp == self.stamp {
            return true;
        }
        let holds = fingerprint(path).is_ok_and(|hash| hash == self.hash);
        let is_settled = |time: SystemTime| time.elapsed().is_ok_and(|age| age > CLOCK_TICK);
        self.stamp = stamp.filter(|&(_, time)| holds && is_settled(time));
        holds
    }
}
