//! The head's scores of a clip, computed as the search reaches them.

use super::head::{HeadWeights, bounded};
use attune_hmm::features::Frames;
use attune_hmm::search::{BLOCK, Emissions};
use std::ops::Range;
use std::sync::Arc;

/// Frames whose states are scored in one product.
const FRAMES_AT_ONCE: usize = 4 * BLOCK;

/// The embeddings of one window, and the frames of the clip that they are for.
pub(crate) type Window = (Arc<Frames>, Range<usize>);

/// The first pass over a frame scores every state, which gives the softmax's normaliser. Later
/// passes, such as alignments, reuse that and score only the states that they visit.
pub(crate) struct HeadEmissions<'a, F> {
    head: &'a HeadWeights,
    frames: usize,
    window_containing: F,
    window: Window,
    /// Of every frame so far.
    normalisers: Vec<f32>,
    /// Every state's score in the last few frames that have normalisers.
    latest: Frames,
}

impl<'a, F: Fn(usize) -> Window> HeadEmissions<'a, F> {
    pub fn new(head: &'a HeadWeights, frames: usize, window_containing: F) -> Self {
        let (latest, normalisers) = (Frames::zeros(0, 1), Vec::new());
        let window = (Arc::new(latest.clone()), 0..0);
        Self { head, frames, window_containing, window, normalisers, latest }
    }

    /// The rows of the window's embeddings from `frame` on.
    fn rows_from(&mut self, frame: usize) -> Range<usize> {
        if !self.window.1.contains(&frame) {
            self.window = (self.window_containing)(frame);
        }
        frame - self.window.1.start..self.window.1.len()
    }

    #[cold]
    fn advance(&mut self) {
        let rows = self.rows_from(self.normalisers.len());
        let embeddings = self.window.0.slice(rows.start..rows.end.min(rows.start + FRAMES_AT_ONCE));
        let (scores, normalisers) = self.head.log_likelihoods_and_normalisers(&embeddings);
        self.latest = scores;
        self.normalisers.extend(normalisers);
    }
}

impl<F: Fn(usize) -> Window> Emissions for HeadEmissions<'_, F> {
    fn frames(&self) -> usize {
        self.frames
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        while frame >= self.normalisers.len() {
            self.advance();
        }
        let out = &mut out[frame % BLOCK..];
        if let Some(row) = frame.checked_sub(self.normalisers.len() - self.latest.len()) {
            let pairs = out.iter_mut().zip(self.latest.rows().skip(row));
            return pairs.map(|(out, scores)| *out = scores[state]).count();
        }
        let rows = self.rows_from(frame);
        let written = self.head.logits(state, rows.map(|row| self.window.0.row(row)), out);
        let pairs = out[..written].iter_mut().zip(&self.normalisers[frame..]);
        pairs.map(|(score, normaliser)| *score = bounded(*score - normaliser)).count()
    }
}
