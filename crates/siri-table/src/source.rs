//! Files, pipes and memory as one stream of bytes.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

/// Called with the bytes read so far and the size of the file, if that is known.
pub type Progress<'a> = &'a (dyn Fn(u64, Option<u64>) + Sync);

/// Where a table comes from. Its format is told from its content, not its name.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a>(Origin<'a>);

#[derive(Clone, Copy, Debug)]
enum Origin<'a> {
    File(&'a Path),
    StandardInput,
    Memory { name: &'a str, bytes: &'a [u8] },
}

pub(crate) type Bytes<'a> = Box<dyn Read + 'a>;

impl<'a> Source<'a> {
    /// A file, or standard input if the path is `-`.
    pub fn path(path: &'a Path) -> Self {
        Self(if path == Path::new("-") { Origin::StandardInput } else { Origin::File(path) })
    }

    /// Bytes in memory, with a name for messages.
    pub fn bytes(name: &'a str, bytes: &'a [u8]) -> Self {
        Self(Origin::Memory { name, bytes })
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self.0 {
            Origin::File(path) => path.display().to_string(),
            Origin::StandardInput => "standard input".into(),
            Origin::Memory { name, .. } => name.into(),
        }
    }

    /// Whether it can be read a second time, as a pipe cannot.
    pub(crate) fn rereads(&self) -> bool {
        match self.0 {
            Origin::File(path) => path.is_file(),
            Origin::StandardInput => false,
            Origin::Memory { .. } => true,
        }
    }

    pub(crate) fn file(&self) -> Option<&'a Path> {
        match self.0 {
            Origin::File(path) => Some(path),
            _ => None,
        }
    }

    pub(crate) fn open(self, progress: Option<Progress<'a>>) -> io::Result<Bytes<'a>> {
        let (bytes, total): (Bytes, _) = match self.0 {
            Origin::File(path) => {
                let file = File::open(path)?;
                let size = file.metadata().ok().filter(|m| m.is_file()).map(|m| m.len());
                (Box::new(file), size)
            }
            Origin::StandardInput => (Box::new(io::stdin().lock()), None),
            Origin::Memory { bytes, .. } => (Box::new(bytes), Some(bytes.len() as u64)),
        };
        Ok(match progress {
            Some(progress) => Box::new(Counted { bytes, done: 0, total, progress }),
            None => bytes,
        })
    }
}

/// The first bytes, and the whole stream again.
pub(crate) fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(4096).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

struct Counted<'a> {
    bytes: Bytes<'a>,
    done: u64,
    total: Option<u64>,
    progress: Progress<'a>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.done += length as u64;
        (self.progress)(self.done, self.total);
        Ok(length)
    }
}
