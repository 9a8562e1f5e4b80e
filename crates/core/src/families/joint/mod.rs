//! Whisper's decoder beside the HMM. One pass of the encoder serves both, and each scores the
//! other's candidates, as in the two-pass decoding of Yao and others (WeNet, 2021).
//!
//! The decoder brings an open vocabulary, punctuation, capitals and figures. The HMM brings times,
//! phones and a person's listed words, and it refuses the decoder's loops and omissions.

mod adapt;
mod edits;
mod rescoring;
mod scoring;
mod voice;
mod words;

use super::neural::{self, HeadFile};
use crate::family::Family;
use attune_hmm::features::FRAMES_PER_SECOND;
use attune_whisper::{DecoderFile, EncoderFile};
use voice::JointVoice;

/// Whisper never heard more than 30 s, and needs a second of silence after the speech.
const LONGEST_UTTERANCE: usize = 29 * FRAMES_PER_SECOND;

pub(crate) static FAMILY: Family = Family {
    name: "joint",
    title: "Neural network and Whisper's decoder",
    summary: "The neural family and the decoder of OpenAI's Whisper each check the other's guesses. \
              It makes the fewest mistakes, and writes punctuation, capitals and figures.",
    parts: &[HeadFile::PART, EncoderFile::PART, DecoderFile::PART],
    methods: adapt::METHODS,
    unadapted: |parts| Ok(JointVoice::of(parts)?),
    confidence: [0.48, 2.79, 0.08, 0.14, -0.28, -1.11, 0.22, 0.0, 0.0],
    longest_utterance: Some(LONGEST_UTTERANCE),
    ..neural::FAMILY
};
