//! The container that every stored model part and profile shares.
//!
//! ```text
//! "ATTUNE" | kind length u8 | kind | version u16 | body length u32 | CRC-32 u32 | body
//! ```
//! Integers are little-endian. The body is DEFLATE over postcard, so that a file is small whatever
//! the host's compression. The CRC covers every other byte of the file.

mod pieces;
mod quantised;

pub use pieces::{PieceReader, PieceWriter};
pub use quantised::Quantised;

use crate::{Error, ErrorKind, Result};
use serde::{Serialize, de::DeserializeOwned};

const MAGIC: &[u8] = b"ATTUNE";
/// Far above any real model, and low enough that a crafted file cannot exhaust memory.
const MAX_INFLATED_BYTES: usize = 512 << 20;
const GET_A_NEW_COPY: &str = "Download, export or train it again";

/// A value with a stored form. Any change to its serialised shape needs a new `VERSION`, and the
/// old one must still open.
pub trait Stored: Serialize + DeserializeOwned {
    /// What the file holds, in words that fit "this is an Attune …".
    const KIND: &'static str;
    const VERSION: u16;

    /// Checks the lengths and indices that the rest of the code relies on.
    fn check(&self) -> Result<(), String>;

    /// Migrates the postcard bytes of an earlier version, if there was such a version.
    #[doc(hidden)]
    fn from_earlier(_version: u16, _plain: &[u8]) -> Option<Result<Self, String>> {
        None
    }

    fn to_bytes(&self) -> Vec<u8> {
        let plain = postcard::to_allocvec(self).expect("stored types have known lengths");
        seal(Self::KIND, Self::VERSION, miniz_oxide::deflate::compress_to_vec(&plain, 6))
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let file = Container::open_kind(bytes, Self::KIND)?;
        let unknown_version = || unknown_version(Self::KIND, file.version, Self::VERSION);
        if file.version > Self::VERSION {
            return Err(unknown_version());
        }
        let plain = inflate(file.body, Self::KIND)?;
        let value: Self = if file.version == Self::VERSION {
            unpack(&plain)
        } else {
            Self::from_earlier(file.version, &plain).ok_or_else(unknown_version)?
        }
        .map_err(|why| damaged(Self::KIND, &why))?;
        value.check().map_err(|why| damaged(Self::KIND, &why))?;
        Ok(value)
    }
}

/// Puts the header before a body, in place, since a body may take hundreds of megabytes.
fn seal(kind: &str, version: u16, mut body: Vec<u8>) -> Vec<u8> {
    let mut header = [MAGIC, &[kind.len() as u8], kind.as_bytes()].concat();
    header.extend(version.to_le_bytes());
    header.extend((body.len() as u32).to_le_bytes());
    header.extend(crc(&header, &body).to_le_bytes());
    body.reserve_exact(header.len());
    body.splice(..0, header);
    body
}

fn inflate(deflated: &[u8], kind: &str) -> Result<Vec<u8>> {
    miniz_oxide::inflate::decompress_to_vec_with_limit(deflated, MAX_INFLATED_BYTES)
        .map_err(|_| damaged(kind, "it does not decompress"))
}

/// Reads postcard bytes, for [`Stored::from_earlier`].
#[doc(hidden)]
pub fn unpack<T: DeserializeOwned>(plain: &[u8]) -> Result<T, String> {
    postcard::from_bytes(plain).map_err(|error| error.to_string())
}

/// Fails with `problem` unless `holds`, as [`Stored::check`] must.
pub fn require(holds: bool, problem: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(problem.to_owned()) }
}

/// The checksum of an intact stored file. It serves as the file's identity, which ties a speaker
/// basis or a profile to the acoustic model that it was made for.
pub fn checksum(bytes: &[u8]) -> Result<u32> {
    Ok(Container::open(bytes, "file")?.checksum)
}

struct Container<'a> {
    kind: std::borrow::Cow<'a, str>,
    version: u16,
    checksum: u32,
    body: &'a [u8],
}

