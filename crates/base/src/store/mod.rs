//! The container that every stored model part and profile shares.
//!
//! ```text
//! "ATTUNE" | kind length u8 | kind | version u16 | body length u32 | CRC-32 u32 | body
//! ```
//! Integers are little-endian. The body is DEFLATE over postcard, so that a file is small whatever
//! the host's compression. The CRC covers every other byte of the file.

mod quantised;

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
        let body = miniz_oxide::deflate::compress_to_vec(&plain, 6);
        let mut bytes = [MAGIC, &[Self::KIND.len() as u8], Self::KIND.as_bytes()].concat();
        bytes.extend(Self::VERSION.to_le_bytes());
        bytes.extend((body.len() as u32).to_le_bytes());
        bytes.extend(crc(&bytes, &body).to_le_bytes());
        bytes.extend(body);
        bytes
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let file = Container::open(bytes, Self::KIND)?;
        if file.kind != Self::KIND {
            let cause = format!("this is an Attune {}, not the {}", file.kind, Self::KIND);
            return Err(Error::new(ErrorKind::Mismatch, cause, "Choose the right file"));
        }
        let unknown_version = || {
            let cause = format!(
                "the {} has format version {}, and this release reads up to version {}",
                Self::KIND,
                file.version,
                Self::VERSION
            );
            Error::new(ErrorKind::Unsupported, cause, "Update to a newer Attune")
        };
        if file.version > Self::VERSION {
            return Err(unknown_version());
        }
        let damaged = |why: &str| malformed(format!("the {} is damaged ({why})", Self::KIND));
        let plain =
            miniz_oxide::inflate::decompress_to_vec_with_limit(file.body, MAX_INFLATED_BYTES)
                .map_err(|_| damaged("it does not decompress"))?;
        let value: Self = if file.version == Self::VERSION {
            unpack(&plain)
        } else {
            Self::from_earlier(file.version, &plain).ok_or_else(unknown_version)?
        }
        .map_err(|why| damaged(&why))?;
        value.check().map_err(|why| damaged(&why))?;
        Ok(value)
    }
}

/// Reads postcard bytes, for [`Stored::from_earlier`].
#[doc(hidden)]
pub fn unpack<T: DeserializeOwned>(plain: &[u8]) -> Result<T, String> {
    postcard::from_bytes(plain).map_err(|error| error.to_string())
}

/// For [`Stored::check`]: fails with `problem` unless `holds`.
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
            return Err(malformed(format!("the {expected} is damaged (its checksum is wrong)")));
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
