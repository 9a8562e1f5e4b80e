//! Speech fit to adapt on.

use crate::acoustic::Analysis;
use attune_hmm::search::{Alignment, Transcript};

/// An analysed clip with its text and the unadapted model's alignment.
#[derive(Clone)]
#[non_exhaustive]
pub struct Example {
    pub clip: Analysis,
    pub transcript: Transcript,
    pub alignment: Alignment,
}

impl Example {
    pub fn new(clip: Analysis, transcript: Transcript, alignment: Alignment) -> Self {
        Self { clip, transcript, alignment }
    }
}
