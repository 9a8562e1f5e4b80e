//! The checks that a file gets, for audio that arrives bit by bit.

use super::quality::{ClippingMeter, SpeechMeter};
use super::{Resampler, Warning};
use attune_base::{Result, SAMPLE_RATE};

/// Judges live audio as a [`Reader`](super::Reader) judges a file, at any moment.
pub struct Monitor {
    rate: u32,
    resampler: Resampler,
    clipping: ClippingMeter,
    speech: SpeechMeter,
}

impl Monitor {
    /// Starts to judge mono audio that is sampled at `rate` hertz.
    pub fn new(rate: u32) -> Result<Self> {
        let resampler = Resampler::new(rate, SAMPLE_RATE)?;
        let (clipping, speech) = Default::default();
        Ok(Self { rate, resampler, clipping, speech })
    }

    pub fn push(&mut self, samples: &[f32]) {
        let mut resampled = Vec::new();
        self.resampler.push(samples, &mut resampled);
        self.clipping.add(samples);
        self.speech.add(&resampled);
    }

    /// The faults of the audio so far.
    ///
    /// # Errors
    /// It holds no speech.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        Ok(self.speech.judge(self.rate)?.into_iter().chain(self.clipping.warning()).collect())
    }
}
