//! Scores that are good for forced alignment, at a fraction of a softmax's cost.

use super::HeadWeights;
use attune_hmm::features::Frames;
use attune_hmm::search::{BLOCK, Emissions};

/// The softmax's normaliser is the same on every path, so only the text's states are scored.
pub struct Logits<'a> {
    pub head: &'a HeadWeights,
    pub embeddings: &'a Frames,
    /// The head's frames come in pairs, so it may have one more than the clip.
    pub frames: usize,
}

impl Emissions for Logits<'_> {
    fn frames(&self) -> usize {
        self.frames
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        self.head.logits(state, self.embeddings.rows().skip(frame), &mut out[frame % BLOCK..])
    }
}
