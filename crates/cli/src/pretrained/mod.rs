//! The pretrained parts: Whisper's encoder and decoder. Their weights are OpenAI's, so they are
//! fetched on first use, checked, converted and kept.

mod convert;
mod download;
mod source;

use crate::console;
use attune_core::adapt::Family;
use attune_core::model::Parts;
use attune_core::store::{self, Stored};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::write_atomically;
use attune_whisper::{DecoderFile, EncoderFile};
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
}

pub const ENCODER: Pretrained = Pretrained {
    part: EncoderFile::PART,
    version: EncoderFile::VERSION,
    sources: &[source::ENCODER_WEIGHTS],
    convert: |files| Some(convert::encoder(&files[0])?.to_bytes()),
};

pub const DECODER: Pretrained = Pretrained {
    part: DecoderFile::PART,
    version: DecoderFile::VERSION,
    sources: &[source::VOCABULARY, source::DECODER_WEIGHTS],
    convert: |files| Some(convert::decoder(&files[0], &files[1])?.into_bytes()),
};

/// The pretrained parts that the family needs and the model does not bring itself.
pub fn missing(family: &Family, parts: &Parts) -> Vec<&'static Pretrained> {
    let pretrained = |&name: &&str| [&ENCODER, &DECODER].into_iter().find(|it| it.part == name);
    let absent = family.parts.iter().filter(|part| !parts.has(part));
    // If the model lacks one of its own parts too, these would be fetched in vain.
    absent.map(pretrained).collect::<Option<_>>().unwrap_or_default()
}

impl Pretrained {
    /// The converted part, if an earlier run kept it. This never uses the network.
    pub fn cached(&self) -> Option<Vec<u8>> {
        fs::read(self.path().ok()?).ok().filter(|kept| store::checksum(kept).is_ok())
    }

    /// The converted part: from the files in `from` if that is given, else cached or downloaded.
    pub fn fetch(&self, from: Option<&Path>) -> Result<Vec<u8>> {
        if let Some(kept) = from.is_none().then(|| self.cached()).flatten() {
            return Ok(kept);
        }
        let (part, path) = (self.part, self.path()?);
        let hub = std::env::var("HF_ENDPOINT").unwrap_or("https://huggingface.co".into());
        let get = |source: &Source| match from {
            Some(from) => source.read(from),
            None => {
                let partial = path.with_extension(format!("{}.download", source.file));
                download::ranges(source, &hub, &partial)
            }
        };
        let files = self.sources.iter().map(get).collect::<Result<Vec<_>>>()?;
        let file = (self.convert)(&files).ok_or_else(|| {
            let cause = format!("the {part} of {} cannot be converted", source::MODEL);
            Error::new(ErrorKind::Unsupported, cause, "Update to a newer Attune")
        })?;
        match write_atomically(&path, &file) {
            Ok(()) => console::note(format_args!("The {part} is kept as {}", path.display())),
            Err(error) => console::warn(format_args!("the {part} cannot be kept: {error}")),
        }
        Ok(file)
    }

    fn path(&self) -> Result<PathBuf> {
        Ok(cache_folder()?.join(format!("whisper-base-{}-{}.attune", self.part, self.version)))
    }
}

fn cache_folder() -> Result<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
    let caches = variable("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
    variable("ATTUNE_CACHE").or(caches.map(|caches| caches.join("attune"))).ok_or_else(|| {
        let cause = "there is no home folder to keep Whisper's weights in";
        Error::new(ErrorKind::Io, cause, "Set ATTUNE_CACHE to a folder")
    })
}
