//! Bytes to text.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::source::{Bytes, peek};
use crate::{Error, ErrorKind};

/// Decodes a text file and ends its lines with `\n`.
///
/// It reads UTF-8 and UTF-16, with or without a byte-order mark. Anything else is Windows-1252.
///
/// ```
/// assert_eq!(siri_table::decode_text(b"caf\xE9\r\n").unwrap(), "café\n");
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<String, Error> {
    let (declared, mark) = detect(bytes)?;
    let bytes = &bytes[mark..];
    let text = match declared {
        Some(encoding) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or_else(|| damaged(encoding))?,
        _ => decode_unmarked(bytes),
    };
    if text.contains('\0') {
        return Err(not_text());
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// A stream as text in UTF-8 or Windows-1252, without a byte-order mark.
pub(crate) fn decoded(bytes: Bytes) -> Result<Bytes, Error> {
    let (start, mut bytes) = peek(bytes)?;
    let (declared, mark) = detect(&start)?;
    bytes.read_exact(&mut vec![0; mark])?;
    Ok(match declared {
        Some(encoding) if encoding != UTF_8 => {
            Box::new(DecodeReaderBytesBuilder::new().encoding(declared).build(bytes))
        }
        _ => bytes,
    })
}

/// UTF-8 wherever the bytes are valid UTF-8, and Windows-1252 in between: files that were edited
/// on two systems hold both.
pub(crate) fn decode_unmarked(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Cow::Owned(text)
}

/// The encoding that the start of a file shows, if any, and the length of its mark.
fn detect(start: &[u8]) -> Result<(Option<&'static Encoding>, usize), Error> {
    if start.starts_with(b"\xFF\xFE\0\0") || start.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::new(ErrorKind::Format, "the file is in UTF-32: save it as UTF-8"));
    }
    if let Some((encoding, mut mark)) = Encoding::for_bom(start) {
        // A program that takes the mark for text writes a second one.
        while encoding == UTF_8 && start[mark..].starts_with(b"\xEF\xBB\xBF") {
            mark += 3;
        }
        return Ok((Some(encoding), mark));
    }
    // Digits, separators and Latin letters leave every other byte of UTF-16 zero.
    let start = &start[..start.len().min(4096)];
    let zeros = |from| start.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let mostly = |these: usize, others: usize| 8 * these > start.len() && these > 8 * others;
    if mostly(odd, even) {
        Ok((Some(UTF_16LE), 0))
    } else if mostly(even, odd) {
        Ok((Some(UTF_16BE), 0))
    } else if even + odd > 0 {
        Err(not_text())
    } else {
        Ok((None, 0))
    }
}

fn damaged(encoding: &'static Encoding) -> Error {
    let name = encoding.name();
    Error::new(
        ErrorKind::Format,
        format!("the file starts as {name} but is not valid {name}: save it again as UTF-8"),
    )
}

fn not_text() -> Error {
    Error::new(ErrorKind::Format, "the file is not text (it has zero bytes): save it as UTF-8 text")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "né = 1\r\nb = 2\rc\n";
        let wide = |mark: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}{text}").encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            text.as_bytes().to_vec(),
            format!("\u{FEFF}{text}").into_bytes(),
            WINDOWS_1252.encode(text).0.into_owned(),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
            wide("\u{FEFF}", u16::to_le_bytes),
            wide("\u{FEFF}", u16::to_be_bytes),
        ] {
            assert_eq!(decode_text(&bytes).unwrap(), "né = 1\nb = 2\nc\n");
        }
    }

    #[test]
    fn binary_and_cut_files_are_refused() {
        for bytes in [&b"\x7FELF\0\0\0\0"[..], b"\xFF\xFEa\0b", b"\xFF\xFE\0\0a\0\0\0"] {
            assert_eq!(decode_text(bytes).unwrap_err().kind(), ErrorKind::Format);
        }
    }
}
