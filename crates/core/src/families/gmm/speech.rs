//! Aligned frames, and which Gaussians they belong to.

use super::Space;
use crate::acoustic::{GmmScorer, Parts};
use crate::family::{Example, Voice};
use attune_hmm::features::Frames;
use attune_hmm::search::{Alignment, align};
use std::borrow::{Borrow, Cow};

/// A Gaussian with less of a frame than this is left out, which keeps the statistics sparse.
const LEAST_POSTERIOR: f32 = 0.03;

/// Frames of one speaker, each with its tied state and how much it counts.
#[derive(Clone, Debug)]
pub struct Speech {
    pub frames: Frames,
    pub states: Vec<u16>,
    pub weights: Vec<f32>,
}

impl Speech {
    /// Gathers the frames to which `weigh(frame, state, length of its segment)` gives any weight.
    pub fn gather<'a>(
        dim: usize,
        clips: impl IntoIterator<Item = (impl Borrow<Frames>, &'a Alignment)>,
        mut weigh: impl FnMut(usize, u16, usize) -> f32,
    ) -> Self {
        let (mut values, mut states, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for (features, alignment) in clips {
            let features: &Frames = features.borrow();
            for segment in &alignment.segments {
                for t in segment.frames().take_while(|&t| t < features.len()) {
                    let weight = weigh(t, segment.state, segment.frames().len());
                    if weight > 0.0 {
                        values.extend(features.row(t));
                        states.push(segment.state);
                        weights.push(weight);
                    }
                }
            }
        }
        Self { frames: Frames::new(dim, values), states, weights }
    }

    /// The sentences without their pauses, aligned by `voice` if there is one.
    pub(super) fn without_pauses(
        parts: &Parts,
        space: &Space,
        sentences: &[&Example],
        voice: Option<&dyn Voice>,
    ) -> Self {
        let alignments: Vec<_> = sentences.iter().map(|s| realigned(parts, s, voice)).collect();
        let features = sentences.iter().map(|s| s.clip.features(parts));
        let clips = features.zip(alignments.iter().map(AsRef::as_ref));
        Self::gather(space.dim(), clips, |_, state, _| {
            f32::from(!space.is_silent_state[usize::from(state)])
        })
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    /// Calls `visit(frame, Gaussian, weighted posterior)` and returns the weighted log-likelihood,
    /// for `frames` in place of this speech's own. `log_weight_offsets` holds an addition to the log weight of
    /// each Gaussian, or is empty.
    pub fn posteriors(
        &self,
        frames: &Frames,
        scorer: &GmmScorer,
        log_weight_offsets: &[f32],
        mut visit: impl FnMut(usize, usize, f32),
    ) -> f64 {
        let mut total = 0.0;
        scorer.components(frames, self.states.iter().copied(), |t, first, scores| {
            let log_weight_offsets = log_weight_offsets.get(first..).unwrap_or_default();
            scores
                .iter_mut()
                .zip(log_weight_offsets)
                .for_each(|(score, log_offset)| *score += log_offset);
            let best = scores.iter().copied().fold(f32::MIN, f32::max);
            let (mut sum, mut kept) = (0.0, 0.0);
            for score in scores.iter_mut() {
                let ratio = if *score - best > -8.0 { (*score - best).exp() } else { 0.0 };
                *score = if ratio > LEAST_POSTERIOR { ratio } else { 0.0 };
                (sum, kept) = (sum + ratio, kept + *score);
            }
            for (g, &ratio) in (first..).zip(scores.iter()).filter(|(_, ratio)| **ratio > 0.0) {
                visit(t, g, self.weights[t] * ratio / kept);
            }
            total += f64::from(self.weights[t] * (best + sum.max(1.0).ln()));
        });
        total
    }
}

/// The sentence's alignment under `voice`, or the one that it came with.
pub(super) fn realigned<'a>(
    parts: &Parts,
    sentence: &'a Example,
    voice: Option<&dyn Voice>,
) -> Cow<'a, Alignment> {
    let again = voice.and_then(|voice| {
        let mut emissions = voice.clip_emissions(parts, &sentence.clip);
        align(&parts.acoustic().hmm, &sentence.transcript, &mut *emissions).ok()
    });
    again.map_or(Cow::Borrowed(&sentence.alignment), Cow::Owned)
}
