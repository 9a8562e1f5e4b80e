//! The pretrained parts: Whisper's encoder and decoder. Their weights are OpenAI's, so they are
//! fetched on first use, checked, converted and kept.

mod convert;
mod download;
mod hub;
mod source;

use crate::{console, folders};
use attune_core::adapt::Family;
use attune_core::model::Parts;
use attune_core::recogniser::Recogniser;
use attune_core::store::{self, Stored};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::write_atomically;
use attune_whisper::{Decoder, DecoderFile, EncoderFile};
use hub::Hub;
use source::Source;
use std::fs;
use std::path::{Path, PathBuf};

/// A part that is converted from files on the hub.
pub struct Pretrained {
    pub part: &'static str,
    version: u16,
    sources: &'static [Source<'static>],
    /// From the checked bytes of the sources.
    convert: fn(&[Vec<u8>]) -> Option<Vec<u8>>,
    /// Whether a file is this part, which takes as long to tell as loading it does.
    is_right: fn(&[u8]) -> bool,
}

pub const ENCODER: Pretrained = Pretrained {
    part: EncoderFile::PART,
    version: EncoderFile::VERSION,
    sources: &[source::ENCODER_WEIGHTS],
    convert: |files| Some(convert::encoder(&files[0])?.to_bytes()),
    is_right: |file| EncoderFile::from_bytes(file).is_ok_and(|file| file.source == source::MODEL),
};

pub const DECODER: Pretrained = Pretrained {
    part: DecoderFile::PART,
    version: DecoderFile::VERSION,
    sources: &[source::VOCABULARY, source::DECODER_WEIGHTS],
    convert: |files| Some(convert::decoder(&files[0], &files[1])?.into_bytes()),
    is_right: |file| {
        Decoder::from_bytes(file).is_ok_and(|decoder| decoder.source() == source::MODEL)
    },
};

/// The pretrained parts that the family needs and the model does not bring itself.
fn missing(family: &Family, parts: &Parts) -> Vec<&'static Pretrained> {
    let pretrained = |&name: &&str| [&ENCODER, &DECODER].into_iter().find(|it| it.part == name);
    let absent = family.parts.iter().filter(|part| !parts.has(part));
    // If the model lacks one of its own parts too, these would be fetched in vain.
    absent.map(pretrained).collect::<Option<_>>().unwrap_or_default()
}

/// Adds the pretrained parts that the family lacks, from the cache or else from the hub.
pub fn supply(recogniser: &mut Recogniser, family: &Family) -> Result<()> {
    let missing = missing(family, recogniser.parts());
    for part in &missing {
        recogniser.add_part(part.part, part.fetch()?)?;
    }
    if !missing.is_empty() && family.unadapted(recogniser.parts()).is_err() {
        for part in missing.iter().filter(|part| part.verified().is_none()) {
            recogniser.add_part(part.part, part.renew()?)?;
        }
    }
    Ok(())
}

/// As [`supply`], without the network. Returns whether the family can then be used.
pub fn supply_from_cache(recogniser: &mut Recogniser, family: &Family) -> bool {
    for part in missing(family, recogniser.parts()) {
        part.cached().map(|file| recogniser.add_part(part.part, file));
    }
    family.unadapted(recogniser.parts()).is_ok()
}

impl Pretrained {
    /// The part from the cache, or else from the hub.
    pub fn fetch(&self) -> Result<Vec<u8>> {
        self.cached().map_or_else(|| self.renew(), Ok)
    }

    fn cached(&self) -> Option<Vec<u8>> {
        fs::read(self.path().ok()?).ok().filter(|kept| store::checksum(kept).is_ok())
    }

    /// The part that an earlier run kept, if it is the right one. A wrong one is removed.
    pub fn verified(&self) -> Option<Vec<u8>> {
        let path = self.path().ok()?;
        let kept = fs::read(&path).ok()?;
        if (self.is_right)(&kept) {
            return Some(kept);
        }
        console::warn(format_args!("{} is not Whisper's {}", path.display(), self.part));
        fs::remove_file(path).ok();
        None
    }

    /// Converts the part from the files in `from`, or else from the hub's.
    pub fn convert(&self, from: Option<&Path>) -> Result<Vec<u8>> {
        let get = |source: &Source| match from {
            Some(from) => source.read(from),
            None => {
                let partial = self.path()?.with_extension(format!("{}.download", source.file));
                download::ranges(source, &Hub::from_environment(), &partial)
            }
        };
        let files = self.sources.iter().map(get).collect::<Result<Vec<_>>>()?;
        (self.convert)(&files).ok_or_else(|| {
            let cause = format!("the {} of {} cannot be converted", self.part, source::MODEL);
            Error::new(ErrorKind::Unsupported, cause, "Update to a newer Attune")
        })
    }

    pub fn keep(&self, file: &[u8]) -> Result<()> {
        let path = self.path()?;
        write_atomically(&path, file).map_err(|mut error| {
            error.remedy += ", or set ATTUNE_CACHE to another folder";
            error.at(format_args!("the {} cannot be kept", self.part))
        })?;
        console::note(format_args!("The {} is kept as {}", self.part, path.display()));
        Ok(())
    }

    /// Downloads the part for this run, which can go on even if it cannot be kept.
    fn renew(&self) -> Result<Vec<u8>> {
        self.convert(None).inspect(|file| self.keep(file).unwrap_or_else(console::warn))
    }

    fn path(&self) -> Result<PathBuf> {
        Ok(cache_folder()?.join(format!("whisper-base-{}-{}.attune", self.part, self.version)))
    }
}

fn cache_folder() -> Result<PathBuf> {
    folders::of_user("ATTUNE_CACHE", "XDG_CACHE_HOME", ".cache")
}
