//! Whisper's decoder beside the HMM. One pass of the encoder serves both, and each scores the
//! other's candidates, as in the two-pass decoding of Yao and others (WeNet, 2021).
//!
//! The decoder brings an open vocabulary, punctuation, capitals and figures. The HMM brings times,
//! phones and a person's listed words, and it refuses the decoder's loops and omissions.

mod acoustics;
mod adapt;
mod edits;
mod rescoring;
mod scoring;
mod voice;
mod weights;
mod words;
mod writing;

use super::neural::{self, HeadFile, Windows};
use crate::acoustic::Parts;
use crate::family::Family;
use attune_hmm::search::DecodeOptions;
use attune_whisper::{DecoderFile, EncoderFile};
use voice::JointVoice;

pub use adapt::{GradientJob, GradientResult, LearntVoice, Trainer};
pub use weights::UNCALIBRATED;

pub(crate) static FAMILY: Family = Family {
    name: "joint",
    title: "Neural network and Whisper's decoder",
    summary: "The neural family and the decoder of OpenAI's Whisper each check the other's guesses. \
              It makes the fewest mistakes, and writes punctuation, capitals and figures.",
    parts: &[HeadFile::PART, EncoderFile::PART, DecoderFile::PART],
    methods: adapt::METHODS,
    unadapted: |parts| Ok(JointVoice::of(parts)?),
    // The decoder finds most of the words, so the HMM's search can be narrow.
    search: |parts| DecodeOptions {
        beam: 150.0,
        max_active: 700,
        ..(neural::FAMILY.search)(parts)
    },
    confidence: [-1.32, 1.45, -0.25, 0.03, 0.17, -1.08, 0.59, 2.6, 1.57],
    longest_utterance: Some(Windows::LONGEST_WHOLE),
    keeps_voice: true,
    ..neural::FAMILY
};

/// The name of the network that makes the second pass, if that is not the head's own.
pub(crate) fn second_network(parts: &Parts) -> Option<String> {
    let voice = JointVoice::of(parts).ok().filter(|voice| voice.second_encoder.is_some())?;
    Some(voice.decoder.source().trim_start_matches("openai/").into())
}
