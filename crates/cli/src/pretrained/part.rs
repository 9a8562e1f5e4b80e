//! One part of one Whisper: fetched, converted, and kept in the cache.

use super::checkpoint::Checkpoint;
use super::folder::Folder;
use super::hub::Hub;
use super::source::{BASE, Published, Source};
use super::{convert, download};
use crate::{console, folders};
use attune_core::Result;
use attune_core::store::{self, Stored};
use attune_train::data::write_atomically;
use attune_whisper::{DecoderFile, Encoder, EncoderFile, SecondEncoderFile, TextDecoder};
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Hub(&'static Published),
    Folder(&'a Folder),
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Encoder,
    SecondEncoder,
    Decoder,
}

#[derive(Clone, Copy)]
pub struct Pretrained<'a> {
    pub(super) origin: Origin<'a>,
    pub(super) kind: Kind,
}

/// The built-in head listens to base's encoder, whichever network the second pass uses.
pub const ENCODER: Pretrained = Pretrained { origin: Origin::Hub(&BASE), kind: Kind::Encoder };

impl Pretrained<'_> {
    /// Its name among a model's parts.
    pub fn part(&self) -> &'static str {
        self.format().0
    }

    fn format(&self) -> (&'static str, u16) {
        match self.kind {
            Kind::Encoder => (EncoderFile::PART, EncoderFile::VERSION),
            Kind::SecondEncoder => (SecondEncoderFile::PART, SecondEncoderFile::VERSION),
            Kind::Decoder => (DecoderFile::PART, DecoderFile::VERSION),
        }
    }

    /// The part from the cache, or else converted from its origin.
    pub fn fetch(&self) -> Result<Vec<u8>> {
        self.cached().map_or_else(|| self.renew(), Ok)
    }

    pub(super) fn cached(&self) -> Option<Vec<u8>> {
        fs::read(self.path().ok()?).ok().filter(|kept| store::checksum(kept).is_ok())
    }

    /// The part that an earlier run kept, if it is the right one. A wrong one is removed.
    pub fn verified(&self) -> Option<Vec<u8>> {
        let path = self.path().ok()?;
        let kept = fs::read(&path).ok()?;
        if self.is_right(&kept) {
            return Some(kept);
        }
        console::warn(format_args!("{} is not Whisper's {}", path.display(), self.part()));
        fs::remove_file(path).ok();
        None
    }

    /// It takes as long to tell as loading the part does.
    fn is_right(&self, file: &[u8]) -> bool {
        let source = match self.kind {
            Kind::Encoder => EncoderFile::from_bytes(file).map(|file| file.source),
            Kind::SecondEncoder => Encoder::second(file).map(|encoder| encoder.source().into()),
            Kind::Decoder => TextDecoder::from_bytes(file).map(|decoder| decoder.source().into()),
        };
        source.is_ok_and(|source| match self.origin {
            Origin::Hub(model) => source == model.name,
            Origin::Folder(_) => true,
        })
    }

    /// A published model's files are taken from the folder `from`, if there is one.
    pub fn convert(&self, from: Option<&Path>) -> Result<Vec<u8>> {
        match self.origin {
            Origin::Hub(model) => self.convert_published(model, from),
            Origin::Folder(folder) => {
                let (checkpoint, tokens) = folder.checkpoint()?;
                let (place, name) = (folder.path().display(), &checkpoint.name);
                console::note(format_args!("Converting the {} of {place} ({name})", self.part()));
                match self.kind {
                    Kind::Encoder => convert::encoder(checkpoint),
                    Kind::SecondEncoder => convert::second_encoder(checkpoint),
                    Kind::Decoder => convert::decoder(checkpoint, tokens),
                }
            }
        }
    }

    fn convert_published(&self, model: &'static Published, from: Option<&Path>) -> Result<Vec<u8>> {
        let get = |source: &'static Source| match from {
            Some(from) => source.open(model, from),
            None => {
                let partial = self.path()?.with_extension(format!("{}.download", source.file));
                download::ranges(model, source, &Hub::from_environment(), &partial)
            }
        };
        let checkpoint = |weights| {
            let tensors = get(weights)?.tensors();
            tensors.map(|tensors| Checkpoint {
                name: model.name.into(),
                config: model.config,
                tensors,
            })
        };
        match self.kind {
            Kind::Encoder => convert::encoder(&checkpoint(&model.encoder)?),
            Kind::SecondEncoder => convert::second_encoder(&checkpoint(&model.encoder)?),
            Kind::Decoder => {
                let tokens = get(&model.vocabulary)?.tokens()?;
                convert::decoder(&checkpoint(&model.decoder)?, &tokens)
            }
        }
    }

    pub fn keep(&self, file: &[u8]) -> Result<()> {
        let path = self.path()?;
        write_atomically(&path, file).map_err(|mut error| {
            error.remedy += ", or set ATTUNE_CACHE to another folder";
            error.at(format_args!("the {} cannot be kept", self.part()))
        })?;
        console::note(format_args!("The {} is kept as {}", self.part(), path.display()));
        if let Origin::Folder(folder) = self.origin {
            folder.remove_stale_parts(&cache_folder()?);
        }
        Ok(())
    }

    /// Converts the part for this run, which can go on even if it cannot be kept.
    pub(super) fn renew(&self) -> Result<Vec<u8>> {
        self.convert(None).inspect(|file| self.keep(file).unwrap_or_else(console::warn))
    }

    fn path(&self) -> Result<PathBuf> {
        let stem = match self.origin {
            Origin::Hub(model) => model.name.trim_start_matches("openai/").into(),
            Origin::Folder(folder) => folder.stem(),
        };
        let (part, version) = self.format();
        Ok(cache_folder()?.join(format!("{stem}-{part}-{version}.attune")))
    }
}

fn cache_folder() -> Result<PathBuf> {
    folders::of_user("ATTUNE_CACHE", "XDG_CACHE_HOME", ".cache")
}
