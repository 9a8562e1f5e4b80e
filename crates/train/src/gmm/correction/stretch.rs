//! One example for the network to learn from.

use super::STRETCH_FRAMES;
use super::objective::Truth;
use crate::corpus::Aligned;
use attune_core::features::network::{self, Layer};
use attune_core::features::{CEPSTRA, Frames};
use nalgebra::DMatrix;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use std::ops::Range;

/// The most that augmentation warps the frequencies, and scales and shifts a cepstrum of unit variance.
const WARP: f32 = 0.025;
const GAIN: f32 = 0.12;
const OFFSET: f32 = 0.3;

/// Neighbouring frames of one take, which share most of their computation.
pub(super) struct Stretch<'a> {
    aligned: &'a Aligned<'a>,
    frames: Range<usize>,
    /// An affine map of the scaled cepstra, which stands for another voice and microphone.
    disguise: DMatrix<f32>,
}

impl<'a> Stretch<'a> {
    pub fn around(aligned: &'a Aligned<'a>, middle: usize, rng: &mut ChaCha8Rng) -> Self {
        let end = (middle + STRETCH_FRAMES / 2).max(STRETCH_FRAMES).min(aligned.features.len());
        let warp = rng.random_range(-WARP..WARP);
        let disguise = DMatrix::from_fn(CEPSTRA, CEPSTRA + 1, |to, from| {
            let jitter = rng.random_range(-1.0..1.0);
            match from {
                CEPSTRA => OFFSET * jitter,
                _ if from == to => 1.0 + GAIN * jitter,
                // To first order, a warp of frequency mixes each cepstrum with its neighbours.
                _ if from == to + 1 && to > 0 => warp * from as f32 + GAIN * jitter,
                _ if from + 1 == to && from > 0 => -warp * from as f32 + GAIN * jitter,
                _ => 0.0,
            }
        });
        Self { aligned, frames: end.saturating_sub(STRETCH_FRAMES)..end, disguise }
    }

    /// The network's input for the stretch, after augmentation.
    pub fn input(&self, layers: &[Layer], scales: &[f32; CEPSTRA]) -> Frames {
        let cepstra = self.aligned.take.as_heard();
        network::input(layers, scales, cepstra, self.frames.clone()).transformed(&self.disguise)
    }

    pub fn truths(&self) -> impl Iterator<Item = Truth<'a>> {
        let Aligned { alignment, features, .. } = self.aligned;
        let truths = alignment.states().zip(features.rows()).take(self.frames.end);
        truths.skip(self.frames.start).map(|(state, dry)| Truth { state, dry })
    }
}
