//! Files, pipes and memory as one stream of text.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::{Error, ErrorKind, Notice, Options, Progress, encoding, limits, workbook};

const BUFFER_BYTES: usize = 1 << 18;

/// Where a table comes from. Its format is told from its content, not its name.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a>(Origin<'a>);

#[derive(Clone, Copy, Debug)]
enum Origin<'a> {
    File(&'a Path),
    StandardInput,
    Memory { name: &'a str, bytes: &'a [u8] },
}

type Bytes<'a> = Box<dyn Read + 'a>;

/// Text in UTF-8 or Windows-1252, without a byte-order mark.
pub(crate) struct Stream<'a> {
    pub text: Box<dyn BufRead + 'a>,
    pub from_workbook: bool,
}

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

    pub(crate) fn open(
        self,
        options: &Options<'a>,
        notices: &mut Vec<Notice>,
    ) -> Result<Stream<'a>, Error> {
        let (mut start, mut bytes) = peek(self.raw(options.progress)?)?;
        if start.starts_with(b"\x1F\x8B") {
            (start, bytes) = peek(Box::new(MultiGzDecoder::new(bytes)))?;
        }
        if start.starts_with(b"PK\x03\x04") {
            let mut file = Vec::new();
            bytes.take(limits::WORKBOOK_BYTES as u64 + 1).read_to_end(&mut file)?;
            limits::check(file.len(), limits::WORKBOOK_BYTES, "bytes in the workbook")?;
            let text = workbook::to_text(&file, options.sheet.as_deref(), notices)?;
            return Ok(Stream { text: Box::new(Cursor::new(text)), from_workbook: true });
        }
        refuse_other_formats(&start)?;
        let (declared, mark) = encoding::detect(&start)?;
        bytes.read_exact(&mut vec![0; mark])?;
        if declared.is_some_and(|encoding| encoding != UTF_8) {
            bytes = Box::new(DecodeReaderBytesBuilder::new().encoding(declared).build(bytes));
        }
        let text = Box::new(BufReader::with_capacity(BUFFER_BYTES, bytes));
        Ok(Stream { text, from_workbook: false })
    }

    fn raw(self, progress: Option<Progress<'a>>) -> io::Result<Bytes<'a>> {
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
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(4096).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

fn refuse_other_formats(start: &[u8]) -> Result<(), Error> {
    const SIGNATURES: [(&[u8], &str); 9] = [
        (b"\xD0\xCF\x11\xE0", "an old or encrypted Excel workbook"),
        (b"BZh91AY&SY", "compressed with bzip2"),
        (b"\xFD7zXZ", "compressed with xz"),
        (b"\x28\xB5\x2F\xFD", "compressed with zstd"),
        (b"PAR1\x15", "in Parquet format"),
        (b"RDX3\n", "R data"),
        (b"X\n\0\0", "R data"),
        (b"\x93NUMPY", "a NumPy array"),
        (b"%PDF-", "a PDF"),
    ];
    match SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)) {
        Some((_, format)) => Err(Error::new(
            ErrorKind::Format,
            format!("the file is {format}: save it as CSV (plain or gzip) or as xlsx"),
        )),
        None => Ok(()),
    }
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
