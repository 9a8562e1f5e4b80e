//! Speech fit to adapt on.

use crate::acoustic::Analysis;
use attune_hmm::features::FRAMES_PER_SECOND;
use attune_hmm::search::{Alignment, Transcript};
use attune_transcript::Origin;

/// An analysed clip with its text and the unadapted model's alignment.
#[derive(Clone)]
#[non_exhaustive]
pub struct Example {
    pub clip: Analysis,
    pub transcript: Transcript,
    pub alignment: Alignment,
    /// The text in the person's own spelling, capitals and punctuation, if they gave it with those.
    #[doc(hidden)]
    pub written: Option<String>,
    #[doc(hidden)]
    pub origin: Origin,
}

impl Example {
    pub fn new(clip: Analysis, transcript: Transcript, alignment: Alignment) -> Self {
        Self { clip, transcript, alignment, written: None, origin: Origin::Given }
    }

    #[doc(hidden)]
    pub fn is_guess(&self) -> bool {
        self.origin == Origin::Guessed
    }

    #[doc(hidden)]
    pub fn seconds(&self) -> f32 {
        self.clip.cepstra().frames.len() as f32 / FRAMES_PER_SECOND as f32
    }
}
