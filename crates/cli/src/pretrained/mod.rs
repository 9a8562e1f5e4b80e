//! The pretrained parts: Whisper's encoder and decoder. Their weights are other people's, so they
//! are fetched on first use, checked, converted and kept.

mod checkpoint;
mod convert;
mod download;
mod folder;
mod hub;
mod part;
mod source;

pub use part::{ENCODER, Pretrained};

use attune_core::Result;
use attune_core::adapt::Family;
use attune_core::model::Parts;
use attune_core::recogniser::Recogniser;
use attune_whisper::DecoderFile;
use folder::Folder;
use part::{Kind, Origin};
use source::{BASE, SMALL};
use std::path::Path;

/// The Whisper that the joint family's second pass uses.
pub enum Network {
    Base,
    Small,
    Folder(Box<Folder>),
}

impl Network {
    pub fn in_folder(path: &Path) -> Result<Self> {
        Folder::new(path).map(|folder| Self::Folder(folder.into()))
    }

    /// The parts that it needs besides [`ENCODER`].
    pub fn parts(&self) -> Vec<Pretrained<'_>> {
        let both = &[Kind::SecondEncoder, Kind::Decoder][..];
        let (origin, kinds) = match self {
            Self::Base => (Origin::Hub(&BASE), &[Kind::Decoder][..]),
            Self::Small => (Origin::Hub(&SMALL), both),
            Self::Folder(folder) => (Origin::Folder(folder), both),
        };
        kinds.iter().map(|&kind| Pretrained { origin, kind }).collect()
    }
}

/// What someone who has waited for a long transcript may want to know.
pub fn offer_of_small() -> String {
    format!(
        "`--size small` makes fewer mistakes. It takes two to three times as long, after one download \
         of {} MB. `--size base` leaves this note out.",
        SMALL.megabytes()
    )
}

pub fn needs_decoder(family: &Family) -> bool {
    family.parts.contains(&DecoderFile::PART)
}

/// The pretrained parts that the family needs and the model does not bring itself. A network that
/// was asked for takes the place of the model's own.
fn missing<'a>(
    family: &Family,
    parts: &Parts,
    network: Option<&'a Network>,
) -> Vec<Pretrained<'a>> {
    let lacks = |part: &str| family.parts.contains(&part) && !parts.has(part);
    // If the model lacks one of its own parts too, these would be fetched in vain.
    if family.parts_for(None).any(|part| lacks(part) && !Family::is_pretrained(part)) {
        return Vec::new();
    }
    let mut missing = match network.filter(|_| needs_decoder(family)) {
        Some(network) => network.parts(),
        None if lacks(DecoderFile::PART) => Network::Base.parts(),
        None => Vec::new(),
    };
    // A wrong folder is reported before anything is downloaded.
    let place = if matches!(network, Some(Network::Folder(_))) { missing.len() } else { 0 };
    missing.splice(place..place, lacks(ENCODER.part()).then_some(ENCODER));
    missing
}

/// Adds the pretrained parts that the family lacks, from the cache or else from their origin.
pub fn supply(
    recogniser: &mut Recogniser,
    family: &Family,
    network: Option<&Network>,
) -> Result<()> {
    let missing = missing(family, recogniser.parts(), network);
    for part in &missing {
        recogniser.add_part(part.part(), part.fetch()?)?;
    }
    if !missing.is_empty() && family.unadapted(recogniser.parts()).is_err() {
        for part in missing.iter().filter(|part| part.verified().is_none()) {
            recogniser.add_part(part.part(), part.renew()?)?;
        }
    }
    Ok(())
}

/// As [`supply`] for base, without a download. Returns whether the family can then be used.
pub fn supply_from_cache(recogniser: &mut Recogniser, family: &Family) -> bool {
    for part in missing(family, recogniser.parts(), None) {
        part.cached().map(|file| recogniser.add_part(part.part(), file));
    }
    family.unadapted(recogniser.parts()).is_ok()
}
