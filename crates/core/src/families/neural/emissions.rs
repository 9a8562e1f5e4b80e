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
    /// Every window so far, in order, so that a later pass need not run the encoder again.
    windows: Vec<Window>,
    /// The softmax's normaliser for every frame so far.
    normalisers: Vec<f32>,
    /// Every state's score in the last few frames that have normalisers.
    latest: Frames,
}

impl<'a, F: Fn(usize) -> Window> HeadEmissions<'a, F> {
    pub fn new(head: &'a HeadWeights, frames: usize, window_containing: F) -> Self {
        let (latest, normalisers) = (Frames::zeros(0, 1), Vec::new());
        Self { head, frames, window_containing, windows: Vec::new(), normalisers, latest }
    }

    /// The embeddings of the window that has `frame`, and their rows from it on.
    fn rows_from(&self, frame: usize) -> (&Frames, Range<usize>) {
        let at = self.windows.partition_point(|(_, frames)| frames.end <= frame);
        let (embeddings, frames) = &self.windows[at];
        (embeddings, frame - frames.start..frames.len())
    }

    #[cold]
    fn advance(&mut self) {
        let next = self.normalisers.len();
        if self.windows.last().is_none_or(|(_, frames)| frames.end <= next) {
            self.windows.push((self.window_containing)(next));
        }
        let (window, rows) = self.rows_from(next);
        let embeddings = window.slice(rows.start..rows.end.min(rows.start + FRAMES_AT_ONCE));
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
        let (window, rows) = self.rows_from(frame);
        let written = self.head.logits(state, rows.map(|row| window.row(row)), out);
        let pairs = out[..written].iter_mut().zip(&self.normalisers[frame..]);
        pairs.map(|(score, normaliser)| *score = bounded(*score - normaliser)).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;
    use std::cell::Cell;

    #[test]
    fn a_later_pass_gives_the_same_scores_without_encoding_again() {
        const WINDOWS: usize = 20;
        let head = HeadWeights::of_output(DMatrix::from_row_slice(2, 2, &[1.0, 0.0, -1.0, 0.0]));
        let encoded = Cell::new(0);
        let mut emissions = HeadEmissions::new(&head, WINDOWS * BLOCK, |frame| {
            encoded.set(encoded.get() + 1);
            let start = frame / BLOCK * BLOCK;
            let embeddings = (start..start + BLOCK).map(|frame| (frame as f32).sin());
            (Arc::new(Frames::new(1, embeddings.collect())), start..start + BLOCK)
        });
        for _pass in 0..2 {
            for frame in 0..WINDOWS * BLOCK {
                let mut scores = [0.0; BLOCK];
                emissions.score(0, frame, &mut scores);
                let logit = (frame as f32).sin();
                assert!((scores[frame % BLOCK] - (logit - logit.cosh().ln())).abs() < 1e-3);
            }
        }
        assert_eq!(encoded.get(), WINDOWS);
    }
}
