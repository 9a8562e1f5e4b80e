//! New speech as text.

use crate::{Audio, Vocabulary};
use attune_transcript::{Segment, Style};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A sentence or so, with its sound. Times are in seconds from the start of the transcript. The
/// browser's store holds this and all that is in it, so their shapes are frozen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Passage {
    /// The segment's text is empty if the sound held no speech that the vocabulary allows.
    #[serde(with = "stored_segment")]
    pub segment: Segment,
    pub audio: Audio,
    pub audio_start: f64,
    /// `None` for a passage that was stored by a release which did not record provenance.
    pub provenance: Option<Provenance>,
}

/// How a passage was heard. With it, the passage can be heard again in the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    pub model: Model,
    /// Whether the profile had any takes or words.
    pub is_personal: bool,
    pub style: Style,
    /// When the passage's file or run of dictation began. Earlier text was not used as context.
    pub source_start: f64,
    /// When the passage's window began. A window is the sound that a model hears in one go.
    pub window_start: f64,
    /// The parts of the passage's sound that the model heard. Long pauses are left out.
    pub excerpts: Vec<Excerpt>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub family: String,
    /// Whether the second pass uses Whisper small in place of Whisper base.
    pub is_larger: bool,
    /// The checksum of its acoustic model.
    pub acoustic: u32,
}

/// Some samples of a passage, and the factor that gives them the level that they were heard at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Excerpt {
    pub samples: Range<usize>,
    pub gain: f32,
}

impl Passage {
    /// Whether both were heard in one go. A passage without provenance is a window of its own.
    pub fn shares_window_with(&self, other: &Self) -> bool {
        let both = self.provenance.as_ref().zip(other.provenance.as_ref());
        both.is_some_and(|(a, b)| a.window_start == b.window_start)
    }

    /// Whether both come from one file, or from one run of dictation.
    pub fn shares_source_with(&self, other: &Self) -> bool {
        let source = |passage: &Self| passage.provenance.as_ref().map(|it| it.source_start);
        source(self) == source(other)
    }
}

/// When someone starts to speak, in seconds, and their name.
pub type Turn = (f64, String);

/// For each channel of a file, its power twenty times a second. The browser's store holds this.
pub type ChannelPowers = Vec<Vec<f32>>;

/// A segment and its speaker, as they are written to a file.
#[derive(Debug, Serialize, Deserialize)]
pub struct Quoted(#[serde(with = "stored_segment")] pub Segment, pub Option<String>);

impl From<Quoted> for Segment {
    fn from(Quoted(mut segment, speaker): Quoted) -> Self {
        segment.speaker = speaker;
        segment
    }
}

/// One window of a transcript, to be heard again.
#[derive(Debug, Serialize, Deserialize)]
pub struct Rehearing {
    pub passages: Vec<Passage>,
    pub vocabulary: Vocabulary,
    pub family: String,
    /// Whether to use the profile. If not, the loaded model must be the one that first heard them.
    pub is_personal: bool,
    /// Whether the previous request with this `is_personal` was for the window just before this
    /// one, so that its text can serve as context.
    pub has_context: bool,
}

/// The fields of a [`Segment`] that are stored, so that a new field leaves old records readable.
pub mod stored_segment {
    use attune_transcript::Segment;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(segment: &Segment, to: S) -> Result<S::Ok, S::Error> {
        let Segment { start, end, text, words, phrase, doubt, breaks, .. } = segment;
        (start, end, text, words, phrase, doubt, breaks).serialize(to)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Segment, D::Error> {
        let mut it = Segment::from_text(0.0, 0.0, "");
        (it.start, it.end, it.text, it.words, it.phrase, it.doubt, it.breaks) =
            Deserialize::deserialize(from)?;
        Ok(it)
    }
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
