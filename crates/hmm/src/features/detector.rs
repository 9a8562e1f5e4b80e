//! Tells speech from other sounds. A model of speech alone cannot: it finds the nearest words in a
//! cough, a bark or a tune.

use super::network::{Network, matrix, rounded};
use super::{Cepstra, Frames};
use attune_base::store::{Quantised, Stored, require};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::LazyLock;

const OUTPUT_STEP: f32 = 0.02;
/// No frame counts for more than these log odds, so that one cannot outvote the rest.
const SUREST: f32 = 6.0;

static BUILT_IN: LazyLock<Detector> = LazyLock::new(|| {
    Detector::from_bytes(include_bytes!("detector.attune")).expect("the built-in file is intact")
});

/// A time-delay network that gives each loud frame its log odds of being speech.
#[derive(Serialize, Deserialize)]
pub struct Detector {
    network: Network,
    output: Quantised,
}

impl Stored for Detector {
    const KIND: &'static str = "speech detector";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let fits = self.output.has_shape(self.network.width() + 1, 1);
        require(fits && self.network.is_well_formed(), "its layers do not fit each other")
    }
}

impl Detector {
    pub fn new(network: Network, output: &DMatrix<f32>) -> Self {
        Self { network, output: rounded(output, OUTPUT_STEP) }
    }

    pub fn built_in() -> &'static Self {
        &BUILT_IN
    }

    /// The mean log odds of speech over the louder half of `frames`.
    pub fn log_odds(&self, cepstra: &Cepstra, frames: Range<usize>) -> f32 {
        const AT_ONCE: usize = 1000;
        let output = matrix(&self.output);
        let hear = |first: usize| {
            let heard = self.network.hear(&cepstra.frames, first..frames.end.min(first + AT_ONCE));
            heard.transformed(&output).values().to_vec()
        };
        let odds = Vec::from_iter(frames.clone().step_by(AT_ONCE).flat_map(hear));
        let loud = louder_half(&cepstra.frames, frames.clone());
        let total: f32 = loud.iter().map(|t| odds[t - frames.start].clamp(-SUREST, SUREST)).sum();
        total / loud.len().max(1) as f32
    }
}

/// Only the louder half of the frames is judged, since quiet frames are alike in every sound.
pub fn louder_half(cepstra: &Frames, frames: Range<usize>) -> Vec<usize> {
    let mut frames = Vec::from_iter(frames);
    frames.sort_by(|&a, &b| cepstra.row(b)[0].total_cmp(&cepstra.row(a)[0]));
    frames.truncate(frames.len().div_ceil(2));
    frames
}