impl<'a> Container<'a> {
    fn open_kind(bytes: &'a [u8], kind: &str) -> Result<Self> {
        let file = Self::open(bytes, kind)?;
        if file.kind != kind {
            let cause = format!("this is an Attune {}, not the {kind}", file.kind);
            return Err(Error::new(ErrorKind::Mismatch, cause, "Choose the right file"));
        }
        Ok(file)
    }

    fn open(bytes: &'a [u8], expected: &str) -> Result<Self> {
        let truncated = || malformed(format!("the {expected} is truncated"));
        if MAGIC.starts_with(bytes) {
            return Err(truncated());
        }
        let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| {
            let cause = format!("this is not an Attune {expected}");
            Error::new(ErrorKind::Malformed, cause, "Choose a file that Attune wrote")
        })?;
        let (&kind_length, rest) = rest.split_first().ok_or_else(truncated)?;
        let (kind, rest) = rest.split_at_checked(kind_length.into()).ok_or_else(truncated)?;
        let (&version, rest) = rest.split_first_chunk().ok_or_else(truncated)?;
        let (&length, rest) = rest.split_first_chunk().ok_or_else(truncated)?;
        let header = &bytes[..bytes.len() - rest.len()];
        let (&checksum, body) = rest.split_first_chunk().ok_or_else(truncated)?;
        if body.len() < u32::from_le_bytes(length) as usize {
            return Err(truncated());
        }
        let checksum = u32::from_le_bytes(checksum);
        if checksum != crc(header, body) {
            return Err(damaged(expected, "its checksum is wrong"));
        }
        let kind = String::from_utf8_lossy(kind);
        Ok(Self { kind, version: u16::from_le_bytes(version), checksum, body })
    }
}

fn crc(header: &[u8], body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(header);
    hasher.update(body);
    hasher.finalize()
}

fn unknown_version(kind: &str, found: u16, latest: u16) -> Error {
    let cause = format!(
        "the {kind} has format version {found}, and this release reads up to version {latest}"
    );
    Error::new(ErrorKind::Unsupported, cause, "Update to a newer Attune")
}

fn damaged(kind: &str, why: &str) -> Error {
    malformed(format!("the {kind} is damaged ({why})"))
}

fn malformed(cause: String) -> Error {
    Error::new(ErrorKind::Malformed, cause, GET_A_NEW_COPY)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde::Deserialize;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Note<const VERSION: u16>(Vec<u32>);

    impl<const VERSION: u16> Stored for Note<VERSION> {
        const KIND: &'static str = "note";
        const VERSION: u16 = VERSION;
        fn check(&self) -> Result<(), String> {
            require(!self.0.is_empty(), "it is empty")
        }
    }

    #[test]
    fn a_value_survives_storage() {
        let note = Note::<1>(vec![1, 2, 300_000]);
        assert_eq!(Note::from_bytes(&note.to_bytes()), Ok(note));
    }

    #[test]
    fn every_truncation_and_every_flipped_bit_is_caught() {
        let bytes = Note::<1>((0..50).collect()).to_bytes();
        for at in 0..bytes.len() {
            assert!(Note::<1>::from_bytes(&bytes[..at]).unwrap_err().cause.contains("truncated"));
            for bit in 0..8 {
                let mut flipped = bytes.clone();
                flipped[at] ^= 1 << bit;
                assert_eq!(Note::<1>::from_bytes(&flipped).unwrap_err().kind, ErrorKind::Malformed);
            }
        }
    }

    #[test]
    fn a_newer_version_asks_for_an_update() {
        let error = Note::<1>::from_bytes(&Note::<2>(vec![1]).to_bytes()).unwrap_err();
        assert_eq!(error.kind, ErrorKind::Unsupported);
        assert!(error.to_string().contains("version 2"));
    }

    #[test]
    fn inconsistent_contents_are_refused() {
        let error = Note::<1>::from_bytes(&Note::<1>(vec![]).to_bytes()).unwrap_err();
        assert!(error.cause.contains("it is empty"));
    }
}
