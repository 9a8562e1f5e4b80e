//! From samples to feature vectors: endpointing, mel cepstra, normalisation and projection.
//!
//! Every step depends on the clip alone, so a clip scores the same whatever came before it.

/// What `attune-train` needs to learn the detector. It may change in any release.
#[doc(hidden)]
pub mod detector;
mod endpoint;
mod likeness;
mod mel;
/// What `attune-train` needs to learn the network. It may change in any release.
#[doc(hidden)]
pub mod network;
mod normalise;
mod projection;

pub use attune_base::{FRAMES_PER_SECOND, Frames};
pub use projection::{Projection, splice};

use attune_base::{HOP, SAMPLE_RATE};
use serde::{Deserialize, Serialize};

/// Cepstral coefficients per frame, c0 included.
pub const CEPSTRA: usize = 13;

/// The normalised mel cepstra of the spoken part of a clip. They depend on no model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cepstra {
    pub frames: Frames,
    /// Where in the clip the first frame begins.
    pub first_sample: u32,
    /// The cepstrum of the average spectrum that normalisation divided out: voice and microphone.
    pub channel: [f32; CEPSTRA],
}

impl Cepstra {
    /// Analyses mono samples at [`SAMPLE_RATE`]. Digital silence gives no frames.
    pub fn new(samples: &[f32]) -> Self {
        let Some(speech) = endpoint::locate(samples) else {
            return Self {
                frames: Frames::zeros(0, CEPSTRA),
                first_sample: 0,
                channel: [0.0; CEPSTRA],
            };
        };
        let mut energies = mel::energies(&samples[speech.samples.clone()]);
        let channel = normalise::to_relative_logs(&mut energies, &speech);
        let mut frames = Frames::zeros(energies.len(), CEPSTRA);
        for (logs, frame) in energies.rows().zip(frames.rows_mut()) {
            frame.copy_from_slice(&mel::cosine_transform(logs));
        }
        Self {
            frames,
            first_sample: speech.samples.start as u32,
            channel: mel::cosine_transform(&channel),
        }
    }

    /// The time in the clip, in seconds, at which a frame begins.
    pub fn time_of(&self, frame: usize) -> f32 {
        (self.first_sample as usize + frame * HOP) as f32 / SAMPLE_RATE as f32
    }

    pub fn slice(&self, frames: std::ops::Range<usize>) -> Self {
        let first_sample = self.first_sample + (frames.start * HOP) as u32;
        Self { frames: self.frames.slice(frames), first_sample, channel: self.channel }
    }

    /// Whether stored cepstra have the shape and range that [`Cepstra::new`] gives.
    pub fn is_well_formed(&self) -> bool {
        let mut values = self.frames.values().iter().chain(&self.channel);
        self.frames.dim() == CEPSTRA
            && self.frames.values().len().is_multiple_of(CEPSTRA)
            && values.all(|v| v.abs() < 1e4)
    }
}

/// Log mel band energies of a whole clip, one row per frame, for drawing a spectrogram.
pub fn spectrogram(samples: &[f32]) -> Frames {
    let mut energies = mel::energies(samples);
    energies.rows_mut().flatten().for_each(|energy| *energy = energy.max(1e-12).ln());
    energies
}

#[cfg(test)]
mod tests;
