//! New speech as text.

use crate::Audio;
use attune_transcript::Segment;
use serde::{Deserialize, Serialize};

/// A sentence or so, with its sound. Times are in seconds from the start of the transcript. The
/// browser's store holds this, so its shape is frozen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Passage {
    /// Its text is empty if the sound was no speech, or none that the vocabulary allows.
    pub segment: Segment,
    pub audio: Audio,
    pub audio_start: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum TranscriptFormat {
    Text,
    Srt,
    Vtt,
}

/// What a profile knows besides its takes. The browser's store holds this, so its shape is frozen.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Words {
    /// A word or name a line, with or without its pronunciation.
    pub list: String,
    /// Sentences whose words and word pairs become likelier.
    pub text: String,
}
